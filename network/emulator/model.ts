import { isPort } from "./config/interface-names.ts";
import type { Stanza } from "./config/stanza.ts";
import type { Profile } from "./profiles.ts";

/** What follows from the hardware that a configuration came from, where that is not the profile's own. */
export interface Model {
  /** As `show version` names it. */
  readonly name: string;
  /** `ip routing` is on, and is not printed. */
  readonly routesByDefault: boolean;
  /** As the running configuration prints it. */
  readonly multicastRouting: string;
}

const xeRouter = /^(ISR|ASR|CSR|C8\d{3}|C11\d\d)/;
const otherRouter = /^(CISCO\d|C[89]\d\d(?!\d)|WS-C4[59]|WS-C6\d|C68\d\d)/;

export function identifyModel(root: Stanza, profile: Profile): Model {
  const name = root.value("license udi pid")?.split(" ")[0] ?? profile.model;
  if (xeRouter.test(name)) return { name, routesByDefault: true, multicastRouting: "ip multicast-routing distributed" };
  if (otherRouter.test(name)) return { name, routesByDefault: true, multicastRouting: "ip multicast-routing " };
  // A router that does not give its model has neither layer-2 ports nor SVIs.
  const switches = root.all("interface").some((stanza) => {
    const port = stanza.text.slice("interface ".length);
    return port.startsWith("Vlan") || (isPort(port) && !stanza.find(/^(no switchport$|(no )?ip address)/));
  });
  return {
    name,
    routesByDefault: !switches && !root.exactly("ip routing"),
    multicastRouting: profile.multicastRouting,
  };
}
