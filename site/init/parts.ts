import { asRecord } from "../../files/record.ts";
import type { SwitchInput } from "../../network/intent/schema.ts";
import { hostAddress, withPort } from "../../stacks/docker/address.ts";
import { type FirstSwitch, knownSecrets } from "./switch.ts";

export interface PartOptions {
  readonly dockerHost?: string;
  readonly dns?: string;
  readonly weather?: string;
  /** Publishes the converter's metrics. */
  readonly prometheus?: boolean;
}

type Config = Readonly<Record<string, unknown>>;

/** The lab that `init` runs inside. */
export interface SurroundingLab {
  /** Its own stack's config, which names what stands in there for the internet and the switch. */
  readonly config: Config;
  readonly offline: boolean;
}

/** On loopback, so that a first site is open to nobody; not on 53 or 5353, which a desktop's own resolvers hold. */
const trialDns = "127.0.0.1:5300";

export function labSwitch(lab: Config): FirstSwitch {
  const entry = { ...(asRecord(lab["croft:switches"]).core as SwitchInput), password: { env: "LAB_SWITCH_PASSWORD" } };
  return { name: "core", entry, secrets: knownSecrets(entry), notes: [] };
}

/** The containers' keys of a new stack file. A site that is asked for nothing at all gets DNS through Tor. */
export function containerConfig(options: PartOptions, hasSwitch: boolean, lab: Config = {}): Record<string, object> {
  const { dockerHost, weather, dns = hasSwitch || weather !== undefined ? undefined : trialDns } = options;
  const monitor = options.prometheus && hostAddress.safeParse(dns).success ? withPort(`${dns}`, 53).host : undefined;
  const { upstream = ["quad9", "cloudflare"], ca } = asRecord(lab["croft:dns"]);
  return {
    "croft:docker": { ...asRecord(lab["croft:docker"]), ...(dockerHost !== undefined && { host: dockerHost }) },
    ...(dns !== undefined && {
      "croft:dns": { publish: dns, monitor, upstream, ca },
      "croft:tor": asRecord(lab["croft:tor"]),
    }),
    ...(weather !== undefined && { "croft:relay": { publish: weather }, "croft:kafka": {} }),
  };
}
