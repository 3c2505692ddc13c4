import { globalLines, interfacesIn, multicastRouting } from "../ios/config.ts";
import { identifyPlatform } from "../ios/platform.ts";
import type { SwitchState } from "../ios/state.ts";
import type { MulticastState } from "./evidence.ts";

/** As much of a switch's state as follows from its configuration. */
export function savedMulticastState(saved: SwitchState): MulticastState {
  const config = saved.running;
  const routed = interfacesIn(config).filter(({ layer2 }) => !layer2);
  return {
    saved: true,
    config,
    platform: identifyPlatform(saved),
    multicast: {
      routing: globalLines(config, multicastRouting).length > 0,
      fallback: config.stanzas.has("no ip pim dm-fallback") ? "sparse" : "dense",
    },
    links: routed.map(({ name, addresses, shutdown }) => ({
      interface: name,
      address: addresses[0]?.address,
      state: shutdown ? "shut" : "up",
    })),
    pim: routed.flatMap(({ name, addresses, pim: mode }) => {
      const address = addresses[0]?.address ?? "0.0.0.0";
      return mode ? { interface: name, address, mode, neighbors: 0, designatedRouter: address } : [];
    }),
    members: [],
    mappings: [],
  };
}
