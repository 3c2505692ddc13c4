// What a switch's state says about a flow, whether or not anything is being sent.
import { ssdpGroup } from "../intent/schema.ts";
import { connectedSubnet, holdsHost } from "../intent/subnet.ts";
import { interfaceIn } from "../ios/config.ts";
import { type Packet, ruleOnGroup, ruleOnPacket } from "./access-list.ts";
import { fail, idle, type Verdict } from "./check.ts";
import { interfaceRow, type MulticastState } from "./evidence.ts";

/** One end of a flow. */
export interface End {
  readonly role: "server" | "client";
  readonly interface: string;
  readonly address?: string | undefined;
}

const ssdpPort = 1900;
/** UPnP 1.0 sends with a TTL of 4, and later versions with 2. */
const highestTtl = 4;

/** A route outlives the fault that breaks it by minutes, so each of these outranks what the table shows. */
export function* obstacles(state: MulticastState, from: End, to: End): Generator<Verdict> {
  const { stanzas } = state.config;
  if (stanzas.has("no ip routing") || !(state.platform.routesByDefault || stanzas.has("ip routing"))) {
    yield fail(
      "IP routing is off.",
      'Add a default route, as "ip default-gateway" will stop working; then configure "ip routing".',
    );
  }
  yield* atEnd(state, from);
  yield* atEnd(state, to);
  const [one, other] = [from, to].map((end) => interfaceIn(state.config, end.interface)?.vrf ?? "the global table");
  if (one !== other) {
    yield fail(`${from.interface} routes in ${one}, and ${to.interface} in ${other}.`, "Put both in the global table.");
  }
  yield* boundaries(state, from, "in", from.address);
  yield* boundaries(state, to, "out", from.address);
  const threshold = linesOf(state, to, /^ip multicast ttl-threshold (\d+)$/)[0]?.[1];
  if (Number(threshold) >= highestTtl) {
    yield fail(
      `${to.interface} has a multicast TTL threshold of ${threshold}, and SSDP is sent with a TTL of 2 or 4.`,
      `Configure "no ip multicast ttl-threshold" on ${to.interface}.`,
    );
  }
}

function* atEnd(state: MulticastState, { role, interface: name, address }: End): Generator<Verdict> {
  const link = interfaceRow(state.links, name);
  const config = interfaceIn(state.config, name);
  if (config === undefined) {
    yield fail(`${name} is not on the switch.`, 'Correct the name, or add it under "vlans" and run "croft apply".');
  } else if (config.shutdown) {
    yield fail(`${name} is shut down.`, `Configure "no shutdown" on ${name}.`);
  } else if (config.layer2) {
    yield fail(`${name} is a layer-2 port, which cannot route.`, "Name the SVI of its VLAN in its place.");
  } else if (config.addresses.length === 0 && link?.address === undefined) {
    yield fail(`${name} has no IP address.`, `Give ${name} an address in the subnet of its hosts.`);
  } else if (config.vrf !== undefined) {
    yield idle(
      `${name} is in VRF ${config.vrf}, and croft reads the global table.`,
      'Use "verify --mroute" on its table.',
    );
  } else if (config.pim === undefined && interfaceRow(state.pim, name) === undefined) {
    yield fail(
      `PIM is off on ${name}, so the switch routes no multicast to or from it.`,
      `Run "croft apply", which configures ${role === "client" ? '"ip pim passive"' : "PIM"} on ${name}.`,
    );
  } else if (link?.state !== "up") {
    // An SVI goes down with its last port, which is what happens when the only TV is switched off.
    yield role === "client"
      ? idle(`${name} is down: no device on it has a link.`, `Switch on a player on ${name}.`)
      : fail(`${name} is down, so the server has no link.`, "Check the server, its cable and its port.");
  }
  const subnets = config?.addresses.map(connectedSubnet) ?? [];
  if (role === "server" && address && subnets.length > 0 && !subnets.some((subnet) => holdsHost(subnet, address))) {
    yield fail(`${address} is not in ${name}'s subnet, ${subnets[0]}.`, 'Correct the server in "upnp.servers".');
  }
}

function* boundaries(state: MulticastState, end: End, direction: string, source?: string): Generator<Verdict> {
  for (const [, acl = "", only = direction] of linesOf(state, end, /^ip multicast boundary (\S+)(?: (in|out)\b)?/)) {
    if (only !== direction || ruleOnGroup(state.config, acl, ssdpGroup, source) !== "deny") continue;
    yield fail(
      `The multicast boundary on ${end.interface} stops ${ssdpGroup}: ACL ${acl} does not permit it.`,
      `Permit ${ssdpGroup} in ACL ${acl}, ahead of any deny, or remove the boundary.`,
    );
  }
}

/** The table says Forward even where an `ip access-group` then drops the packet, or the unicast reply to a search. */
export function* filters(state: MulticastState, from: End, to: End): Generator<Verdict> {
  const request = { source: from.address, destination: ssdpGroup, destinationPort: ssdpPort };
  yield* along(state, from, to, request, `UDP from ${from.address} to ${ssdpGroup} port ${ssdpPort}`);
  if (from.role !== "client") return;
  const reply = { source: to.address, sourcePort: ssdpPort, destination: from.address };
  yield* along(state, to, from, reply, `the server's reply, UDP from port ${ssdpPort} to ${from.address}`);
}

function* along(state: MulticastState, from: End, to: End, packet: Packet, what: string): Generator<Verdict> {
  const applied = [
    { end: from, acl: linesOf(state, from, /^ip access-group (\S+) in$/)[0]?.[1] },
    { end: to, acl: linesOf(state, to, /^ip access-group (\S+) out$/)[0]?.[1] },
  ];
  for (const { end, acl } of applied) {
    const ruling = acl === undefined ? "permit" : ruleOnPacket(state.config, acl, packet);
    if (ruling === "deny") yield fail(`ACL ${acl} on ${end.interface} drops ${what}.`, `Permit it in ACL ${acl}.`);
    if (ruling !== "unknown") continue;
    yield idle(
      `The switch routes the flow, but croft cannot tell whether ACL ${acl} on ${end.interface} permits ${what}.`,
      `Run "croft probe ssdp" on a client, or permit it by a plain entry at the top of ACL ${acl}.`,
    );
  }
}

function linesOf(state: MulticastState, end: End, pattern: RegExp): RegExpExecArray[] {
  const lines = interfaceIn(state.config, end.interface)?.lines ?? [];
  return lines.map((line) => pattern.exec(line)).filter((match) => match !== null);
}
