import { formatEndpoint } from "../../services/runtime/settings.ts";
import type { Site } from "../../stacks/file/schema.ts";
import { bridgeSchema, dnsSchema, dweetSchema, relaySchema } from "../../stacks/parts/schema.ts";
import { torrc } from "../../stacks/parts/tor/torrc.ts";
import type { Declared, Part } from "../declared.ts";
import type { ContainerInputs } from "./deployment.ts";
import { type Difference, differences, type Facts, secretDifferences } from "./difference.ts";

const schemas: Partial<Record<Part, { shape: object }>> = {
  dns: dnsSchema,
  relay: relaySchema,
  dweet: dweetSchema,
  bridge: bridgeSchema,
};

/** Keys that do not reach a service as they are written: the stack acts on them, fills them in or rewrites them. */
const notPassedOn = /^(publish|monitor|memoryMb|route|dweet\.(hub|key)|(.+\.)?ca)$/;

function* leaves(value: unknown, path: string): Generator<[string, string]> {
  if (typeof value === "object" && value !== null && !Array.isArray(value)) {
    for (const [key, item] of Object.entries(value)) yield* leaves(item, `${path}.${key}`);
  } else if (value !== undefined) yield [path, JSON.stringify(value)];
}

function settingsFacts(part: Part, settings: Record<string, unknown>): Facts {
  const found = Object.keys(schemas[part]?.shape ?? {}).flatMap((key) => [...leaves(settings[key], key)]);
  return Object.fromEntries(
    found.filter(([path]) => !notPassedOn.test(path)).map(([path, value]) => [`croft:${part}.${path}`, value]),
  );
}

const torFacts = (text: string): Facts => ({
  "croft:tor.options": text.replace(/^(#|HashedControlPassword ).*\n/gm, ""),
});

/** Edits of the stack file that no `pulumi up` has carried to this container yet. */
export function pendingEdits({ part, memoryMb, ports }: Declared, site: Site, inputs: ContainerInputs): Difference[] {
  const upload = (name: string): string | undefined => inputs.uploads?.find(({ file }) => file.endsWith(name))?.content;
  const outer = (memory: number | undefined, addresses: string[]): Facts => ({
    [`croft:${part}.memoryMb`]: String(memory),
    [`croft:${part}, published addresses`]: [...new Set(addresses)].sort().join(" ") || undefined,
  });
  const [written, deployed] =
    part === "tor"
      ? [torFacts(torrc("", site["croft:tor"]?.options ?? {})), torFacts(upload("/torrc") ?? "")]
      : [
          settingsFacts(part, site[`croft:${part}`] ?? {}),
          settingsFacts(part, JSON.parse(upload("/settings.json") ?? "{}")),
        ];
  return [
    ...differences(
      outer(
        memoryMb,
        ports.map(({ address }) => formatEndpoint(address)),
      ),
      outer(inputs.memory, inputs.ports?.map(({ ip, external }) => formatEndpoint({ host: ip, port: external })) ?? []),
    ),
    ...secretDifferences(written, deployed, ["as in the stack file", "an earlier value"]),
  ];
}
