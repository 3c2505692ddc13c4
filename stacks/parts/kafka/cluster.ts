import { createHash } from "node:crypto";
import type { z } from "zod";
import { fillTemplate } from "../../../files/templates.ts";
import { type Endpoint, formatEndpoint } from "../../../services/runtime/settings.ts";
import { isWildcard, withPort } from "../../docker/address.ts";
import type { Port } from "../../docker/ports.ts";
import type { Problem } from "../../file/problems.ts";
import { kafkaPort, type kafkaSchema } from "./schema.ts";

type Shape = Pick<z.output<typeof kafkaSchema>, "brokers" | "publish">;

const lanPort = 9094;
const controllerPort = 9093;

/** One broker and three have different names, so neither cluster ever opens the other's volumes. */
export function brokerParts(name: string, count: number): string[] {
  return count === 1 ? [name] : Array.from({ length: count }, (_, index) => `${name}-${index + 1}`);
}

export function brokerAddresses({ brokers, publish }: Shape): Endpoint[] {
  if (publish === undefined || typeof brokers !== "number") return [];
  const { host, port } = withPort(publish, kafkaPort);
  return Array.from({ length: brokers }, (_, index) => ({ host, port: port + index }));
}

/** The port of one broker, if the cluster is published. */
export function brokerPorts(name: string, kafka: Shape, index: number): Port[] {
  const address = brokerAddresses(kafka)[index];
  return address ? [{ key: `${name}.publish`, address, internal: lanPort, protocol: "tcp" }] : [];
}

export function kafkaProblems(kafka: Shape & Partial<Record<"tls" | "ca" | "sasl" | "replicas", unknown>>): Problem[] {
  const own = typeof kafka.brokers === "number";
  const misplaced = own ? (["tls", "ca", "sasl", "replicas"] as const) : (["publish"] as const);
  const message = own
    ? 'is for an existing cluster. List its addresses under "brokers", or remove this key.'
    : 'is for brokers that the stack runs. Set "brokers" to 1 or 3, or remove this key.';
  const problems = misplaced.filter((key) => kafka[key] !== undefined).map((key) => ({ path: [key], message }));
  if (brokerAddresses(kafka).some(({ host, port }) => isWildcard(host) || port > 65_535)) {
    problems.push({
      path: ["publish"],
      message: "is where Kafka sends its clients. Name one address that they can reach.",
    });
  }
  return problems;
}

/** Derived, not random: a kept volume has to match it after `destroy` and a new `up`. */
export function clusterId(hosts: readonly string[]): string {
  return createHash("sha256").update(hosts.join()).digest().subarray(0, 16).toString("base64url");
}

export function serverProperties(hosts: readonly string[], index: number, advertised: Endpoint | undefined): string {
  return fillTemplate("kafka/server.properties", {
    id: index + 1,
    host: hosts[index],
    voters: hosts.map((host, at) => `${at + 1}@${host}:${controllerPort}`).join(),
    advertised: advertised && formatEndpoint(advertised),
    replicas: hosts.length,
    inSync: Math.ceil(hosts.length / 2),
    alone: hosts.length === 1,
  });
}
