// SSDP's two flows: a server announces itself to the group, and a player searches it.
import { ssdpGroup } from "../intent/schema.ts";
import { entryName, fail, idle, pass, spokenList, type Verdict, worst } from "./check.ts";
import { forwards, type Group, type MulticastState, memberOn, shortfall } from "./evidence.ts";
import type { Route } from "./mroute.ts";
import { type End, filters, obstacles } from "./obstacles.ts";
import { otherRouterFault, rendezvousFault } from "./rendezvous.ts";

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
  const obstacle = state && worst([...obstacles(state, from, to)]);
  if (obstacle) return obstacle;

  // An entry with the RP bit records a prune from another router, not a packet from the source.
  const senders = group.sources.filter(
    ({ source, incoming, flags }) =>
      !/r/i.test(flags) && (from.address ? source === from.address : incoming === from.interface),
  );
  const stray = senders.find(({ incoming }) => incoming !== from.interface);
  if (stray) return wrongWayIn(stray, from);
  const stopped = senders.find((route) => !forwards(route, to.interface));
  if (senders.length > 0 && !stopped) return forwarded(flow, senders);

  const fault = rendezvousFault(group, state, [from.interface, to.interface]);
  if (fault) return fault;
  if (!stopped) return silent(flow);
  return from.role === "server" ? unannounced(flow, stopped) : unheard(flow, stopped);
}

/** A host that has joined. A saved table has no IGMP state, but its (*,G) entry lists each interface with a receiver. */
function listener({ group, state, to }: Flow): string | undefined {
  if (state) return memberOn(state, to.interface);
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
  const { state, from, to } = flow;
  const addresses = senders.map(({ source }) => source);
  const fact = `The switch forwards ${spokenList(addresses)} from ${from.interface} to ${to.interface}`;
  if (state === undefined) return pass(`${fact}.`);
  const filtered = worst(addresses.flatMap((address) => [...filters(state, { ...from, address }, to)]));
  if (filtered) return filtered;
  // Dense mode floods to a PIM neighbour whether or not a host listens.
  return listener(flow) ? pass(`${fact}.`) : idle(`${fact}, but no host there has joined the group.`, wake(to));
}

function silent({ group, from }: Flow): Verdict {
  if (/b/i.test(group.shared?.flags ?? "")) {
    return idle(
      `${ssdpGroup} is bidirectional, so the table does not show who sends.`,
      'Run "croft probe ssdp" on a client.',
    );
  }
  if (from.role === "client") {
    return idle(
      `No host on ${from.interface} has sent to ${ssdpGroup} in the last three minutes.`,
      `Run "croft probe ssdp" on ${from.interface}, or open a player's list of sources.`,
    );
  }
  const others = group.sources.filter(({ incoming }) => incoming === from.interface).map(({ source }) => source);
  const hint = others.length > 0 ? `, though ${spokenList(others)} on ${from.interface} did` : "";
  return idle(
    `${from.address ?? `The server on ${from.interface}`} has not sent to ${ssdpGroup} in the last three minutes${hint}.`,
    "Restart the server, which makes it announce. If this stays idle, check its address, and that its TTL is above 1.",
  );
}

/** Nobody is owed an announcement until somebody joins. */
function unannounced(flow: Flow, route: Route): Verdict {
  const { state, to } = flow;
  const member = listener(flow);
  if (member === undefined) {
    const cause = state
      ? `Nobody on ${to.interface} has joined ${ssdpGroup}.`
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
  const { state, to } = flow;
  const fact = `${entryName(route)} ${shortfall(route, to.interface)}, so its M-SEARCH never reaches ${to.interface}.`;
  if (listener(flow)) return leftOut(flow, fact);
  const join = `configure "ip igmp static-group ${ssdpGroup}" on ${to.interface}`;
  const reason = state
    ? "The server has not joined the group."
    : `The server has not joined the group, or PIM is off there.`;
  return fail(
    `${fact} ${reason}`,
    `Check that the server runs and that its firewall lets IGMP through${state ? "" : ', and run "croft drift"'}. If it cannot join, ${join}.`,
  );
}

function leftOut({ state, to }: Flow, cause: string): Verdict {
  const fix = `Look for a boundary or a second PIM router on ${to.interface}, then run "clear ip mroute ${ssdpGroup}".`;
  return otherRouterFault(state, to.interface) ?? fail(cause, fix);
}

function wake({ role, interface: name }: End): string {
  return role === "client"
    ? `Switch on a player on ${name}, and verify again.`
    : "Check that the server runs and that its firewall lets IGMP through.";
}
