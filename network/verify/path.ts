// One check of a client and a server: first what stops the switch from routing it, then its ACLs, then its table.
import { type Check, idle, type PathCheck, pass, spokenList, type Verdict, worst } from "./check.ts";
import { judgeCrossing } from "./crossing.ts";
import { type End, type Group, type MulticastState, memberOn } from "./evidence.ts";
import { judgeFlow } from "./flows.ts";
import { crossings, type Pair } from "./legs.ts";
import { multicastObstacles, routingObstacles } from "./obstacles.ts";
import { playerParties, serverParty } from "./parties.ts";
import { reversePath } from "./routed.ts";

export interface Facts {
  readonly group: Group;
  readonly state: MulticastState | undefined;
  /** A fault that stops all multicast. */
  readonly off: Verdict | undefined;
}

const unread = idle(
  "The ACLs decide this, and the switch's configuration was not read.",
  'Mend any other failure, or give "--running-config" beside "--mroute".',
);

export function judgePath(check: PathCheck, client: End, server: End, facts: Facts): Verdict & Pick<Check, "legs"> {
  const { group, state, off } = facts;
  const multicast = check === "announce" || check === "search";
  const [from, to] = check === "announce" ? [server, client] : [client, server];
  const byTable = (): Verdict => off ?? judgeFlow({ group, state, from, to });
  if (state === undefined) return multicast ? byTable() : unread;

  const pair = { group, state, client, server };
  const judged = crossings(check, pair).flatMap((crossing) => judgeCrossing(state.config, crossing) ?? []);
  // A member shows that joins get through, where the ACL alone does not.
  const joined = memberOn(state, to.interface) !== undefined;
  const filtered = worst(judged.filter(({ leg, status }) => leg.leg !== "join" || status === "fail" || !joined));
  const obstacles = multicast
    ? [...(off ? [off] : []), ...multicastObstacles(state, from, to)]
    : [...routingObstacles(state, from, to)];
  const barrier = worst(filtered?.status === "fail" ? [...obstacles, filtered] : obstacles);
  const routed = barrier ?? (multicast ? byTable() : connectable(check, pair));
  const { status, cause, fix } = routed.status === "pass" && filtered?.status === "idle" ? filtered : routed;
  return { status, cause, ...(fix !== undefined && { fix }), legs: judged.map(({ leg }) => leg) };
}

/** The switch keeps no state for unicast, so this rests on its routes and its ACLs alone. */
function connectable(check: PathCheck, { group, state, client, server }: Pair): Verdict {
  const { name } = serverParty(state, group, server);
  if (server.routed && reversePath(state, group, server)?.interface !== server.interface) {
    return idle(
      `Nothing shows that the switch reaches ${name} by ${server.interface}.`,
      `Check the route with "show ip route${server.address ? ` ${server.address}` : ""}".`,
    );
  }
  const players = spokenList(playerParties(state, group, client).map((player) => player.name));
  const ports = spokenList([...new Set(server.ports)].map(String));
  const opening = check === "media" ? `${players} open TCP to ${name} port ${ports}` : `${name} open TCP to ${players}`;
  return pass(`The switch lets ${opening}, and be answered.`);
}
