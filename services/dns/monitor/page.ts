import { fillMarkup } from "../../../files/templates.ts";
import type { ListStatus } from "../control/protocol.ts";
import type { Activity } from "./activity.ts";
import { queriesChart, waitsChart } from "./charts.ts";
import { type Period, periodQueries, sumPeriods, waitQuantile } from "./history.ts";
import type { DnsStatus } from "./status.ts";
import { countText, durationText, shareText, waitText } from "./wording.ts";

export interface PageFacts {
  readonly status: DnsStatus;
  readonly day: readonly Period[];
  /** Only with `logNames`. */
  readonly activity: Activity | undefined;
  readonly now: number;
}

const rankingLength = 10;

const ago = (time: string | number, now: number): string => `${durationText(now - new Date(time).getTime())} ago`;

/** The one thing that a visitor most needs to know. */
function headline(
  { ready, upstreams, lists, pausedUntil, tor }: DnsStatus,
  now: number,
): { tone: string; text: string } {
  const failing = upstreams.find(({ problem }) => problem !== null);
  if (!ready) return { tone: "bad", text: failing ? "No upstream can be reached" : "Starting" };
  if (pausedUntil)
    return { tone: "warn", text: `Blocking is paused for ${durationText(Date.parse(pausedUntil) - now)}` };
  if (failing) return { tone: "warn", text: `Answering, but ${failing.name} is failing` };
  if (lists.some(({ stale }) => stale)) return { tone: "warn", text: "Answering, but a list is out of date" };
  return { tone: "good", text: tor ? "Answering through Tor" : "Answering" };
}

function listRow({ name, rules, skipped, updatedAt, stale, problem }: ListStatus, now: number): object {
  const reasons = Object.entries(skipped).map(([reason, count]) => `${countText(count)} ${reason}`);
  return {
    name,
    problem,
    tone: updatedAt === null ? "bad" : stale || problem ? "warn" : "good",
    rules: countText(rules),
    skipped: reasons.length > 0 && reasons.join(", "),
    updated: updatedAt === null ? "Never" : ago(updatedAt, now),
  };
}

function namesView({ answered, blocked, clients, recentBlocks }: Activity, now: number): object {
  const ranking = (heading: string, kind: string, top: [string, number][]): object => {
    const most = top[0]?.[1] ?? 1;
    const rows = top.map(([text, count]) => ({
      text,
      count: countText(count),
      width: Math.ceil((count / most) * 100),
    }));
    return { heading, kind, rows };
  };
  return {
    rankings: [
      ranking("Most asked", "hit", answered.top(rankingLength)),
      ranking("Most blocked", "blocked", blocked.top(rankingLength)),
      ranking("Busiest clients", "forwarded", clients.top(rankingLength)),
    ],
    recent: recentBlocks.map((block) => ({ ...block, when: ago(block.at, now) })),
  };
}

export function renderPage({ status, day, activity, now }: PageFacts): string {
  const sum = sumPeriods(day);
  const queries = periodQueries(sum);
  const { tor, lists, upstreams } = status;
  return fillMarkup("pages/dns/page.html", {
    headline: headline(status, now),
    figures: [
      { label: "Queries", value: countText(queries), note: `${countText(sum.failed)} failed` },
      { label: "Blocked", value: shareText(sum.blocked, queries), note: `${countText(sum.blocked)} queries` },
      {
        label: "From the cache",
        value: shareText(sum.hit, sum.hit + sum.forwarded + sum.failed),
        note: `${countText(status.cacheEntries)} answers kept`,
      },
      {
        label: "Usual wait upstream",
        value: waitText(waitQuantile(sum, 0.5)),
        note: `95% within ${waitText(waitQuantile(sum, 0.95))}`,
      },
    ],
    queriesChart: queriesChart(day),
    waitsChart: waitsChart(day),
    upstreams: upstreams.map(({ name, problem, circuits }) => ({
      name,
      problem,
      tone: problem ? "bad" : circuits.length > 0 ? "good" : "warn",
      circuits: circuits.map(({ protocol, latencyMs }) => ({ protocol, latency: waitText(latencyMs) })),
    })),
    tor: tor && {
      progress: tor.bootstrapPercent !== null && tor.bootstrapPercent < 100 && `${tor.bootstrapPercent}%`,
      rotated: tor.lastRotation && ago(tor.lastRotation, now),
      controlProblem: tor.controlProblem,
    },
    hasLists: lists.length > 0,
    lists: lists.map((list) => listRow(list, now)),
    names: activity && namesView(activity, now),
  });
}
