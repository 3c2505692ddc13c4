// SSDP's two flows: a server announces itself to the group, and a player searches it.
import { ssdpGroup } from "../intent/schema.ts";
import { entryName, fail, idle, pass, spokenList, type Verdict } from "./check.ts";
import {
  type End,
  forwards,
  type Group,
  interfaceLines,
  type MulticastState,
  memberOn,
  sendersAt,
  shortfall,
} from "./evidence.ts";
import type { Route } from "./mroute.ts";
import { otherRouterFault, rendezvousFault } from "./rendezvous.ts";
import { adjacencyFault, nextRouter, reversePath } from "./routed.ts";

interface Flow {
  readonly group: Group;
  readonly state: MulticastState | undefined;
  readonly from: End;
  readonly to: End;
}

/**
 * A flow passes only if a real sender's own (S,G) entry arrives on one end and forwards to the other. The (*,G) entry
 * shows who listens, and never that a packet was sent.
 */
export function judgeFlow(flow: Flow): Verdict {
  const { group, state, from, to } = flow;
  const senders = sendersAt(group, from);
  const stray = senders.find(({ incoming }) => incoming !== from.interface);
  if (stray) return wrongWayIn(stray, from);
  const stopped = senders.find((route) => !forwards(route, to.interface));
  if (senders.length > 0 && !stopped) return forwarded(flow, senders);

  const fault =
    rendezvousFault(group, state, [from.interface, to.interface]) ??
    adjacencyFault(state, group, to) ??
    (stopped ? undefined : adjacencyFault(state, group, from));
  if (fault) return fault;
  if (!stopped) return silent(flow);
  return from.role === "server" ? unannounced(flow, stopped) : unheard(flow, stopped);
}

/** A host that has joined. A saved table has no IGMP state, but its (*,G) entry lists each interface with a receiver. */
function listener({ group, state, to }: Flow): string | undefined {
  if (state && !state.saved) return memberOn(state, to.interface);
  // The switch lists an interface just the same where it has joined by itself.
  const ownJoins = state ? interfaceLines(state, to.interface, /^ip igmp (?:static|join)-group (\S+)/) : [];
  if (ownJoins.some(([, joined]) => joined === ssdpGroup || joined === "*")) return undefined;
  // A dense group with no Connected flag lists only the interfaces that have a PIM neighbour.
  return forwards(group.shared, to.interface) && /[cs]/i.test(group.shared?.flags ?? "") ? "A receiver" : undefined;
}

function wrongWayIn(route: Route, from: End): Verdict {
  const expected = route.incoming === null ? "has no way in" : `is taken only from ${route.incoming}`;
  return fail(
    `${entryName(route)} ${expected}, so its packets on ${from.interface} fail the RPF check.`,
    `Correct the server's interface in "upnp.servers", or the route that "show ip rpf ${route.source}" shows.`,
  );
}

function forwarded(flow: Flow, senders: readonly Route[]): Verdict {
  const { group, state, from, to } = flow;
  const addresses = senders.map(({ source }) => source);
  const upstream = reversePath(state, group, from)?.neighbor;
  const way = upstream ? `${from.interface}, by its RPF neighbour ${upstream},` : from.interface;
  const fact = `The switch forwards ${spokenList(addresses)} from ${way} to ${to.interface}`;
  const router = nextRouter(state, group, to);
  if (router) return pass(`${fact}, where ${router} takes over. A search needs a TTL of 3 or more to cross both.`);
  // Dense mode floods to a PIM neighbour whether or not a host listens.
  if (state === undefined || listener(flow)) return pass(`${fact}.`);
  const doubt = state.saved ? "saved output shows no host there that has joined" : "no host there has joined the group";
  return idle(`${fact}, but ${doubt}.`, wake(to));
}

