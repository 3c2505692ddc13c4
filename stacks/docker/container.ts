import * as docker from "@pulumi/docker";
import * as pulumi from "@pulumi/pulumi";
import { plainly } from "../pulumi/plainly.ts";
import type { DockerHost } from "./host.ts";
import { projectLabel } from "./ownership.ts";
import { type Port, portConflict } from "./ports.ts";
import { waitFor } from "./readiness.ts";

export interface ContainerArgs {
  readonly host: DockerHost;
  /** The name on the engine, where it differs from the resource's. */
  readonly part?: string;
  readonly image: pulumi.Input<string>;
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
  readonly health?: { readonly args?: readonly string[]; readonly withinSeconds: number };
  readonly after?: readonly Ready[];
}

/** Resolves once a container is healthy. Depend on it with `after`: as an input it would spread every replacement. */
export type Ready = pulumi.Input<pulumi.Resource>;

const jobLimitSeconds = 3600;

/** Go's spelling, in which the provider reads durations back. Any other is a change on every refresh. */
export function goDuration(seconds: number): string {
  return `${seconds >= 60 ? `${Math.floor(seconds / 60)}m` : ""}${seconds % 60}s`;
}

async function checkPorts({ host, ports = [] }: ContainerArgs): Promise<void> {
  const { engine, running } = await host.contact;
  await plainly(async () => {
    for (const port of ports) {
      const conflict = await portConflict(engine, pulumi.getStack(), port, running);
      if (conflict !== undefined) throw new Error(conflict);
    }
  });
}

function publishedPort({ address, internal, protocol }: Port): docker.types.input.ContainerPort {
  return { ip: address.host, external: address.port, internal, protocol };
}

/** The one way that croft runs a container: unprivileged, bounded, and waited for. */
export function runContainer(resource: string, args: ContainerArgs, parent: pulumi.Resource): Ready {
  const { host, health, networks } = args;
  const name = host.nameOf(args.part ?? resource);
  const uploads = pulumi
    .output(args.files)
    .apply((files) => Object.entries(files).map(([file, content]) => ({ file: `/etc/croft/${file}`, content })));

  const container = new docker.Container(
    resource,
    {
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
      securityOpts: ["no-new-privileges:true"],
      memory: args.memoryMb,
      // Left out, Docker doubles it, and the provider sees a change on every run.
      memorySwap: args.memoryMb,
      logDriver: "json-file",
      logOpts: { "max-size": "10m", "max-file": "3" },

      ...(networks.length > 0 ? { networksAdvanced: [...networks] } : { networkMode: "none" }),
      ports: args.ports?.length ? args.ports.map(publishedPort) : undefined,
      dns: args.localNamesOnly ? ["127.0.0.1"] : undefined,

      restart: health ? "unless-stopped" : "no",
      mustRun: health !== undefined,
      destroyGraceSeconds: 30,
      healthcheck: health && {
        tests: ["CMD", "bash", "/app/health.sh", ...(health.args ?? [])],
        interval: "5s",
        timeout: "10s",
        retries: 3,
        startPeriod: goDuration(health.withinSeconds),
      },
    },
    {
      parent,
      provider: host.provider,
      dependsOn: [...(args.after ?? []), checkPorts(args).then(() => host.provider)],
      // The old container has to give up its name, ports and volume first.
      deleteBeforeReplace: true,
      // The provider accepts an edit of the health check, and does nothing with it.
      replaceOnChanges: ["healthcheck"],
      additionalSecretOutputs: ["uploads"],
    },
  );

  return container.id.apply(async () => {
    if (pulumi.runtime.isDryRun()) return container;
    const { engine } = await host.contact;
    await plainly(() =>
      waitFor(engine, name, health ? "healthy" : "finished", health?.withinSeconds ?? jobLimitSeconds),
    );
    return container;
  });
}
