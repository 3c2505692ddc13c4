import { randomBytes, randomInt } from "node:crypto";
import { decode, encode, RECURSION_DESIRED } from "dns-packet";
import { z } from "zod";
import { type DnsSettings, presets } from "../../../services/dns/settings.ts";
import type { Endpoint } from "../../../services/runtime/settings.ts";
import {
  type Check,
  exchange,
  failed,
  httpGet,
  type Proof,
  type Subject,
  type Verdict,
  waiting,
} from "../../docker/proof.ts";
import { tlsAddress, writtenSettings } from "../../docker/service-proof.ts";
import type { ContainerFiles } from "../part.ts";
import { monitorPort, queryPort } from "./schema.ts";

/** Reserved by RFC 2606, and served by IANA. There are three, as a site may block one or keep it for its LAN. */
const zones = ["example.org", "example.com", "example.net"];
const extendedErrorOption = 15;
const extendedError = { blocked: 15, prohibited: 18 };
const rcodes = ["NOERROR", "FORMERR", "SERVFAIL", "NXDOMAIN", "NOTIMP", "REFUSED"];

const status = z.object({ upstreams: z.array(z.object({ name: z.string(), problem: z.string().nullable() })) });

export function upstreamAddresses(upstreams: readonly string[]): Endpoint[] {
  return upstreams.flatMap((upstream) => tlsAddress((presets[upstream] ?? upstream).replace(/^json\+/, "")) ?? []);
}

export function publicZones(lanZones: readonly string[] = []): string[] {
  const local = lanZones.map((zone) => `.${zone.toLowerCase().replace(/\.$/, "")}`);
  return zones.filter((zone) => !local.some((suffix) => `.${zone}`.endsWith(suffix)));
}

/** What became of a query: an RCODE's name, or `blocked`, `prohibited` or `nothing`. */
export function queryOutcome(reply: Buffer): string {
  if (reply.length === 0) return "nothing";
  const { flags = 0, additionals = [] } = decode(reply);
  const options = additionals.flatMap((record) => (record.type === "OPT" ? record.options : []));
  const code = options.find((option) => Number(option.code) === extendedErrorOption)?.data?.readUInt16BE();
  return (
    Object.entries(extendedError).find(([, value]) => value === code)?.[0] ?? rcodes[flags & 15] ?? "an unknown error"
  );
}

/** Nobody has asked for the name before, so no cache or local record holds it. */
async function askNewName(subject: Subject, zone: string, seconds: number): Promise<string> {
  const request = encode({
    id: randomInt(2 ** 16),
    flags: RECURSION_DESIRED,
    questions: [{ type: "A", name: `${randomBytes(8).toString("hex")}.${zone}` }],
    additionals: [
      {
        type: "OPT",
        name: ".",
        udpPayloadSize: 1232,
        extendedRcode: 0,
        ednsVersion: 0,
        flags: 0,
        flag_do: false,
        options: [],
      },
    ],
  });
  const to = { host: "127.0.0.1", port: queryPort };
  return queryOutcome(await exchange(subject, { protocol: "udp", to, request, onePacket: true, seconds }));
}

async function resolves(subject: Subject, { lan, timeoutSeconds }: DnsSettings): Promise<Verdict> {
  const [ready, report] = await Promise.all(
    ["/readyz", "/status.json"].map((path) => httpGet(subject, monitorPort, path)),
  );
  if (ready === undefined || report === undefined) return waiting("it does not listen");
  const { upstreams } = status.parse(JSON.parse(report.body));
  const problems = upstreams.flatMap(({ name, problem }) => (problem === null ? [] : `${name}: ${problem}`));
  if (ready.status !== 200)
    return problems.length === upstreams.length ? failed(problems.join("; ")) : waiting(ready.body);

  for (const zone of publicZones(lan?.zones)) {
    const outcome = await askNewName(subject, zone, timeoutSeconds + 5);
    if (outcome === "blocked") continue;
    // Only the serving container can prohibit the query, where `allow` leaves out its own loopback. Its trial cannot.
    if (["NOERROR", "NXDOMAIN", "prohibited"].includes(outcome))
      return { state: "passed", warnings: problems.map((problem) => `one of its upstreams is failing. ${problem}`) };
    return failed(`a query through ${upstreams.map(({ name }) => name).join(" or ")} got ${outcome}`);
  }
  return failed(`${zones.join(", ")} are all blocked or local, and the proof asks for a name in one of them`);
}

function resolution(files: ContainerFiles): Check {
  return {
    job: "resolve a name",
    fix: "Check croft:dns.upstream and croft:dns.ca. If it is the internet that is down, set croft:docker.prove to false.",
    withinSeconds: 120,
    judge: (subject) => resolves(subject, writtenSettings(files)),
  };
}

export const converterProof: Proof = {
  trials: (files) => [{ ...resolution(files), environment: { CROFT_DNS_ALLOW: "127.0.0.1" } }],
  confirmation: resolution,
};
