// What templates/pages/relay shows of each station.
import type { History } from "../../history/history.ts";
import { silenceSeconds } from "../../reading/clock.ts";
import { kinds } from "../../reading/kinds.ts";
import { sensors, sensorValues } from "../../reading/sensors.ts";
import type { StationStatus } from "../status.ts";
import { compass, count, duration, measured } from "./format.ts";
import { type Axis, linePlot, type Plotted, plottedSpans, rainPlot } from "./plot.ts";
import { link, type View } from "./view.ts";

export const isSilent = ({ silentSeconds }: StationStatus): boolean => silentSeconds > silenceSeconds;

const protocols = {
  wunderground: "Wunderground",
  ambient: "Ambient",
  ecowitt: "Ecowitt",
  dweet: "dweet",
  acurite: "AcuRite",
  wslink: "WSLink",
};

interface Tile extends Plotted {
  /** The sensors that are named below the value, each after its words. */
  readonly notes: Readonly<Record<string, string>>;
}

const tiles: readonly Tile[] = [
  { key: "temperatureC", title: "temperature", leastRange: 2, notes: { feelsLikeC: "feels like" } },
  { key: "humidity", title: "humidity", leastRange: 10, notes: { dewPointC: "dew point" } },
  { key: "pressureHpa", title: "pressure", leastRange: 2, notes: { absolutePressureHpa: "at the station" } },
  {
    key: "windSpeedMps",
    title: "wind",
    leastRange: 2,
    peaks: "windGustMps",
    notes: { winddir: "from", windGustMps: "gusts" },
  },
  {
    key: "rainTodayMm",
    title: "rain",
    leastRange: 2,
    notes: { rainLastHourMm: "last hour", rainRateMmPerHour: "rate" },
  },
  { key: "solarradiation", title: "sunlight", leastRange: 50, notes: { UV: "UV index" } },
];

function heard(station: StationStatus): object {
  const time = duration(station.silentSeconds);
  return isSilent(station) ? { tone: "warn", text: `Silent for ${time}` } : { tone: "good", text: `Heard ${time} ago` };
}

export function stationCard(station: StationStatus, history: History, axis: Axis): object {
  const { name, wrongClock, raw = {} } = station;
  const { view } = axis;
  const values = sensorValues(station);
  const spans = plottedSpans(history, name, axis);
  const shown = tiles
    .map((tile) => ({ ...tile, plot: (tile.title === "rain" ? rainPlot : linePlot)(tile, spans, axis) }))
    .filter(({ key, plot }) => key in values || plot !== undefined);
  const inTiles = new Set(shown.flatMap(({ key, notes }) => [key, ...Object.keys(notes)]));
  const note = ([key, words]: [string, string]): string[] => {
    const value = values[key];
    return value === undefined ? [] : [`${words} ${key === "winddir" ? compass(value) : measured(key, value, view)}`];
  };
  const others = sensors.filter(({ key }) => key in values && !inTiles.has(key));

  return {
    name,
    heard: heard(station),
    protocol: protocols[station.dialect ?? station.protocol],
    readings: count(station.readings),
    csv: `history.csv?${new URLSearchParams({ station: name })}`,
    wrongClock,
    calibrated: Object.entries(raw)
      .map(([field, value]) => `${field}=${value}`)
      .join(", "),
    tiles: shown.map(({ key, title, notes, plot }) => ({
      title,
      value: measured(key, values[key], view),
      isToday: title === "rain",
      detail: Object.entries(notes).flatMap(note).join(" · "),
      plot,
    })),
    hasOthers: others.length > 0,
    others: others.map(({ key, label, kind }) => ({
      label,
      value: measured(key, values[key], view),
      alarming: values[key] === 1 && (kind === kinds.batteryLow || key.startsWith("leak")),
    })),
  };
}

export function stationRow(station: StationStatus, view: View): object {
  const values = sensorValues(station);
  return {
    name: station.name,
    href: link({ ...view, station: station.name }),
    heard: heard(station),
    cells: tiles.slice(0, 4).map(({ key }) => measured(key, values[key], view)),
  };
}
