import { z } from "zod";
import { dweetSettings, webUrl } from "../../../services/weather/dweet/settings.ts";
import { type Port, portsOn } from "../../docker/ports.ts";
import { memoryMb, publish } from "../keys.ts";

export const dweetPort = 9081;

export const hubUrl = webUrl.optional().describe("The URL of a dweet-compatible hub (default: the stack's own)");

export const dweetSchema = z.strictObject({
  publish: publish("relays at other sites", dweetPort).optional(),
  ...dweetSettings.omit({ listen: true, dataDir: true }).shape,
  memoryMb: memoryMb(256),
});

export function dweetPorts(name: string, { publish }: { publish?: string }): Port[] {
  return portsOn(publish, { key: `${name}.publish`, usual: dweetPort });
}
