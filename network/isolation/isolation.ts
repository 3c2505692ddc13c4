import { isIPv4 } from "node:net";
import { Netmask } from "netmask";
import { fillTemplate } from "../../files/templates.ts";
import type { Problem } from "../intent/error.ts";
import { type SwitchIntent, ssdpGroup, type Upnp } from "../intent/schema.ts";
import { type Config, interfaceIn } from "../ios/config.ts";
import { attachedSubnets, leasedResolvers, serverSubnets, wildcardForm } from "./subnets.ts";

export interface Isolation {
  /** IOS lines, indented as a configuration shows them. Each ACL comes whole, before the line that binds it. */
  readonly lines: string[];
  /** With any of these, there are no lines. */
  readonly problems: Problem[];
  readonly warnings: string[];
}

interface Server {
  readonly interface: string;
  readonly address: string;
  readonly ports: readonly number[];
  readonly subnets: readonly Netmask[];
}

/** The name is how croft knows an ACL for its own, with or without a record of having made it. */
const namePrefix = "CROFT-ISOLATE-";

export const isIsolationAcl = (name: string): boolean => name.startsWith(namePrefix);

const distinct = <Item>(items: readonly Item[]): Item[] => [...new Set(items)];

/**
 * What `upnp.isolate` stands for: an inbound ACL on each client's interface. `config` is the switch's configuration
 * with the rest of the intent in it, since that may bring an SVI's address or a DHCP pool.
 */
export function isolation({ upnp, host }: Pick<SwitchIntent, "upnp" | "host">, config: Config): Isolation {
  if (!upnp?.isolate) return { lines: [], problems: [], warnings: [] };
  const unplaced = [...unplacedServers(upnp, config)];
  if (unplaced.length > 0) return { lines: [], problems: unplaced, warnings: [] };

  const servers = upnp.servers.flatMap(({ address, ...server }): Server[] => {
    if (address === undefined) return [];
    const subnets = serverSubnets(config, { ...server, address });
    const ports = distinct(server.ports ?? []);
    return [{ ...server, address, ports, subnets: subnets.length > 0 ? subnets : [new Netmask(address, 32)] }];
  });
  const guarded = upnp.clients
    .map((name, at) => ({ name, at, entries: guardEntries(name, servers, upnp.clients, config) }))
    .filter(({ name }) => servers.some((server) => server.interface !== name));
  const problems = guarded.flatMap(({ name, at, entries }) => foreignAcl(config, name, at, entries) ?? []);
  const lines = guarded.flatMap(({ name, entries }) => [
    `ip access-list extended ${namePrefix}${name}`,
    ...[...entries, "permit ip any any"].map((entry) => ` ${entry}`),
    `interface ${name}`,
    ` ip access-group ${namePrefix}${name} in`,
  ]);
  const clients = guarded.map(({ name }) => name);
  const warnings = [...serverCautions(servers, host), ...clientCautions(clients, config)];
  return { lines: problems.length > 0 ? [] : lines, problems, warnings };
}

function* unplacedServers({ servers }: Upnp, config: Config): Generator<Problem> {
  for (const [at, { interface: name, address, routed }] of servers.entries()) {
    if (address === undefined) {
      yield {
        path: ["upnp", "servers", at],
        what: `"upnp.isolate" cannot tell the server on ${name} from the other hosts there`,
        fix: 'Give the server its "address".',
      };
    } else if (!routed && !attachedSubnets(config, name).some((subnet) => subnet.contains(address))) {
      yield {
        path: ["upnp", "servers", at, "address"],
        what: `"upnp.isolate" needs the subnet of ${address}, and ${name} has no fixed address in it`,
        fix: 'Correct the address or the interface, or set "routed: true" if the server is behind another router.',
      };
    }
  }
}

/** All but the closing `permit ip any any`, which is the way to the internet and to every other subnet. */
function guardEntries(client: string, all: readonly Server[], clients: readonly string[], config: Config): string[] {
  const servers = all.filter((server) => server.interface !== client);
  const closed = servers.flatMap(({ subnets }) => subnets);
  const leased = leasedResolvers(config, client);
  const resolvers = leased.filter((address) => closed.some((subnet) => subnet.contains(address)));
  const players = servers.filter((server) => clients.includes(server.interface)).flatMap(({ subnets }) => subnets);
  const text = fillTemplate("ios/isolation.ios", {
    ssdpGroup,
    closed: closed.map(wildcardForm),
    resolvers: leased.length > 0 ? resolvers.map((address) => `host ${address}`) : closed.map(wildcardForm),
    servers: servers.map(({ address, ports }) => ({
      address,
      ports: ports.length > 0 ? ports.map((port) => `eq ${port}`) : ["gt 1023"],
    })),
    residents: all
      .filter((server) => server.interface === client)
      .flatMap(({ address }) => players.map((subnet) => ({ address, players: wildcardForm(subnet) }))),
  });
  // IOS ignores an entry that equals an earlier one, so it could never be read back.
  return distinct(text.split(/\r?\n/).filter(Boolean));
}

function foreignAcl(config: Config, name: string, at: number, entries: readonly string[]): Problem | undefined {
  const acl = interfaceIn(config, name)
    ?.lines.map((line) => /^ip access-group (\S+) in$/.exec(line)?.[1])
    .find(Boolean);
  if (acl === undefined || isIsolationAcl(acl)) return undefined;
  return {
    path: ["upnp", "clients", at],
    what: `${name} already has the inbound ACL ${acl}, which is not croft's to replace`,
    fix: [
      `Take it off ${name}; or remove "upnp.isolate", and put these entries at the top of ${acl}, as an extended ACL:`,
      ...entries.map((entry) => `  ${entry}`),
    ].join("\n"),
  };
}

/** Where the ACLs leave more open than they might, or close the way that croft itself comes. */
function* serverCautions(servers: readonly Server[], host?: string): Generator<string> {
  for (const { address, ports, subnets } of servers) {
    if (ports.length === 0) yield `Players can reach every TCP port of ${address} above 1023. Give it "ports".`;
    if (subnets.every(({ bitmask }) => bitmask === 32)) {
      yield `No static route shows the subnet of ${address}, so players can still reach the hosts beside it.`;
    }
  }
  if (host && isIPv4(host) && servers.some(({ subnets }) => subnets.some((subnet) => subnet.contains(host)))) {
    yield `The client VLANs cannot reach ${host}. If croft runs on one, set "host" to the switch's address in that VLAN.`;
  }
}

function* clientCautions(clients: readonly string[], config: Config): Generator<string> {
  const unnamed = clients.filter((name) => leasedResolvers(config, name).length === 0);
  if (unnamed.length > 0) {
    yield `No DHCP pool names a DNS server for ${unnamed.join(", ")}, so port 53 stays open on the servers' subnets.`;
  }
  const has = (name: string, pattern: RegExp): boolean =>
    interfaceIn(config, name)?.lines.some((line) => pattern.test(line)) ?? false;
  const dualStack = clients.filter((name) => has(name, /^ipv6 address /) && !has(name, /^ipv6 traffic-filter \S+ in$/));
  if (dualStack.length > 0 && config.stanzas.has("ipv6 unicast-routing")) {
    yield `The switch routes IPv6 for ${dualStack.join(", ")}, and "upnp.isolate" filters only IPv4. Add an "ipv6 traffic-filter" there.`;
  }
}
