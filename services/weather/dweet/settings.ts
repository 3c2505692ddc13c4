import { z } from "zod";
import { endpoint, logLevel, secret } from "../../runtime/settings.ts";

export const thingName = z.string().regex(/^[^\p{Cc}/]{1,128}$/u, "use up to 128 characters, with no slash");

export const envelopeName = z.enum(["gcm", "cbc", "legacy"]);

export const webUrl = z
  .url({ protocol: /^https?$/, error: "write a URL that starts with http:// or https://" })
  .refine((text) => !/^[^/]*\/\/[^/]*@/.test(text), "take the user and password out of the URL");

/** What every client of a hub is told: the relay, the bridge and the tools. */
export const hubAccess = z.strictObject({
  hub: webUrl.describe("The URL of a dweet-compatible hub"),
  key: secret("The key of a locked thing, which the hub sees").optional(),
  ca: z.string().min(1).optional().describe("A PEM file of the authorities that sign the hub's certificate"),
  password: secret("The password that readings are encrypted with, which the hub never sees"),
  salt: secret("The salt of that password"),
});

/** Where a relay posts and a bridge listens, unless they are told otherwise. */
export const defaultThing = "croft-weather";

export const hubWriter = hubAccess.extend({
  thing: thingName
    .default(defaultThing)
    .describe("The thing to post to. {station} in it stands for the station's name"),
  envelope: envelopeName
    .exclude(["legacy"])
    .default("gcm")
    .describe("How to encrypt: gcm, or cbc for readers that know nothing else"),
  batch: z.int().min(1).max(500).default(100).describe("The most readings in one gcm dweet, when there is a backlog"),
});

export const hubReader = hubAccess.extend({
  things: z.array(thingName).min(1).max(1000).default([defaultThing]).describe("The things to listen to"),
  accept: z.array(envelopeName).min(1).default(["gcm"]).describe("The envelopes to accept, of gcm, cbc and legacy"),
});

export const dweetSettings = z.strictObject({
  listen: endpoint.default("127.0.0.1:9081").describe("Where to answer dweet calls and monitoring"),
  dataDir: z.string().min(1).optional().describe("The folder of the history (default: ~/.local/state/croft/dweet)"),
  key: secret("A key that locks every thing").optional(),
  keys: z
    .record(thingName, secret("The thing's key"))
    .optional()
    .describe('Keys that lock single things, as {"THING": "KEY"}'),
  history: z.int().min(1).default(100_000).describe("The most dweets to keep for one thing"),
  historyMegabytes: z
    .number()
    .min(1)
    .default(512)
    .describe("The most to keep for all things. The oldest dweets go first"),
  logLevel,
});

export type EnvelopeName = z.output<typeof envelopeName>;
export type HubAccess = z.output<typeof hubAccess>;
export type HubWriter = z.output<typeof hubWriter>;
export type HubReader = z.output<typeof hubReader>;
export type DweetSettings = z.output<typeof dweetSettings>;
