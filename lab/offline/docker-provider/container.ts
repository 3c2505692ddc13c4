import { buffer } from "node:stream/consumers";
import type Docker from "dockerode";
import { pack } from "tar-stream";
import { z } from "zod";
import { labelMap, labels } from "./labels.ts";
import { type Properties, type Resource, unless } from "./resource.ts";

const mebibyte = 2 ** 20;
const texts = z.array(z.string());
const textMap = z.record(z.string(), z.string());
const duration = z.string().regex(/^(\d+m)?\d+s$/, "write a duration such as 5s or 1m30s");
const list = <Shape extends z.ZodRawShape>(
  shape: Shape,
): z.ZodOptional<z.ZodArray<z.ZodObject<Shape, z.core.$strict>>> => z.array(z.strictObject(shape)).optional();

const inputs = z.strictObject({
  name: z.string(),
  image: z.string(),
  labels,
  envs: texts.optional(),
  uploads: list({ file: z.string().startsWith("/"), content: z.string() }),
  volumes: list({ volumeName: z.string(), containerPath: z.string() }),
  tmpfs: textMap.optional(),
  user: z.string().optional(),
  init: z.boolean().optional(),
  capabilities: z.strictObject({ drops: texts }).optional(),
  securityOpts: texts.optional(),
  memory: z.int(),
  memorySwap: z.int(),
  logDriver: z.string().optional(),
  logOpts: textMap.optional(),
  networkMode: z.literal("none").optional(),
  networksAdvanced: list({ name: z.string(), aliases: texts.optional() }),
  ports: list({ ip: z.string(), external: z.int(), internal: z.int(), protocol: z.enum(["tcp", "udp"]) }),
  dns: texts.optional(),
  restart: z.enum(["no", "always", "unless-stopped"]),
  mustRun: z.boolean(),
  destroyGraceSeconds: z.int().optional(),
  healthcheck: z
    .strictObject({ tests: texts, interval: duration, timeout: duration, startPeriod: duration, retries: z.int() })
    .optional(),
});

type Inputs = z.output<typeof inputs>;

function nanoseconds(text: string): number {
  const [seconds = 0, minutes = 0] = text.split(/[ms]/).filter(Boolean).map(Number).reverse();
  return (minutes * 60 + seconds) * 1e9;
}

/** A limit of -1 means none, in any unit. */
const scaled = (limit: number, factor: number): number => (limit > 0 ? limit * factor : limit);

function limits({ memory, memorySwap, restart }: Inputs): Docker.HostConfig {
  return { Memory: memory * mebibyte, MemorySwap: scaled(memorySwap, mebibyte), RestartPolicy: { Name: restart } };
}

/** Docker takes one network at creation. The others are joined before the start. */
export function creationOptions(given: Inputs): Docker.ContainerCreateOptions {
  const { healthcheck: health, networksAdvanced: [network] = [] } = given;
  const ports = Object.entries(Object.groupBy(given.ports ?? [], (port) => `${port.internal}/${port.protocol}`));
  const bindings = ports.map(([key, group = []]) => [
    key,
    group.map(({ ip, external }) => ({ HostIp: ip, HostPort: `${external}` })),
  ]);
  return {
    name: given.name,
    Image: given.image,
    Labels: labelMap(given.labels),
    Env: given.envs,
    User: given.user,
    ExposedPorts: Object.fromEntries(ports.map(([key]) => [key, {}])),
    Healthcheck: health && {
      Test: health.tests,
      Interval: nanoseconds(health.interval),
      Timeout: nanoseconds(health.timeout),
      StartPeriod: nanoseconds(health.startPeriod),
      Retries: health.retries,
    },
    NetworkingConfig: network && { EndpointsConfig: { [network.name]: { Aliases: network.aliases } } },
    HostConfig: {
      ...limits(given),
      Binds: given.volumes?.map(({ volumeName, containerPath }) => `${volumeName}:${containerPath}:rw`),
      Tmpfs: given.tmpfs,
      Init: given.init,
      CapDrop: given.capabilities?.drops,
      SecurityOpt: given.securityOpts,
      LogConfig: { Type: given.logDriver ?? "", Config: given.logOpts },
      NetworkMode: given.networkMode ?? network?.name,
      PortBindings: Object.fromEntries(bindings),
      Dns: given.dns,
    },
  };
}

/** As with the official provider, the files belong to root and anyone may read them. */
async function upload(target: Docker.Container, files: NonNullable<Inputs["uploads"]>): Promise<void> {
  const archive = pack();
  for (const { file, content } of files) archive.entry({ name: file.slice(1), mode: 0o644 }, content);
  archive.finalize();
  await target.putArchive(await buffer(archive), { path: "/" });
}

export const container: Resource<Inputs> = {
  inputs,
  updatable: ["memory", "memorySwap", "restart", "mustRun", "destroyGraceSeconds"],

  async create(docker, given): Promise<string> {
    const made = await docker.createContainer(creationOptions(given));
    try {
      for (const { name, aliases } of given.networksAdvanced?.slice(1) ?? []) {
        await docker.getNetwork(name).connect({ Container: made.id, EndpointConfig: { Aliases: aliases } });
      }
      if (given.uploads) await upload(made, given.uploads);
      await made.start();
    } catch (error) {
      // Pulumi will not know of it, and it would hold the name.
      await made.remove({ force: true });
      throw error;
    }
    return made.id;
  },

  // No more is read back than the official provider reads: a program must not come to count on it.
  async observe(docker, id, { mustRun }): Promise<Properties> {
    const { Name, HostConfig, State } = await docker.getContainer(id).inspect();
    return {
      name: Name.slice(1),
      memory: (HostConfig.Memory ?? 0) / mebibyte,
      memorySwap: scaled(HostConfig.MemorySwap ?? 0, 1 / mebibyte),
      restart: HostConfig.RestartPolicy?.Name || "no",
      mustRun: mustRun && State.Running,
    };
  },

  async update(docker, id, given): Promise<void> {
    await docker.getContainer(id).update(limits(given));
    if (given.mustRun) await unless(304, docker.getContainer(id).start());
  },

  async remove(docker, id, { destroyGraceSeconds = 0 }): Promise<void> {
    await unless(304, docker.getContainer(id).stop({ t: destroyGraceSeconds }));
    await docker.getContainer(id).remove({ force: true, v: true });
  },
};
