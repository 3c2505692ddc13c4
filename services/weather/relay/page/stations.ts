import type { Point } from "../board.ts";
import type { StationStatus } from "../status.ts";
import { compass, count, duration, link, measured, type Quantity, type View } from "./format.ts";
import { html, type Markup } from "./html.ts";
import { plot } from "./plot.ts";

/** The slowest consoles upload every five minutes. */
export const isSilent = ({ silentSeconds }: StationStatus): boolean => silentSeconds > 11 * 60;

const protocols = { wunderground: "Wunderground", ambient: "Ambient", ecowitt: "Ecowitt", dweet: "dweet" };
const rowLimit = 200;

function heard(station: StationStatus): Markup {
  const time = duration(station.silentSeconds);
  return isSilent(station)
    ? html`<span class="pill warn">Silent for ${time}</span>`
    : html`<span class="pill good">Heard ${time} ago</span>`;
}

export function stationCard(station: StationStatus, points: readonly Point[], view: View, now: number): Markup {
  const { name, metric, values, wrongClock } = station;
  const note = (label: string, quantity: Quantity, value: number | undefined): string =>
    value === undefined ? "" : `${label} ${measured(quantity, value, view)}`;
  const direction = values.winddir === undefined ? "" : `from ${compass(values.winddir)}`;
  const tiles = [
    [
      "temperature",
      metric.temperatureC,
      [note("feels like", "temperature", metric.feelsLikeC), note("indoors", "temperature", metric.indoorTemperatureC)],
    ],
    ["humidity", values.humidity, [note("dew point", "temperature", metric.dewPointC)]],
    ["pressure", metric.pressureHpa, [note("rain today", "rain", metric.rainTodayMm)]],
    ["wind", metric.windSpeedMps, [direction, note("gusts", "wind", metric.windGustMps)]],
  ] as const;

  return html`<section class="card station">
    <header>
      <h2>${name}</h2>${heard(station)}
      <span class="aside">${protocols[station.protocol]} protocol · uploads since start: ${count(station.readings)}</span>
    </header>
    ${wrongClock && html`<p class="note">The console's clock says ${wrongClock} UTC, so the time of receipt is used.</p>`}
    <div class="tiles">${tiles.map(
      ([quantity, value, notes]) => html`<div class="tile ${quantity}">
        <h3>${quantity}</h3>
        <p class="value">${measured(quantity, value, view)}</p>
        <p class="detail">${notes.filter(Boolean).join(" · ")}</p>
        ${plot(quantity, points, view, now)}
      </div>`,
    )}</div>
    <p class="fields">${Object.entries(values).map(([field, value]) => html`<span>${field}=<b>${value}</b></span> `)}</p>
  </section>`;
}

export function stationTable(stations: readonly StationStatus[], view: View): Markup {
  const rows = stations.slice(0, rowLimit).map(
    (station) => html`<tr>
      <th scope="row"><a href="${link({ ...view, station: station.name })}">${station.name}</a></th>
      <td>${heard(station)}</td>
      <td class="number">${measured("temperature", station.metric.temperatureC, view)}</td>
      <td class="number">${measured("humidity", station.values.humidity, view)}</td>
      <td class="number">${measured("pressure", station.metric.pressureHpa, view)}</td>
      <td class="number">${measured("wind", station.metric.windSpeedMps, view)}</td>
    </tr>`,
  );
  const more = stations.length - rowLimit;
  return html`<section class="card">
    <header><h2>All stations</h2>${more > 0 && html`<span class="aside">${count(more)} more are in status.json</span>`}</header>
    <div class="scroll"><table>
      <tr><th>Station<th>Last upload<th class="number">Temperature<th class="number">Humidity<th class="number">Pressure<th class="number">Wind</tr>
      ${rows}
    </table></div>
  </section>`;
}
