import { z } from "zod";
import { bridgeSettings } from "../../../services/weather/bridge/settings.ts";
import { hubReader } from "../../../services/weather/dweet/settings.ts";
import { type Port, portsOn } from "../../docker/ports.ts";
import { hubUrl } from "../dweet/schema.ts";
import { memoryMb, publish } from "../keys.ts";

export const bridgePort = 9082;

export const bridgeSchema = z.strictObject({
  monitor: publish("health and Prometheus metrics", bridgePort).optional(),
  ...bridgeSettings.omit({ monitor: true, dataDir: true, kafka: true }).shape,
  dweet: hubReader.extend({ hub: hubUrl }).describe("The hub to listen to"),
  memoryMb: memoryMb(256),
});

export function bridgePorts(name: string, { monitor }: { monitor?: string }): Port[] {
  return portsOn(monitor, { key: `${name}.monitor`, usual: bridgePort });
}
