import { existsSync } from "node:fs";
import { readLab } from "../../lab/home.ts";
import { stackFileIn } from "../../lab/pulumi/stack-file.ts";
import type { SwitchInput } from "../../network/intent/schema.ts";
import { readYaml } from "../../stacks/file/yaml.ts";
import { type FirstSwitch, knownSecrets } from "./switch.ts";

export interface PartOptions {
  readonly dockerHost?: string;
  readonly dns?: string;
  readonly weather?: string;
}

type Config = Readonly<Record<string, Record<string, unknown> | undefined>>;

/** On loopback, so that a first site is open to nobody; not on 53 or 5353, which a desktop's own resolvers hold. */
const trialDns = "127.0.0.1:5300";

/** Under `croft lab exec`, the lab's own stack config: it names what stands in there for the internet and the switch. */
export function surroundingLab(): Config | undefined {
  const project = process.env.LAB_SWITCH_PASSWORD ? readLab()?.project : undefined;
  if (project === undefined || !existsSync(stackFileIn(project))) return undefined;
  return Object(readYaml(stackFileIn(project)).data).config as Config;
}

export function labSwitch(lab: Config): FirstSwitch {
  const entry = { ...(lab["croft:switches"]?.core as SwitchInput), password: { env: "LAB_SWITCH_PASSWORD" } };
  return { name: "core", entry, secrets: knownSecrets(entry), notes: [] };
}

/** The containers' keys of a new stack file. A site that is asked for nothing at all gets DNS through Tor. */
export function containerConfig(options: PartOptions, hasSwitch: boolean, lab: Config = {}): Record<string, object> {
  const { dockerHost, weather, dns = hasSwitch || weather !== undefined ? undefined : trialDns } = options;
  const { upstream = ["quad9", "cloudflare"], ca } = lab["croft:dns"] ?? {};
  return {
    "croft:docker": { ...lab["croft:docker"], ...(dockerHost !== undefined && { host: dockerHost }) },
    ...(dns !== undefined && { "croft:dns": { publish: dns, upstream, ca }, "croft:tor": lab["croft:tor"] ?? {} }),
    ...(weather !== undefined && { "croft:relay": { publish: weather }, "croft:kafka": {} }),
  };
}
