import { type Expectation, type SwitchIntent, ssdpGroup, type Upnp } from "../intent/schema.ts";
import { type Check, entryName, fail, idle, type PathCheck, pass, spokenList, type Verdict } from "./check.ts";
import { type End, type Evidence, forwards, type Group, groupsIn, routingOff, shortfall } from "./evidence.ts";
import { type Facts, judgePath } from "./path.ts";

export type Goal = Pick<SwitchIntent, "upnp" | "expect">;

export function asksForChecks({ upnp, expect }: Goal): boolean {
  const routed = upnp?.servers.some((server) => upnp.clients.some((client) => client !== server.interface));
  return routed === true || expect.length > 0;
}

/** Every check that the intent asks for. `blocked` is a fault that stops all multicast on the switch. */
export function judge(goal: Goal, { table, state }: Evidence, blocked?: Verdict): Check[] {
  const routesOf = groupsIn(table);
  const off = blocked ?? (table.enabled && state?.multicast.routing !== false ? undefined : routingOff);
  return [
    ...(goal.upnp ? upnpChecks(goal.upnp, { group: routesOf(ssdpGroup), state, off }) : []),
    ...goal.expect.map(
      (expectation): Check => ({
        check: "expect",
        interface: expectation.outgoing.join(", ") || (expectation.incoming ?? ""),
        ...(off ?? judgeExpectation(expectation, routesOf(expectation.group))),
        expected: expectation,
      }),
    ),
    ...unreadLines(table.unparsed),
  ];
}

function* upnpChecks({ servers, clients }: Upnp, facts: Facts): Generator<Check> {
  for (const name of clients) {
    const client: End = { role: "client", interface: name };
    // A server in the client's own VLAN is bridged, and the multicast table says nothing about it.
    for (const { ports, routed, ...server } of servers.filter((each) => each.interface !== name)) {
      const end: End = { role: "server", ...server, ports, routed };
      const checks: PathCheck[] = ports?.length ? ["announce", "search", "media", "events"] : ["announce", "search"];
      for (const check of checks) yield { check, interface: name, ...judgePath(check, client, end, facts), server };
    }
  }
}

/** An expectation says that traffic flows, so it is never idle. */
function judgeExpectation(expectation: Expectation, { shared, sources }: Group): Verdict & Pick<Check, "reached"> {
  const { source, group, incoming, outgoing } = expectation;
  const name = entryName(expectation);
  const route = source === "*" ? shared : sources.find((each) => each.source === source);
  if (route === undefined) {
    const need = source === "*" ? `a host has joined ${group}` : `${source} is sending, with a TTL above 1`;
    return fail(`The table has no entry ${name}.`, `Check that ${need}, and that its interface has PIM.`);
  }
  if (incoming !== undefined && route.incoming !== incoming) {
    const toward = source === "*" ? "the rendezvous point" : source;
    return fail(
      `${name} has the incoming interface ${route.incoming ?? "Null"}, not ${incoming}.`,
      `Check the unicast route to ${toward} with "show ip rpf", or correct "incoming".`,
    );
  }
  const missing = outgoing.filter((each) => !forwards(route, each));
  if (missing.length > 0) {
    const verdict = fail(
      `${name} ${spokenList([...new Set(missing.map((each) => shortfall(route, each)))])}.`,
      `Check that a host on ${spokenList(missing)} has joined ${group}, that PIM is on there, and that no boundary stops it.`,
    );
    const reached = outgoing.filter((each) => forwards(route, each));
    return reached.length > 0 ? { ...verdict, reached } : verdict;
  }
  const facts = [incoming && `arrives on ${incoming}`, outgoing.length > 0 && `forwards to ${spokenList(outgoing)}`];
  return pass(`${name} ${facts.filter(Boolean).join(" and ") || "is in the table"}.`);
}

/** A line that was not read may hold the route that would change a verdict. */
function unreadLines(lines: readonly string[]): Check[] {
  if (lines.length === 0) return [];
  const count = lines.length === 1 ? "One line was" : `${lines.length} lines were`;
  const verdict = idle(
    `${count} not understood, so the verdicts may be incomplete: ${JSON.stringify(lines[0]?.slice(0, 120))}.`,
    "If the output was edited or wrapped, save it again. If the switch printed it so, report the line as a bug in croft.",
  );
  return [{ check: "output", interface: "", ...verdict }];
}
