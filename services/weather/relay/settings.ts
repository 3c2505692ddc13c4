import { z } from "zod";
import { endpoint, logLevel, secret } from "../../runtime/settings.ts";
import { hubWriter, webUrl } from "../dweet/settings.ts";
import { kafkaSettings } from "../kafka/settings.ts";

export const stationName = z.string().regex(/^[^\p{C}]{1,64}$/u, "use up to 64 printable characters");

const station = z.strictObject({
  password: secret("The PASSWORD that the console sends with this name as its ID").optional(),
  passkey: secret("The PASSKEY or MAC of an Ambient or Ecowitt console, which then goes by this name").optional(),
  wunderground: z
    .strictObject({
      id: z.string().min(1).describe("The station's ID at Weather Underground"),
      password: secret("Its station key"),
    })
    .optional()
    .describe("The account to forward to (default: the ID and PASSWORD that the console sends)"),
});

const wunderground = z.strictObject({
  enabled: z
    .boolean()
    .default(true)
    .describe("Forward to Weather Underground, which any setting of this group turns on"),
  url: webUrl
    .refine(
      (text) => /^(https:|http:\/\/(localhost|127(\.\d+){3}|\[::1\])([:/]|$))/i.test(text),
      "use https://, as each request carries a station's password",
    )
    .optional()
    .describe("Where to forward (default: Weather Underground's own host, or its rapid-fire host if the console asks)"),
  ca: z.string().min(1).optional().describe("A PEM file of the authorities that sign that server's certificate"),
  intervalSeconds: z.number().positive().default(2.5).describe("The least time between two uploads for one station"),
  freshSeconds: z
    .number()
    .positive()
    .default(300)
    .describe("A reading that has waited longer than this is not forwarded"),
  pauseSeconds: z
    .number()
    .positive()
    .default(3600)
    .describe("How long to leave a station alone after a wrong password"),
  timeoutSeconds: z.number().positive().default(15).describe("How long to wait for a reply"),
});

export const relaySettings = z.strictObject({
  listen: endpoint.default("0.0.0.0:9080").describe("Where to take uploads, and serve the status page and monitoring"),
  dataDir: z.string().min(1).optional().describe("The folder of the outbox (default: ~/.local/state/croft/relay)"),
  outboxMegabytes: z
    .number()
    .min(1)
    .default(2048)
    .describe("The size of the outbox. When it is full, uploads are refused"),
  stations: z
    .record(stationName, station)
    .optional()
    .describe('The stations to accept, as {"NAME": {"password": …}} or {"NAME": {"passkey": …}} (default: any)'),
  acceptUnlisted: z.boolean().default(false).describe("Accept stations that are not in the list too"),
  metricWindUnit: z
    .enum(["m/s", "km/h"])
    .default("m/s")
    .describe("The unit of wind speed from the ObserverIP firmware that sends metric values: m/s or km/h"),
  wunderground: wunderground.optional().describe("Forwarding to Weather Underground, which is off without this"),
  kafka: kafkaSettings.optional().describe("The cluster to produce to"),
  dweet: hubWriter.optional().describe("The hub to post to, encrypted"),
  logLevel,
});

export type RelaySettings = z.output<typeof relaySettings>;
export type StationSettings = z.output<typeof station>;
export type WundergroundSettings = z.output<typeof wunderground>;
