import { usualPorts } from "../stacks/docker/address.ts";
import { defaultHost, type Engine } from "../stacks/docker/engine.ts";
import { type Port, portsOn } from "../stacks/docker/ports.ts";
import { holdsSecrets, withoutSecrets } from "../stacks/file/inputs.ts";
import { conform, examine } from "../stacks/file/problems.ts";
import { croftKeys, type StackFile } from "../stacks/file/project.ts";
import { type Site, siteSchema } from "../stacks/file/schema.ts";
import { brokerAddresses, brokerParts, lanPort } from "../stacks/parts/kafka/cluster.ts";
import { askPulumi } from "./pulumi.ts";

export const containerParts = ["tor", "dns", "kafka", "relay", "dweet", "bridge", "zip"] as const;
export type Part = (typeof containerParts)[number];

/** A container that the stack file asks for. */
export interface Declared {
  readonly name: string;
  readonly part: Part;
  readonly memoryMb: number;
  readonly ports: readonly Port[];
}

/** `organization/project/home` is `home` in the names of files and containers. */
export const shortName = (stack: string): string => stack.slice(stack.lastIndexOf("/") + 1);

/** The file's site, with a stand-in for each secret. It takes no Pulumi and no passphrase. */
export function sealedSite({ config, locate }: StackFile): Site {
  return conform(siteSchema, withoutSecrets(config), locate);
}

/** The file's site, with its secrets decrypted by Pulumi if it has any. */
export async function openedSite(stack: string, file: StackFile): Promise<Site> {
  if (!holdsSecrets(file.config)) return sealedSite(file);
  const config = (await askPulumi(stack, "config", "--show-secrets", "--json")) as Record<
    string,
    { value?: string; objectValue?: unknown }
  >;
  const values = Object.entries(config).map(([key, { value, objectValue }]) => [key, objectValue ?? value]);
  return conform(siteSchema, croftKeys(Object.fromEntries(values)), file.locate);
}

/** The site, for work that needs no password. Pulumi is asked only if a stand-in will not do, as for a secret URL. */
export async function readableSite(stack: string, file: StackFile): Promise<Site> {
  const outcome = examine(siteSchema, withoutSecrets(file.config));
  if ("data" in outcome && !holdsSecrets(file.config["croft:docker"])) return outcome.data;
  return openedSite(stack, file).catch(() => sealedSite(file));
}

export async function engineOf(site: Site): Promise<Engine> {
  const { host = await defaultHost(), sshOptions = [] } = site["croft:docker"] ?? {};
  return { host, sshOptions };
}

function portsOf(part: Part, { publish, monitor }: { publish?: string; monitor?: string }): Port[] {
  const key = (name: string): string => `croft:${part}.${name}`;
  if (part === "dns") {
    return [
      ...portsOn(publish, { key: key("publish"), usual: usualPorts.dns, udp: true }),
      ...portsOn(monitor, { key: key("monitor"), usual: usualPorts.dnsMonitor }),
    ];
  }
  if (part === "bridge") return portsOn(monitor, { key: key("monitor"), usual: usualPorts.bridge });
  return part === "relay" || part === "dweet" ? portsOn(publish, { key: key("publish"), usual: usualPorts[part] }) : [];
}

export function declaredContainers(stack: string, site: Site): Declared[] {
  const prefix = `croft-${shortName(stack)}-`;
  return containerParts.flatMap((part): Declared[] => {
    const settings = site[`croft:${part}`];
    if (settings === undefined) return [];
    const { memoryMb } = settings;
    if (!("brokers" in settings))
      return [{ name: prefix + part, part, memoryMb, ports: portsOf(part, Object(settings)) }];
    if (typeof settings.brokers !== "number") return [];
    const ports = brokerAddresses(settings).map(
      (address): Port => ({ key: "croft:kafka.publish", address, internal: lanPort, protocol: "tcp" }),
    );
    return brokerParts(part, settings.brokers).map((broker, at) => ({
      name: prefix + broker,
      part,
      memoryMb,
      ports: ports.slice(at, at + 1),
    }));
  });
}

/** The part that a container of the stack belongs to, if it has one of the usual names. */
export function partOf(stack: string, container: string): Part | undefined {
  return containerParts.find((part) => container.replace(/-\d$/, "") === `croft-${shortName(stack)}-${part}`);
}
