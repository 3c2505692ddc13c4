/** Long and short names, in the order that the running configuration lists them. */
const kinds = [
  ["Loopback", "Lo"],
  ["Port-channel", "Po"],
  ["Tunnel", "Tu"],
  ["Ethernet", "Et"],
  ["FastEthernet", "Fa"],
  ["GigabitEthernet", "Gi"],
  ["TwoGigabitEthernet", "Tw"],
  ["FiveGigabitEthernet", "Fi"],
  ["TenGigabitEthernet", "Te"],
  ["FortyGigabitEthernet", "Fo"],
  ["TwentyFiveGigE", "Twe"],
  ["HundredGigE", "Hu"],
  ["AppGigabitEthernet", "Ap"],
  ["Vlan", "Vl"],
  ["BDI", "BD"],
  ["BVI", "BV"],
  ["nve", "nv"],
  ["Serial", "Se"],
  ["Dialer", "Di"],
  ["Null", "Nu"],
] as const;

/** The interfaces that a command can create, with the range of their numbers. */
const virtual: Readonly<Record<string, readonly [number, number]>> = {
  Loopback: [0, 2147483647],
  Tunnel: [0, 2147483647],
  "Port-channel": [1, 128],
  Vlan: [1, 4094],
  BDI: [1, 4094],
  BVI: [1, 255],
  Dialer: [0, 255],
  nve: [1, 4096],
};

export const interfaceKinds: readonly string[] = kinds.map(([long]) => long);

export const interfaceKind = (name: string): string => name.replace(/[\d/.:]+$/, "");

const interfaceNumber = (name: string): string => name.slice(interfaceKind(name).length);

/** `gi 1/0/1` gives `GigabitEthernet1/0/1`. */
export function expandInterface(typed: string): string | undefined {
  const [, letters, numbers] = /^([a-z-]+) ?(\d{1,10}(?:[/.]\d{1,10})*)$/.exec(typed.toLowerCase()) ?? [];
  if (!letters || !numbers) return undefined;
  const kind = kinds.find(([long]) => long.toLowerCase().startsWith(letters) && letters !== "t");
  return kind && kind[0] + numbers.replace(/\d+/g, (digits) => String(Number(digits)));
}

export function shortenInterface(name: string): string {
  return (kinds.find(([long]) => long === interfaceKind(name))?.[1] ?? interfaceKind(name)) + interfaceNumber(name);
}

export function canCreate(name: string): boolean {
  const range = virtual[interfaceKind(name)];
  const number = /^\d+$/.test(interfaceNumber(name)) ? Number(interfaceNumber(name)) : Number.NaN;
  return range !== undefined && number >= range[0] && number <= range[1];
}

/** Whether the interface can be a layer-2 port. */
export const isPort = (name: string): boolean => /Ethernet|GigE|Port-channel/.test(name) && !name.includes(".");

export function compareInterfaces(one: string, other: string): number {
  const byKind = interfaceKinds.indexOf(interfaceKind(one)) - interfaceKinds.indexOf(interfaceKind(other));
  return byKind || interfaceNumber(one).localeCompare(interfaceNumber(other), "en", { numeric: true });
}
