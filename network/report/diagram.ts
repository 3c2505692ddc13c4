// Lays out the drawing: senders on the left, receivers on the right, and each flow's path through the switch between.
import { type Check, flowLabel, pass, type Status, worst } from "../verify/check.ts";
import { interfaceRow, type MulticastState, memberOn } from "../verify/evidence.ts";

/** One arrow from end to end. An expectation with two outgoing interfaces is two strands. */
interface Strand {
  readonly check: Check;
  readonly row: number;
  readonly label: string;
  readonly left: Station;
  readonly right: Station;
}

type Side = "left" | "right";

interface Station {
  readonly title: string;
  readonly interface: string;
}

/** The cable of one kind of flow between a card and the switch. */
interface Lane {
  readonly y: number;
  readonly label: string;
  readonly status: Status;
  /** It points left, as what a player starts does. */
  readonly back: boolean;
}

interface Card {
  readonly y: number;
  readonly middle: number;
  readonly height: number;
  readonly title: string;
  readonly subtitle: string;
  /** PIM and IGMP state, which only a connection shows. */
  readonly multicast: string | false;
  readonly lanes: readonly Lane[];
}

export interface Diagram {
  readonly height: number;
  readonly chassisHeight: number;
  readonly left: readonly Card[];
  readonly right: readonly Card[];
  readonly paths: readonly { d: string; status: Status; row: number; tip: string; cut?: { x: number; y: number } }[];
  /** How many flows were left out to keep the drawing legible. */
  readonly omitted: number;
}

/** The edges of the chassis, as templates/report/diagram.svg draws it. */
const [leftPort, rightPort] = [360, 680];
const [top, bottom, gap, lanePitch, leastCard] = [64, 20, 18, 30, 84];
const mostStrands = 256;
const gravity: Readonly<Record<Status, number>> = { idle: 0, pass: 1, fail: 2 };

export function layOut(checks: readonly Check[], state: MulticastState | undefined): Diagram | undefined {
  const all = checks.flatMap(strandsOf);
  const failing = all.filter(({ check }) => check.status === "fail");
  const kept = new Set([...new Set([...failing, ...all])].slice(0, mostStrands));
  const strands = all.filter((strand) => kept.has(strand));
  if (strands.length === 0) return undefined;

  const sides = (["left", "right"] as const).map((side) => Map.groupBy(strands, (strand) => keyOf(strand[side])));
  const inner = Math.max(...sides.map(heightOf));
  const [left = new Map<string, Card>(), right = new Map<string, Card>()] = sides.map((stations, at) =>
    stack(stations, at === 0 ? "left" : "right", top + (inner - heightOf(stations)) / 2, state),
  );
  const laneOf = (cards: Map<string, Card>, station: Station, label: string): number =>
    cards.get(keyOf(station))?.lanes.find((lane) => lane.label === label)?.y ?? 0;

  const paths = strands
    .toSorted((one, other) => gravity[one.check.status] - gravity[other.check.status])
    .map(({ check, row, label, ...ends }) => {
      const [from, to] = [laneOf(left, ends.left, label), laneOf(right, ends.right, label)];
      const x = (leftPort + rightPort) / 2;
      return {
        d: `M${leftPort} ${from}C${x} ${from} ${x} ${to} ${rightPort} ${to}`,
        status: check.status,
        row,
        tip: `${check.check} ${flowLabel(check)}: ${check.status}. ${check.cause}`,
        ...(check.status === "fail" && { cut: { x, y: (from + to) / 2 } }),
      };
    });
  const height = top + inner + bottom;
  const omitted = all.length - strands.length;
  return { height, chassisHeight: height - 4, left: [...left.values()], right: [...right.values()], paths, omitted };
}

function strandsOf(check: Check, row: number): Strand[] {
  const { server, expected } = check;
  const receiver = (name: string): Station => ({ title: abbreviated(name, 13), interface: name });
  if (server) {
    const left = { title: server.address ?? "Any server", interface: server.interface };
    return [{ check, row, label: check.check, left, right: receiver(check.interface) }];
  }
  if (!expected) return [];
  const left = { title: expected.source === "*" ? "Any source" : expected.source, interface: expected.incoming ?? "" };
  return expected.outgoing.map((name) => ({
    check: check.reached?.includes(name) ? { ...check, ...pass(`It forwards to ${name}.`) } : check,
    row,
    label: expected.group,
    left,
    right: receiver(name),
  }));
}

/** `Gi1/0/24`, where the full name would not fit on a card. `Twe` is not `Tw`. */
function abbreviated(name: string, room: number): string {
  return name.length <= room ? name : name.replace(/^(Twe|\D\D)\D*/, "$1");
}

const keyOf = (station: Station): string => `${station.title} ${station.interface}`;
const lanesOf = (strands: readonly Strand[]): Map<string, Strand[]> => Map.groupBy(strands, ({ label }) => label);
const cardHeight = (strands: readonly Strand[]): number => Math.max(leastCard, lanesOf(strands).size * lanePitch + 24);

function heightOf(stations: Map<string, Strand[]>): number {
  return [...stations.values()].reduce((sum, strands) => sum + cardHeight(strands) + gap, -gap);
}

function stack(stations: Map<string, Strand[]>, side: Side, start: number, state?: MulticastState): Map<string, Card> {
  const cards = new Map<string, Card>();
  let y = start;
  for (const [key, strands] of stations) {
    const station = (strands[0] as Strand)[side];
    const height = cardHeight(strands);
    const middle = y + height / 2;
    const lanes = [...lanesOf(strands)].map(([label, sharing], at, { length }): Lane => {
      const status = worst(sharing.map(({ check }) => check))?.status ?? "idle";
      return {
        y: middle + (at - (length - 1) / 2) * lanePitch,
        label,
        status,
        back: label === "search" || label === "media",
      };
    });
    cards.set(key, { y, middle, height, title: station.title, ...detailsOf(station, side, state), lanes });
    y += height + gap;
  }
  return cards;
}

function detailsOf(
  { interface: name }: Station,
  side: Side,
  state?: MulticastState,
): Pick<Card, "subtitle" | "multicast"> {
  const address = state ? (interfaceRow(state.links, name)?.address ?? "no address") : "clients";
  const subtitle = side === "left" ? abbreviated(name, 22) || "any interface" : address;
  if (state === undefined || name === "") return { subtitle, multicast: false };
  const joined = memberOn(state, name) !== undefined;
  return { subtitle, multicast: `${interfaceRow(state.pim, name)?.mode ?? "no PIM"}${joined ? " · joined" : ""}` };
}
