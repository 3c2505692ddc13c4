import { isIP } from "node:net";
import { z } from "zod";
import { endpoint, logLevel, secret } from "../runtime/settings.ts";
import { blockSettings } from "./block/settings.ts";
import { capturedSettings, recordSettings } from "./local/settings.ts";

/** Each preset as its long form. The addresses after `#` spare a lookup of the upstream's own name. */
export const presets: Readonly<Record<string, string>> = {
  google: "https://dns.google/dns-query#8.8.8.8+8.8.4.4+2001:4860:4860::8888",
  "google-json": "json+https://dns.google/resolve#8.8.8.8+8.8.4.4+2001:4860:4860::8888",
  cloudflare: "https://cloudflare-dns.com/dns-query#1.1.1.1+1.0.0.1+2606:4700:4700::1111",
  quad9: "https://dns.quad9.net/dns-query#9.9.9.9+149.112.112.112+2620:fe::fe",
};

/** An upstream's URL. A POST fills in none of a template's variables, as in `{?dns}` (RFC 8484, section 4.1). */
export function upstreamUrl(text: string): string {
  return text.replace(/^json\+|\{[^{}]*\}/g, "");
}

function isUpstream(text: string): boolean {
  if (Object.hasOwn(presets, text)) return true;
  const url = URL.parse(upstreamUrl(text));
  if (url?.protocol !== "https:" || url.username !== "" || url.password !== "") return false;
  const pins = url.hash === "" ? [] : url.hash.slice(1).split("+");
  return pins.every((address) => isIP(address) !== 0);
}

function isSubnet(text: string): boolean {
  const [, address = "", bits = "0"] = /^([^/%]+)(?:\/(\d{1,3}))?$/.exec(text) ?? [];
  return isIP(address) !== 0 && Number(bits) <= (isIP(address) === 4 ? 32 : 128);
}

const upstream = z
  .string()
  .refine(
    isUpstream,
    `write ${Object.keys(presets).join(", ")}, or a URL with no login, such as https://dns.example/dns-query or https://dns.example/dns-query#192.0.2.1`,
  );

const subnet = z.string().refine(isSubnet, "write an address or a subnet, such as 192.168.1.0/24 or fd00::/8");

const zone = z
  .string()
  .refine((text) => text.replace(/\.$/, "").length <= 253, "a domain has at most 253 characters")
  .regex(/^([\w-]{1,63}\.)*[\w-]{1,63}\.?$/, "write a domain such as lan or corp.example, with no wildcard");

const addressEndpoint = endpoint.refine(
  (text) => isIP(text.replace(/^\[|\]?:\d+$/g, "")) !== 0,
  "write an IP address and a port, such as 192.168.1.1:53 or [fd00::1]:53",
);

const privateSubnets = [
  ...["127.0.0.0/8", "10.0.0.0/8", "172.16.0.0/12", "192.168.0.0/16", "169.254.0.0/16", "100.64.0.0/10"],
  ...["::1/128", "fc00::/7", "fe80::/10"],
];

const group = z.strictObject({
  clients: z.array(subnet).min(1).max(1000).describe("Its addresses and subnets; the narrowest match decides"),
  block: blockSettings.prefault({}).describe("What to block for them, in place of the general `block`"),
});

const groups = z.record(z.string(), group).superRefine((given, context) => {
  if (Object.keys(given).length > 64) return context.addIssue("give at most 64 groups");
  const owners = new Map<string, string>();
  for (const [name, { clients }] of Object.entries(given)) {
    for (const client of new Set(clients)) {
      const message = `${client} is also in the group ${owners.get(client)}; keep it in one`;
      if (owners.has(client)) context.addIssue({ code: "custom", path: [name, "clients"], message });
      owners.set(client, name);
    }
  }
});

