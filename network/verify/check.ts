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

export interface Check extends Verdict {
  /** `announce` is server to client, and `search` client to server. `output` reports lines that were not understood. */
  readonly check: "announce" | "search" | "expect" | "output";
  /** The client's interface. For `expect`, the outgoing interfaces, or else the incoming one. */
  readonly interface: string;
  /** For `announce` and `search`, as the intent names it. */
  readonly server?: { readonly interface: string; readonly address?: string | undefined };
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

/** What is checked, as `192.168.1.3 → Vlan2`. */
export function flowLabel({ check, interface: where, server, expected }: Check): string {
  if (expected) return [entryName(expected), ...(expected.outgoing.length > 0 ? [where] : [])].join(" → ");
  if (server === undefined) return "the switch's output";
  const name = server.address ?? server.interface;
  return check === "announce" ? `${name} → ${where}` : `${where} → ${name}`;
}

export function entryName({ source, group }: { source: string; group: string }): string {
  return `(${source}, ${group})`;
}

/** `a`, `a and b`, `a, b, c and 5 more`. */
export function spokenList(items: readonly string[]): string {
  const shown = items.length > 4 ? [...items.slice(0, 3), `${items.length - 3} more`] : items;
  return shown.length < 2 ? shown.join("") : `${shown.slice(0, -1).join(", ")} and ${shown.at(-1)}`;
}
