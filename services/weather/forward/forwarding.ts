import type { Log } from "../../runtime/log.ts";
import { lookupPastCapture } from "../capture/lookup.ts";
import { capturedNames } from "../capture/settings.ts";
import type { RelaySettings } from "../relay/settings.ts";
import { Forwarder } from "./forwarder.ts";
import { networks } from "./networks.ts";
import { PassOn } from "./pass-on.ts";
import { wunderground } from "./wunderground.ts";

/** All that takes uploads from memory, and not from the outbox. */
export function startForwarding(settings: RelaySettings, log: Log): { forwarders: Forwarder[]; receivers: PassOn[] } {
  const captured = capturedNames(settings);
  const lookup = settings.resolvers && lookupPastCapture(captured, settings.resolvers);
  const around = { stations: new Map(Object.entries(settings.stations ?? {})), lookup, log };

  const forwarders = networks.flatMap((network) => {
    const accounts = [...around.stations.values()].flatMap((station) => station[network.name] ?? []);
    const authorities = accounts.map((account) => ("ca" in account ? account.ca : undefined));
    return accounts.length > 0 ? new Forwarder(network, authorities, around) : [];
  });
  if (settings.wunderground?.enabled) {
    const network = wunderground(settings.wunderground, lookup ? [] : captured);
    forwarders.unshift(new Forwarder(network, [settings.wunderground.ca], around));
  }
  const receivers = (settings.passOn ?? []).map((url, index) => new PassOn(`pass-on-${index + 1}`, url, around));
  return { forwarders, receivers };
}
