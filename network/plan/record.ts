import { z } from "zod";
import { type Kind, kinds } from "../tree/rule.ts";

const format = 2;
const line = z.string().regex(/^\P{Cc}+$/u);
// Pulumi's state drops a key whose value is null.
const lines = z
  .string()
  .regex(/^(?:\P{Cc}|[\n\t])+$/u)
  .nullish()
  .transform((text) => text ?? null);

/** One place that croft has changed. */
export interface RecordEntry {
  readonly kind: Kind;
  /** `global`, or a heading, for people. */
  readonly where: string;
  /** The headings that the line stands under. Format 1 has none. */
  readonly path?: string[];
  /** An ACL or a banner takes several lines. */
  readonly before: string | null;
  /** Empty where croft removed the line. */
  readonly after: string;
  /** The stanzas that referred to the line before croft added it. They are no reason to keep it. */
  readonly sharedWith: string[];
}

/**
 * What croft has changed on a switch, and what stood there before. It is plain JSON. Where a changed line holds a
 * secret, so does the record.
 */
export interface ChangeRecord {
  readonly format: 1 | 2;
  readonly changes: RecordEntry[];
  /** A digest of each `unchecked` line that was sent, so that it is sent once. */
  readonly sent?: string[];
  /** Secrets that stand where croft would not look for one. They stay masked once the intent has dropped them. */
  readonly hidden?: string[];
}

const shared = { kind: z.enum(kinds), where: line, sharedWith: z.array(z.string()).default([]) };

const current = z.object({
  format: z.literal(format),
  changes: z.array(
    z.object({
      ...shared,
      path: z.array(line),
      before: lines,
      after: lines.transform((text) => text ?? "").or(z.literal("")),
    }),
  ),
  sent: z.array(z.string()).optional(),
  hidden: z.array(z.string().min(1)).optional(),
});

const first = z.object({
  format: z.literal(1),
  changes: z.array(z.object({ ...shared, before: line.nullish(), after: line })),
});

/** Format 1 knew nine kinds of line, told from the kind whether `where` is a heading, and joined an ACL with "; ". */
function migrated({ changes }: z.output<typeof first>): ChangeRecord {
  const nested: readonly Kind[] = ["vlan-name", "address", "boundary", "pim"];
  const entries = changes.map(({ before, after, ...entry }) => {
    const parted = (text: string): string =>
      entry.kind === "acl" ? text.replace(/; (?=access-list \d+ )/g, "\n") : text;
    const path = nested.includes(entry.kind) ? [entry.where] : [];
    return { ...entry, path, before: before ? parted(before) : null, after: parted(after) };
  });
  return { format, changes: entries };
}

export function newRecord(changes: RecordEntry[], sent: string[], secrets: Iterable<string>): ChangeRecord {
  const hidden = [...new Set(secrets)].filter((secret) =>
    changes.some(({ path = [], before, after }) => [...path, before, after].some((text) => text?.includes(secret))),
  );
  return { format, changes, ...(sent.length > 0 && { sent }), ...(hidden.length > 0 && { hidden }) };
}

/** The record of a switch that may stand anywhere between two others. Undoing takes whichever entry fits it. */
export function eitherRecord(
  earlier: ChangeRecord | undefined,
  later: ChangeRecord,
  sent: string[] = [],
): ChangeRecord {
  const { changes = [], hidden = [] } = earlier === undefined ? {} : parseRecord(earlier);
  const id = ({ path, before, after }: RecordEntry): string => JSON.stringify([path, before, after]);
  const entries = new Map([...changes, ...later.changes].map((entry) => [id(entry), entry]));
  return newRecord([...entries.values()], sent, [...hidden, ...(later.hidden ?? [])]);
}

/** Checks a record that comes back from storage, and brings it to the current format. */
export function parseRecord(stored: unknown): ChangeRecord {
  const parsed = z.union([current, first.transform(migrated)]).safeParse(stored);
  if (parsed.success) return parsed.data;
  const found = z.object({ format: z.number().gt(format) }).safeParse(stored).data?.format;
  throw new Error(
    found === undefined
      ? "The record of croft's changes to this switch is damaged. Restore the state that holds it from a backup."
      : `The record of croft's changes to this switch has format ${found}, and this croft reads ${format}. Upgrade croft.`,
  );
}
