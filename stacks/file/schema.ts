import { z } from "zod";
import { switchesSchema } from "../../network/intent/schema.ts";
import { formatEndpoint } from "../../services/runtime/settings.ts";
import { clash } from "../docker/address.ts";
import { dockerSchema } from "../docker/schema.ts";
import { configKey } from "../parts/part.ts";
import { neighbours, parts, presentParts } from "../parts/table.ts";
import type { Problem } from "./problems.ts";

const keys = z.strictObject({
  "croft:docker": dockerSchema.optional().describe("The Docker engine that runs the containers"),
  ...Object.fromEntries(parts.map((part) => [configKey(part), part.schema.optional().describe(part.summary)])),
  "croft:switches": switchesSchema.optional().describe("Catalyst switches, by name"),
});

export type Site = z.output<typeof keys>;

/** What is wrong between parts, each of which is sound by itself. */
function* disagreements(site: Site): Generator<Problem> {
  const present = presentParts(site);
  const ports = present.flatMap(({ part, settings }) => part.containers(settings)).flatMap(({ ports }) => ports);
  for (const [index, { key, address, protocol }] of ports.entries()) {
    const earlier = ports.slice(0, index).find((other) => other.protocol === protocol && clash(other.address, address));
    if (earlier)
      yield {
        path: key.split("."),
        message: `${earlier.key} has ${formatEndpoint(address)} already. Choose another port.`,
      };
  }
  for (const { part, settings } of present) {
    for (const { path, message } of part.problems?.(settings, neighbours(site)) ?? [])
      yield { path: [configKey(part), ...path], message };
  }
}

/** Everything that croft reads under a stack file's `config:`. Each part is optional. */
export const siteSchema = keys.superRefine(
  (site, context) => {
    for (const { path, message } of disagreements(site)) context.addIssue({ code: "custom", path: [...path], message });
  },
  { when: ({ issues }) => issues.length === 0 },
);
