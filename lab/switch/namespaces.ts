import { existsSync } from "node:fs";
import { fillTemplate } from "../../files/templates.ts";
import { endProcesses } from "../processes.ts";
import { run } from "../run.ts";
import { hostNamespace, hosts, within } from "./hosts.ts";

const allNamespaces = (directory: string): string[] =>
  [undefined, ...hosts].map((host) => hostNamespace(directory, host));

/** A switch with a bridge for each routed interface, and a host on each. Nothing leads anywhere else. */
export async function createNamespaces(directory: string): Promise<void> {
  const doing = "Wiring the lab's switch";
  const inSwitch = within(hostNamespace(directory));
  for (const namespace of allNamespaces(directory)) await run(doing)`ip netns add ${namespace}`;
  for (const host of hosts) {
    const namespace = hostNamespace(directory, host);
    await run(doing, { input: fillTemplate("emulator/lab/port.ip", { ...host, namespace }) })`${inSwitch} ip -batch -`;
    await run(doing, { input: fillTemplate("emulator/lab/host.ip", host) })`${within(namespace)} ip -batch -`;
    // Behind a Catalyst a host soon falls back to the querier's version. Here it would take the first query to do so.
    await run(doing, { input: "2" })`${within(namespace)} tee /proc/sys/net/ipv4/conf/eth0/force_igmp_version`;
  }
  await run(doing, { input: fillTemplate("emulator/lab/senders.nft", { hosts }) })`${inSwitch} nft -f -`;
}

/** Ends what runs in the lab's own namespaces, and removes them. */
export async function removeNamespaces(directory: string): Promise<void> {
  const ip = run("Removing the lab's switch");
  for (const namespace of allNamespaces(directory).filter((name) => existsSync(`/run/netns/${name}`))) {
    await endProcesses(async () => (await ip`ip netns pids ${namespace}`).match(/\d+/g)?.map(Number) ?? [], 3);
    await ip`ip netns delete ${namespace}`;
  }
}
