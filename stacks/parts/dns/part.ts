import { dnsSettings } from "../../../services/dns/settings.ts";
import { definePart, namesAuthorities } from "../part.ts";
import { capturedRecords } from "../relay/capture.ts";
import { relay } from "../relay/part.ts";
import { serviceFacts } from "../service-facts.ts";
import { tor } from "../tor/part.ts";
import { dnsPorts, dnsSchema, monitorPort } from "./schema.ts";
import { namesListFile, shippedSettings } from "./shipping.ts";

export const dns = definePart({
  name: "dns",
  summary: "The DNS-to-HTTPS converter",
  schema: dnsSchema,
  monitorPort,
  containers: (settings) => [{ name: "dns", memoryMb: settings.memoryMb, ports: dnsPorts("croft:dns", settings) }],
  namesFile: (path, text) => (path.length === 1 && namesAuthorities(path)) || namesListFile(path, text),
  facts(settings, files) {
    // A container of an earlier croft lacks the newer keys, which is no drift while they have their defaults.
    const deployed = dnsSettings.safeParse(JSON.parse(files["settings.json"] ?? "{}")).data;
    const completed = deployed ? { "settings.json": JSON.stringify(deployed) } : files;
    return serviceFacts(dnsSchema)?.(shippedSettings(settings), completed) ?? { written: {}, deployed: {} };
  },
  async declare(settings, program) {
    const { Dns } = await import("./dns.ts");
    const captured = capturedRecords(program.settings(relay));
    return new Dns("dns", { ...settings, captured, host: program.host, tor: await program.component(tor) });
  },
});
