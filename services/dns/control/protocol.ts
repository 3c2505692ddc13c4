// What `croft dns` and the converter say to each other: one line of JSON each way.
import { join } from "node:path";
import { z } from "zod";
import { plainName } from "../names.ts";

export const longestPauseSeconds = 86_400;

const name = z.string().refine((text) => plainName(text) !== undefined, "give a name such as ads.example.com");

export const controlRequest = z.discriminatedUnion("command", [
  z.object({ command: z.literal("why"), name, type: z.int().min(1).max(65_535), client: z.string().optional() }),
  z.object({ command: z.literal("pause"), seconds: z.number().min(0).max(longestPauseSeconds) }),
  z.object({ command: z.literal("flush"), name: name.optional() }),
  z.object({ command: z.literal("refresh"), force: z.boolean() }),
]);

export type ControlRequest = z.output<typeof controlRequest>;

export interface RuleReport {
  readonly blocks: boolean;
  readonly list: string;
  /** Null for a name in the settings. */
  readonly line: number | null;
  readonly rule: string;
  /** The alias's target that the rule fits, if it is not the name itself. */
  readonly target: string | null;
}

export interface Explanation {
  readonly name: string;
  readonly type: string;
  readonly group: string | null;
  /** As in the metric `queries_total`. */
  readonly result: string;
  /** The rule that decides the name, or that would but for a pause. */
  readonly rule: RuleReport | null;
  readonly pausedUntil: string | null;
  /** Null if there is no answer, and then `problem` says why. */
  readonly answer: {
    readonly source: string | null;
    readonly code: string;
    readonly ageSeconds: number | null;
    readonly records: readonly {
      readonly name: string;
      readonly type: string;
      readonly ttl: number;
      readonly data: string;
    }[];
    readonly extendedErrors: readonly { readonly code: number; readonly text: string }[];
  } | null;
  readonly problem: string | null;
  /** The groups for which the name is blocked, where no client was given. */
  readonly blockedFor: readonly { readonly group: string; readonly rule: RuleReport }[];
}

export interface ListStatus {
  readonly name: string;
  readonly rules: number;
  /** The lines that croft cannot honour, by reason. */
  readonly skipped: Readonly<Record<string, number>>;
  readonly updatedAt: string | null;
  readonly stale: boolean;
  readonly problem: string | null;
}

export interface ControlReplies {
  readonly why: Explanation;
  readonly pause: { readonly pausedUntil: string | null };
  readonly flush: { readonly flushed: number };
  readonly refresh: { readonly lists: readonly ListStatus[] };
}

export const controlSocket = (dataDir: string): string => join(dataDir, "control.sock");