function silent({ group, state, from }: Flow): Verdict {
  if (/b/i.test(group.shared?.flags ?? "")) {
    return idle(
      `${ssdpGroup} is bidirectional, so the table does not show who sends.`,
      'Run "croft probe ssdp" on a client.',
    );
  }
  if (from.role === "client") {
    return idle(
      `No host on ${from.interface} has sent to ${ssdpGroup} in the last three minutes, or none with a TTL above 1.`,
      `Run "croft probe ssdp" on ${from.interface}, which sends with a TTL of 4, or open a player's list of sources.`,
    );
  }
  const others = group.sources.filter(({ incoming }) => incoming === from.interface).map(({ source }) => source);
  const hint = others.length > 0 ? `, though ${spokenList(others)} on ${from.interface} did` : "";
  const fact = `${from.address ?? `The server on ${from.interface}`} has not sent to ${ssdpGroup} in the last three minutes${hint}`;
  const router = reversePath(state, group, from)?.neighbor ?? "the router in between";
  const rival = from.routed
    ? `its TTL is under 3, or ${router} does not pass it on to ${from.interface}`
    : "it sends with a TTL of 1, which no router forwards";
  return idle(
    `${fact}; or else ${rival}. The table cannot tell these apart.`,
    `Restart the server, which makes it announce. If this stays idle though "${directProbe(from)}" finds it, ` +
      `raise its multicast TTL to 4${from.routed ? `, and verify ${router}` : ""}.`,
  );
}

/** Nobody is owed an announcement until somebody joins. */
function unannounced(flow: Flow, route: Route): Verdict {
  const { state, to } = flow;
  const member = listener(flow);
  if (member === undefined) {
    const cause = state
      ? `Nobody on ${to.interface} has joined ${ssdpGroup}, or their IGMP reports do not reach the switch.`
      : `The switch forwards ${ssdpGroup} to no receiver on ${to.interface}: nobody there has joined, or PIM is off.`;
    return idle(cause, wake(to));
  }
  return leftOut(
    flow,
    `${member} on ${to.interface} has joined, but ${entryName(route)} ${shortfall(route, to.interface)}.`,
  );
}

/** A server has to listen at all times, so a search that does not reach it is a failure. */
function unheard(flow: Flow, route: Route): Verdict {
  const { group, state, to } = flow;
  const fact = `${entryName(route)} ${shortfall(route, to.interface)}, so its M-SEARCH never reaches ${to.interface}.`;
  if (listener(flow)) return leftOut(flow, fact);
  if (to.routed) {
    const router = reversePath(state, group, to)?.neighbor ?? `the router on ${to.interface}`;
    return fail(
      `${fact} The server's RPF neighbour, ${router}, has not asked for the group.`,
      `Verify that router: the server has to join ${ssdpGroup} there, and both routers have to use the same PIM mode.`,
    );
  }
  const join = `configure "ip igmp static-group ${ssdpGroup}" on ${to.interface}`;
  const reason = state
    ? "The server has not joined the group."
    : `The server has not joined the group, or PIM is off there.`;
  return fail(`${fact} ${reason}`, `${wake(to)}${state ? "" : ' Run "croft drift" too.'} If it cannot join, ${join}.`);
}

function leftOut({ state, to }: Flow, cause: string): Verdict {
  const fix = `Look for a boundary or a second PIM router on ${to.interface}, then run "clear ip mroute ${ssdpGroup}".`;
  return otherRouterFault(state, to.interface) ?? fail(cause, fix);
}

/** The switch cannot tell a host that is off from one whose IGMP is lost on the way. A search can. */
function wake(end: End): string {
  return end.role === "client"
    ? `Switch on a player on ${end.interface}, and verify again. If "croft probe ssdp" finds one there, look for a ` +
        "snooping switch or an access point between them that does not pass the querier's IGMP."
    : `If "${directProbe(end)}" finds the server, it runs: check that its firewall, and any snooping switch on the way, ` +
        "let IGMP through.";
}

const directProbe = ({ address }: End): string => `croft probe ssdp --to ${address ?? "ADDRESS"}`;
