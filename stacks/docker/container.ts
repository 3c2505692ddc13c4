import * as docker from "@pulumi/docker";
import * as pulumi from "@pulumi/pulumi";
import { known, namedHook } from "../pulumi/hook.ts";
import { plainly } from "../pulumi/plainly.ts";
import { admit } from "./fitness/admit.ts";
import { confinement } from "./fitness/confinement.ts";
import type { DockerHost } from "./host.ts";
import { projectLabel } from "./ownership.ts";
import type { Port } from "./ports.ts";
import type { Proof } from "./proof.ts";
import { pruneImages } from "./prune.ts";
import { type Goal, waitFor } from "./readiness.ts";
import { confirm, graceSeconds, makeWay, prove, type Successor, type Turns } from "./succession.ts";

export interface ContainerArgs {
  readonly host: DockerHost;
  /** The name on the engine, where it differs from the resource's. */
  readonly part?: string;
  /** Other names that the container which this one replaces may have. */
  readonly formerParts?: readonly string[];
  readonly image: pulumi.Input<string>;
  /** The name that the image was built under, where it differs from the resource's. */
  readonly imagePart?: string;
  readonly memoryMb: number;
  /** With none, the container has no network at all. */
  readonly networks: readonly docker.types.input.ContainerNetworksAdvanced[];
  readonly ports?: readonly Port[];
  /** Files for /etc/croft, by name. This is the way in for secrets: `docker inspect` shows variables, but not files. */
  readonly files: pulumi.Input<Record<string, pulumi.Input<string>>>;
  readonly environment?: Readonly<Record<string, string>>;
  /** Mounted on /data. */
  readonly volume?: pulumi.Input<string>;
  /** Keeps Docker's resolver from passing the container's lookups on to the host's. */
  readonly localNamesOnly?: boolean;
  /** The arguments of /app/health.sh, and how long the first success may take. A one-shot job has none. */
  readonly health?: {
    readonly args?: readonly string[];
    readonly withinSeconds: number;
    readonly needsInternet?: boolean;
  };
  readonly proof?: Proof;
  /** For members of a cluster, which may not all be replaced at once. */
  readonly turns?: Turns;
  readonly after?: readonly Ready[];
}

/** Resolves once a container is healthy. Depend on it with `after`: as an input it would spread every replacement. */
export type Ready = pulumi.Input<pulumi.Resource>;

const jobLimitSeconds = 3600;

/** Go's spelling, in which the provider reads durations back. Any other is a change on every refresh. */
export function goDuration(seconds: number): string {
  return `${seconds >= 60 ? `${Math.floor(seconds / 60)}m` : ""}${seconds % 60}s`;
}

function publishedPort({ address, internal, protocol }: Port): docker.types.input.ContainerPort {
  return { ip: address.host, external: address.port, internal, protocol };
}

/** Unprivileged and bounded. */
function containerInputs(name: string, args: ContainerArgs): docker.ContainerArgs {
  const { host, health, networks } = args;
  const uploads = pulumi
    .output(args.files)
    .apply((files) => Object.entries(files).map(([file, content]) => ({ file: `/etc/croft/${file}`, content })));
  const confined = pulumi.output(host.contact.then(({ info }) => confinement(info, args.memoryMb)));
  return {
    name,
    image: args.image,
    labels: [...host.labels, { label: projectLabel, value: pulumi.getProject() }],
    envs: args.environment && Object.entries(args.environment).map(([key, value]) => `${key}=${value}`),
    // Uploads rule out a read-only root. It comes to the same: all but /data and /tmp belongs to root.
    uploads: pulumi.secret(uploads),
    volumes: args.volume === undefined ? undefined : [{ volumeName: args.volume, containerPath: "/data" }],
    tmpfs: { "/tmp": "rw,exec,nosuid,nodev,size=64m" },

    user: "10001:10001",
    init: true,
    capabilities: { drops: ["ALL"] },
    securityOpts: confined.securityOpts,
    memory: confined.memory,
    memorySwap: confined.memorySwap,
    logDriver: "json-file",
    logOpts: { "max-size": "10m", "max-file": "3" },

    ...(networks.length > 0 ? { networksAdvanced: [...networks] } : { networkMode: "none" }),
    ports: args.ports?.length ? args.ports.map(publishedPort) : undefined,
    dns: args.localNamesOnly ? ["127.0.0.1"] : undefined,

    restart: health ? "unless-stopped" : "no",
    mustRun: health !== undefined,
    destroyGraceSeconds: graceSeconds,
    healthcheck: health && {
      tests: ["CMD", "bash", "/app/health.sh", ...(health.args ?? [])],
      interval: "5s",
      timeout: "10s",
      retries: 3,
      startPeriod: goDuration(health.withinSeconds),
    },
  };
}

function goal({ health }: ContainerArgs, proves: boolean): Goal {
  if (health === undefined) return "finished";
  return health.needsInternet && !proves ? "running" : "healthy";
}

/** The one way that croft runs a container: proved before it takes over, and waited for. */
export function runContainer(resource: string, args: ContainerArgs, parent: pulumi.Resource): Ready {
  const { host, health, proof, turns, ports = [], formerParts = [] } = args;
  const name = host.nameOf(args.part ?? resource);
  const inputs = containerInputs(name, args);
  const successor = async (): Promise<Successor> => ({
    engine: (await host.contact).engine,
    name,
    formerNames: formerParts.map((part) => host.nameOf(part)).filter((former) => former !== name),
    blueprint: await known(inputs),
    files: await known(args.files),
    ports,
    proof,
    turns,
  });
  let proved: Successor | undefined;

  // Pulumi runs this just when the container is new or replaced. If it throws, the engine and the state stay as they are.
  const takeOver = namedHook(`replace ${name}`, async () => {
    const [next, { proves }] = [await successor(), await host.contact];
    if (proves) await prove(next);
    else if (proof) pulumi.log.warn(`${name} takes over unproved, since croft:docker.prove is false.`);
    proved = proves ? next : undefined;
    await makeWay(next);
  });
  // The provider changes the memory limit of the running container, which the kernel kills if it is too low.
  const shrink = namedHook(`resize ${name}`, async ({ oldInputs }) => {
    const { proves } = await host.contact;
    if (proves && args.memoryMb < oldInputs?.memory) await prove(await successor());
  });

  const admitted = host.contact.then((survey) => admit(survey, { containers: [args], nodeBase: host.bases.node }));
  const container = new docker.Container(resource, inputs, {
    parent,
    provider: host.provider,
    dependsOn: [...(args.after ?? []), admitted.then(() => host.provider)],
    // Left to itself, the provider deletes a container with a fixed name first, before any hook could prove the new one.
    deleteBeforeReplace: false,
    hooks: { beforeCreate: [takeOver], beforeUpdate: [shrink] },
    // The provider accepts an edit of the health check, and does nothing with it.
    replaceOnChanges: ["healthcheck"],
    // The engine adds the log-opts of its daemon.json, which the provider reads back as a reason to replace.
    ignoreChanges: ["logOpts"],
    additionalSecretOutputs: ["uploads"],
  });

  return container.id.apply(async () => {
    if (pulumi.runtime.isDryRun()) return container;
    const { engine, proves } = await host.contact;
    await plainly(async () => {
      await waitFor(engine, name, goal(args, proves), health?.withinSeconds ?? jobLimitSeconds);
      if (proved) await confirm(proved);
      await pruneImages(host, args.imagePart ?? resource, await known(args.image));
    });
    return container;
  });
}
