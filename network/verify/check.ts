import type { Expectation } from "../intent/schema.ts";

/** Multicast state exists only while hosts talk, so a flow that nobody uses is `idle`: neither proven nor broken. */
export type Status = "pass" | "fail" | "idle";

export interface Verdict {
  readonly status: Status;
  /** What the verdict rests on, in whole sentences. */
  readonly cause: string;
  /** How to mend a failure, or to get an idle flow to show itself. A pass has none. */
  readonly fix?: string;
}

/** The checks of a client and a server. `announce` and `events` start at the server, and the others at the client. */
export type PathCheck = "announce" | "search" | "media" | "events";

export type LegName = "join" | "notify" | "search" | "reply" | "request" | "stream" | "event" | "receipt";

/** One kind of packet that a check needs, and what the switch's ACLs do with it. */
export interface Leg {
  readonly leg: LegName;
  /** The interface that it comes in by. */
  readonly from: string;
  /** The interface that it leaves by. A join is for the switch itself, and has none. */
  readonly to?: string;
  /** Such as `TCP from 192.168.2.10 to 192.168.1.3 port 8200`. */
  readonly packet: string;
  readonly ruling: "permit" | "deny" | "unknown";
  /** The ACLs that it passes, or the one that stands in its way. */
  readonly reason: string;
}

export interface Check extends Verdict {
  /** `output` reports lines that were not understood. */
  readonly check: PathCheck | "expect" | "output";
  /** The client's interface. For `expect`, the outgoing interfaces, or else the incoming one. */
  readonly interface: string;
  /** For a check of a client and a server, as the intent names it. */
  readonly server?: { readonly interface: string; readonly address?: string | undefined };
  /** For the same checks, where the switch's configuration was read. */
  readonly legs?: readonly Leg[];
  readonly expected?: Expectation;
  /** For an `expect` that fails on only some of its outgoing interfaces, the others. */
  readonly reached?: readonly string[];
}

export const pass = (cause: string): Verdict => ({ status: "pass", cause });
export const fail = (cause: string, fix: string): Verdict => ({ status: "fail", cause, fix });
export const idle = (cause: string, fix: string): Verdict => ({ status: "idle", cause, fix });

export function tally(verdicts: readonly Verdict[]): Record<Status, number> {
  const counts = { pass: 0, fail: 0, idle: 0 };
  for (const { status } of verdicts) counts[status]++;
  return counts;
}

/** The first of the gravest verdicts. */
export function worst<Judged extends Verdict>(verdicts: readonly Judged[]): Judged | undefined {
  const first = (wanted: Status): Judged | undefined => verdicts.find(({ status }) => status === wanted);
  return first("fail") ?? first("idle") ?? verdicts[0];
}

export function isFailure({ status }: Verdict, strict: boolean): boolean {
  return status === "fail" || (strict && status === "idle");
}

export const startsAtServer = (check: string): boolean => check === "announce" || check === "events";

/** What is checked, as `192.168.1.3 → Vlan2`. */
export function flowLabel({ check, interface: where, server, expected }: Check): string {
  if (expected) return [entryName(expected), ...(expected.outgoing.length > 0 ? [where] : [])].join(" → ");
  if (server === undefined) return "the switch's output";
  const name = server.address ?? server.interface;
  return startsAtServer(check) ? `${name} → ${where}` : `${where} → ${name}`;
}

export function entryName({ source, group }: { source: string; group: string }): string {
  return `(${source}, ${group})`;
}

/** `a`, `a and b`, `a, b, c and 5 more`. */
export function spokenList(items: readonly string[]): string {
  const shown = items.length > 4 ? [...items.slice(0, 3), `${items.length - 3} more`] : items;
  return shown.length < 2 ? shown.join("") : `${shown.slice(0, -1).join(", ")} and ${shown.at(-1)}`;
}
