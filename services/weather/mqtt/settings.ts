import { z } from "zod";
import { secret } from "../../runtime/settings.ts";
import { silenceSeconds } from "../reading/clock.ts";

const topicPrefix = z
  .string()
  .max(200)
  .regex(/^(?!\$)[^\p{C}+#/]+(\/[^\p{C}+#/]+)*$/u, "write names with slashes between them, and no + or #");

export const mqttSettings = z.strictObject({
  url: z
    .url({
      protocol: /^(mqtt|ws)s?$/,
      hostname: /./,
      error: "write a URL such as mqtt://192.168.1.20:1883, or mqtts://",
    })
    .refine((text) => !/^[^/]*\/\/[^/]*@/.test(text), "take the user and password out of the URL")
    .describe("The broker: mqtt://HOST:PORT, mqtts:// for TLS, or ws:// and wss:// for a WebSocket"),
  username: z.string().min(1).optional().describe("The user at the broker"),
  password: secret("That user's password").optional(),
  ca: z.string().min(1).optional().describe("A PEM file of the authorities that sign the broker's certificate"),
  topic: topicPrefix.default("croft/weather").describe("A reading goes to TOPIC/STATION/state"),
  homeAssistant: z.boolean().default(true).describe("Announce each station and its sensors to Home Assistant"),
  discoveryPrefix: topicPrefix
    .default("homeassistant")
    .describe("The topic under which Home Assistant looks for devices"),
  silentSeconds: z
    .number()
    .positive()
    .default(silenceSeconds)
    .describe("A station that has sent nothing for this long becomes unavailable"),
});

export type MqttSettings = z.output<typeof mqttSettings>;
