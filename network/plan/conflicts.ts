import type { Problem } from "../intent/error.ts";
import type { SwitchIntent } from "../intent/schema.ts";
import { connectedSubnet, lineSubnet, overlap } from "../intent/subnet.ts";
import { interfaceIn, interfacesIn } from "../ios/config.ts";
import type { SwitchState } from "../ios/state.ts";
import { type Change, dependentsOf, keyOf, subjectOf, titleOf } from "./settings.ts";

/** Changes that would take over what is someone else's, or cut croft off. `recorded` holds the keys of croft's own. */
export function* conflictsIn(
  changes: readonly Change[],
  intent: SwitchIntent,
  state: SwitchState,
  recorded: ReadonlySet<string>,
): Generator<Problem> {
  for (const change of changes) {
    const foreign = change.before !== null && !recorded.has(keyOf(change));
    if (change.kind === "address") yield* inAddress(change, foreign, changes, intent, state);
    if (change.kind === "acl" && change.after !== null) yield* inAcl(change, foreign, state);
    if (change.kind === "vlan-name" && foreign) yield* inVlanName(change, intent);
    if (change.kind === "boundary" && foreign) {
      yield {
        path: ["upnp", "boundary"],
        what: `${subjectOf(change)} already has "${change.before}"`,
        fix: 'Remove that line from the switch, or turn "upnp.boundary" off and permit 239.255.255.250 in its ACL.',
      };
    }
    if (change.kind === "rp" && foreign) {
      yield {
        path: ["upnp", "rp"],
        what: `The switch already has "${change.before}", and another RP would move every group`,
        fix: 'Set "upnp.rp" to that address, or remove that line from the switch.',
      };
    }
  }
}

/** A name with "?" or outside ASCII cannot be typed again, and `show vlan brief` cuts one at 32 characters. */
function* inVlanName(change: Change, { vlans }: SwitchIntent): Generator<Problem> {
  if (/^name [ ->@-~]{1,31}$/.test(change.before ?? "")) return;
  yield {
    path: ["vlans", vlans.findIndex(({ id }) => change.where === `vlan ${id}`), "name"],
    what: `VLAN ${subjectOf(change)} has "${change.before}", which a rollback could not put back`,
    fix: 'Rename it on the switch, or leave "name" out.',
  };
}

function* inAcl(change: Change, foreign: boolean, { running }: SwitchState): Generator<Problem> {
  const path = ["upnp", "boundaryAcl"];
  const fix = 'Set "upnp.boundaryAcl" to a number from 1 to 99 that the switch does not use.';
  // An ACL that does not exist permits everything. Creating the one that a vty line names would lock everyone out.
  const user = dependentsOf(running, change).find(({ line }) => !line?.startsWith("ip multicast boundary "));
  if (foreign) yield { path, what: `ACL ${subjectOf(change)} already has other entries`, fix };
  else if (user) yield { path, what: `"${titleOf(user.head)}" refers to ACL ${subjectOf(change)}`, fix };
}

function* inAddress(
  change: Change,
  foreign: boolean,
  changes: readonly Change[],
  { vlans, host, upnp }: SwitchIntent,
  { running }: SwitchState,
): Generator<Problem> {
  const name = subjectOf(change);
  const at = vlans.findIndex(({ id }) => name === `Vlan${id}`);
  const path = at < 0 ? ["host"] : ["vlans", at, "address"];
  if (foreign) {
    const fix = "Give the address that it has, or change it on the switch first.";
    yield { path, what: `${name} already has "${change.before}", and croft does not renumber an interface`, fix };
    return;
  }
  if (host !== undefined && interfaceIn(running, name)?.addresses[0]?.address === host) {
    const fix = 'Set "host" to another of the switch\'s addresses first.';
    yield { path, what: `croft reaches the switch at ${host}, which this would take off ${name}`, fix };
  }
  if (change.after === null) {
    if (upnp?.clients.includes(name) || upnp?.servers.some((server) => server.interface === name)) {
      const fix = 'List it under "vlans" again with its address, or take it out of "upnp" too.';
      yield { path: ["upnp"], what: `${name} would lose the address that croft gave it, and UPnP needs one`, fix };
    }
    return;
  }
  const subnet = lineSubnet(change.after);
  const vrf = interfaceIn(running, name)?.vrf;
  const freed = changes.filter(({ kind, after }) => kind === "address" && after === null).map(subjectOf);
  for (const other of interfacesIn(running)) {
    if (other.name === name || other.vrf !== vrf || freed.includes(other.name)) continue;
    const clash = other.addresses.map(connectedSubnet).find((candidate) => overlap(subnet, candidate));
    if (clash)
      yield { path, what: `${subnet} overlaps ${clash} on ${other.name}`, fix: `Give ${name} another subnet.` };
  }
}
