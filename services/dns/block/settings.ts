import { z } from "zod";
import { domainName } from "../names.ts";

/** Whether an entry of `lists` is to be downloaded. Any other is a file. */
export const isListUrl = (source: string): boolean => /^[a-z][a-z\d+.-]+:\/\//i.test(source);

function isFetchable(source: string): boolean {
  const url = URL.parse(source);
  return url !== null && /^https?:$/.test(url.protocol) && url.username === "" && url.password === "";
}

const list = z
  .string()
  .min(1)
  .refine(
    (source) => !isListUrl(source) || isFetchable(source),
    "write the path of a file, or an https:// URL with no login",
  );

const names = z.array(domainName).max(10_000).default([]);

export const blockSettings = z.strictObject({
  lists: z
    .array(list)
    .max(100)
    .default([])
    .describe("URLs and files of blocklists: hosts files, plain names, `*.name` or Adblock syntax"),
  deny: names.describe("Names to block, with their subdomains"),
  allow: names.describe("Names never to block, with their subdomains; this outranks every list"),
  answer: z
    .enum(["zero", "nxdomain"])
    .default("zero")
    .describe("What a blocked name gets: 0.0.0.0 and ::, with no records of other types; or NXDOMAIN"),
  refreshHours: z.number().positive().max(8760).default(24).describe("How often to fetch the lists again"),
  canaries: z
    .boolean()
    .default(true)
    .describe("Tell Firefox and Apple's Private Relay to use this resolver; this turns Private Relay off"),
});

export type BlockSettings = z.output<typeof blockSettings>;
