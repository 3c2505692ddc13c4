export interface Version {
  /** Such as `12.2(55)SE8` or `17.09.04a`. */
  readonly release: string;
  /** Such as `WS-C3750X-24P`. */
  readonly model: string | undefined;
  /** In lower case and without `k9`, such as `lanbase` or `network-advantage`. */
  readonly licence: string | undefined;
}

const levels = "lan-?base|lanlite|iplite|ipbase|ipservices|entservices|advipservices|adventerprise";

/** Where a licence shows: a line of its own, a table of packages, or the name of an image that holds only one. */
const licences = [
  new RegExp(`^License Level: (${levels})`, "im"),
  new RegExp(`^(${levels}|network-essentials|network-advantage)(?:k9)?[ \\t]`, "im"),
  new RegExp(`Software \\([\\w]+-(${levels})`, "i"),
];

/** Reads `show version`. */
export function parseVersion(text: string): Version {
  const release = /^ *(?:Cisco IOS|IOS \(tm\)).*?Version ([^\s,]+)/m.exec(text)?.[1];
  if (release === undefined) throw new Error('"show version" does not name Cisco IOS or IOS XE, which croft needs.');
  const model = /^ *cisco (\S+) .*\bwith .*memory/im.exec(text)?.[1];
  const licence = licences.map((pattern) => pattern.exec(text)?.[1]).find(Boolean);
  return { release, model, licence: licence?.toLowerCase().replace("lan-", "lan") };
}
