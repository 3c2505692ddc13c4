import { type NetworkInterfaceInfo, networkInterfaces } from "node:os";
import { Netmask } from "netmask";

/** One of this host's addresses, from which a search can leave. */
export interface Origin {
  readonly interface: string;
  readonly address: string;
  readonly subnet: string;
}

type Interfaces = NodeJS.Dict<Pick<NetworkInterfaceInfo, "family" | "address" | "netmask" | "internal">[]>;

/** The IPv4 addresses that `wanted` names, by interface or by address. With none wanted, all but loopback. */
export function chooseOrigins(wanted: readonly string[], interfaces: Interfaces = networkInterfaces()): Origin[] {
  const all = Object.entries(interfaces).flatMap(([name, addresses = []]) =>
    addresses
      .filter(({ family }) => family === "IPv4")
      .map(({ address, netmask, internal }) => ({
        internal,
        origin: { interface: name, address, subnet: new Netmask(address, netmask).toString() },
      })),
  );
  const names = ({ origin }: (typeof all)[number]): string[] => [origin.interface, origin.address];
  const unknown = wanted.find((name) => !all.some((each) => names(each).includes(name)));
  if (unknown !== undefined) {
    const known = all.map(({ origin }) => `${origin.interface} (${origin.address})`).join(", ") || "none";
    throw new Error(`No interface "${unknown}" is up with an IPv4 address. This host has: ${known}.`);
  }
  const chosen = all.filter((each) =>
    wanted.length > 0 ? names(each).some((name) => wanted.includes(name)) : !each.internal,
  );
  if (chosen.length === 0) throw new Error("This host has no IPv4 address but loopback. Connect it to a client VLAN.");
  return chosen.map(({ origin }) => origin);
}
