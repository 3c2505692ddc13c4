import { fillTemplate } from "../../files/templates.ts";
import type { DataPlane } from "../../network/emulator/index.ts";
import { run } from "../run.ts";
import { filterChain } from "./filters.ts";
import { hostNamespace, hosts, within } from "./hosts.ts";

/** The kernel need not have multicast routing: nftables copies each packet to the outgoing bridges. */
export function forwardingRules(plane: DataPlane): string {
  const ports = hosts.map(({ interface: name, link }) => ({
    link,
    inbound: filterChain(plane, name, "in"),
    outbound: filterChain(plane, name, "out"),
    routes: plane.multicast
      .filter(({ incoming }) => incoming === name)
      .map((rule) => ({ ...rule, copies: hosts.filter((host) => rule.outgoing.includes(host.interface)) })),
  }));
  return fillTemplate("emulator/lab/forwarding.nft", { ports });
}

function addressCommands(plane: DataPlane): string {
  const ports = hosts.map(({ interface: name, link }) => ({
    link,
    addresses: plane.interfaces.find((port) => port.name === name && port.up)?.addresses,
  }));
  return fillTemplate("emulator/lab/addresses.ip", { ports });
}

/** Gives a function that makes the switch's namespace match a data plane, touching only what has changed. */
export function programmer(directory: string): (plane: DataPlane) => Promise<void> {
  const inSwitch = within(hostNamespace(directory));
  const applied = new Map<readonly string[], string>();
  const steps = [
    { command: ["ip", "-batch", "-"], input: addressCommands },
    {
      command: ["tee", "/proc/sys/net/ipv4/ip_forward"],
      input: (plane: DataPlane) => (plane.routesUnicast ? "1" : "0"),
    },
    { command: ["nft", "-f", "-"], input: forwardingRules },
  ];
  return async (plane) => {
    for (const step of steps) {
      const input = step.input(plane);
      if (applied.get(step.command) === input) continue;
      await run("Programming the lab's switch", { input })`${inSwitch} ${step.command}`;
      applied.set(step.command, input);
    }
  };
}
