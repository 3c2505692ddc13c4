import { copyFile, mkdir, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fillTemplate } from "../../files/templates.ts";
import { nodeImage } from "../../stacks/docker/node.ts";
import { docker, dockerEnvironment } from "../docker.ts";
import { type Engine, labPath } from "../home.ts";
import { programPath } from "../processes.ts";
import { attempt, run, until } from "../run.ts";
import { labnet, plan } from "./plan.ts";

/** What a site needs to know of the lab's internet. */
export interface Internet {
  /** The file of the authority that signed the resolver's and Weather Underground's certificate. */
  readonly ca: string;
  /** Values of torrc's `DirAuthority`. */
  readonly authorities: readonly string[];
}

interface Server {
  readonly container: string;
  readonly address: string;
  readonly host?: string;
  readonly command: readonly string[];
}

const servers: readonly Server[] = [
  ...plan.authorities.map(({ nickname, ...server }) => {
    const identity = ["--Nickname", nickname, "--Address", server.address, "--DataDirectory", `/lab/${nickname}`];
    return { ...server, command: ["tor", "-f", "/lab/torrc", "--defaults-torrc", "/lab/empty", ...identity] };
  }),
  { ...plan.resolver, command: ["unbound", "-d", "-c", "/lab/unbound.conf"] },
  { ...plan.wunderground, command: ["node", "/lab/wunderground.mts"] },
];

/** Builds the servers' image on `base`, or on the official Node image. It holds the keys, so it is built only once. */
export async function buildInternet(engine: Engine, base?: string): Promise<void> {
  if (await attempt(docker(engine)`docker images --quiet ${labnet}`)) return;
  const context = labPath("internet");
  await mkdir(context, { recursive: true });
  for (const file of ["Dockerfile", "start.sh", "keys.sh", "torrc", "unbound.conf"]) {
    await writeFile(join(context, file), fillTemplate(`lab/internet/${file}`, { ...plan, nodeImage }));
  }
  await copyFile(programPath("wunderground", import.meta.url), join(context, "wunderground.mts"));
  // BuildKit would ask a registry about a base that is only here.
  const env = { ...dockerEnvironment(engine), ...(base && { DOCKER_BUILDKIT: "0" }) };
  const options = base ? ["--build-arg", `BASE=${base}`] : [];
  await run("Building the lab's servers", { env })`docker build --force-rm --tag ${labnet} ${options} ${context}`;
  await rm(context, { recursive: true });
}

async function ensureNetwork(engine: Engine): Promise<void> {
  if (await attempt(docker(engine)`docker network inspect ${labnet}`)) return;
  const addressing = ["--subnet", plan.subnet, "--gateway", plan.gateway, "--ip-range", plan.guests];
  // Unlike an internal network, a bridge without NAT can still publish ports.
  const noNat = ["--opt", "com.docker.network.bridge.enable_ip_masquerade=false"];
  await docker(engine, "Making the lab's network")`docker network create ${addressing} ${noNat} ${labnet}`;
}

async function ensureServer(engine: Engine, { container, address, host, command }: Server): Promise<void> {
  const starting = docker(engine, `Starting ${container}`);
  if (await attempt(starting`docker start ${container}`)) return;
  await attempt(starting`docker rm --force ${container}`);
  const options = [
    ["--name", container, "--restart=unless-stopped", "--init", "--memory=512m", "--log-opt=max-size=20m"],
    ["--network", labnet, "--ip", address, ...(host ? ["--network-alias", host] : [])],
    // Docker's resolver then knows the lab's names, and passes no other on to the machine's.
    ["--dns=127.0.0.1"],
    // start.sh drops the default route, and then these.
    ["--cap-drop=ALL", "--cap-add=NET_ADMIN", "--cap-add=SETUID", "--cap-add=SETGID"],
    ["--security-opt=no-new-privileges", "--sysctl=net.ipv4.ip_unprivileged_port_start=0"],
  ].flat();
  await starting`docker run --detach ${options} ${labnet} ${command}`;
}

/** A first consensus can lack a relay. A Tor that starts from it can build no circuit, and does not recover. */
async function awaitWholeConsensus(engine: Engine): Promise<void> {
  const listsAll = async ({ container, nickname }: (typeof plan.authorities)[number]): Promise<boolean> => {
    const file = `/lab/${nickname}/cached-microdesc-consensus`;
    const consensus = await docker(engine)`docker exec --user=nobody ${container} cat ${file}`;
    return consensus.match(/^s .*\bRunning\b/gm)?.length === plan.authorities.length;
  };
  const whole = async (): Promise<boolean> => (await Promise.all(plan.authorities.map(listsAll))).every(Boolean);
  await until("Tor's authorities to list each other", 180, () => sleep(1000).then(whole));
}

/** Starts those of the servers that are not running, and waits some 20 s for Tor's authorities to agree. */
export async function startInternet(engine: Engine): Promise<Internet> {
  await ensureNetwork(engine);
  await Promise.all(servers.map((server) => ensureServer(engine, server)));
  await awaitWholeConsensus(engine);
  const read = (file: string): Promise<string> =>
    docker(engine, "Reading the lab's keys")`docker exec ${plan.resolver.container} cat ${file}`;
  const [pem, authorities] = await Promise.all([read("/lab/ca.pem"), read("/lab/authorities")]);
  const ca = labPath("ca.pem");
  await writeFile(ca, `${pem}\n`);
  return { ca, authorities: authorities.split("\n") };
}
