import { z } from "zod";
import { switchesSchema } from "../../network/intent/schema.ts";
import { type Endpoint, formatEndpoint } from "../../services/runtime/settings.ts";
import { clash, usualPorts, withPort } from "../docker/address.ts";
import { brokerAddresses, kafkaProblems } from "../parts/kafka/cluster.ts";
import * as part from "../parts/schema.ts";
import type { Path, Problem } from "./problems.ts";

const parts = z.strictObject({
  "croft:docker": part.dockerSchema.optional().describe("The Docker engine that runs the containers"),
  "croft:tor": part.torSchema.optional().describe("Tor, which then carries all of the DNS converter's traffic"),
  "croft:dns": part.dnsSchema.optional().describe("The DNS-to-HTTPS converter"),
  "croft:kafka": part.kafkaSchema.optional().describe("Kafka, and the topic of weather readings"),
  "croft:relay": part.relaySchema.optional().describe("The relay that takes a weather station's uploads"),
  "croft:dweet": part.dweetSchema.optional().describe("A dweet hub, for a relay that cannot reach Kafka"),
  "croft:bridge": part.bridgeSchema.optional().describe("The bridge from a dweet hub to Kafka"),
  "croft:zip": part.zipSchema.optional().describe("The one-shot job that joins county data to loans"),
  "croft:switches": switchesSchema.optional().describe("Catalyst switches, by name"),
});

export type Site = z.output<typeof parts>;

function publishedAddresses(site: Site): { path: Path; address: Endpoint }[] {
  const single: [Path, string | undefined, number][] = [
    [["croft:dns", "publish"], site["croft:dns"]?.publish, usualPorts.dns],
    [["croft:dns", "monitor"], site["croft:dns"]?.monitor, usualPorts.dnsMonitor],
    [["croft:relay", "publish"], site["croft:relay"]?.publish, usualPorts.relay],
    [["croft:dweet", "publish"], site["croft:dweet"]?.publish, usualPorts.dweet],
    [["croft:bridge", "monitor"], site["croft:bridge"]?.monitor, usualPorts.bridge],
  ];
  const kafka = site["croft:kafka"];
  return [
    ...single.flatMap(([path, text, port]) => (text === undefined ? [] : [{ path, address: withPort(text, port) }])),
    ...(kafka ? brokerAddresses(kafka) : []).map((address) => ({ path: ["croft:kafka", "publish"], address })),
  ];
}

/** What is wrong between parts, each of which is sound by itself. */
function* disagreements(site: Site): Generator<Problem> {
  const published = publishedAddresses(site);
  for (const [index, { path, address }] of published.entries()) {
    const earlier = published.slice(0, index).find((other) => clash(other.address, address));
    if (earlier)
      yield { path, message: `${earlier.path.join(".")} has ${formatEndpoint(address)} already. Choose another port.` };
  }
  for (const { path, message } of site["croft:kafka"] ? kafkaProblems(site["croft:kafka"]) : []) {
    yield { path: ["croft:kafka", ...path], message };
  }
  for (const key of ["croft:relay", "croft:bridge"] as const) {
    const dweet = site[key]?.dweet;
    if (dweet && dweet.hub === undefined && site["croft:dweet"] === undefined) {
      yield { path: [key, "dweet"], message: 'has no hub. Give "hub" a URL, or add "croft:dweet: {}" to run one.' };
    }
  }
  if (site["croft:relay"]?.route === "dweet" && site["croft:relay"].dweet === undefined) {
    yield { path: ["croft:relay", "route"], message: 'needs "dweet" beside it, with a password and a salt.' };
  }
  if (site["croft:bridge"] && !site["croft:kafka"]) {
    yield { path: ["croft:bridge"], message: 'has no Kafka to produce to. Add "croft:kafka: {}".' };
  }
}

/** Everything that croft reads under a stack file's `config:`. Each part is optional. */
export const siteSchema = parts.superRefine(
  (site, context) => {
    for (const { path, message } of disagreements(site)) context.addIssue({ code: "custom", path: [...path], message });
  },
  { when: ({ issues }) => issues.length === 0 },
);
