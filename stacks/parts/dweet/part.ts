import type { Problem } from "../../file/problems.ts";
import type { Neighbours } from "../part.ts";
import { definePart } from "../part.ts";
import { serviceFacts } from "../service-facts.ts";
import { dweetPort, dweetPorts, dweetSchema } from "./schema.ts";

export const dweet = definePart({
  name: "dweet",
  summary: "A dweet hub, for a relay that cannot reach Kafka",
  schema: dweetSchema,
  monitorPort: dweetPort,
  containers: (settings) => [
    { name: "dweet", memoryMb: settings.memoryMb, ports: dweetPorts("croft:dweet", settings) },
  ],
  facts: serviceFacts(dweetSchema),
  async declare(settings, { host }) {
    const { DweetHub } = await import("./dweet.ts");
    return new DweetHub("dweet", { ...settings, host });
  },
});

/** For a part with a `dweet` key of its own. */
export function missingHub(client: { hub?: string } | undefined, neighbours: Neighbours): Problem[] {
  if (client === undefined || client.hub !== undefined || neighbours.settings(dweet)) return [];
  return [{ path: ["dweet"], message: 'has no hub. Give "hub" a URL, or add "croft:dweet: {}" to run one.' }];
}
