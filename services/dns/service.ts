import type { Running, Service } from "../runtime/service.ts";
import { startConverter } from "./converter.ts";
import { type DnsSettings, dnsSettings } from "./settings.ts";

export const dnsService: Service<DnsSettings> = {
  name: "dns",
  settings: dnsSettings,
  async start(settings, log): Promise<Running> {
    const starting = startConverter(settings, log);
    // A signal, since only someone on the host can send one: a LAN client must not be able to churn circuits.
    process.on("SIGHUP", () => starting.then((converter) => converter.rotate()).catch(() => {}));
    return starting;
  },
};
