import { hash } from "node:crypto";
import type { Point } from "../board.ts";
import type { SinkStatus } from "../courier.ts";
import type { RefusalNote } from "../refusals.ts";
import type { RelayStatus } from "../status.ts";
import { uploadPath } from "../wunderground-protocol.ts";
import { count, duration, link, megabytes, type View } from "./format.ts";
import { html, Markup } from "./html.ts";
import { isSilent, stationCard, stationTable } from "./stations.ts";
import { style } from "./style.ts";

export interface Scene {
  readonly status: RelayStatus;
  readonly view: View;
  /** The relay's address, as the visitor reached it. */
  readonly host: string;
  readonly now: number;
  lastDay(station: string): readonly Point[];
}

/** Swaps in a fresh copy every two seconds, unless the visitor is selecting text or using a link in it. */
const script = `
async function refresh() {
  try {
    if (document.hidden) return;
    const reply = await fetch(location.href, { signal: AbortSignal.timeout(8000) });
    const fresh = new DOMParser().parseFromString(await reply.text(), "text/html").querySelector("main");
    document.getElementById("offline").hidden = fresh !== null;
    const main = document.querySelector("main");
    if (!fresh || !getSelection().isCollapsed || main.contains(document.activeElement)) return;
    const scrolled = [...main.querySelectorAll(".scroll")].map((box) => box.scrollLeft);
    main.replaceWith(fresh);
    fresh.querySelectorAll(".scroll").forEach((box, index) => (box.scrollLeft = scrolled[index] ?? 0));
  } catch {
    document.getElementById("offline").hidden = false;
  } finally {
    setTimeout(refresh, 2000);
  }
}
setTimeout(refresh, 2000);`;

const allow = (source: string): string => `'sha256-${hash("sha256", source, "base64")}'`;

export const pageHeaders = {
  "content-type": "text/html; charset=utf-8",
  "cache-control": "no-store",
  "content-security-policy": `default-src 'none'; connect-src 'self'; img-src 'self'; style-src ${allow(style)}; script-src ${allow(script)}`,
};

const cardLimit = 4;
const sinkNames: Readonly<Record<string, string>> = {
  kafka: "Kafka",
  dweet: "The dweet hub",
  wunderground: "Weather Underground",
};
const titleOf = ({ name }: SinkStatus): string => sinkNames[name] ?? name;
const secondsSince = (iso: string, now: number): number => (now - Date.parse(iso)) / 1000;

/** The one thing that the visitor most needs to know. */
function verdict({ status, now }: Scene): readonly [tone: string, headline: string, detail: string] {
  const { stations, sinks, outbox, refusals } = status;
  if (outbox.problem !== null) return ["bad", "Uploads are being refused", outbox.problem];
  const live = stations.filter((station) => !isSilent(station));
  const refusal = refusals.recent.find(
    ({ at, station }) =>
      secondsSince(at, now) < 11 * 60 && !live.some(({ name, lastSeen }) => name === station && lastSeen >= at),
  );
  if (live.length === 0 && refusal !== undefined) {
    return ["bad", `${refusal.address} gets through, but is refused`, refusal.message];
  }
  if (stations.length === 0) return ["warn", "Waiting for the first upload", "This page updates by itself."];
  if (live.length === 0)
    return ["warn", "Every station is silent", "Check each console's power, network and server address."];
  const headline =
    live.length === 1 ? `${live[0]?.name} is getting through` : `${count(live.length)} stations are getting through`;
  const failing = sinks.filter(({ problem }) => problem !== null);
  if (failing.length > 0) return ["warn", headline, `Delivery is held up: ${failing.map(titleOf).join(", ")}.`];
  // Whoever sets up a second console must not take the first one's success for its own.
  if (refusal?.station) return ["warn", headline, `${refusal.station} is refused. ${refusal.message}`];
  const silent = stations.length - live.length;
  if (silent > 0) return ["warn", headline, `${count(silent)} more ${silent === 1 ? "is" : "are"} silent.`];
  return ["good", headline, "Each reading is on disk before its console is answered."];
}

