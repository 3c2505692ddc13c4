import { formatEndpoint } from "../../services/runtime/settings.ts";
import type { Inspection } from "../../stacks/docker/engine.ts";
import type { Facts } from "../../stacks/parts/part.ts";
import type { ContainerInputs, Deployed, NetworkInputs } from "./deployment.ts";
import { type Difference, differences, each, secretDifferences } from "./difference.ts";

type List = readonly string[] | null;
type Texts = Readonly<Record<string, string>> | null;

/** What an image gives a container unless it is told otherwise. */
export interface ImageConfig {
  readonly Env?: List;
  readonly Labels?: Texts;
  readonly Entrypoint?: List;
  readonly Cmd?: List;
}

/** `docker inspect`, with the settings that a person can change or leave out. */
export interface FullInspection extends Inspection {
  readonly Id: string;
  readonly Image: string;
  readonly Config: Inspection["Config"] & ImageConfig & { User: string; Healthcheck?: { Test: List } };
  readonly Mounts: readonly { Type: string; Name?: string; Source: string; Destination: string; RW: boolean }[];
  readonly NetworkSettings: Inspection["NetworkSettings"] & { Networks: Readonly<Record<string, unknown>> | null };
  readonly HostConfig: Record<"Memory" | "MemorySwap" | "NanoCpus" | "CpuQuota" | "CpuShares", number> &
    Record<"CapAdd" | "CapDrop" | "SecurityOpt" | "Dns", List> &
    Record<"CpusetCpus" | "PidMode", string> & {
      PidsLimit: number | null;
      Privileged: boolean;
      Init?: boolean | null;
      Tmpfs?: Texts;
      Devices: readonly { PathOnHost: string }[] | null;
      RestartPolicy: { Name: string };
      LogConfig: { Type: string; Config: Texts };
      PortBindings: Inspection["NetworkSettings"]["Ports"];
    };
}

export interface NetworkInspection {
  readonly Internal: boolean;
  readonly Options: Texts;
  readonly Containers: Readonly<Record<string, { Name: string }>> | null;
}

const shortId = (id: string): string => id.replace("sha256:", "").slice(0, 12);
const words = (list: List | undefined): string | undefined => list?.join(" ") || undefined;
const set = (list: List | undefined): string | undefined => words(list?.toSorted());
const limit = (amount: number | null | undefined, unit = ""): string =>
  amount && amount > 0 ? `${amount}${unit}` : "unlimited";
const capabilities = (list: List | undefined): string | undefined =>
  set(list?.map((name) => name.replace(/^CAP_/, "")));

function variables(list: readonly string[]): Facts {
  return each(
    "variable",
    list.map((line) => [line.split("=", 1).join(), line]),
  );
}

function expectedFacts({ id, inputs }: Deployed<ContainerInputs>, image: ImageConfig): Facts {
  const networks = inputs.networksAdvanced?.map(({ name }) => name) ?? [inputs.networkMode ?? "bridge"];
  return {
    state: inputs.mustRun === false ? "finished" : "running",
    id: shortId(id),
    image: shortId(inputs.image),
    command: words([...(image.Entrypoint ?? []), ...(image.Cmd ?? [])]),
    "health check": words(inputs.healthcheck?.tests),
    "restart policy": inputs.restart ?? "no",
    "memory limit": limit(inputs.memory, " MiB"),
    "memory and swap limit": limit(inputs.memorySwap, " MiB"),
    "process limit": "unlimited",
    user: inputs.user,
    init: String(inputs.init === true),
    privileged: "false",
    "added capabilities": capabilities(inputs.capabilities?.adds),
    "dropped capabilities": capabilities(inputs.capabilities?.drops),
    "security options": set(inputs.securityOpts),
    "DNS servers": words(inputs.dns),
    "log driver": inputs.logDriver,
    ...each("log option", Object.entries(inputs.logOpts ?? {})),
    ...each("label", Object.entries(image.Labels ?? {})),
    ...each("label", inputs.labels?.map(({ label, value }) => [label, value]) ?? []),
    ...each("tmpfs", Object.entries(inputs.tmpfs ?? {})),
    ...each("mount", inputs.volumes?.map(({ containerPath, volumeName }) => [containerPath, volumeName]) ?? []),
    ...each(
      "network",
      networks.map((name) => [name, "joined"]),
    ),
    ...each(
      "port",
      (inputs.ports ?? []).map(({ ip, external, internal, protocol }) => [
        `${internal}/${protocol}`,
        formatEndpoint({ host: ip, port: external }),
      ]),
    ),
  };
}

