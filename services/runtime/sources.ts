import { z } from "zod";
import { readDecoded } from "../../files/text.ts";

/** One setting, as a flag and an environment variable spell it. Nested keys are joined: `kafka.topic` is `--kafka-topic`. */
export interface Setting {
  readonly path: readonly string[];
  readonly flag: string;
  readonly variable: string;
  readonly description: string;
  readonly kind: "string" | "number" | "boolean" | "list" | "json";
  readonly secret: boolean;
  readonly fallback: unknown;
}

type Shape = z.core.JSONSchema.JSONSchema;
type Tree = Record<string, unknown>;

function settingKind(shape: Shape): Setting["kind"] {
  if (shape.type === "integer" || shape.type === "number") return "number";
  if (shape.type === "string" || shape.type === "boolean") return shape.type;
  if (shape.anyOf?.every((choice) => choice.type === "string")) return "string";
  return shape.type === "array" && settingKind((shape.items ?? {}) as Shape) === "string" ? "list" : "json";
}

function holdsSecret(shape: unknown): boolean {
  if (typeof shape !== "object" || shape === null) return false;
  return (shape as Shape).secret === true || Object.values(shape).some(holdsSecret);
}

export function listSettings(service: string, schema: z.ZodType): Setting[] {
  const walk = (shape: Shape, path: string[]): Setting[] => {
    if (shape.properties) {
      return Object.entries(shape.properties).flatMap(([key, child]) => walk(child as Shape, [...path, key]));
    }
    const flag = path.join("-").replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`);
    const variable = `croft-${service}-${flag}`.replaceAll("-", "_").toUpperCase();
    const description = shape.description ?? "";
    return [
      {
        path,
        flag,
        variable,
        description,
        kind: settingKind(shape),
        secret: holdsSecret(shape),
        fallback: shape.default,
      },
    ];
  };
  return walk(z.toJSONSchema(schema, { io: "input", unrepresentable: "any" }), []);
}

/** Text that is not of the setting's kind is passed on as it is, for the schema to refuse by name. */
function fromText(setting: Setting, text: string): unknown {
  if (setting.kind === "string") return text;
  if (setting.kind === "list") return text.split(",").map((item) => item.trim());
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

function assign(tree: Tree, [key, ...rest]: readonly string[], value: unknown): void {
  if (key === undefined) return;
  if (rest.length === 0) tree[key] = value;
  else {
    tree[key] ??= {};
    assign(tree[key] as Tree, rest, value);
  }
}

function readSettingsFile(file: string): Tree {
  const { text, guessed } = readDecoded(file);
  // A guess at a code page could change a password.
  if (guessed) throw new Error(`${file} is not in UTF-8 or UTF-16. Save it again as UTF-8.`);
  try {
    return z.looseObject({}).parse(JSON.parse(text));
  } catch {
    // The parser's own message quotes the text, which may hold a password.
    throw new Error(`${file} is not a JSON object. Write the settings as {"key": value}.`);
  }
}

export interface Sources {
  /** A JSON file. The environment overrides it, and flags override both. */
  readonly file?: string | undefined;
  readonly environment?: NodeJS.ProcessEnv;
  /** By flag name, without its dashes. */
  readonly flags?: Readonly<Record<string, string | undefined>>;
}

export function readSettings<Schema extends z.ZodType>(
  service: string,
  schema: Schema,
  sources: Sources,
): z.output<Schema> {
  const settings = listSettings(service, schema);
  const tree = sources.file === undefined ? {} : readSettingsFile(sources.file);
  for (const setting of settings) {
    const text = sources.flags?.[setting.flag] ?? sources.environment?.[setting.variable];
    if (text !== undefined) assign(tree, setting.path, fromText(setting, text));
  }
  const result = schema.safeParse(tree, { error: (issue) => (issue.input === undefined ? "is required" : undefined) });
  if (result.success) return result.data;

  const problems = result.error.issues.map(({ path, message }) => {
    const setting = settings.find((candidate) => candidate.path.every((key, depth) => key === path[depth]));
    const spelling = setting && (setting.secret ? setting.variable : `--${setting.flag} or ${setting.variable}`);
    return `${path.join(".") || "settings"}${spelling ? ` (${spelling})` : ""}: ${message}`;
  });
  throw new Error(`${service} cannot start with these settings:\n  ${problems.join("\n  ")}`);
}
