/** Where an abbreviation fits several types, IOS means the one that comes first here: `Tw` is 2.5 Gb, `Twe` is 25 Gb. */
const types = [
  "Vlan",
  "Port-channel",
  "GigabitEthernet",
  "FastEthernet",
  "TenGigabitEthernet",
  "TwoGigabitEthernet",
  "TwentyFiveGigE",
  "FiveGigabitEthernet",
  "FiftyGigE",
  "FortyGigabitEthernet",
  "FourHundredGigE",
  "HundredGigE",
  "AppGigabitEthernet",
  "Ethernet",
  "Loopback",
  "Tunnel",
  "Serial",
  "BDI",
  "BVI",
  "Dialer",
  "Multilink",
  "Null",
] as const;

const fold = (type: string): string => type.toLowerCase().replace(/[ -]/g, "");
const folded = types.map((type) => [fold(type), type] as const);
const typedName = /^([a-z][a-z -]{0,24}?)? *(\d{1,10}(?:[/:.]\d{1,10}){0,4})$/i;

/**
 * The name as a running configuration spells it, from what people type: `po1`, `vlan 2`, `Gi1/0/1`, or `2` for a VLAN.
 * Undefined if the text names no interface.
 */
export function parseInterfaceName(typed: string): string | undefined {
  const [, letters = "vlan", digits] = typedName.exec(typed.replace(/^ +| +$/g, "")) ?? [];
  const prefix = fold(letters);
  const type = folded.find(([name]) => name.startsWith(prefix))?.[1];
  if (digits === undefined || type === undefined) return undefined;
  const number = digits.replace(/\d+/g, (part) => String(Number(part)));
  if (type === "Vlan" && !(/^\d+$/.test(number) && Number(number) >= 1 && Number(number) <= 4094)) return undefined;
  return type + number;
}

/** For names that a switch printed: one of a type that croft does not know is kept as it stands. */
export function canonicalInterface(printed: string): string {
  return parseInterfaceName(printed) ?? printed;
}

/** The VLAN of an SVI such as `Vlan2`; undefined for any other interface. */
export function sviVlan(name: string): number | undefined {
  return /^Vlan\d+$/.test(name) ? Number(name.slice("Vlan".length)) : undefined;
}

/** The interfaces of `Gi1/0/1-8` or `fa0/1 - 2, fa0/7`, or of one name. Undefined if the text is neither. */
export function parseInterfaceRange(typed: string): string[] | undefined {
  const names: string[] = [];
  for (const part of typed.split(",")) {
    const [, from = part, to] = /^(.*\d) *- *(\d{1,4}) *$/.exec(part) ?? [];
    const [, stem, digits] = /^(.*\D)(\d+)$/.exec((/^ *[a-z]/i.test(from) && parseInterfaceName(from)) || "") ?? [];
    const [first, last] = [Number(digits), Number(to ?? digits)];
    if (stem === undefined || last < first || names.length + last - first >= 4094) return undefined;
    for (let number = first; number <= last; number++) names.push(stem + number);
  }
  return names;
}