export const dnsSettings = z.strictObject({
  listen: z
    .array(addressEndpoint)
    .min(1)
    .default(["127.0.0.1:53"])
    .describe("Where to answer, on UDP and TCP; 0.0.0.0 and [::] mean every address of their family"),
  monitor: endpoint.optional().describe("Where to serve the page, /healthz, /readyz, /metrics and /status.json"),
  upstream: z
    .array(upstream)
    .min(1)
    .max(16)
    .describe(
      `Resolvers, in order of preference: ${Object.keys(presets).join(", ")}, an https:// URL, or json+https:// for Google's JSON API`,
    ),
  ca: z.string().min(1).optional().describe("A PEM file of the authorities to trust for upstreams, in place of Node's"),
  socks: endpoint.optional().describe("Tor's SOCKS port; with it, no upstream is reached by another path"),
  control: z
    .strictObject({
      address: endpoint.describe("Tor's control port, for NEWNYM and Tor's progress"),
      password: secret("The control port's password").optional(),
      cookieFile: z.string().min(1).optional().describe("Tor's control_auth_cookie file, for SAFECOOKIE"),
    })
    .optional()
    .describe("Tor's control port"),
  rotateSeconds: z
    .number()
    .min(0)
    .max(604_800)
    .refine(
      (seconds) => seconds === 0 || seconds >= 10,
      "Tor allows a new identity once in 10 s; write 10 or more, or 0",
    )
    .default(3600)
    .describe("How often to move to new circuits; 0 for only on SIGHUP"),
  circuits: z.int().min(1).max(16).default(4).describe("How many isolated circuits to keep warm, with socks"),
  hedgePercent: z
    .number()
    .min(0)
    .max(100)
    .default(30)
    .describe("The most extra requests to spend on asking slow queries again, per 100 requests"),
  timeoutSeconds: z.number().min(0.1).max(60).default(10).describe("How long to try upstreams for one query"),
  lan: z
    .strictObject({
      resolver: addressEndpoint.describe("The LAN's own resolver, usually the router"),
      zones: z
        .array(zone)
        .max(1000)
        .default([])
        .describe("Zones that it answers, besides home.arpa, private reverse zones and the like"),
    })
    .optional()
    .describe("Names that the LAN answers itself"),
  records: recordSettings.optional(),
  captured: capturedSettings.optional(),
  block: blockSettings.prefault({}).describe("What to block"),
  groups: groups.optional().describe("Clients with a `block` of their own, by a name of your choice"),
  allow: z.array(subnet).min(1).max(1000).default(privateSubnets).describe("Who may query"),
  cache: z
    .strictObject({
      entries: z.int().min(0).max(5_000_000).default(100_000).describe("The most answers to keep; 0 keeps none"),
      megabytes: z.int().min(1).max(2048).default(32).describe("The most space for names and answers"),
      staleSeconds: z
        .int()
        .min(0)
        .max(604_800)
        .default(86_400)
        .describe("How long past its TTL an answer may stand in for a slow or absent upstream"),
      staleWaitSeconds: z
        .number()
        .min(0)
        .max(60)
        .default(1.8)
        .describe("How long to wait for a fresh answer before giving a stale one"),
      prefetch: z.boolean().default(true).describe("Refresh popular names before they expire"),
      minSeconds: z.int().min(0).max(86_400).default(0).describe("The least time to keep an answer, whatever its TTL"),
      persist: z.boolean().default(true).describe("Keep the cache on disk, so that it outlives a restart"),
    })
    .prefault({})
    .describe("The cache"),
  limits: z
    .strictObject({
      queries: z.int().min(1).max(100_000).default(2048).describe("The most queries that may wait for an answer"),
      perClient: z
        .int()
        .min(1)
        .max(100_000)
        .default(80)
        .describe("The most questions that one client may have on their way to upstreams; its others wait their turn"),
      perSecond: z
        .int()
        .min(100)
        .max(10_000_000)
        .default(10_000)
        .describe("The most UDP queries a second to take from one client while others are asking too"),
      connections: z.int().min(1).max(100_000).default(256).describe("The most TCP clients at once"),
      idleSeconds: z.number().min(0.1).max(3600).default(30).describe("How long a TCP client may go without a query"),
    })
    .prefault({})
    .describe("Limits on what clients can hold"),
  dataDir: z.string().min(1).optional().describe("A folder for the cache, the fetched lists and the control socket"),
  logNames: z
    .boolean()
    .default(false)
    .describe("Log each query's client, name and type, and show names and clients on the monitor's page"),
  logLevel,
});

export type DnsSettings = z.output<typeof dnsSettings>;
