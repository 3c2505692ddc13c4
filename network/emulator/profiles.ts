/** How much multicast routing each licence allows. A stub forwards only to and from passive interfaces. */
export const licences = {
  lanbase: "none",
  ipbase: "stub",
  ipservices: "full",
  "network-essentials": "stub",
  "network-advantage": "full",
} as const;

export type Licence = keyof typeof licences;

export interface Profile {
  readonly name: string;
  readonly model: string;
  /** The fullest comes first. */
  readonly licences: readonly [Licence, ...Licence[]];
  /** As the running configuration prints it. */
  readonly multicastRouting: string;
  /** IOS XE takes any ACL as a boundary, and prints sequence numbers in ACLs. */
  readonly xe: boolean;
  readonly nvramBytes: number;
}

export const profiles = {
  c3750: {
    name: "c3750",
    model: "WS-C3750X-24",
    licences: ["ipservices", "ipbase", "lanbase"],
    multicastRouting: "ip multicast-routing distributed",
    xe: false,
    nvramBytes: 524288,
  },
  c9300: {
    name: "c9300",
    model: "C9300-24T",
    licences: ["network-advantage", "network-essentials"],
    multicastRouting: "ip multicast-routing ",
    xe: true,
    nvramBytes: 2097152,
  },
} as const satisfies Record<string, Profile>;

export type ProfileName = keyof typeof profiles;

export function chooseProfile(name: string, wanted: Licence | undefined): { profile: Profile; licence: Licence } {
  if (!Object.hasOwn(profiles, name)) {
    throw new Error(`The emulator has no profile "${name}". Choose from: ${Object.keys(profiles).join(", ")}.`);
  }
  const profile: Profile = profiles[name as ProfileName];
  const licence = wanted ?? profile.licences[0];
  if (profile.licences.includes(licence)) return { profile, licence };
  throw new Error(`A ${name} has no licence "${licence}". Choose from: ${profile.licences.join(", ")}.`);
}
