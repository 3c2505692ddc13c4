import { z } from "zod";
import { dnsSettings } from "../../../services/dns/settings.ts";
import { type Port, portsOn } from "../../docker/ports.ts";
import { memoryMb, publish } from "../keys.ts";

/** In the container: high enough for a process with no capabilities. */
export const queryPort = 5353;
export const monitorPort = 9153;
export const dataDir = "/data";

export const dnsSchema = z.strictObject({
  publish: publish("queries", 53),
  monitor: publish("the page, health and Prometheus metrics", monitorPort).optional(),
  ...dnsSettings.omit({ listen: true, monitor: true, socks: true, control: true, dataDir: true, captured: true }).shape,
  memoryMb: memoryMb(256),
});

export function dnsPorts(name: string, { publish, monitor }: { publish: string; monitor?: string }): Port[] {
  return [
    ...portsOn(publish, { key: `${name}.publish`, usual: 53, internal: queryPort, udp: true }),
    ...portsOn(monitor, { key: `${name}.monitor`, usual: monitorPort }),
  ];
}
