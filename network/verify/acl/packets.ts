// Sets of packets. A switch cannot show which port a host will pick, so an ACL is judged on all that it might.
import type { Netmask } from "netmask";

/** The addresses that equal `bits` outside `wildcard`. A wildcard need not be contiguous, so this is no subnet. */
export interface Addresses {
  readonly bits: number;
  readonly wildcard: number;
}

export type PortRange = readonly [first: number, last: number];

export interface Packets {
  readonly protocol: number;
  /** TCP with the ACK flag: all of a connection but its first packet. */
  readonly established: boolean;
  readonly source: Addresses;
  readonly sourcePorts: PortRange;
  readonly destination: Addresses;
  readonly destinationPorts: PortRange;
}

/** What an entry asks of the addresses and the ports. The ranges of a list do not overlap. */
export interface Pattern {
  readonly source: Addresses;
  readonly sourcePorts: readonly PortRange[];
  readonly destination: Addresses;
  readonly destinationPorts: readonly PortRange[];
}

interface Halves<Part> {
  readonly inside: Part[];
  readonly outside: Part[];
}

export const anyAddress: Addresses = { bits: 0, wildcard: -1 };
export const anyPort: PortRange = [0, 65_535];

export const addressSet = ({ netLong, maskLong }: Netmask): Addresses => ({ bits: netLong, wildcard: ~maskLong });

export function splitAddresses(whole: Addresses, by: Addresses): Halves<Addresses> {
  if (((whole.bits ^ by.bits) & ~whole.wildcard & ~by.wildcard) !== 0) return { inside: [], outside: [whole] };
  const outside: Addresses[] = [];
  let { bits, wildcard } = whole;
  // Each bit that `by` fixes and `whole` leaves open halves what is left.
  for (let bit = 1 << 31; bit !== 0; bit >>>= 1) {
    if ((wildcard & ~by.wildcard & bit) === 0) continue;
    wildcard &= ~bit;
    bits = (bits & ~bit) | (by.bits & bit);
    outside.push({ bits: bits ^ bit, wildcard });
  }
  return { inside: [{ bits, wildcard }], outside };
}

export function splitPorts([first, last]: PortRange, by: readonly PortRange[]): Halves<PortRange> {
  const inside = by
    .map(([low, high]): PortRange => [Math.max(first, low), Math.min(last, high)])
    .filter(([low, high]) => low <= high)
    .sort(([one], [other]) => one - other);
  const starts = [first, ...inside.map(([, high]) => high + 1)];
  const gaps = starts.map((start, at): PortRange => [start, (inside[at]?.[0] ?? last + 1) - 1]);
  return { inside, outside: gaps.filter(([low, high]) => low <= high) };
}

/** The packets that fit a pattern, and those that do not. */
export function splitPackets(whole: Packets, pattern: Pattern): Halves<Packets> {
  const halves = {
    source: splitAddresses(whole.source, pattern.source),
    destination: splitAddresses(whole.destination, pattern.destination),
    sourcePorts: splitPorts(whole.sourcePorts, pattern.sourcePorts),
    destinationPorts: splitPorts(whole.destinationPorts, pattern.destinationPorts),
  };
  if (Object.values(halves).some(({ inside }) => inside.length === 0)) return { inside: [], outside: [whole] };
  const outside: Packets[] = [];
  let inside = [whole];
  for (const [field, parts] of Object.entries(halves)) {
    const narrowed = (values: readonly (Addresses | PortRange)[]): Packets[] =>
      inside.flatMap((packets) => values.map((value) => ({ ...packets, [field]: value })));
    outside.push(...narrowed(parts.outside));
    inside = narrowed(parts.inside);
  }
  return { inside, outside };
}

/** The fewest ranges that hold the same ports. */
export function mergedRanges(ranges: readonly PortRange[]): PortRange[] {
  const merged: [number, number][] = [];
  for (const [first, last] of ranges.toSorted(([one], [other]) => one - other)) {
    const open = merged.at(-1);
    if (open && first <= open[1] + 1) open[1] = Math.max(open[1], last);
    else merged.push([first, last]);
  }
  return merged;
}
