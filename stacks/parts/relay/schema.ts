import { z } from "zod";
import { hubWriter, webUrl } from "../../../services/weather/dweet/settings.ts";
import { relayKeys, tlsSettings } from "../../../services/weather/relay/settings.ts";
import { withPort } from "../../docker/address.ts";
import { type Port, portsOn } from "../../docker/ports.ts";
import { hubUrl } from "../dweet/schema.ts";
import { memoryMb, publish } from "../keys.ts";

export const relayPort = 9080;
/** In the container, whose process may not listen on 80 or 443. */
export const capturePort = 9081;
export const tlsPort = 9443;

/** A stack file is also checked without its passphrase, and then this stands for each secret. */
const receiverUrl = z.string().refine((text) => text === "[secret]" || webUrl.safeParse(text).success, {
  error: "write a URL that starts with http:// or https://, with no user or password in it",
});

export const relaySchema = z.strictObject({
  publish: publish("uploads, the status page and metrics", relayPort),
  route: z
    .enum(["direct", "dweet"])
    .optional()
    .describe("How readings reach Kafka: direct, or through a hub and a bridge (default: dweet if `dweet` is set)"),
  ...relayKeys.omit({ listen: true, captureListen: true, dataDir: true, kafka: true }).shape,
  tls: tlsSettings
    .extend({ publish: publish("uploads over HTTPS", 443) })
    .optional()
    .describe("A second port, for consoles that send only over HTTPS"),
  dweet: hubWriter.extend({ hub: hubUrl }).optional().describe("The hub to post to, encrypted"),
  passOn: z
    .array(receiverUrl)
    .max(20)
    .meta({ secret: true })
    .optional()
    .describe("URLs of other receivers, each of which gets every upload as the console sent it"),
  memoryMb: memoryMb(256),
});

export type RelayKeys = z.output<typeof relaySchema>;

export function relayPorts(
  name: string,
  { publish, tls, capture }: Pick<RelayKeys, "publish" | "tls" | "capture">,
): Port[] {
  const { host, port } = withPort(publish, relayPort);
  const captures = port !== 80 && (capture === true || (Array.isArray(capture) && capture.length > 0));
  return [
    ...portsOn(publish, { key: `${name}.publish`, usual: relayPort }),
    ...portsOn(captures ? host : undefined, { key: `${name}.capture`, usual: 80, internal: capturePort }),
    ...portsOn(tls?.publish, { key: `${name}.tls.publish`, usual: 443, internal: tlsPort }),
  ];
}
