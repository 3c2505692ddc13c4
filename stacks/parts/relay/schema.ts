import { z } from "zod";
import { hubWriter } from "../../../services/weather/dweet/settings.ts";
import { relaySettings } from "../../../services/weather/relay/settings.ts";
import { type Port, portsOn } from "../../docker/ports.ts";
import { hubUrl } from "../dweet/schema.ts";
import { memoryMb, publish } from "../keys.ts";

export const relayPort = 9080;

export const relaySchema = z.strictObject({
  publish: publish("uploads, the status page and metrics", relayPort),
  route: z
    .enum(["direct", "dweet"])
    .optional()
    .describe("How readings reach Kafka: direct, or through a hub and a bridge (default: dweet if `dweet` is set)"),
  ...relaySettings.omit({ listen: true, dataDir: true, kafka: true }).shape,
  dweet: hubWriter.extend({ hub: hubUrl }).optional().describe("The hub to post to, encrypted"),
  memoryMb: memoryMb(256),
});

export function relayPorts(name: string, { publish }: { publish: string }): Port[] {
  return portsOn(publish, { key: `${name}.publish`, usual: relayPort });
}
