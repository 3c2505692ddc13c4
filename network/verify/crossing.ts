// Whether the switch's filters let one leg through, and if not, which entry is at fault.
import type { Config } from "../ios/config.ts";
import { commonRuling } from "./access-list.ts";
import { mergedRanges, type PortRange } from "./acl/packets.ts";
import { fail, idle, type Leg, type LegName, pass, spokenList, type Verdict, worst } from "./check.ts";
import { type Filtered, filtersBetween, passThrough } from "./filters.ts";
import type { Crossing } from "./legs.ts";
import { mending } from "./mending.ts";
import { describeTraffic, packetKinds, type Traffic } from "./traffic.ts";

export interface JudgedLeg extends Verdict {
  readonly leg: Leg;
}

const purposes: Readonly<Record<LegName, string>> = {
  join: "the request to join the group",
  notify: "the announcement",
  search: "the search",
  reply: "the reply to a search",
  request: "the player's request",
  stream: "the description and the media",
  event: "an event",
  receipt: "the answer to an event",
};

const multicastLegs: ReadonlySet<LegName> = new Set(["join", "notify", "search"]);

/** The gravest outcome among the leg's pairs of hosts. */
export function judgeCrossing(config: Config, { leg, from, to, traffic }: Crossing): JudgedLeg | undefined {
  const filters = filtersBetween(config, from.interface, to?.interface, !multicastLegs.has(leg));
  const way = { leg, from: from.interface, ...(to && { to: to.interface }) };
  const judged = traffic.map((each): JudgedLeg => {
    const packet = describeTraffic(each);
    // It is enough to lose one kind of a connection's packets.
    const kinds = packetKinds(each).map((packets) => passThrough(config, filters, packets));
    const parts = kinds.find((kind) => commonRuling(kind) === "deny") ?? kinds.flat();
    const ruling = commonRuling(parts);
    const culprit = parts.find((part) => part.ruling === "deny") ?? parts.find((part) => part.ruling === "unknown");
    if (culprit?.filter === undefined) {
      const reason = filters.length > 0 ? `Passes ${filters.map(({ title }) => title).join("; ")}` : "Meets no ACL";
      return { ...pass(reason), leg: { ...way, packet, ruling, reason } };
    }
    const { title } = culprit.filter;
    const by = culprit.entry ? `"${culprit.entry.text}"` : "its implicit deny";
    const fix = filters.flatMap((filter) => mending(config, filter, each) ?? []).join(" ");
    if (ruling === "deny") {
      const cause = `${title}, drops ${packet} (${purposes[leg]}) by ${by}.`;
      return { ...fail(cause, fix), leg: { ...way, packet, ruling, reason: `Dropped by ${title}` } };
    }
    const doubt = culprit.ruling === "deny" ? `${dividingLine(parts, each)}, by ${by}` : obscurity(culprit, by);
    const subject = culprit.filter.kind === "unread" ? title : `${title},`;
    const cause = `croft cannot tell whether ${subject} permits ${packet} (${purposes[leg]}): ${doubt}.`;
    const probe = `Run "croft probe ssdp --fetch" on a client to try it. ${fix}`.trim();
    return { ...idle(cause, probe), leg: { ...way, packet, ruling, reason: `May be dropped by ${title}` } };
  });
  return worst(judged);
}

/** What sets the packets that are dropped apart from the rest. */
function dividingLine(parts: readonly Filtered[], { source, destination }: Traffic): string {
  const [dropped, kept] = [
    parts.filter(({ ruling }) => ruling === "deny"),
    parts.filter(({ ruling }) => ruling !== "deny"),
  ];
  for (const [field, word, side] of [
    ["sourcePorts", "from", source],
    ["destinationPorts", "to", destination],
  ] as const) {
    const [lost, left] = [dropped, kept].map((some) => spokenPorts(some.map(({ packets }) => packets[field])));
    if (lost === left) continue;
    return `that turns on the port that ${side.party.name} picks. It passes ${word} ${left}, and is dropped ${word} ${lost}`;
  }
  return "that turns on which host it is, or on its port. Some are dropped";
}

function spokenPorts(ranges: readonly PortRange[]): string {
  const spoken = mergedRanges(ranges).map(([first, last]) => (first === last ? `${first}` : `${first}-${last}`));
  return `${/^\d+$/.test(spoken.join()) ? "port" : "ports"} ${spokenList(spoken)}`;
}

function obscurity({ filter }: Filtered, by: string): string {
  if (filter?.kind === "unread") return "it reads only ACLs";
  return filter?.kind === "port"
    ? `that turns on whether the host is behind that port, and on ${by}`
    : `that turns on ${by}`;
}
