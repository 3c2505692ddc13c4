import { isIPv4 } from "node:net";
import { ip2long, type Netmask } from "netmask";
import type { Problem } from "../intent/error.ts";
import { lineSubnet, overlap } from "../intent/subnet.ts";
import { stanzaTitle, userFinder } from "../tree/references.ts";
import { type Difference, type Line, lineAt, sameLine, type Tree } from "../tree/tree.ts";
import type { Comparison } from "./comparison.ts";
import { recipe } from "./sources.ts";

/**
 * Where `vlans`, `upnp` or `dhcp` would take over what is someone else's. They say what should work, not which lines to
 * replace, so they give way where `config` would not.
 */
export function* conflicts(comparison: Comparison): Generator<Problem> {
  const { changes, wanted, undone } = comparison;
  let subnets: Subnet[] | undefined;
  for (const change of changes) {
    const { line, parents, before } = change;
    const { origin } = lineAt(wanted.tree, change) ?? {};
    const original = lineAt(undone.base, change);
    const foreign = original !== undefined && sameLine(original, before) ? original : undefined;
    const name = (parents[0] ?? line).key.replace(/^.* /, "");
    if (line.rule.kind === "address") yield* lostAddress(change, name, comparison);
    if (origin?.[2] === "dhcp" && line.key === "network" && foreign) {
      const what = `The pool ${name} serves another subnet, with "${foreign.text}"`;
      yield { path: [...origin], what, fix: "Rename or remove that pool on the switch." };
    }
    if (origin !== recipe) continue;
    if (line.rule.kind === "address") {
      subnets ??= connectedSubnets(comparison.target);
      yield* inAddress(line, name, foreign, subnets, comparison);
    }
    if (line.rule.kind === "acl") yield* inAcl(change, name, comparison);
    if (line.rule.kind === "rp") yield* inRendezvous(change, comparison);
    if (line.rule.kind === "vlan-name" && foreign) yield* inVlanName(foreign, name, comparison);
    if (line.rule.kind === "boundary" && foreign) {
      yield {
        path: ["upnp", "boundary"],
        what: `${name} already has "${foreign.text}"`,
        fix: 'Remove that line from the switch, or turn "upnp.boundary" off and permit 239.255.255.250 in its ACL.',
      };
    }
  }
}

/** IOS keeps one line for each address, and of several RPs for a group it picks the highest address. */
function* inRendezvous({ line, before }: Difference, { target }: Comparison): Generator<Problem> {
  const path = ["upnp", "rp"];
  const address = ({ text }: Line): number => ip2long(text.split(" ").find(isIPv4) ?? "0.0.0.0");
  const scope = 'Leave "upnp.rp" out of sparse-dense mode, or set the RP and its ACL in "config".';
  if (before) yield { path, what: `The switch has "${before.text}", whose ACL this would drop`, fix: scope };
  for (const other of target.values()) {
    if (other.rule.kind !== "rp" || other.key === line.key) continue;
    if (/^ip pim rp-address \S+(?: override)?$/.test(other.text)) {
      const what = `The switch already has "${other.text}", and another RP would move every group`;
      yield { path, what, fix: 'Set "upnp.rp" to that address, or remove that line from the switch.' };
    } else if (address(other) < address(line)) {
      yield { path, what: `An RP with a higher address would take over the groups of "${other.text}"`, fix: scope };
    }
  }
}

/** A name with "?" or outside ASCII may not come back as it was, and `show vlan brief` may cut one at 32 characters. */
function* inVlanName({ text }: Line, id: string, { intent }: Comparison): Generator<Problem> {
  if (/^name [ ->@-~]+$/.test(text) && text.length !== "name ".length + 32) return;
  yield {
    path: ["vlans", intent.vlans.findIndex((vlan) => `${vlan.id}` === id), "name"],
    what: `VLAN ${id} has "${text}", which a rollback could not put back`,
    fix: 'Rename it on the switch, or leave "name" out.',
  };
}

function* inAcl({ line, before }: Difference, number: string, { target }: Comparison): Generator<Problem> {
  const path = ["upnp", "boundaryAcl"];
  const fix = 'Set "upnp.boundaryAcl" to a number from 1 to 99 that the switch does not use.';
  // An ACL that does not exist permits everything. Creating the one that a vty line names would lock everyone out.
  const user = userFinder(target)(line).find((each) => each.line.rule.kind !== "boundary");
  if (before?.rows?.length) yield { path, what: `ACL ${number} already has other entries`, fix };
  else if (user) yield { path, what: `"${stanzaTitle(user)}" refers to ACL ${number}`, fix };
}

function* lostAddress({ before, after }: Difference, name: string, { intent }: Comparison): Generator<Problem> {
  const { host, upnp } = intent;
  const holdsHost = (line: Line | undefined): boolean => host !== undefined && line?.text.split(" ")[2] === host;
  if (holdsHost(before) && !holdsHost(after)) {
    const fix = 'Set "host" to another of the switch\'s addresses first.';
    yield { path: ["host"], what: `croft reaches the switch at ${host}, which this would take off ${name}`, fix };
  }
  if (!after && (upnp?.clients.includes(name) || upnp?.servers.some((server) => server.interface === name))) {
    const fix = 'List it under "vlans" again with its address, or take it out of "upnp" too.';
    yield { path: ["upnp"], what: `${name} would lose the address that croft gave it, and UPnP needs one`, fix };
  }
}

interface Subnet {
  readonly name: string;
  readonly vrf: string | undefined;
  readonly subnet: Netmask;
}

function connectedSubnets(tree: Tree): Subnet[] {
  return [...tree.values()].flatMap(({ key, rule, children }) => {
    const vrf = (children.get("vrf forwarding") ?? children.get("ip vrf forwarding"))?.text;
    return [...(rule.opens === "interface" ? children.values() : [])]
      .filter(({ text }) => text.startsWith("ip address ") && text.split(" ").filter(isIPv4).length === 2)
      .map(({ text }) => ({ name: key.slice("interface ".length), vrf, subnet: lineSubnet(text) }));
  });
}

function* inAddress(
  line: Line,
  name: string,
  foreign: Line | undefined,
  subnets: readonly Subnet[],
  { intent }: Comparison,
): Generator<Problem> {
  const path = ["vlans", intent.vlans.findIndex(({ id }) => name === `Vlan${id}`), "address"];
  if (foreign) {
    const fix = 'Give the address that it has, or set the new one in "config".';
    yield { path, what: `${name} already has "${foreign.text}", and "vlans" does not renumber an interface`, fix };
    return;
  }
  const subnet = lineSubnet(line.text);
  const { vrf } = subnets.find((each) => each.name === name) ?? {};
  for (const other of subnets) {
    if (other.name === name || other.vrf !== vrf || !overlap(subnet, other.subnet)) continue;
    yield { path, what: `${subnet} overlaps ${other.subnet} on ${other.name}`, fix: `Give ${name} another subnet.` };
  }
}
