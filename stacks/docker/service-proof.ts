import { isRecord } from "../../files/record.ts";
import { readTemplate } from "../../files/templates.ts";
import { type Endpoint, formatEndpoint, parseEndpoint } from "../../services/runtime/settings.ts";
import type { ContainerFiles } from "../parts/part.ts";
import { docker } from "./engine.ts";
import { failed, httpGet, type Proof, passed, type Trial, type Verdict, waiting } from "./proof.ts";

/** A TLS server that a group of settings names, with the authorities that the group trusts for it. */
export interface TrustedServer {
  readonly key: string;
  readonly ca: string;
  readonly address: Endpoint;
}

const tlsPorts: Readonly<Record<string, number>> = { "https:": 443, "wss:": 443, "mqtts:": 8883 };
const exitStatus = { untrusted: 2, unreachable: 3 };

/** What runService wrote, which its schema had accepted. */
export function writtenSettings<Settings>(files: ContainerFiles): Settings {
  return JSON.parse(files["settings.json"] ?? "{}");
}

/** Undefined unless the URL is one of TLS. */
export function tlsAddress(text: string): Endpoint | undefined {
  const url = URL.parse(text);
  const usual = url && tlsPorts[url.protocol];
  return url && usual ? { host: url.hostname.replace(/^\[|\]$/g, ""), port: Number(url.port || usual) } : undefined;
}

export function trustedServers(group: unknown, path: readonly string[] = []): TrustedServer[] {
  if (!isRecord(group) || group.enabled === false) return [];
  const inner = Object.entries(group).flatMap(([key, value]) => trustedServers(value, [...path, key]));
  const { ca, url, hub, brokers } = group;
  if (typeof ca !== "string") return inner;
  const addresses = Array.isArray(brokers) ? brokers.map(parseEndpoint) : [tlsAddress(String(url ?? hub))];
  return [
    ...addresses.flatMap((address) => (address ? { key: [...path, "ca"].join("."), ca, address } : [])),
    ...inner,
  ];
}

/** A server that is out of reach only earns a warning: the services are made to wait for one. */
export function authorityTrials(files: ContainerFiles): Trial[] {
  const servers = trustedServers(writtenSettings(files));
  if (servers.length === 0) return [];
  const trial: Trial = {
    job: "trust a server that it sends to",
    fix: "Name the file of the authority that signs that server's certificate.",
    idle: true,
    withinSeconds: 90,
    async judge({ engine, name }): Promise<Verdict> {
      const warnings: string[] = [];
      for (const { key, ca, address } of servers) {
        const script = [
          "node",
          "-e",
          readTemplate("docker/handshake.cjs"),
          "--",
          address.host,
          String(address.port),
          ca,
        ];
        const { exitCode, stdout, stderr } = await docker(engine, "exec", name, ...script);
        const server = formatEndpoint(address);
        if (exitCode === exitStatus.untrusted) return failed(`${key} does not vouch for ${server} (${stdout})`);
        if (exitCode === exitStatus.unreachable)
          warnings.push(`${key} could not be tried, as ${server} is out of reach (${stdout}).`);
        else if (exitCode !== 0) return waiting(stderr.trim());
      }
      return { state: "passed", warnings };
    },
  };
  return [trial];
}

/** The proof of a service that has none of its own: it starts with its settings, and trusts the servers that they name. */
export function serviceProof(monitorPort: number): Proof {
  const starts: Trial = {
    job: "start",
    fix: "Correct its settings.",
    isolated: true,
    withinSeconds: 90,
    judge: async (subject) =>
      (await httpGet(subject, monitorPort, "/healthz"))?.status === 200
        ? passed
        : waiting("it does not answer /healthz"),
  };
  return { trials: (files) => [starts, ...authorityTrials(files)] };
}
