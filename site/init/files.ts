import { existsSync, lstatSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { Document, isScalar, stringify, visit } from "yaml";
import { fillTemplate, readTemplate } from "../../files/templates.ts";
import { stackFileJsonSchema } from "../json-schema.ts";

/** Each file's text, by its path in the project. */
export type Files = Readonly<Record<string, string>>;

export interface Project {
  readonly name: string;
  readonly stack: string;
  readonly backend: string | undefined;
  /** The `croft:…` keys to write. The others are left as comments. */
  readonly config: Readonly<Record<string, object>>;
  /** Pulumi's own keys of a stack file that is being replaced, without which its state cannot be decrypted. */
  readonly encryption: object;
  readonly installInCi: string;
}

export const schemaFile = (): Files => ({ "croft.schema.json": `${JSON.stringify(stackFileJsonSchema(), null, 2)}\n` });

function block(value: object, indent: string): string {
  // Pulumi reads YAML 1.1, in which `no` and `1:30` are not text unless they are quoted.
  const document = new Document(value, { compat: "yaml-1.1" });
  visit(document, {
    Seq: (_, list) => {
      list.flow = list.items.every(isScalar);
    },
  });
  return document.toString({ lineWidth: 0, flowCollectionPadding: false }).trimEnd().replace(/^/gm, indent);
}

function stackFile({ stack, config, encryption }: Project): string {
  // Pulumi's edits cut off comments that come after the last key, so `croft:docker` is always there to end the file.
  const parts = Object.entries({ "croft:docker": {}, ...config }).map(([key, value]) => [
    key.replace("croft:", ""),
    block({ [key]: value }, "  "),
  ]);
  return fillTemplate("init/stack.yaml.mustache", {
    ...Object.fromEntries(parts),
    stack,
    upnpExample: Object.values(config["croft:switches"] ?? {}).some(({ upnp, configFile }) => !upnp && !configFile),
    encryption: Object.keys(encryption).length > 0 && block(encryption, ""),
  });
}

function namedVariables(value: unknown): string[] {
  if (typeof value !== "object" || value === null) return [];
  return "env" in value && typeof value.env === "string" ? [value.env] : Object.values(value).flatMap(namedVariables);
}

export function projectFiles(project: Project): Files {
  const { name, stack, backend, config, installInCi } = project;
  const quoted = (text: string): string => stringify(text, { compat: "yaml-1.1", lineWidth: 0 }).trim();
  return {
    "Pulumi.yaml": fillTemplate("init/Pulumi.yaml.mustache", {
      project: quoted(name),
      backend: backend && quoted(backend),
    }),
    [`Pulumi.${stack}.yaml`]: stackFile(project),
    "index.mjs": readTemplate("init/index.mjs"),
    ...schemaFile(),
    ".github/workflows/site.yml": fillTemplate("init/workflow.yml.mustache", {
      stack,
      install: installInCi,
      variables: [...new Set(namedVariables(config))],
    }),
  };
}

/** The project's .gitignore with croft's lines added, unless it has them. */
export function ignoreFile(folder: string): Files {
  const file = join(folder, ".gitignore");
  const present = existsSync(file) ? readFileSync(file, "utf8") : "";
  const lines = present.split(/\r?\n/);
  const missing = readTemplate("init/gitignore")
    .split("\n")
    .filter((line) => line !== "" && !lines.includes(line));
  return missing.length === 0 ? {} : { ".gitignore": `${present.replace(/[^\n]$/, "$&\n")}${missing.join("\n")}\n` };
}

export function refuseToOverwrite(folder: string, paths: readonly string[]): void {
  const taken = paths.filter((path) => lstatSync(join(folder, path), { throwIfNoEntry: false }));
  if (taken.length === 0) return;
  throw new Error(
    `${folder} has ${taken.join(", ")} already, so nothing was written. Start in an empty folder, or replace ${taken.length === 1 ? "it" : "them"} with --force.`,
  );
}

export function writeFiles(folder: string, files: Files): void {
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), text);
  }
}

export function rewriteSchema(folder: string): void {
  if (!existsSync(join(folder, "Pulumi.yaml")))
    throw new Error(`${folder} has no Pulumi.yaml. Go to the project's folder.`);
  writeFiles(folder, schemaFile());
}
