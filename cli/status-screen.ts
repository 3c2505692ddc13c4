import { flowLabel, tally, worst } from "../network/verify/check.ts";
import type { DnsStatus } from "../services/dns/monitor/status.ts";
import type { SinkStatus } from "../services/weather/relay/sink.ts";
import type { SiteStatus, SwitchStatus } from "../site/status/site.ts";
import { upkeepFindings } from "../site/status/upkeep.ts";
import { warningLines } from "./plan-text.ts";
import { formatTable, printable } from "./table.ts";

/** So that the whole site fits a screen. `--json` has them all. */
const mostStations = 10;

const count = (amount: number): string => amount.toLocaleString("en-US");
const figure = (value: number | null | undefined, unit: string, digits = 0): string =>
  value === null || value === undefined ? "-" : `${value.toFixed(digits)}${unit}`;

export function duration(seconds: number): string {
  const units = [
    [86_400, "d"],
    [3600, "h"],
    [60, "min"],
  ] as const;
  const [size, unit] = units.find(([size]) => seconds >= 2 * size) ?? [1, "s"];
  return `${Math.max(0, Math.floor(seconds / size))} ${unit}`;
}

const age = (time: string, now: number): string => duration((now - Date.parse(time)) / 1000);

function table(heading: readonly string[], rows: readonly string[][]): string | undefined {
  return rows.length === 0 ? undefined : formatTable(heading, rows);
}

function containers({ containers }: SiteStatus, now: number): string | undefined {
  const rows = containers.map(({ name, state, startedAt, restarts, imageBuiltAt, bootstrap, problem }) => [
    name,
    state,
    startedAt === null ? "-" : age(startedAt, now),
    String(restarts),
    imageBuiltAt ? age(imageBuiltAt, now) : "-",
    bootstrap ? `bootstrapped ${bootstrap.percent}% (${bootstrap.summary})` : (problem ?? ""),
  ]);
  const shown = table(["CONTAINER", "STATE", "UP", "RESTARTS", "IMAGE AGE", "NOTE"], rows);
  const due = upkeepFindings(containers, now).filter(({ status }) => status === "warn");
  return shown && [shown, ...warningLines(due.map(({ detail, fix }) => `${detail} ${fix}`))].join("\n");
}

/** A converter of an earlier croft, which may still be running, reports neither key. */
function blockingWarnings({ lists = [], pausedUntil }: DnsStatus, now: number): string[] {
  const troubled = lists.filter(({ stale, problem }) => stale || problem !== null);
  return warningLines([
    ...troubled.map(({ name, updatedAt, problem }) => {
      const state = updatedAt === null ? "has not been loaded" : `is ${age(updatedAt, now)} old`;
      return `The block list ${name} ${state}${problem === null ? "." : `: ${problem}`}`;
    }),
    ...(pausedUntil ? [`Blocking is paused for another ${duration((Date.parse(pausedUntil) - now) / 1000)}.`] : []),
  ]);
}

function dns({ dns }: SiteStatus, now: number): string | undefined {
  if (dns === null) return undefined;
  const { queries, hitRate, latencyMs, cacheEntries, upstreams, tor } = dns;
  const up = upstreams.filter(({ problem }) => problem === null).length;
  const row = [
    count(queries),
    figure(hitRate === null ? null : hitRate * 100, "%"),
    figure(latencyMs.p50, " ms"),
    figure(latencyMs.p95, " ms"),
    count(cacheEntries),
    `${up} of ${upstreams.length} up, ${tor ? `on ${tor.circuits} Tor circuits` : "without Tor"}`,
  ];
  const problems = upstreams.flatMap(({ name, problem }) =>
    problem === null ? [] : printable(`  ${name}: ${problem}`),
  );
  const shown = table(["DNS QUERIES", "HIT RATE", "MISS P50", "MISS P95", "CACHED", "UPSTREAMS"], [row]);
  return [shown, ...problems, ...blockingWarnings(dns, now)].join("\n");
}

function stations({ relay }: SiteStatus): string | undefined {
  if (relay === null) return undefined;
  if (relay.stations.length === 0) return "No station has uploaded a reading yet.";
  const silentFirst = relay.stations.toSorted((one, other) => other.silentSeconds - one.silentSeconds);
  const rows = silentFirst
    .slice(0, mostStations)
    .map(({ name, silentSeconds, metric, values }) => [
      name,
      `${duration(silentSeconds)} ago`,
      `${figure(metric.temperatureC, " °C", 1)} / ${figure(values.tempf, " °F", 1)}`,
      figure(values.humidity, "%"),
      figure(metric.windSpeedMps, " m/s", 1),
      figure(metric.pressureHpa, " hPa"),
    ]);
  const rest = silentFirst.length - rows.length;
  const shown = table(["STATION", "LAST READING", "TEMPERATURE", "HUMIDITY", "WIND", "PRESSURE"], rows);
  return rest > 0 ? `${shown}\n…and ${count(rest)} more, heard from since.` : shown;
}

/** A relay of an earlier croft, which may still be running, has no `sent` and no `setAside`. */
function sinkRow({ name, backlog, delivered, problem, sent, setAside, setAsideCause }: SinkStatus): string[] {
  const notes = [
    problem,
    sent > 0 && `${count(sent)} sent, which it never acknowledges`,
    setAside > 0 && `${count(setAside)} set aside: ${setAsideCause}`,
  ];
  return [`relay → ${name}`, count(backlog), count(delivered), notes.filter(Boolean).join("; ")];
}

function backlogs({ relay, bridge }: SiteStatus): string | undefined {
  const sinks = (relay?.sinks ?? []).map(sinkRow);
  if (bridge) {
    const sum = (key: "readings" | "deadLetters"): number => bridge.things.reduce((all, thing) => all + thing[key], 0);
    const dead = sum("deadLetters") > 0 ? `${count(sum("deadLetters"))} could not be read` : "";
    sinks.push(["bridge → kafka", "-", count(sum("readings")), bridge.kafka.problem ?? dead]);
  }
  const shown = table(["READINGS", "BACKLOG", "DELIVERED", "NOTE"], sinks);
  return [...(shown ? [shown] : []), ...warningLines(relay?.notices ?? [])].join("\n") || undefined;
}

function switchRow(one: SwitchStatus): string[] {
  if ("error" in one) return [one.name, "unknown", ""];
  const { pass, fail, idle } = tally(one.checks);
  const verdict = fail > 0 ? "fail" : pass > 0 ? "pass" : "idle";
  return [one.name, verdict, one.checks.length === 0 ? "nothing to check" : `${pass} pass, ${fail} fail, ${idle} idle`];
}

function switches({ switches }: SiteStatus): string | undefined {
  const failures = switches.flatMap((one) => {
    const check = "checks" in one ? worst(one.checks) : undefined;
    return check?.status === "fail"
      ? printable(`  ${one.name}: ${check.check} ${flowLabel(check)}: ${check.cause}`)
      : [];
  });
  const shown = table(["SWITCH", "VERDICT", "CHECKS"], switches.map(switchRow));
  return failures.length === 0
    ? shown
    : [shown, ...failures, '  "croft verify" has each check, with its fix.'].join("\n");
}

export function statusScreen(status: SiteStatus, now: number): string {
  const sections = [containers(status, now), dns(status, now), stations(status), backlogs(status), switches(status)];
  return sections.filter((section) => section !== undefined).join("\n\n");
}
