import { isIP } from "node:net";
import { z } from "zod";
import { endpoint, logLevel, parseEndpoint, secret } from "../../runtime/settings.ts";
import { captureProblem, captureSetting } from "../capture/settings.ts";
import { hubWriter, webUrl } from "../dweet/settings.ts";
import { stationAccounts, wundergroundSettings } from "../forward/settings.ts";
import { kafkaSettings } from "../kafka/settings.ts";
import { mqttSettings } from "../mqtt/settings.ts";
import { calibration } from "../reading/calibration.ts";

export const stationName = z.string().regex(/^[^\p{C}]{1,64}$/u, "use up to 64 printable characters");

const station = z.strictObject({
  password: secret("The PASSWORD that the console sends with this name as its ID").optional(),
  passkey: secret(
    "The PASSKEY or MAC of an Ambient, Ecowitt or AcuRite console, which then goes by this name",
  ).optional(),
  sensor: z
    .union([z.string().regex(/^\d{1,16}$/, "write the sensor's number"), z.int().min(0)])
    .optional()
    .describe("The number of an AcuRite hub's outdoor sensor (default: the first 5-in-1 or Atlas that is heard)"),
  calibrate: calibration.optional().describe("Corrections, by the name of the measurement, such as tempf"),
  ...stationAccounts.shape,
});

export const tlsSettings = z.strictObject({
  publish: endpoint.default("0.0.0.0:9443").describe("Where to take uploads over HTTPS"),
  cert: z.string().min(1).optional().describe("A PEM file of the relay's certificate (default: a self-signed one)"),
  key: z.string().min(1).optional().describe("A PEM file of that certificate's private key"),
});

function isServerAddress(text: string): boolean {
  return isIP(endpoint.safeParse(text).success ? parseEndpoint(text).host : text) !== 0;
}

function isTimeZone(timeZone: string): boolean {
  try {
    return Boolean(new Intl.DateTimeFormat("en", { timeZone }));
  } catch {
    return false;
  }
}

/** Each key alone. `relaySettings` also checks them against each other. */
export const relayKeys = z.strictObject({
  listen: endpoint.default("0.0.0.0:9080").describe("Where to take uploads, and serve the status page and monitoring"),
  dataDir: z.string().min(1).optional().describe("The folder of the outbox (default: ~/.local/state/croft/relay)"),
  outboxMegabytes: z
    .number()
    .min(1)
    .default(2048)
    .describe("The size of the outbox. When it is full, uploads are refused"),
  historyMegabytes: z
    .number()
    .min(1)
    .default(1024)
    .describe("The size of the history. When it is full, the oldest readings are thinned early"),
  stations: z
    .record(stationName, station)
    .optional()
    .describe('The stations to accept, as {"NAME": {"password": …}} or {"NAME": {"passkey": …}} (default: any)'),
  acceptUnlisted: z.boolean().default(false).describe("Accept stations that are not in the list too"),
  metricWindUnit: z
    .enum(["m/s", "km/h"])
    .default("m/s")
    .describe("The unit of wind speed from the ObserverIP firmware that sends metric values: m/s or km/h"),
  timeZone: z
    .string()
    .refine(isTimeZone, "write a zone such as Europe/London")
    .optional()
    .describe("The zone of the page's plots and of an AcuRite hub's clock (default: the host's; in a container, UTC)"),
  tls: tlsSettings.optional().describe("A second port, for consoles that send only over HTTPS"),
  capture: captureSetting
    .optional()
    .describe(
      "Take uploads for the host names that consoles have built in: true for those that are forwarded, or a list",
    ),
  captureListen: endpoint
    .optional()
    .describe("Where to take uploads for captured names (default: port 80 of the address that the relay listens on)"),
  resolvers: z
    .array(z.string().refine(isServerAddress, "write an IP address, or ADDRESS:PORT"))
    .min(1)
    .optional()
    .describe("DNS servers that give the real address of a captured name, if the relay itself sends there"),
  wunderground: wundergroundSettings
    .optional()
    .describe("Forwarding to Weather Underground, which is off without this"),
  kafka: kafkaSettings.optional().describe("The cluster to produce to"),
  dweet: hubWriter.optional().describe("The hub to post to, encrypted"),
  mqtt: mqttSettings.optional().describe("The MQTT broker to publish to, where Home Assistant finds each station"),
  passOn: z
    .array(webUrl)
    .max(20)
    .meta({ secret: true })
    .optional()
    .describe("URLs of other receivers, each of which gets every upload as the console sent it"),
  logLevel,
});

type Related = Parameters<typeof captureProblem>[0] & {
  readonly tls?: { readonly cert?: string; readonly key?: string };
};

/** What is wrong with keys that are each right alone. */
export function* relayProblems(settings: Related): Generator<{ path: string[]; message: string }> {
  const message = captureProblem(settings);
  if (message !== undefined) yield { path: ["capture"], message };
  if ((settings.tls?.cert === undefined) !== (settings.tls?.key === undefined)) {
    yield { path: ["tls"], message: 'give both "cert" and "key", or neither for a self-signed certificate.' };
  }
}

export const relaySettings = relayKeys.superRefine((settings, context) => {
  for (const problem of relayProblems(settings)) context.addIssue({ code: "custom", ...problem });
});

export type RelaySettings = z.output<typeof relaySettings>;
export type StationSettings = z.output<typeof station>;
export type TlsSettings = z.output<typeof tlsSettings>;
