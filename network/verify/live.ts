import { setTimeout as sleep } from "node:timers/promises";
import { ssdpGroup } from "../intent/schema.ts";
import { parseConfig } from "../ios/config.ts";
import { identifyPlatform } from "../ios/platform.ts";
import { parseVersion } from "../ios/version.ts";
import { CommandRejected } from "../ssh/errors.ts";
import type { Session } from "../ssh/session.ts";
import { type Check, tally } from "./check.ts";
import { type Evidence, lacksMulticast, type MulticastState, noMulticast } from "./evidence.ts";
import { type Goal, judge } from "./judge.ts";
import { type MrouteTable, parseMroute } from "./mroute.ts";
import {
  parseIgmpGroups,
  parseInterfaceBrief,
  parseMulticast,
  parsePimInterfaces,
  parsePimNeighbors,
  parseReversePath,
  parseRpMappings,
  type ReversePath,
} from "./show.ts";

export interface VerifyOptions {
  /** How long to poll. The checks are made once without it. */
  readonly waitSeconds?: number | undefined;
  /**
   * What ends the wait early. `settled` also wants a pass, and the same verdicts twice running.
   * @default "no-failure"
   */
  readonly until?: "no-failure" | "settled" | "all-pass";
  /** @default 2 */
  readonly pollSeconds?: number;
  /** Called with each round's checks that another round will follow. */
  readonly onPoll?: (checks: readonly Check[]) => void;
}

export interface Inspection {
  readonly checks: Check[];
  readonly state: MulticastState | undefined;
}

type Setup = Pick<MulticastState, "config" | "platform">;

/** Past this many groups, one whole table is quicker than a command for each. */
const mostGroupCommands = 8;

/** Judges the intent by the switch's present state. It runs `show` commands only. */
export async function verifySwitch(session: Session, goal: Goal, options: VerifyOptions = {}): Promise<Check[]> {
  return (await inspectSwitch(session, goal, options)).checks;
}

/** The checks, with the state that they rest on. */
export async function inspectSwitch(session: Session, goal: Goal, options: VerifyOptions = {}): Promise<Inspection> {
  const { waitSeconds = 0, until = "no-failure", pollSeconds = 2, onPoll } = options;
  const deadline = performance.now() + waitSeconds * 1000;
  let previous: Inspection | undefined;
  for (;;) {
    // Printing the configuration keeps an old switch's CPU busy for seconds, so only a failure has it read again.
    const known = previous && tally(previous.checks).fail === 0 ? previous.state : undefined;
    const evidence = await gather(session, goal, known);
    if (evidence === undefined) {
      return {
        checks: judge(goal, { table: { enabled: false, unparsed: [], routes: [] } }, noMulticast),
        state: undefined,
      };
    }
    const current = { checks: judge(goal, evidence), state: evidence.state };
    const left = deadline - performance.now();
    if (left <= 0 || hasConverged(until, current.checks, previous?.checks)) return current;
    onPoll?.(current.checks);
    previous = current;
    await sleep(Math.min(left, pollSeconds * 1000));
  }
}

function hasConverged(until: VerifyOptions["until"], checks: readonly Check[], earlier?: readonly Check[]): boolean {
  const counts = tally(checks);
  if (counts.fail > 0) return false;
  if (counts.idle === 0 || until === "no-failure") return true;
  // `media` and `events` pass on a silent network, so they are no sign that hosts have begun to talk.
  const heard = checks.some(({ check, status }) => status === "pass" && check !== "media" && check !== "events");
  return until === "settled" && heard && checks.every(({ status }, at) => status === earlier?.[at]?.status);
}

/** Undefined if the switch cannot route multicast at all. */
async function gather(session: Session, goal: Goal, known: Setup | undefined): Promise<Evidence | undefined> {
  const setup = goal.upnp && (known ?? (await readSetup(session)));
  if (setup && lacksMulticast(setup.platform)) return undefined;
  const table = await readTable(session, goal);
  if (table === undefined || setup === undefined) return table && { table };

  const multicast = parseMulticast(await session.run("show ip multicast"));
  const links = parseInterfaceBrief(await session.run("show ip interface brief"));
  const pim = parsePimInterfaces(await session.run("show ip pim interface"));
  const members = parseIgmpGroups(await session.run("show ip igmp groups"));
  const mappings = parseRpMappings(await session.run("show ip pim rp mapping"));
  const routed = (goal.upnp?.servers ?? []).filter((server) => server.routed);
  const neighbors = routed.length > 0 ? parsePimNeighbors(await session.run("show ip pim neighbor")) : undefined;
  const reversePaths = new Map<string, ReversePath | null>();
  for (const address of new Set(routed.flatMap((server) => server.address ?? []))) {
    reversePaths.set(address, parseReversePath(await session.run(`show ip rpf ${address}`)));
  }
  const unparsed = [table, links, pim, members, mappings, neighbors].flatMap((each) => each?.unparsed ?? []);
  return {
    table: { ...table, unparsed },
    state: {
      ...setup,
      multicast,
      links: links.rows,
      pim: pim.rows,
      members: members.rows,
      mappings: mappings.rows,
      neighbors: neighbors?.rows,
      reversePaths,
    },
  };
}

async function readSetup(session: Session): Promise<Setup> {
  const config = parseConfig(await session.run("show running-config"));
  return {
    config,
    platform: identifyPlatform({ running: config, version: parseVersion(await session.run("show version")) }),
  };
}

async function readTable(session: Session, { upnp, expect }: Goal): Promise<MrouteTable | undefined> {
  const groups = [...new Set([...(upnp ? [ssdpGroup] : []), ...expect.map(({ group }) => group)])];
  const commands =
    groups.length > mostGroupCommands ? ["show ip mroute"] : groups.map((each) => `show ip mroute ${each}`);
  const tables: MrouteTable[] = [];
  try {
    for (const command of commands) tables.push(parseMroute(await session.run(command)));
  } catch (error) {
    if (error instanceof CommandRejected && /Invalid input/.test(error.message)) return undefined;
    throw error;
  }
  return {
    enabled: tables.every(({ enabled }) => enabled),
    unparsed: tables.flatMap(({ unparsed }) => unparsed),
    routes: tables.flatMap(({ routes }) => routes),
  };
}
