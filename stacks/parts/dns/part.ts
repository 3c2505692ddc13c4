import { definePart, namesAuthorities } from "../part.ts";
import { serviceFacts } from "../service-facts.ts";
import { tor } from "../tor/part.ts";
import { dnsPorts, dnsSchema, monitorPort } from "./schema.ts";

export const dns = definePart({
  name: "dns",
  summary: "The DNS-to-HTTPS converter",
  schema: dnsSchema,
  monitorPort,
  containers: (settings) => [{ name: "dns", memoryMb: settings.memoryMb, ports: dnsPorts("croft:dns", settings) }],
  namesFile: namesAuthorities,
  facts: serviceFacts(dnsSchema),
  async declare(settings, { host, component }) {
    const { Dns } = await import("./dns.ts");
    return new Dns("dns", { ...settings, host, tor: await component(tor) });
  },
});
