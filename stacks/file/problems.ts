import { distance } from "fastest-levenshtein";
import type { z } from "zod";

export type Path = readonly PropertyKey[];

export interface Problem {
  readonly path: Path;
  readonly message: string;
}

/** `FILE:LINE` of the value at a path, or of the nearest thing that holds it. */
export type Locate = (path: Path) => string;

const mostShown = 20;
const missing = "is missing. Add it.";

const kinds: Readonly<Record<string, string>> = {
  string: "text (put it in quotes)",
  number: "a number",
  int: "a whole number",
  boolean: "true or false",
  array: "a list, such as [a, b]",
  object: "a block of keys",
  record: "a block of keys",
};

function unknownKey(key: string, known: readonly string[]): string {
  const gap = (candidate: string): number => distance(key.slice(0, 100).toLowerCase(), candidate.toLowerCase());
  const [nearest] = known.toSorted((a, b) => gap(a) - gap(b));
  return nearest !== undefined && gap(nearest) <= Math.max(2, key.length / 2)
    ? `is not a known key. Did you mean "${nearest}"?`
    : `is not a known key. Remove it, or use one of: ${known.join(", ")}.`;
}

/** No message quotes the value, which may be a password. */
function wording(issue: z.core.$ZodRawIssue): string | undefined {
  if (issue.input === undefined && issue.code !== "custom") return missing;
  if (issue.code === "invalid_type") {
    if (issue.input === null && issue.path?.length) return "is empty. Give it a value, or remove the line.";
    const quoted = typeof issue.input === "string" && /^([\d.]+|true|false)$/.test(issue.input);
    return `has to be ${kinds[issue.expected] ?? issue.expected}${quoted ? ", with no quotes" : ""}.`;
  }
  if (issue.code === "invalid_value") return `has to be one of: ${issue.values.join(", ")}.`;
  return undefined;
}

/** Checks a value against a schema, in words for the person who wrote the file. */
export function examine<Schema extends z.ZodType>(
  schema: Schema,
  value: unknown,
): { data: z.output<Schema> } | { problems: Problem[] } {
  const knownKeys = new WeakMap<object, string[]>();
  const result = schema.safeParse(value, {
    error: (issue) => {
      if (issue.code === "unrecognized_keys") knownKeys.set(issue.keys, Object.keys((issue.inst as z.ZodObject).shape));
      return wording(issue);
    },
  });
  if (result.success) return { data: result.data };

  const flatten = (issue: z.core.$ZodIssue, above: Path): Problem[] => {
    const path = [...above, ...issue.path];
    if (issue.code === "unrecognized_keys") {
      return issue.keys.map((key) => ({
        path: [...path, key],
        message: unknownKey(key, knownKeys.get(issue.keys) ?? []),
      }));
    }
    if (issue.code === "invalid_key") return issue.issues.flatMap((inner) => flatten(inner, path));
    // Of a union's choices, the one of the right kind has the useful complaint.
    const meant = issue.code === "invalid_union" ? issue.errors.filter((choice) => !choice.some(isWrongKind)) : [];
    if (meant.length === 1) return meant.flat().flatMap((inner) => flatten(inner, path));
    return [{ path, message: issue.message }];
  };
  const problems = result.error.issues.flatMap((issue) => flatten(issue, []));
  // A misspelt key is one mistake, though the schema also misses the key that was meant.
  const meantKeys = new Set(
    problems.flatMap(({ path, message }) => {
      const key = /Did you mean "(.+)"\?$/.exec(message)?.[1];
      return key === undefined ? [] : formatPath([...path.slice(0, -1), key]);
    }),
  );
  return { problems: problems.filter(({ path, message }) => message !== missing || !meantKeys.has(formatPath(path))) };
}

function isWrongKind({ code, path }: z.core.$ZodIssue): boolean {
  return path.length === 0 && (code === "invalid_type" || code === "invalid_value");
}

export function formatPath(path: Path): string {
  return path.map((key, at) => (typeof key === "number" ? `[${key}]` : `${at ? "." : ""}${String(key)}`)).join("");
}

export function formatProblems(problems: readonly Problem[], locate: Locate): string {
  const lines = problems.slice(0, mostShown).map(({ path, message }) => {
    const subject = formatPath(path) || "the top level";
    return `${locate(path)}: ${subject}${/^(is|has) /.test(message) ? "" : ":"} ${message}`;
  });
  if (problems.length > mostShown) lines.push(`…and ${problems.length - mostShown} more.`);
  return lines.join("\n");
}

/** The value as the schema gives it, or an error that lists every problem with its place. */
export function conform<Schema extends z.ZodType>(schema: Schema, value: unknown, locate: Locate): z.output<Schema> {
  const outcome = examine(schema, value);
  if ("problems" in outcome) throw new Error(formatProblems(outcome.problems, locate));
  return outcome.data;
}
