import { type Config, globalLines, type InterfaceConfig, interfacesIn, multicastRouting } from "../ios/config.ts";
import { parseInterfaceName } from "../ios/interface-name.ts";
import { driftOf } from "../plan/drift.ts";
import { type SwitchInput, switchSchema } from "./schema.ts";

/**
 * The `upnp` block that a switch already meets, so that its plan is empty: passive interfaces are the clients, and
 * those in the commonest other PIM mode are the servers. Empty for a switch that does not route multicast yet.
 */
export function deriveIntent(running: Config): Pick<SwitchInput, "upnp"> {
  const usable = interfacesIn(running).filter(
    ({ name, pim, shutdown, vrf, layer2, addresses, borrowsAddress }) =>
      pim !== undefined &&
      !(shutdown || layer2 || vrf !== undefined || name.startsWith("Loopback")) &&
      (addresses.length > 0 || borrowsAddress) &&
      parseInterfaceName(name) === name,
  );
  const byMode = Map.groupBy(usable, ({ pim }) => pim);
  const rp = globalLines(running, /^ip pim rp-address [\d.]+$/)[0]?.split(" ")[3];
  const [mode] = (["sparse-dense", "dense", "sparse"] as const)
    .filter((candidate) => byMode.has(candidate) && (candidate !== "sparse" || rp !== undefined))
    .sort((one, other) => (byMode.get(other)?.length ?? 0) - (byMode.get(one)?.length ?? 0));
  if (mode === undefined || globalLines(running, multicastRouting).length === 0) return {};

  const names = (interfaces: InterfaceConfig[] = []): string[] => interfaces.map(({ name }) => name);
  const servers = names(byMode.get(mode));
  const plain = {
    servers: servers.map((name) => ({ interface: name })),
    // With no passive interface, each of the others is a client of the rest.
    clients: byMode.has("passive") ? names(byMode.get("passive")) : servers,
    ...(mode !== "sparse-dense" && { mode }),
    ...(mode !== "dense" && rp !== undefined && { rp }),
  };
  const boundaryAcl = Number(byMode.get(mode)?.[0]?.boundary);
  const upnp = [{ ...plain, boundary: true, boundaryAcl }, plain].find((candidate) => {
    const intent = switchSchema.safeParse({ upnp: candidate }).data;
    return intent !== undefined && driftOf(intent, { running }).drift.length === 0;
  });
  return upnp === undefined ? {} : { upnp };
}
