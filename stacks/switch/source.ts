import { isIPv4 } from "node:net";
import { resolve } from "node:path";
import type { Login } from "../../network/intent/connection.ts";
import { IntentError } from "../../network/intent/error.ts";
import type { SwitchIntent } from "../../network/intent/schema.ts";
import { isUnicast } from "../../network/intent/subnet.ts";
import type { Path } from "../file/problems.ts";

/** An error as its owner should read it. `locate` finds a key of this switch in the file, if there is a file. */
export function explain(name: string, error: unknown, locate: (path: Path) => string | undefined): string {
  if (!(error instanceof IntentError)) return `${name}: ${error instanceof Error ? error.message : String(error)}`;
  return error.problems
    .map(({ path, what, fix }) => {
      const place = locate(path);
      return `${name}: ${what}${place === undefined ? "" : ` (${place})`}. ${fix}`;
    })
    .join("\n");
}

/** Makes the paths in an intent relative to the folder that it came from, and not to wherever the command runs. */
export function anchorPaths(intent: SwitchIntent, folder: string): SwitchIntent {
  const anchored = <Keys extends Login>(login: Keys): Keys => {
    const paths = (["privateKeyFile", "knownHosts"] as const).flatMap((key) => {
      const path = login[key];
      return path === undefined || path.startsWith("~") ? [] : [[key, resolve(folder, path)]];
    });
    return { ...login, ...Object.fromEntries(paths) };
  };
  const { jump, configFile } = intent;
  return {
    ...anchored(intent),
    ...(jump && { jump: anchored(jump) }),
    ...(configFile !== undefined && { configFile: resolve(folder, configFile) }),
  };
}

/** Has each pool that names no DNS server offer `croft:dns`, if that is published where a client could ask it. */
export function withSiteDns(switches: Record<string, SwitchIntent>, publish: unknown): Record<string, SwitchIntent> {
  // DHCP cannot name a port.
  const address = typeof publish === "string" ? publish.replace(/:53$/, "") : "";
  if (!isIPv4(address) || !isUnicast(address)) return switches;
  const offering = (intent: SwitchIntent): SwitchIntent => ({
    ...intent,
    vlans: intent.vlans.map((vlan) => (vlan.dhcp ? { ...vlan, dhcp: { dns: [address], ...vlan.dhcp } } : vlan)),
  });
  return Object.fromEntries(Object.entries(switches).map(([name, intent]) => [name, offering(intent)]));
}
