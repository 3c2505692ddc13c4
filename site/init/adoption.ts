import { adoptConfig } from "../../network/intent/adopt.ts";
import { deriveIntent } from "../../network/intent/derive.ts";
import { type SwitchInput, type SwitchIntent, switchSchema } from "../../network/intent/schema.ts";
import { interfacesIn } from "../../network/ios/config.ts";
import type { SwitchState } from "../../network/ios/state.ts";
import { planFor } from "../../network/plan/plan.ts";
import { secretFreeConfig } from "../snapshot.ts";
import type { Files } from "./files.ts";

/** An intent that a switch already meets, and what a person should know about it. */
export interface Adoption {
  readonly keys: SwitchInput;
  readonly files: Files;
  /** By their paths below the switch. */
  readonly secrets?: Readonly<Record<string, string>>;
  readonly notes: string[];
}

function requireEmptyPlan(intent: SwitchIntent, state: SwitchState): void {
  const { commands } = planFor(intent, state);
  if (commands.length > 0)
    throw new Error(`croft cannot adopt this switch without changing it: ${commands.join("; ")}.`);
}

export function adoptUpnp(state: SwitchState, name: string): Adoption {
  const { upnp } = deriveIntent(state.running);
  const intent = switchSchema.parse({ upnp });
  requireEmptyPlan(intent, state);

  const servers = intent.upnp?.servers.map((server) => server.interface) ?? [];
  const clients = intent.upnp?.clients ?? [];
  const interfaces = interfacesIn(state.running);
  const leftOut = interfaces
    .filter(({ name, pim }) => pim && ![...servers, ...clients].includes(name))
    .map(({ name }) => name);
  const routed = interfaces
    .filter(({ addresses, shutdown }) => addresses.length > 0 && !shutdown)
    .map(({ name }) => name);
  const summary = upnp
    ? `Adopted: servers on ${servers.join(", ")}; clients on ${clients.join(", ")}. The first plan is empty.`
    : `There is no UPnP routing to adopt, so "upnp" is yours to fill in. Routed interfaces: ${routed.join(", ") || "none"}.`;
  return {
    keys: { upnp },
    files: { [`switches/${name}.cfg`]: secretFreeConfig(state) },
    notes: [summary, ...(leftOut.length > 0 ? [`PIM on ${leftOut.join(", ")} is left alone.`] : [])],
  };
}

/** NAME.ios is the intent, to be edited. NAME.cfg stays as the switch was, for rehearsals to start from. */
export function adoptAll(state: SwitchState, name: string): Adoption {
  const { text, secrets } = adoptConfig(state);
  requireEmptyPlan(switchSchema.parse({ config: text, secrets }), state);

  const configFile = `switches/${name}.ios`;
  const names = Object.keys(secrets);
  const references = names.map((secret) => [secret, { env: `SWITCH_${secret.toUpperCase()}_VALUE` }]);
  return {
    keys: { configFile, ...(names.length > 0 && { secrets: Object.fromEntries(references) }) },
    files: { [configFile]: text, [`switches/${name}.cfg`]: text },
    secrets: Object.fromEntries(Object.entries(secrets).map(([secret, value]) => [`secrets.${secret}`, value])),
    notes: [
      `Adopted the whole configuration as ${configFile}. The first plan is empty.`,
      `Secrets taken out of it: ${names.join(", ") || "none"}. Read it before you commit it: croft cannot know a secret in a banner, a description or a script.`,
    ],
  };
}
