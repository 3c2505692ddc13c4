import { ssdpGroup } from "../intent/schema.ts";
import { lineSubnet, overlap } from "../intent/subnet.ts";
import { globalLines, interfaceIn, interfacesIn } from "../ios/config.ts";
import { sviVlan } from "../ios/interface-name.ts";
import type { SwitchState } from "../ios/state.ts";
import { configuredVlans } from "../ios/vlans.ts";
import { type Change, subject } from "./change.ts";
import type { Comparison } from "./comparison.ts";
import { unseenDefaults } from "./negations.ts";

/** What a person should know before applying, though none of it is reason to refuse. */
export function* cautions(changes: readonly Change[], comparison: Comparison): Generator<string> {
  const { intent, state, reader } = comparison;
  yield* aboutVlans(comparison);
  yield* aboutVtp(changes, state);
  yield* aboutRoutes(changes, state);
  for (const change of changes)
    yield* change.kind === "pim" ? aboutPim(change, state) : aboutReach(change, changes, state);
  yield* unseenDefaults(comparison);
  for (const { id } of intent.vlans.filter(({ dhcp }) => dhcp !== undefined && dhcp.dns === undefined)) {
    yield `The DHCP pool of VLAN ${id} offers no DNS server. Give it "dns", or publish "croft:dns" on port 53 of a LAN address.`;
  }
  const { upnp } = intent;
  if (upnp === undefined) return;

  const names = new Set([...upnp.servers.map((server) => server.interface), ...upnp.clients]);
  for (const name of upnp.boundary ? [] : names) {
    const acl = interfaceIn(state.running, name)?.boundary;
    const going = changes.some((change) => change.kind === "boundary" && subject(change) === name);
    if (acl !== undefined && !going) {
      yield `${name} has a multicast boundary that the intent does not ask for. It stays, and ACL ${acl} must permit ${ssdpGroup}.`;
    }
  }
  for (const { group, incoming = "", outgoing } of upnp.boundary ? intent.expect : []) {
    const crossed = [incoming, ...outgoing].find((name) => names.has(name));
    if (group !== ssdpGroup && crossed) yield `The boundary on ${crossed} stops ${group}, which "expect" asks for.`;
  }

  if (!changes.some(({ kind }) => kind === "pim")) return;
  const { catalyst9000, licence } = reader.platform;
  if (catalyst9000 && upnp.mode !== "sparse" && upnp.rp === undefined) {
    yield 'A Catalyst 9000 may not support dense-mode flooding. If "croft verify" fails, set "upnp.mode" to sparse and "upnp.rp" to one of the switch\'s own addresses.';
  }
  if (licence === "ipbase" || licence === "network-essentials") {
    yield `The ${licence} licence may offer only PIM stub routing. If the switch rejects a line, croft rolls back.`;
  }
}

function* aboutVlans({ intent, state, target }: Comparison): Generator<string> {
  const { vlans, upnp } = intent;
  if (state.vlans === undefined) {
    if (vlans.length === 0) return;
    yield 'This configuration does not list its VLANs, so croft takes a VLAN to exist if its SVI does. Save "show vlan brief" in the same session to be sure.';
    return;
  }
  for (const name of new Set([...(upnp?.servers.map((server) => server.interface) ?? []), ...(upnp?.clients ?? [])])) {
    const id = sviVlan(name);
    if (id === undefined || target.has(`vlan ${id}`)) continue;
    yield `VLAN ${id} does not exist, so ${name} stays down. List it under "vlans" to create it.`;
  }
}

/** Lines whose effect goes beyond the interfaces and the group that the intent names. */
function* aboutReach(change: Change, changes: readonly Change[], { running }: SwitchState): Generator<string> {
  const { kind, before, after } = change;
  const name = subject(change);
  if (before !== null || after === null) return;
  if (kind === "boundary" && interfaceIn(running, name)?.pim !== undefined) {
    yield `${name} already runs PIM, and the boundary stops every group there but ${ssdpGroup}.`;
  }
  if (kind === "rp" || kind === "multicast-routing") {
    const other = interfacesIn(running).find(
      (each) => each.pim !== undefined && each.vrf === undefined && !changes.some((one) => subject(one) === each.name),
    );
    if (other) yield `"${after}" holds for every group, and on every interface with PIM, such as ${other.name}.`;
  }
}

function* aboutVtp(changes: readonly Change[], { running }: SwitchState): Generator<string> {
  const vlans = changes.filter(({ kind }) => kind === "vlan").map(subject);
  if (vlans.length === 0 || configuredVlans(running) !== undefined) return;
  yield `The switch is not VTP transparent. As a server it passes the change to VLAN ${vlans.join(", ")} to its whole domain, and as a client it refuses it.`;
}

function* aboutRoutes(changes: readonly Change[], { running }: SwitchState): Generator<string> {
  const added = changes.filter(
    ({ kind, before, after }) =>
      kind === "address" && before === null && /^ip address [\d.]+ 255[\d.]+$/.test(after ?? ""),
  );
  if (added.length === 0) return;
  const routes = globalLines(running, /^ip route (?!0\.0\.0\.0 )(?:\d+\.){3}\d+ (?:\d+\.){3}\d+ /).map((line) => ({
    line,
    subnet: lineSubnet(line),
  }));
  for (const change of added) {
    const subnet = lineSubnet(change.after ?? "");
    const route = routes.find((each) => overlap(each.subnet, subnet));
    if (route)
      yield `${subject(change)}'s subnet overlaps "${route.line}". Hosts that the switch reaches that way, perhaps this one, may be cut off.`;
  }
}

function* aboutPim(change: Change, { running }: SwitchState): Generator<string> {
  const name = subject(change);
  const { before, after } = change;
  const lines = interfaceIn(running, name)?.lines ?? [];
  if (after === null && sviVlan(name) !== undefined) {
    yield `Without PIM, ${name} sends no IGMP queries. If it was the VLAN's only querier, add "ip igmp snooping querier".`;
  }
  if (after !== "ip pim passive") return;
  if (before !== null) yield `${name} goes from "${before}" to passive, which drops any PIM neighbours that it has.`;
  if (lines.some((line) => /^(?:standby|vrrp|glbp) /.test(line))) {
    yield `${name} shares its VLAN with another router. If both are passive, both forward, and hosts get each packet twice.`;
  }
}
