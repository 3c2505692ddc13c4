// A server behind another PIM router. The switch knows it only by the route back to it: its RPF interface and neighbour.
import { fail, type Verdict } from "./check.ts";
import { type End, type Group, interfaceRow, type MulticastState, memberOn, sendersAt } from "./evidence.ts";
import type { ReversePath } from "./show.ts";

/** From `show ip rpf`, or else from the server's own entry in the table. Undefined for an end that is not routed. */
export function reversePath(state: MulticastState | undefined, group: Group, end: End): ReversePath | undefined {
  if (!end.routed) return undefined;
  const asked = state?.reversePaths?.get(end.address ?? "");
  if (asked) return asked;
  const [route] = sendersAt(group, end);
  if (!route?.incoming) return undefined;
  const neighbor = /^(?!0\.0\.0\.0)\d+(?:\.\d+){3}/.exec(route.rpfNeighbor ?? "")?.[0];
  return { interface: route.incoming, neighbor };
}

/** The router to which the switch hands what is meant for a routed server, unless it is known not to speak PIM. */
export function nextRouter(state: MulticastState | undefined, group: Group, end: End): string | undefined {
  if (!end.routed) return undefined;
  const wanted = reversePath(state, group, end)?.neighbor;
  if (state?.neighbors === undefined) return wanted ?? "the next router";
  return state.neighbors.find((each) => each.interface === end.interface && each.address === (wanted ?? each.address))
    ?.address;
}

export function* reversePathFaults(
  state: MulticastState,
  { interface: name, address, routed }: End,
): Generator<Verdict> {
  if (!routed) return;
  const path = state.reversePaths?.get(address ?? "");
  if (path === null) {
    yield fail(
      `The switch has no route to ${address} by an interface with PIM, so its packets fail the RPF check.`,
      `Add a route to the server's subnet through the router on ${name}, and check it with "show ip rpf ${address}".`,
    );
  } else if (path && path.interface !== name) {
    yield fail(
      `The RPF interface of ${address} is ${path.interface}${path.neighbor ? `, with the neighbour ${path.neighbor}` : ""}, ` +
        `so the switch drops its multicast on ${name}.`,
      `Correct the server's interface in "upnp.servers", or the route that "show ip rpf ${address}" shows.`,
    );
  }
  if (interfaceRow(state.pim, name)?.mode === "passive") {
    yield fail(`${name} is passive, so it ignores the router in front of the server.`, 'Run "croft apply".');
  }
}

/** A router that only proxies IGMP is no PIM neighbour either, but it shows as a member. */
export function adjacencyFault(state: MulticastState | undefined, group: Group, end: End): Verdict | undefined {
  const neighbor = reversePath(state, group, end)?.neighbor;
  if (!state || !neighbor || nextRouter(state, group, end) || memberOn(state, end.interface)) return undefined;
  return fail(
    `The RPF neighbour of ${end.address ?? "the server"} is ${neighbor} on ${end.interface}, which is not a PIM neighbour.`,
    `Turn on multicast routing on ${neighbor}, with PIM toward this switch, and check "show ip pim neighbor".`,
  );
}
