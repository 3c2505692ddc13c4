export interface OutgoingInterface {
  readonly interface: string;
  /** `Forward` or `Prune`. */
  readonly state: string;
  /** `Dense`, `Sparse`, `Sparse-Dense` or `Bidir-Upstream`. A passive interface shows as `Sparse-Dense`. */
  readonly mode: string;
  /** A LISP or VXLAN next hop, or an ATM circuit. */
  readonly nextHop?: string;
}

export interface Route {
  /** `*` for the entry that all of a group's sources share. */
  source: string;
  group: string;
  flags: string;
  /** Null for IOS's `Null`. */
  incoming: string | null;
  outgoing: OutgoingInterface[];
  uptime: string;
  expires: string;
  /** The rendezvous point of a `*` entry; 0.0.0.0 if it has none. */
  rp?: string;
  /** 0.0.0.0 when the source, or the RP, is directly connected. */
  rpfNeighbor?: string;
  registering?: true;
  /** The interfaces on which a bidirectional range takes packets. */
  accepting?: string[];
}

const address = String.raw`\d{1,3}(?:\.\d{1,3}){3}`;
const timer = String.raw`(?:\d\d:\d\d:\d\d|\d+[ywd]:?\d+[wdh]|stopped|never|-)`;
const pattern = (source: string): RegExp => new RegExp(`^${source}$`, "i");

const opening = pattern(
  String.raw`\((\*|${address}), ?(${address}(?:/\d\d?)?)\), (${timer})/(${timer})` +
    String.raw`(?:, RP:? (${address}))?(, OIF count: \d+)?, flags: ?([a-z*#]*)`,
);
const incoming = pattern(String.raw`(?:Incoming interface|Bidir-Upstream): ([^\s,]+), RPF nbr:? ([^\s,]+)(,.*)?`);
const neighbor = pattern(String.raw`(?:${address}|[\da-f]*:[\da-f:.]+)\*?`);
const outgoing = pattern(
  String.raw`([a-z][^\s,]*), (?:(.{1,120}?), )?(Forward|Prune|Bidir-Upstream)/([a-z-]+), ${timer}/${timer}(?:[, ].*)?`,
);
const accepting = pattern(String.raw`([a-z][^\s,]*), Accepting/[a-z-]+`);
const lispReceiver = pattern(`${address}, ${timer}/${timer}`);
const tunnelDetail = /^(?:MDT TX|Next ?Hop|RPF-MFD|Secondary RPF interface)\b/i;

const keywords = new Map(
  ["Forward", "Prune", "Dense", "Sparse", "Sparse-Dense", "Bidir-Upstream"].map((word) => [word.toLowerCase(), word]),
);

/** IOS's own spelling, from text in any case. */
function capitalised(word: string): string {
  return keywords.get(word.toLowerCase()) ?? word;
}

/** Builds one route from its lines, which come trimmed, so that lost indentation changes nothing. */
export class RouteReader {
  readonly route: Route;
  #part: "opening" | "incoming" | "accepting" | "outgoing" | "closed" | "extranet" = "opening";

  private constructor(route: Route) {
    this.route = route;
  }

  /** A reader, if the line is the first of a route. */
  static open(line: string): RouteReader | undefined {
    const [, source, group = "", uptime = "", expires = "", rp, , flags = ""] = opening.exec(line) ?? [];
    if (source === undefined) return undefined;
    return new RouteReader({ source, group, flags, incoming: null, outgoing: [], uptime, expires, ...(rp && { rp }) });
  }

  /** `foreign` is a line of some other route; `unknown` is one that may be this route's, and was not understood. */
  read(line: string): "read" | "unknown" | "foreign" {
    // Each extranet receiver repeats the route's first line, with a count of interfaces.
    if (line.startsWith("(")) return this.#part === "extranet" && opening.exec(line)?.[6] ? "read" : "foreign";
    if (this.#part === "outgoing" && this.#readOutgoing(line)) return "read";
    if (/^(?:Incoming interface|Bidir-Upstream):/i.test(line)) return this.#readIncoming(line);
    if (/^Outgoing interface list:(?: ?Null)?$/i.test(line)) {
      if (this.#part !== "incoming" && this.#part !== "accepting") return "foreign";
      this.#part = line.endsWith(":") ? "outgoing" : "closed";
      return "read";
    }
    if (this.#part === "incoming" && /^Incoming interface list:$/i.test(line)) {
      this.#part = "accepting";
      this.route.accepting = [];
      return "read";
    }
    if (/^Extranet receivers in vrf \S+:$/i.test(line) && !this.missing()) {
      this.#part = "extranet";
      return "read";
    }
    const accepted = this.#part === "accepting" && accepting.exec(line)?.[1];
    if (accepted) this.route.accepting?.push(accepted);
    return accepted || tunnelDetail.test(line) ? "read" : "unknown";
  }

  /** The part that every route has and this one lacks so far. */
  missing(): string | undefined {
    if (this.#part === "opening") return "incoming interface";
    if (this.#part === "accepting") return this.route.accepting?.length ? undefined : "incoming interface list";
    const listed = this.#part === "outgoing" ? this.route.outgoing.length > 0 : this.#part !== "incoming";
    return listed ? undefined : "outgoing interface list";
  }

  #readIncoming(line: string): "read" | "unknown" | "foreign" {
    if (this.#part !== "opening") return "foreign";
    const [, name, rpfNeighbor = "", rest = ""] = incoming.exec(line) ?? [];
    if (name === undefined) return "unknown";
    this.#part = "incoming";
    this.route.incoming = name.toLowerCase() === "null" ? null : name;
    if (/\bRegistering\b/i.test(rest)) this.route.registering = true;
    if (!neighbor.test(rpfNeighbor)) return "unknown";
    this.route.rpfNeighbor = rpfNeighbor;
    return "read";
  }

  #readOutgoing(line: string): boolean {
    const [, name, nextHop, state = "", mode = ""] = outgoing.exec(line) ?? [];
    if (name === undefined) return lispReceiver.test(line);
    const entry = { interface: name, state: capitalised(state), mode: capitalised(mode) };
    this.route.outgoing.push(nextHop === undefined ? entry : { ...entry, nextHop });
    return true;
  }
}