/** One word for how a container is. One whose first health check is still to come counts as running. */
export function stateWord({ State: state }: Inspection): string {
  if (state.Status === "running") return state.Health?.Status === "unhealthy" ? "unhealthy" : "running";
  if (state.Status !== "exited") return state.Status;
  if (state.OOMKilled) return "out of memory";
  return state.Health === undefined && state.ExitCode === 0 ? "finished" : `stopped (exit status ${state.ExitCode})`;
}

function actualFacts(container: FullInspection): Facts {
  const { Config: config, HostConfig: host } = container;
  const ports = Object.entries(host.PortBindings ?? {}).map(([port, bindings]): [string, string] => [
    port,
    (bindings ?? [])
      .map(({ HostIp, HostPort }) => formatEndpoint({ host: HostIp || "0.0.0.0", port: +HostPort }))
      .join(),
  ]);
  // An image's own VOLUME lines give volumes with random names, which are nobody's doing.
  const mounts = container.Mounts.filter(({ Type, Name = "" }) => Type !== "tmpfs" && !/^[\da-f]{64}$/.test(Name));
  return {
    state: stateWord(container),
    id: shortId(container.Id),
    image: shortId(container.Image),
    command: words([...(config.Entrypoint ?? []), ...(config.Cmd ?? [])]),
    "health check": words(config.Healthcheck?.Test),
    "restart policy": host.RestartPolicy.Name || "no",
    "memory limit": limit(host.Memory / 2 ** 20, " MiB"),
    "memory and swap limit": limit(host.MemorySwap / 2 ** 20, " MiB"),
    "process limit": limit(host.PidsLimit),
    "CPU limit":
      host.NanoCpus > 0 ? `${host.NanoCpus / 1e9} CPUs` : host.CpuQuota > 0 ? `${host.CpuQuota} µs` : undefined,
    "CPU shares": host.CpuShares > 0 ? String(host.CpuShares) : undefined,
    "CPU set": host.CpusetCpus || undefined,
    user: config.User || "root",
    init: String(host.Init === true),
    privileged: String(host.Privileged),
    "process namespace": host.PidMode || undefined,
    devices: set(host.Devices?.map(({ PathOnHost }) => PathOnHost)),
    "added capabilities": capabilities(host.CapAdd),
    "dropped capabilities": capabilities(host.CapDrop),
    "security options": set(host.SecurityOpt),
    "DNS servers": words(host.Dns),
    "log driver": host.LogConfig.Type,
    ...each("log option", Object.entries(host.LogConfig.Config ?? {})),
    // Docker Desktop labels containers for its own use.
    ...each(
      "label",
      Object.entries(config.Labels ?? {}).filter(([label]) => !label.startsWith("desktop.docker.io/")),
    ),
    ...each("tmpfs", Object.entries(host.Tmpfs ?? {})),
    ...each(
      "mount",
      mounts.map(({ Destination, Name, Source, RW }) => [Destination, `${Name ?? Source}${RW ? "" : " (read-only)"}`]),
    ),
    ...each(
      "network",
      Object.keys(container.NetworkSettings.Networks ?? {}).map((name) => [name, "joined"]),
    ),
    ...each("port", ports),
  };
}

/** `image` is the configuration of the image that the container runs now. */
export function compareContainer(
  deployed: Deployed<ContainerInputs>,
  container: FullInspection,
  image: ImageConfig,
): Difference[] {
  const actual = actualFacts(container);
  // The engine adds its own default log options to those that are asked for.
  const expected = { ...pick(actual, "log option "), ...expectedFacts(deployed, image) };
  return [
    ...differences(expected, actual).map((found) =>
      found.where === "id" ? { ...found, actual: `${found.actual} (made again by hand)` } : found,
    ),
    // A variable that someone adds by hand is as likely as not a password.
    ...secretDifferences(
      variables([...(image.Env ?? []), ...(deployed.inputs.envs ?? [])]),
      variables(container.Config.Env ?? []),
      ["as deployed", "set by hand"],
    ),
  ];
}

function pick(facts: Facts, prefix: string): Facts {
  return Object.fromEntries(Object.entries(facts).filter(([where]) => where.startsWith(prefix)));
}

/** What keeps a network private: no way out, and no member but the stack's own. */
export function compareNetwork(
  { internal = false, options = {} }: NetworkInputs,
  network: NetworkInspection,
  isOurs: (id: string, name: string) => boolean,
): Difference[] {
  const strangers = Object.entries(network.Containers ?? {}).filter(([id, { Name }]) => internal && !isOurs(id, Name));
  return differences(
    { internal: String(internal), ...each("option", Object.entries(options)) },
    {
      internal: String(network.Internal),
      ...each(
        "option",
        Object.entries(network.Options ?? {}).filter(([option]) => option in options),
      ),
      ...each(
        "member",
        strangers.map(([, { Name }]) => [Name, "joined"]),
      ),
    },
  );
}
