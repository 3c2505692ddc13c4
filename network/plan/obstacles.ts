import type { Problem } from "../intent/error.ts";
import { connectedSubnet, holdsHost } from "../intent/subnet.ts";
import { type InterfaceConfig, interfaceIn } from "../ios/config.ts";
import { sviVlan } from "../ios/interface-name.ts";
import type { Comparison } from "./comparison.ts";

export interface Drift {
  readonly where: string;
  readonly expected: string | null;
  readonly actual: string | null;
}

/** Something that croft will not change, and without which the intent cannot work. `croft drift` reports it as drift. */
export interface Obstacle extends Problem {
  readonly drift?: Drift;
}

/** What would keep UPnP from working even once the switch had its target. */
export function obstacles(comparison: Comparison): Obstacle[] {
  const { upnp } = comparison.intent;
  if (upnp === undefined) return [];
  const paths = new Map<string, Problem["path"]>();
  for (const [at, name] of upnp.clients.entries()) paths.set(name, ["upnp", "clients", at]);
  for (const [at, server] of upnp.servers.entries()) paths.set(server.interface, ["upnp", "servers", at, "interface"]);
  return [
    ...inPlatform(comparison),
    ...[...paths].flatMap(([name, path]) => [...inInterface(name, path, comparison)]),
    ...strayServers(comparison),
    ...comparison.problems.map((problem) => ({
      ...problem,
      drift: { where: "upnp.isolate", expected: "isolation", actual: problem.what },
    })),
  ];
}

/** An interface as it will be. One that only `upnp` names is not on the switch. */
function futureInterface(name: string, { running, target, state }: Comparison): InterfaceConfig | undefined {
  const heading = `interface ${name}`;
  const children = target.get(heading)?.children;
  if (children === undefined || !(running.has(heading) || children.has("ip address"))) return undefined;
  const lines = [...children.values()].map(({ text }) => text);
  // The tree leaves this line out, and it is all that marks a router's port as routed.
  const bare =
    state.running.stanzas.get(heading)?.includes("no ip address") && !running.get(heading)?.children.has("switchport");
  return interfaceIn({ stanzas: new Map([[heading, bare ? [...lines, "no ip address"] : lines]]) }, name);
}

function* inPlatform({ reader, target }: Comparison): Generator<Obstacle> {
  const { licence, routesByDefault } = reader.platform;
  if (licence === "lanbase" || licence === "lanlite") {
    yield {
      path: ["upnp"],
      what: `The switch's licence is LAN ${licence === "lanbase" ? "Base" : "Lite"}, which has no multicast routing`,
      fix: "Move it to IP Base or IP Services, or route these VLANs on another switch.",
      drift: { where: "licence", expected: "ipbase or better", actual: licence },
    };
  }
  if (routesByDefault === target.has("ip routing")) {
    yield {
      path: ["upnp"],
      what: 'The switch has no "ip routing"',
      fix: 'Add it to "config", with a default route: it makes the switch ignore "ip default-gateway", which can cut off your access.',
      drift: { where: "global", expected: "ip routing", actual: null },
    };
  }
}

function* inInterface(name: string, path: Problem["path"], comparison: Comparison): Generator<Obstacle> {
  const found = futureInterface(name, comparison);
  const id = sviVlan(name);
  const orRemove = `or remove it from "upnp.${path[1]}".`;
  const obstacle = (what: string, fix: string, expected: string, actual: string | null): Obstacle => ({
    path,
    what: `${name} ${what}`,
    fix: `${fix}, ${orRemove}`,
    drift: { where: `interface ${name}`, expected, actual },
  });
  if (found === undefined) {
    const fix = id === undefined ? "Correct its name" : 'Create it under "vlans", with an address';
    yield obstacle("is not on the switch", fix, `interface ${name}`, null);
    return;
  }
  if (found.layer2) {
    const access = found.lines.map((line) => /^switchport access vlan (\d+)$/.exec(line)?.[1]).find(Boolean);
    const fix = `Name the SVI of its VLAN${access === undefined ? "" : `, Vlan${access},`} in its place`;
    yield obstacle("is a layer-2 port, which cannot run PIM", fix, "no switchport", "switchport");
  } else if (found.addresses.length === 0 && !found.borrowsAddress) {
    const fix = id === undefined ? "Give it one on the switch" : 'Give it one under "vlans"';
    yield obstacle("has no IP address", fix, "ip address", null);
  }
  if (found.shutdown) yield obstacle("is shut down", 'Bring it up with "no shutdown"', "no shutdown", "shutdown");
  if (found.vrf !== undefined) {
    const what = `is in VRF ${found.vrf}, and croft routes multicast only in the global table`;
    yield obstacle(what, "Take it out of the VRF", "no vrf forwarding", `vrf forwarding ${found.vrf}`);
  }
}

function* strayServers(comparison: Comparison): Generator<Obstacle> {
  for (const [at, { interface: name, address, routed }] of (comparison.intent.upnp?.servers ?? []).entries()) {
    const own = futureInterface(name, comparison)?.addresses ?? [];
    if (routed || address === undefined || own.length === 0) continue;
    const path = ["upnp", "servers", at, "address"];
    const subnets = own.map(connectedSubnet);
    if (own.some((candidate) => candidate.address === address)) {
      yield {
        path,
        what: `${address} is the switch's own address on ${name}`,
        fix: "Give the media server's address.",
      };
    } else if (!subnets.some((subnet) => holdsHost(subnet, address))) {
      yield {
        path,
        what: `The server ${address} is outside ${name}'s subnet ${subnets.join(" and ")}`,
        fix: "Correct the address, or name the interface that the server is behind.",
        drift: { where: `interface ${name}`, expected: `a subnet that holds ${address}`, actual: subnets.join(", ") },
      };
    }
  }
}
