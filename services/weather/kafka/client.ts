// kafkajs has had no release since 2023. Only this folder imports it, and works round its faults.

import { connect as connectTcp, isIP, type Socket } from "node:net";
import { connect as connectTls } from "node:tls";
import kafkajs, { type Admin, type Kafka, type SASLOptions } from "kafkajs";
// @ts-expect-error: kafkajs has no types for its inner modules.
import RequestQueue from "kafkajs/src/network/requestQueue/index.js";
// @ts-expect-error: nor for this one.
import metadataResponse from "kafkajs/src/protocol/requests/metadata/v6/response.js";
import { readAuthorities } from "../../../files/certificates.ts";
import { Unacceptable } from "../unacceptable.ts";
import type { KafkaSettings } from "./settings.ts";

export type Cluster = Pick<KafkaSettings, "brokers" | "tls" | "ca" | "sasl">;

// kafkajs#1704: with nothing pending, each connection re-arms a 1 ms timer for ever. Queueing a request arms it anyway.
const scheduleCheck = RequestQueue.prototype.scheduleCheckPendingRequests;
RequestQueue.prototype.scheduleCheckPendingRequests = function (this: { pending: unknown[] }): void {
  if (this.pending.length > 0) scheduleCheck.call(this);
};

// Listing or creating a topic asks about every topic, and kafkajs throws if any partition of any of them has no leader.
// Such a partition's leader is -1, so whoever does need it still fails.
const parseMetadata = metadataResponse.parse;
metadataResponse.parse = async (reply: { topicMetadata: object[] }): Promise<object> => {
  await parseMetadata({ topicMetadata: reply.topicMetadata.map((topic) => ({ ...topic, partitionMetadata: [] })) });
  return reply;
};

/** A kafkajs client that can be dropped at once. Its own `disconnect` waits for brokers that may never answer. */
export interface Connection {
  readonly kafka: Kafka;
  destroy(): void;
}

/** `requestTimeoutMs` costs ten wake-ups a second on each socket, so a long-lived caller uses `within` instead. */
export function connect({ brokers, tls, ca, sasl }: Cluster, requestTimeoutMs?: number): Connection {
  const authorities = ca && readAuthorities(ca);
  const sockets = new Set<Socket>();
  let destroyed = false;

  const kafka = new kafkajs.Kafka({
    clientId: "croft",
    brokers,
    ...(sasl && { sasl: sasl as SASLOptions }),
    logLevel: kafkajs.logLevel.NOTHING,
    connectionTimeout: 5000,
    enforceRequestTimeout: requestTimeoutMs !== undefined,
    requestTimeout: requestTimeoutMs ?? 30_000,
    // Each try takes the next broker, so this many get past those that are down.
    retry: { retries: brokers.length + 1, initialRetryTime: 100, maxRetryTime: 500 },
    socketFactory: ({ host, port, onConnect }) => {
      if (destroyed) throw new Error("The client is closed");
      const secure = { ...(authorities && { ca: authorities }), ...(isIP(host) === 0 && { servername: host }) };
      const socket: Socket =
        (tls ?? ca !== undefined)
          ? connectTls({ host, port, ...secure }, onConnect)
          : connectTcp({ host, port }, onConnect);
      sockets.add(socket);
      return socket
        .setNoDelay(true)
        .setKeepAlive(true, 60_000)
        .once("close", () => sockets.delete(socket));
    },
  });
  return {
    kafka,
    destroy: () => {
      destroyed = true;
      for (const socket of sockets) socket.destroy(new Error("The client is closed"));
    },
  };
}

export async function within<Result>(ms: number, work: Promise<Result>): Promise<Result> {
  const late = Promise.withResolvers<never>();
  const timer = setTimeout(() => late.reject(new Error(`no answer in ${ms / 1000} s`)), ms);
  try {
    return await Promise.race([work, late.promise]);
  } finally {
    clearTimeout(timer);
  }
}

const advice: readonly (readonly [RegExp, string])[] = [
  [/SASL|authenticat/i, "Check the SASL mechanism, user and password."],
  [/certificate/i, "Name the authority that signed the brokers' certificates as the CA."],
  [/replication.factor/i, "Ask for no more replicas than there are brokers."],
  [/Broker -1 not found/, "A partition of the topic has no leader. Start the broker that holds it."],
  [/larger than/, "Raise the topic's max.message.bytes."],
  [/not authorized|authorization/i, "Grant this user access to the topic."],
  [/closed connection|ECONNRESET|before secure TLS/i, "If it lasts, check whether the brokers want TLS or SASL."],
  [/ECONNREFUSED|ENOTFOUND|EAI_AGAIN|EHOSTUNREACH|timeout/i, "Check that the brokers are up and can be reached."],
];

const faultsOfTheRecords = new Set(["MESSAGE_TOO_LARGE", "RECORD_LIST_TOO_LARGE", "INVALID_RECORD"]);

/** kafkajs wraps the reason in errors that say only that it gave up. */
export function explain(error: unknown, { brokers }: Cluster): Error {
  let inner = error as Error & { errors?: Error[]; type?: string };
  while ((inner.errors?.[0] ?? inner.cause) instanceof Error) inner = (inner.errors?.[0] ?? inner.cause) as Error;
  const reason = inner.message.replace(/\.$/, "");
  const fix = advice.find(([sign]) => sign.test(reason))?.[1] ?? "";
  const message = `Kafka at ${brokers.join(", ")}: ${reason}. ${fix}`.trimEnd();
  return faultsOfTheRecords.has(inner.type ?? "") ? new Unacceptable(message) : new Error(message);
}

export async function withAdmin<Result>(cluster: Cluster, work: (admin: Admin) => Promise<Result>): Promise<Result> {
  const connection = connect(cluster);
  const admin = connection.kafka.admin();
  try {
    return await within(
      30_000,
      admin.connect().then(() => work(admin)),
    );
  } catch (error) {
    throw explain(error, cluster);
  } finally {
    connection.destroy();
  }
}
