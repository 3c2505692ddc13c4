import { z } from "zod";
import { kinds } from "./settings.ts";

const format = 1;
const line = z.string().regex(/^[ -~]+$/);

const entry = z.object({
  kind: z.enum(kinds),
  where: line,
  // Pulumi's state drops a key whose value is null.
  before: line.nullish().transform((text) => text ?? null),
  after: line,
  /** The stanzas that referred to the line before croft added it. They are no reason to keep it. */
  sharedWith: z.array(z.string()).default([]),
});

const record = z.object({ format: z.literal(format), changes: z.array(entry) });

/** What croft has changed on a switch, and what stood there before. It is plain JSON, and holds no secret. */
export type ChangeRecord = z.output<typeof record>;
export type RecordEntry = z.output<typeof entry>;

export const recordOf = (changes: RecordEntry[]): ChangeRecord => ({ format, changes });

/** Checks a record that comes back from storage. */
export function parseRecord(stored: unknown): ChangeRecord {
  const parsed = record.safeParse(stored);
  if (parsed.success) return parsed.data;
  const found = z.object({ format: z.number().gt(format) }).safeParse(stored).data?.format;
  throw new Error(
    found === undefined
      ? "The record of croft's changes to this switch is damaged. Restore the state that holds it from a backup."
      : `The record of croft's changes to this switch has format ${found}, and this croft reads ${format}. Upgrade croft.`,
  );
}
