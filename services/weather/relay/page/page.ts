import { hash } from "node:crypto";
import { fillMarkup, readTemplate } from "../../../../files/templates.ts";
import { uploadPath } from "../../forward/wunderground.ts";
import type { History } from "../../history/history.ts";
import type { SinkStatus } from "../sink.ts";
import type { RelayStatus } from "../status.ts";
import { count, duration, megabytes } from "./format.ts";
import { timeAxis } from "./plot.ts";
import { isSilent, stationCard, stationRow } from "./stations.ts";
import { secondsSince, sinkTitle, verdict } from "./verdict.ts";
import { link, periodNames, type View } from "./view.ts";

export interface Scene {
  readonly status: RelayStatus;
  readonly history: History;
  readonly view: View;
  /** The relay's address, as the visitor reached it. */
  readonly host: string;
  readonly now: number;
  readonly timeZone: string | undefined;
}

const cardLimit = 4;
const rowLimit = 200;

const style = (): string => readTemplate("pages/relay/style.css");
const script = (): string => readTemplate("pages/relay/refresh.js");
const allow = (source: string): string => `'sha256-${hash("sha256", source, "base64")}'`;

export function pageHeaders(): Record<string, string> {
  return {
    "content-type": "text/html; charset=utf-8",
    "cache-control": "no-store",
    "content-security-policy": `default-src 'none'; connect-src 'self'; img-src 'self'; style-src ${allow(style())}; script-src ${allow(script())}`,
  };
}

function setup(host: string): object {
  const [, name = "", port = "80"] = /^(.*?)(?::(\d+))?$/.exec(host) ?? [];
  return { host, server: /^(localhost|127\.|\[::1\]|$)/.test(name) ? null : name, port, uploadPath };
}

function sinkRow(sink: SinkStatus): object {
  const { problem, backlog, delivered, sent, setAside, setAsideCause } = sink;
  return {
    title: sinkTitle(sink),
    problem,
    backlog: count(backlog),
    delivered: sink.name === "cwop" ? `${count(sent)} sent` : count(delivered),
    setAside: setAside > 0 && { count: count(setAside), cause: setAsideCause },
  };
}

export function renderPage({ status, history, view, host, now, timeZone }: Scene): string {
  const { stations, sinks, outbox, notices, refusals } = status;
  const chosen = stations.filter(({ name }) => name === view.station);
  const cards = chosen.length > 0 ? chosen : stations.slice(0, stations.length > cardLimit ? 1 : cardLimit);
  const [tone, headline, detail] = verdict(status, now);
  const axis = timeAxis(view, now, timeZone);
  const choice = (label: string, change: Partial<View>): object => {
    const href = link({ ...view, ...change });
    return { label, href, current: href === link(view) };
  };

  return fillMarkup("pages/relay/page.html.mustache", {
    style: style(),
    script: script(),
    // A longer period is more work to draw, and changes less.
    refreshSeconds: view.period === "day" ? 2 : 20,
    home: link({ ...view, station: null }),
    choices: [
      { name: "Period", links: periodNames.map((period) => choice(period, { period })) },
      { name: "Units", links: [choice("°C", { units: "metric" }), choice("°F", { units: "us" })] },
    ],
    verdict: { tone, headline, detail },
    notices,
    setup: stations.every(isSilent) && setup(host),
    period: view.period,
    ticks: axis.ticks,
    cards: cards.map((station) => stationCard(station, history, axis)),
    outbox: `${megabytes(outbox.bytes)} of ${megabytes(outbox.limitBytes)}`,
    hasSinks: sinks.length > 0,
    sinks: sinks.map(sinkRow),
    hasRefusals: refusals.recent.length > 0,
    refusals: refusals.recent.map((note) => ({
      ...note,
      station: note.station ?? "–",
      times: count(note.times),
      age: duration(secondsSince(note.at, now)),
    })),
    all: stations.length > cards.length && {
      rows: stations.slice(0, rowLimit).map((station) => stationRow(station, view)),
      more: stations.length > rowLimit && count(stations.length - rowLimit),
    },
  });
}
