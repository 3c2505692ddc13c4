import { setTimeout as sleep } from "node:timers/promises";
import { readTemplate } from "../../files/templates.ts";
import { type Endpoint, formatEndpoint } from "../../services/runtime/settings.ts";
import type { ContainerFiles } from "../parts/part.ts";
import { docker, type Engine } from "./engine.ts";

/** A running container that is being asked to do its job. */
export interface Subject {
  readonly engine: Engine;
  readonly name: string;
}

export type Verdict =
  | { readonly state: "passed"; readonly warnings?: readonly string[] }
  | { readonly state: "waiting" | "failed"; readonly reason: string };

export const passed: Verdict = { state: "passed" };
export const waiting = (reason: string): Verdict => ({ state: "waiting", reason });
export const failed = (reason: string): Verdict => ({ state: "failed", reason });

export interface Check {
  /** Completes "it could not …". */
  readonly job: string;
  /** What to do if it could not. */
  readonly fix: string;
  readonly withinSeconds: number;
  /** One attempt. */
  judge(subject: Subject): Promise<Verdict>;
}

/**
 * A check of a throwaway copy of the container to come. The copy has its image, files, limits and networks, but neither
 * its ports nor its volume, and each of its network aliases ends in `-trial`.
 */
export interface Trial extends Check {
  /** With no network, for a program that would otherwise deliver what it is given. */
  readonly isolated?: boolean;
  /** Runs no program, for a check of the container's surroundings. */
  readonly idle?: boolean;
  /** Begins with a copy of the volume in /data, which is otherwise empty. */
  readonly copiesVolume?: boolean;
  /** Host addresses that the engine has to be able to publish on. */
  readonly binds?: readonly string[];
  /** Laid over the container's own. */
  readonly files?: ContainerFiles;
  readonly environment?: Readonly<Record<string, string>>;
}

/** What a container has to be seen to do. */
export interface Proof {
  /** Before it is made. `serving` says whether it is to take over from one that runs. */
  trials(files: ContainerFiles, serving: boolean): Trial[] | Promise<Trial[]>;
  /** Of the container itself, once it is made and healthy. */
  confirmation?(files: ContainerFiles): Check;
}

/** How long a failure has to last, and how often it has to be seen: one lost circuit is no reason to refuse a change. */
export interface Patience {
  readonly seconds: number;
  readonly attempts: number;
}

/** Repeats an attempt until it passes, until it has kept failing, or until the time is up. Gives the last verdict. */
export async function settle(
  attempt: () => Promise<Verdict>,
  withinSeconds: number,
  { patience = { seconds: 10, attempts: 3 }, signal }: { patience?: Patience; signal?: AbortSignal } = {},
): Promise<Verdict> {
  const deadline = Date.now() + withinSeconds * 1000;
  let failures: number[] = [];
  for (let pauseMs = 200; ; pauseMs = Math.min(pauseMs * 1.3, 2000)) {
    const verdict = await attempt();
    const now = Date.now();
    if (verdict.state === "passed" || signal?.aborted) return verdict;
    failures = verdict.state === "failed" ? [...failures, now] : [];
    if (failures.length >= patience.attempts && now - (failures[0] ?? now) >= patience.seconds * 1000) return verdict;
    if (now > deadline) return failed(`after ${withinSeconds} s, ${verdict.reason}`);
    await sleep(pauseMs);
  }
}

export interface Exchange {
  readonly protocol: "tcp" | "udp";
  readonly to: Endpoint;
  readonly request: Buffer;
  /** Takes the first packet for the reply. Otherwise the reply ends when the connection does. */
  readonly onePacket?: boolean;
  readonly seconds: number;
}

/** The reply to a request that is sent from inside the container, so that it needs no published port. Empty if there is none. */
export async function exchange({ engine, name }: Subject, { protocol, to, ...rest }: Exchange): Promise<Buffer> {
  const words = [
    `${protocol}/${to.host}/${to.port}`,
    rest.request.toString("base64"),
    rest.onePacket ? 1 : 1e4,
    rest.seconds,
  ];
  const script = ["bash", "-c", readTemplate("docker/exchange.sh"), "exchange", ...words.map(String)];
  const { ok, stdout } = await docker(engine, "exec", name, ...script);
  return Buffer.from(ok ? stdout : "", "base64");
}

/** Undefined if nothing answers. */
export async function httpGet(
  subject: Subject,
  port: number,
  path: string,
): Promise<{ status: number; body: string } | undefined> {
  const to = { host: "127.0.0.1", port };
  const request = Buffer.from(`GET ${path} HTTP/1.0\r\nHost: ${formatEndpoint(to)}\r\n\r\n`);
  const reply = await exchange(subject, { protocol: "tcp", to, request, seconds: 10 });
  const [, status, body = ""] = /^HTTP\/1\.[01] (\d+).*?\r\n\r\n(.*)$/s.exec(reply.toString()) ?? [];
  return status === undefined ? undefined : { status: Number(status), body: body.trim() };
}