function setup(host: string): Markup {
  const [, name = "", port = "80"] = /^(.*?)(?::(\d+))?$/.exec(host) ?? [];
  const isLocal = /^(localhost|127\.|\[::1\]|$)/.test(name);
  return html`<section class="card">
    <header><h2>Point a console here</h2><span class="aside">Look for “Customized” or “Custom server” in its settings</span></header>
    <div class="scroll"><table>
      <tr><th scope="row">Protocol<td>Wunderground, Ambient or Ecowitt
      <tr><th scope="row">Server<td>${isLocal ? "This host's address on the console's network" : html`<code>${name}</code>`}
      <tr><th scope="row">Port<td><code>${port}</code>
      <tr><th scope="row">Path<td>Any, such as <code>${uploadPath}?</code>
      <tr><th scope="row">No console yet?<td><code>croft weather simulate --relay http://${host}</code>
    </table></div>
  </section>`;
}

function delivery({ sinks, outbox }: RelayStatus): Markup {
  const rows = sinks.map(
    (sink) => html`<tr>
      <th scope="row">${titleOf(sink)}</th>
      <td class="wide">${sink.problem === null ? html`<span class="pill good">No errors</span>` : html`<span class="pill bad">Failing</span> ${sink.problem}`}</td>
      <td class="number">${count(sink.backlog)}</td>
      <td class="number">${count(sink.delivered)}</td>
    </tr>`,
  );
  const table = html`<div class="scroll"><table><tr><th>Sink<th>State<th class="number">Waiting<th class="number">Delivered</tr>${rows}</table></div>`;
  return html`<section class="card" id="delivery">
    <header><h2>Delivery</h2><span class="aside">Outbox: ${megabytes(outbox.bytes)} of ${megabytes(outbox.limitBytes)}</span></header>
    ${sinks.length > 0 ? table : html`<p>No sink is set, so readings stay in the outbox. Add Kafka, a dweet hub or Weather Underground to the relay's settings.</p>`}
  </section>`;
}

function refused(notes: readonly RefusalNote[], now: number): Markup {
  const rows = notes.map(
    ({ at, address, station, message, times }) => html`<tr>
      <th scope="row">${address}</th><td>${station ?? "–"}</td><td class="wide">${message}</td>
      <td class="number">${count(times)}</td><td class="number">${duration(secondsSince(at, now))} ago</td>
    </tr>`,
  );
  return html`<section class="card" id="refused">
    <header><h2>Refused requests</h2></header>
    <div class="scroll"><table><tr><th>From<th>Station<th>Cause<th class="number">Times<th class="number">Last</tr>${rows}</table></div>
  </section>`;
}

export function renderPage(scene: Scene): string {
  const { status, view, now } = scene;
  const { stations, refusals } = status;
  const chosen = stations.filter(({ name }) => name === view.station);
  const cards = chosen.length > 0 ? chosen : stations.slice(0, stations.length > cardLimit ? 1 : cardLimit);
  const [tone, headline, detail] = verdict(scene);
  const unitLink = (units: View["units"], label: string): Markup =>
    html`<a href="${link({ ...view, units })}" ${units === view.units && html`aria-current="true"`}>${label}</a>`;

  return html`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>croft weather relay</title>
<style>${new Markup(style)}</style>
<nav>
  <a class="brand" href="${link({ ...view, station: null })}"><b>croft</b> weather relay</a>
  ${unitLink("metric", "°C")}${unitLink("us", "°F")}<a href="status.json">JSON</a><a href="metrics">Metrics</a>
</nav>
<div id="offline" class="verdict bad" role="alert" hidden><h1>The relay does not answer</h1><p>What follows is out of date.</p></div>
<main>
  <div class="verdict ${tone}"><h1>${headline}</h1><p>${detail}</p></div>
  ${stations.every(isSilent) && setup(scene.host)}
  ${cards.map((station) => stationCard(station, scene.lastDay(station.name), view, now))}
  ${delivery(status)}
  ${refusals.recent.length > 0 && refused(refusals.recent, now)}
  ${stations.length > cards.length && stationTable(stations, view)}
</main>
<script>${new Markup(script)}</script>
</html>`.text;
}
