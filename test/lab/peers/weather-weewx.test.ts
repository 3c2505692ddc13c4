// What a running relay sends to each network, beside what WeeWX would send for the same weather.
import { once } from "node:events";
import { createServer } from "node:net";
import { createInterface } from "node:readline";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { $ } from "zx";
import { Rig, until } from "../../services/weather/rig.ts";
import { pythonWith } from "../../support/python.ts";

/** Each measurement by Ecowitt's name and by WeeWX's, on a mild day and on a high southern winter's day. */
const weather = [
  ["tempf", "outTemp", 57.2, -4.6],
  ["humidity", "outHumidity", 71, 100],
  ["winddir", "windDir", 215, 7],
  ["windspeedmph", "windSpeed", 7, 31],
  ["windgustmph", "windGust", 11, 104],
  ["hourlyrainin", "hourRain", 0.04, 0],
  ["rainratein", "rainRate", 0.5, 0.01],
  ["last24hrainin", "rain24", 0.62, 0],
  ["dailyrainin", "dayRain", 0.31, 0],
  ["baromrelin", "barometer", 30.02, 30.41],
  ["baromabsin", "pressure", 29.9, 24.62],
  ["solarradiation", "radiation", 212, 1023],
  ["uv", "UV", 2, 0],
  ["tempinf", "inTemp", 70, 61],
];
const places = [
  { id: "DW0000", latitude: 51.5, longitude: -0.1, elevation: 35 },
  { id: "DW0001", latitude: -36.4321, longitude: 148.3287, elevation: 1650 },
];

const rig = new Rig();
afterAll(rig.clear);

async function sentByRelay(fields, place) {
  const sent = { cwop: [] };
  const account = async (name) => {
    const { url } = await rig.server((asked, response) => {
      sent[name] = asked;
      response.end("success");
    });
    return { id: "S1", password: "k&y", url };
  };
  const aprs = createServer((socket) => {
    socket.write("# banner\r\n");
    createInterface(socket).on("line", (line) => sent.cwop.push(line) === 1 && socket.write("# logresp\r\n"));
  });
  await once(aprs.listen(0, "127.0.0.1"), "listening");
  rig.defer(() => aprs.close());

  const { url, ...wunderground } = await account("wunderground");
  const cwop = { ...place, url: `tcp://127.0.0.1:${aprs.address().port}` };
  const shed = { passkey: "AB", wunderground, cwop };
  for (const name of ["pwsweather", "windy", "wow"]) shed[name] = await account(name);
  const relay = await rig.relay({ wunderground: { url }, stations: { shed } });
  await fetch(relay.url, { method: "POST", body: new URLSearchParams({ PASSKEY: "AB", ...fields }) });
  await until("all five", () => Object.keys(sent).length === 5 && sent.cwop.length === 2);
  return sent;
}

function query(url) {
  const { softwaretype, ...fields } = Object.fromEntries(new URL(url).searchParams);
  return Object.fromEntries(Object.entries(fields).map(([name, text]) => [name, Number.isNaN(+text) ? text : +text]));
}

/** The two take the dew point by different constants, which can move its last digit. */
const withLooseDewPoint = (fields) => ({
  ...fields,
  dewptf: expect.toSatisfy((f) => Math.abs(f - fields.dewptf) < 0.11),
});

describe.each([0, 1])("beside WeeWX, with reading %d", (index) => {
  const dateTime = Math.floor(Date.now() / 1000);
  const time = new Date(dateTime * 1000).toISOString().slice(0, 19);
  const named = (column) => Object.fromEntries(weather.map((row) => [row[column], row[2 + index]]));
  let ours;
  let theirs;
  beforeAll(async () => {
    ours = await sentByRelay({ ...named(0), dateutc: time }, places[index]);
    const input = JSON.stringify({ record: { ...named(1), dateTime }, place: places[index] });
    theirs = (await $({ input })`${await pythonWith("weewx==5.5.2")} ${import.meta.dirname}/weather-weewx.py`).json();
  });

  it.each(["wunderground", "pwsweather"])("%s gets the same fields", (name) => {
    expect(query(ours[name])).toEqual(withLooseDewPoint(query(theirs[name])));
  });

  it("WOW-BE gets the same fields, but for the rate of rain and the console's own pressure at sea level", () => {
    const { action, ...fields } = query(theirs.wow);
    const { rainRate, hourRain, barometer } = named(1);
    expect([fields.rainin, fields.baromin]).toEqual([hourRain, expect.closeTo(theirs.altimeter, 2)]);
    expect(query(ours.wow)).toEqual({ ...withLooseDewPoint(fields), rainin: rainRate, baromin: barometer });
    expect(ours.wow.pathname).toBe(new URL(theirs.wow).pathname);
  });

  it("Windy, which WeeWX does not send to, gets what WeeWX makes of the reading in metric units", () => {
    const metric = (name) => expect.closeTo(theirs.metric[name], 1);
    expect(query(ours.windy)).toEqual({
      ...{ id: "S1", PASSWORD: "k&y", time: `${time}Z`, temp: metric("outTemp"), dewpoint: metric("dewpoint") },
      ...{ humidity: metric("outHumidity"), wind: metric("windSpeed"), gust: metric("windGust") },
      ...{ winddir: metric("windDir"), mbar: metric("barometer"), precip: metric("hourRain") },
      ...{ uv: metric("UV"), solarradiation: metric("radiation") },
    });
  });

  it("CWOP gets the same login and fields, but for WeeWX's rounding below 0 °F", () => {
    const fields = ([login, packet]) => ({
      login: login.split(" vers ")[0],
      source: packet.split(">")[0],
      timeAndPlace: /:[@/](.{25})_/.exec(packet)[1],
      weather: /_(.{7})(.*?)(?:\.weewx|$)/
        .exec(packet)
        .slice(1)
        .flatMap((part) => part.split(/(?=[a-z])/i))
        .sort(),
    });
    expect(fields(ours.cwop)).toEqual(fields(theirs.cwop.map((line) => line.replace("t-04", "t-05"))));
  });
});
