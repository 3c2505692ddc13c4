import { protocols } from "./acl/names.ts";
import { type Addresses, anyPort, type Packets, type PortRange } from "./acl/packets.ts";
import type { Party } from "./parties.ts";

export interface Side {
  readonly party: Party;
  /** One known port, or all that the host may pick. IGMP and PIM have none. */
  readonly ports?: number | readonly PortRange[];
}

/** The packets of one leg, between one pair of hosts. */
export interface Traffic {
  readonly protocol: keyof typeof protocols;
  readonly source: Side;
  readonly destination: Side;
  /** It only answers a TCP connection that the other side opened. */
  readonly answers?: boolean;
}

export function describeTraffic({ protocol, source, destination }: Traffic): string {
  const named = ({ party, ports }: Side): string =>
    typeof ports === "number" ? `${party.name} port ${ports}` : party.name;
  return `${protocol.toUpperCase()} from ${named(source)} to ${named(destination)}`;
}

/** The side that opens a TCP connection sends two kinds of packet: the first one, and those that acknowledge. */
export function packetKinds({ protocol, source: from, destination: to, answers }: Traffic): Packets[][] {
  const phases = protocol !== "tcp" ? [false] : answers ? [true] : [false, true];
  return phases.map((established) =>
    sockets(from).flatMap(([source, sourcePorts]) =>
      sockets(to).map(([destination, destinationPorts]) => ({
        protocol: protocols[protocol],
        established,
        source,
        sourcePorts,
        destination,
        destinationPorts,
      })),
    ),
  );
}

function sockets({ party, ports = [anyPort] }: Side): [Addresses, PortRange][] {
  const ranges: readonly PortRange[] = typeof ports === "number" ? [[ports, ports]] : ports;
  return party.addresses.flatMap((addresses) => ranges.map((range): [Addresses, PortRange] => [addresses, range]));
}
