import { z } from "zod";
import { endpoint, secret } from "../../runtime/settings.ts";
import { webUrl } from "../dweet/settings.ts";

const privateUrl = webUrl.refine(
  (text) => /^(https:|http:\/\/(localhost|127(\.\d+){3}|\[::1\])([:/]|$))/i.test(text),
  "use https://, as each request carries a station's password",
);

const ca = z.string().min(1).optional().describe("A PEM file of the authorities that sign that server's certificate");

export const wundergroundSettings = z.strictObject({
  enabled: z
    .boolean()
    .default(true)
    .describe("Forward to Weather Underground, which any setting of this group turns on"),
  url: privateUrl
    .optional()
    .describe("Where to forward (default: Weather Underground's own host, or its rapid-fire host if the console asks)"),
  ca,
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
    .describe("How long to leave a station alone once its password has been refused again and again"),
  timeoutSeconds: z.number().positive().default(15).describe("How long to wait for a reply"),
});

/** A numbered channel is often a room. */
export const indoorFields = ["indoortempf", "indoorhumidity", "temp2f", "temp3f", "temp4f"] as const;

/** YAML reads an ID of digits as a number. */
const accountId = z.union([z.string().min(1), z.int().min(0)]);

const webAccount = z.strictObject({
  id: accountId.describe("The station's ID there"),
  password: secret("The station's key there"),
  url: privateUrl.optional().describe("Where to send, in place of the service's own address"),
  ca,
});

const cwopAccount = z.strictObject({
  id: z
    .string()
    .regex(/^[a-z\d]{3,7}(-[a-z\d]{1,2})?$/i, "write a CWOP number such as DW0000, or a call sign")
    .describe("The station's CWOP number, or a radio amateur's call sign"),
  passcode: z
    .union([z.string().regex(/^[!-~]+$/, "write the passcode's digits alone"), z.int()])
    .meta({ secret: true })
    .optional()
    .describe("A radio amateur's APRS-IS passcode"),
  latitude: z.number().min(-90).max(90).describe("Degrees north; south is negative"),
  longitude: z.number().min(-180).max(180).describe("Degrees east; west is negative"),
  elevation: z.number().min(-500).max(9000).describe("The barometer's height above sea level, in metres"),
  url: z
    .string()
    .refine((text) => endpoint.safeParse(text.replace(/^tcp:\/\/|\/$/g, "")).success, "write tcp://HOST:PORT")
    .optional()
    .describe("Where to send, as tcp://HOST:PORT, in place of CWOP's own servers"),
});

/** The keys of a station that say where its readings are published. */
export const stationAccounts = z.strictObject({
  wunderground: z
    .strictObject({
      id: z.string().min(1).describe("The station's ID at Weather Underground"),
      password: secret("Its station key"),
      include: z
        .array(z.enum(indoorFields))
        .optional()
        .describe(`Fields to publish although they may be from indoors, of ${indoorFields.join(", ")}`),
    })
    .optional()
    .describe("The account to forward to (default: the ID and PASSWORD that the console sends)"),
  pwsweather: webAccount.optional().describe("The station's account at PWSweather"),
  windy: webAccount.optional().describe("The station's account at Windy"),
  wow: webAccount.optional().describe("The station's account at WOW-BE"),
  cwop: cwopAccount.optional().describe("The station's place in the Citizen Weather Observer Program"),
});

export type WundergroundSettings = z.output<typeof wundergroundSettings>;
export type StationAccounts = z.output<typeof stationAccounts>;
export type WebAccount = z.output<typeof webAccount>;
export type CwopAccount = z.output<typeof cwopAccount>;
