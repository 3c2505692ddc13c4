import { siteJsonSchema } from "../../site/json-schema.ts";

const plurals = { text: "text", integer: "integers", number: "numbers", block: "blocks" };
const number = (value) => (Math.abs(value) >= 10_000 ? value.toLocaleString("en-US") : String(value));

function range({ minimum, exclusiveMinimum, maximum }) {
  const most = maximum === Number.MAX_SAFE_INTEGER ? undefined : maximum;
  if (exclusiveMinimum !== undefined) return ` above ${exclusiveMinimum}${most ? `, to ${number(most)}` : ""}`;
  if (minimum === undefined) return "";
  return most === undefined ? ` from ${minimum}` : ` ${minimum} to ${number(most)}`;
}

function typeOf(node) {
  if (node.secret) return node.anyOf ? "secret, or `{env: NAME}`" : "secret";
  if (node.anyOf) return [...new Set(node.anyOf.map(typeOf))].join(" or ");
  if (node.enum || "const" in node) return (node.enum ?? [node.const]).map((value) => `\`${value}\``).join(", ");
  if (Array.isArray(node.type)) return node.type.map((type) => typeOf({ type })).join(" or ");
  if (node.type === "array") return `list of ${plurals[typeOf(node.items)] ?? typeOf(node.items)}`;
  if (node.type === "object") return node.properties ? "block" : "block of names";
  if (node.type === "string") return "text";
  return node.type === "boolean" ? "`true`, `false`" : node.type + range(node);
}

function defaultOf(node, required) {
  if (required) return "required";
  const shown = JSON.stringify(node.default)?.replace(/"/g, "").replace(/,/g, ", ");
  return shown === undefined || shown === "{}" || shown === "[]" ? "" : `\`${shown}\``;
}

/** The rows for everything below a block, a list of blocks or a block of names. */
function rowsBelow(node, path) {
  if (node.items) return rowsBelow(node.items, `${path}[]`);
  const required = node.required ?? [];
  const children = node.additionalProperties ? { NAME: node.additionalProperties } : (node.properties ?? {});
  return Object.entries<any>(children).flatMap(([key, child]) => {
    const here = path === "" ? key : `${path}.${key}`;
    const meaning = (child.description ?? "").replace(/[|*<]/g, "\\$&");
    const row = `| \`${here}\` | ${typeOf(child)} | ${defaultOf(child, required.includes(key))} | ${meaning} |`;
    return [...(key === "NAME" && child.properties ? [] : [row]), ...rowsBelow(child, here)];
  });
}

/** The tables of docs/stack-file.md, one for each part. */
export function referenceTables() {
  return Object.entries<any>(siteJsonSchema().properties!)
    .flatMap(([key, part]) => [
      `## ${key}\n\n${part.description}.\n`,
      "| Key | Value | Default | Meaning |\n|---|---|---|---|",
      `${rowsBelow(part, "").join("\n")}\n`,
    ])
    .join("\n");
}
