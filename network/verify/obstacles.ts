// What a switch's state says about a flow, whether or not anything is being sent.
import { ssdpGroup } from "../intent/schema.ts";
import { connectedSubnet, holdsHost } from "../intent/subnet.ts";
import { interfaceIn } from "../ios/config.ts";
import { sviVlan } from "../ios/interface-name.ts";
import { ruleOnGroup } from "./access-list.ts";
import { fail, idle, type Verdict } from "./check.ts";
import { type End, interfaceLines, interfaceRow, type MulticastState } from "./evidence.ts";
import { reversePathFaults } from "./routed.ts";

/** UPnP 1.0 sends with a TTL of 4, and later versions with 2. */
const highestTtl = 4;

/** What keeps any packet from being routed between two ends. */
export function* routingObstacles(state: MulticastState, from: End, to: End): Generator<Verdict> {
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
}

/** A route outlives the fault that breaks it by minutes, so each of these outranks what the table shows. */
export function* multicastObstacles(state: MulticastState, from: End, to: End): Generator<Verdict> {
  yield* routingObstacles(state, from, to);
  for (const end of [from, to]) {
    yield* withoutPim(state, end);
    yield* reversePathFaults(state, end);
  }
  for (const [, acl = ""] of interfaceLines(state, to.interface, /^ip igmp access-group (\S+)/)) {
    if (to.routed || ruleOnGroup(state.config, acl, ssdpGroup) !== "deny") continue;
    yield fail(
      `"ip igmp access-group ${acl}" on ${to.interface} lets no host join ${ssdpGroup}.`,
      `Permit ${ssdpGroup} in ACL ${acl}, ahead of any deny.`,
    );
  }
  yield* boundaries(state, from, "in", from.address);
  yield* boundaries(state, to, "out", from.address);
  const threshold = interfaceLines(state, to.interface, /^ip multicast ttl-threshold (\d+)$/)[0]?.[1];
  if (Number(threshold) >= highestTtl) {
    yield fail(
      `${to.interface} has a multicast TTL threshold of ${threshold}, and SSDP is sent with a TTL of 2 or 4.`,
      `Configure "no ip multicast ttl-threshold" on ${to.interface}.`,
    );
  }
}

function* atEnd(state: MulticastState, { role, interface: name, address, routed }: End): Generator<Verdict> {
  const link = interfaceRow(state.links, name);
  const config = interfaceIn(state.config, name);
  if (config === undefined) {
    yield fail(`${name} is not on the switch.`, 'Correct the name, or add it under "vlans" and run "croft apply".');
  } else if (config.shutdown) {
    yield fail(`${name} is shut down.`, `Configure "no shutdown" on ${name}.`);
  } else if (config.layer2) {
    yield fail(`${name} is a layer-2 port, which cannot route.`, "Name the SVI of its VLAN in its place.");
  } else if (config.addresses.length === 0 && link?.address === undefined && !(state.saved && config.borrowsAddress)) {
    yield fail(`${name} has no IP address.`, `Give ${name} an address in the subnet of its hosts.`);
  } else if (config.vrf !== undefined) {
    yield idle(
      `${name} is in VRF ${config.vrf}, and croft reads the global table.`,
      'Use "verify --mroute" on its table.',
    );
  } else if (link?.state !== "up") {
    // An SVI goes down with its last port, which is what happens when the only TV is switched off.
    yield role === "client"
      ? idle(`${name} is down: no device on it has a link.`, `Switch on a player on ${name}.`)
      : fail(`${name} is down, so the server has no link.`, "Check the server, its cable and its port.");
  }
  const subnets = config?.addresses.map(connectedSubnet) ?? [];
  if (!routed && address && subnets.length > 0 && !subnets.some((subnet) => holdsHost(subnet, address))) {
    yield fail(
      `${address} is not in ${name}'s subnet, ${subnets[0]}.`,
      'Correct the server in "upnp.servers", or give it "routed: true" if it is behind another PIM router.',
    );
  }
}

function* withoutPim(state: MulticastState, { role, interface: name }: End): Generator<Verdict> {
  const config = interfaceIn(state.config, name);
  if (config?.pim !== undefined || config?.vrf !== undefined || interfaceRow(state.pim, name)) return;
  const unqueried = snoopsWithoutQuerier(state, name)
    ? ` ${name} also has IGMP snooping with no querier on this switch, so even within it multicast may stop after ` +
      'some minutes; "show ip igmp snooping querier" tells whether another device queries.'
    : "";
  yield fail(
    `PIM is off on ${name}, so the switch routes no multicast to or from it.${unqueried}`,
    `Run "croft apply", which configures ${role === "client" ? '"ip pim passive"' : "PIM"} on ${name}` +
      `${unqueried && ", and so makes the switch its querier"}.`,
  );
}

/** For a VLAN without PIM. Snooping is on by default, and forgets a host that no querier asks to report again. */
function snoopsWithoutQuerier({ config: { stanzas } }: MulticastState, name: string): boolean {
  const vlan = sviVlan(name);
  const snoops = !stanzas.has("no ip igmp snooping") && !stanzas.has(`no ip igmp snooping vlan ${vlan}`);
  const queries = stanzas.has("ip igmp snooping querier") && !stanzas.has(`no ip igmp snooping vlan ${vlan} querier`);
  return vlan !== undefined && snoops && !queries;
}

function* boundaries(state: MulticastState, end: End, direction: string, source?: string): Generator<Verdict> {
  for (const [, acl = "", only = direction] of interfaceLines(
    state,
    end.interface,
    /^ip multicast boundary (\S+)(?: (in|out)\b)?/,
  )) {
    if (only !== direction || ruleOnGroup(state.config, acl, ssdpGroup, source) !== "deny") continue;
    yield fail(
      `The multicast boundary on ${end.interface} stops ${ssdpGroup}: ACL ${acl} does not permit it.`,
      `Permit ${ssdpGroup} in ACL ${acl}, ahead of any deny, or remove the boundary.`,
    );
  }
}
