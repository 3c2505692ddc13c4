import type { Config } from "./config.ts";

/** Each VLAN that exists, with its name if it was given one. */
export type Vlans = ReadonlyMap<number, string | undefined>;

/** Reads `show vlan brief`. */
export function parseVlans(text: string): Vlans {
  // A name of more than 32 characters pushes the status to the next line.
  const rows = [...text.matchAll(/^(\d{1,4}) +(\S.*?)(?: *\r?\n)? +(?:active|suspended|(?:act|sus)\/\w+)(?: |\r?$)/gm)];
  if (!/^ *VLAN +Name +Status/m.test(text) || rows.length === 0) {
    throw new Error('This is not the output of "show vlan brief".');
  }
  // A VLAN that is wrongly taken to be absent would be deleted by a rollback.
  if (rows.length !== text.match(/^\d{1,4} /gm)?.length) {
    throw new Error('The output of "show vlan brief" is cut off, or has a row that croft cannot read.');
  }
  return new Map(
    rows.map(([, id = "", name]) => [Number(id), name === `VLAN${id.padStart(4, "0")}` ? undefined : name]),
  );
}

/** Undefined for a VTP server or client, which keeps its VLANs in vlan.dat and leaves them out of its configuration. */
export function configuredVlans({ stanzas }: Config): Vlans | undefined {
  const vlans = new Map<number, string | undefined>();
  for (const [head, lines] of stanzas) {
    const name = lines.find((line) => line.startsWith("name "))?.slice("name ".length);
    for (const range of /^vlan ([\d,-]+)$/.exec(head)?.[1]?.split(",") ?? []) {
      const [first = 0, last = first] = range.split("-").map(Number);
      for (let id = first; id <= Math.min(last, 4094); id++) vlans.set(id, name ?? vlans.get(id));
    }
  }
  const transparent = stanzas.has("vtp mode transparent") || stanzas.has("vtp mode off");
  return transparent || [...vlans.keys()].some((id) => id <= 1005) ? vlans.set(1, undefined) : undefined;
}

/** The VLANs that a VTP server or client keeps out of its configuration, as lines of one. */
export function unlistedVlanLines({ running, vlans }: { running: Config; vlans?: Vlans }): string[] {
  const unlisted = configuredVlans(running) === undefined ? [...(vlans ?? [])] : [];
  return unlisted
    .filter(([id]) => id > 1 && id < 1002)
    .flatMap(([id, name]) => [`vlan ${id}`, ...(name ? [` name ${name}`] : []), "!"]);
}
