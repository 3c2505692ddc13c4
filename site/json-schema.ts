import { z } from "zod";
import { asRecord } from "../files/record.ts";
import { siteSchema } from "../stacks/file/schema.ts";

export type JsonSchema = z.core.JSONSchema.JSONSchema;

/** What a stack file holds under `config:`, as it is written: before defaults are filled in. */
export function siteJsonSchema(override?: (node: JsonSchema) => void): JsonSchema {
  const { $schema: _, ...schema } = z.toJSONSchema(siteSchema, {
    io: "input",
    target: "draft-7",
    override: ({ jsonSchema }) => override?.(jsonSchema),
  });
  return schema;
}

const secure: JsonSchema = {
  description: "A value that `pulumi config set --secret` has encrypted",
  type: "object",
  properties: { secure: { type: "string" } },
  required: ["secure"],
  additionalProperties: false,
};

/** Lets a secret stand wherever text can. */
function forEditors(node: JsonSchema): JsonSchema {
  const { description, default: fallback, secret: _, ...rules } = node;
  const inner = (child: unknown): JsonSchema => forEditors(child as JsonSchema);
  if (rules.anyOf) rules.anyOf = rules.anyOf.map(inner);
  if (rules.items) rules.items = inner(rules.items);
  if (rules.additionalProperties) rules.additionalProperties = inner(rules.additionalProperties);
  if (rules.properties) {
    rules.properties = Object.fromEntries(Object.entries(rules.properties).map(([key, child]) => [key, inner(child)]));
  }
  const takesText = [rules.type].flat().includes("string");
  return {
    description,
    default: fallback,
    ...(takesText ? { anyOf: [rules, { $ref: "#/definitions/secure" }] } : rules),
  };
}

/** The JSON Schema of a whole stack file. Pulumi's own keys, and other programs' config, pass unchecked. */
export function stackFileJsonSchema(): JsonSchema {
  // Validators differ on Unicode classes, and one that lacks them would refuse every value.
  const site = siteJsonSchema((node) => {
    if (/\\p\{/i.test(node.pattern ?? "")) delete node.pattern;
  });
  const parts = Object.entries(forEditors(site).properties ?? {}).map(([key, part]) => [
    key,
    { ...asRecord(part), type: ["object", "null"] },
  ]);
  const config = {
    type: "object",
    properties: Object.fromEntries(parts),
    patternProperties: { "^(?!croft:)": true },
    additionalProperties: false,
  };
  const schema = {
    $schema: "http://json-schema.org/draft-07/schema#",
    title: "A croft stack file",
    type: "object",
    properties: { config },
    definitions: { secure },
  };
  return JSON.parse(JSON.stringify(schema));
}
