import { z } from "zod";
import { nodeImage } from "./node.ts";

const imageName = z.string().regex(/^\w[\w./:@-]*$/, "write an image's name, such as node:24-slim");

export const dockerSchema = z.strictObject({
  host: z
    .string()
    .regex(/^(unix|tcp|ssh):\/\/[^-\s]\S*$/, "write unix:///PATH, ssh://USER@HOST or tcp://HOST:PORT")
    .refine((url) => !/^\w+:\/\/[^/@]*:[^/@]*@/.test(url), "take the password out of the URL, and use an SSH key")
    .optional()
    .describe("The engine, local or ssh://USER@HOST (default: the one that `docker` uses)"),
  sshOptions: z.array(z.string()).default([]).describe("More arguments for `ssh`, such as [-i, /keys/site]"),
  uplink: z.string().min(1).optional().describe("An existing network to reach the internet by (default: a new bridge)"),
  prove: z
    .boolean()
    .default(true)
    .describe("Have each new container do its job before it takes over. Turn it off only while the internet is down"),
  images: z
    .strictObject({
      node: imageName.default(nodeImage).describe("The base of croft's own programs: Node 24 and bash"),
      tor: imageName
        .default("debian:13.1-slim")
        .describe("The base of Tor: Debian, to which tor is added if it is absent"),
      kafka: imageName.default("apache/kafka:4.2.1").describe("The base of Kafka: Java, bash and /opt/kafka/libs"),
    })
    .prefault({})
    .describe("The images that croft's Dockerfiles build on"),
  upgraded: z
    .string()
    .regex(/^\d{8}T\d{6}Z$/, 'leave this to "croft upgrade", which writes a time such as 20260131T093000Z')
    .optional()
    .describe("When `croft upgrade` last ran. A new value rebuilds every image with current packages"),
});
