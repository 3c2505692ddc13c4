import { cpSync, statSync } from "node:fs";
import { DatabaseSync } from "node:sqlite";
import { parse } from "csv-parse/sync";
import fc from "fast-check";
import { afterEach, describe, expect, it, onTestFinished, vi } from "vitest";
import { historyCsv, parseIsoTime } from "../../../services/weather/history/csv.ts";
import { History } from "../../../services/weather/history/history.ts";
import { rainBetween } from "../../../services/weather/history/rain.ts";
import { memoryLog, Rig } from "./rig.ts";

const rig = new Rig();
afterEach(rig.clear);

const [hourMs, dayMs] = [3_600_000, 86_400_000];
const open = (file, limitBytes = 2 ** 30) => new History(file, limitBytes, memoryLog().log);
const rows = (text) => parse(text, { columns: true });
const exported = (history) => rows([...historyCsv(history, { stations: ["a"], from: 0, to: 1e15 })].join(""));
const column = (table, name) => table.map((row) => Number(row[name]));
const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);

describe("the history", () => {
  it("counts each reading once and keeps extremes and rain, however it is thinned or restarted", () => {
    const gaps = fc.oneof(fc.nat(600_000), fc.nat(dayMs), fc.nat(200 * dayMs));
    const steps = fc.array(fc.tuple(gaps, fc.integer({ min: -400, max: 450 }), fc.nat(30), fc.nat(9)), {
      minLength: 30,
      maxLength: 80,
    });
    fc.assert(
      fc.property(steps, (run) => {
        const file = `${rig.folder()}/history.db`;
        let history = open(file);
        let at = Date.now() - sum(run.map(([gap]) => gap));
        let [rainTodayMm, rainYearMm] = [0, 0];
        history.record("a", at, { temperatureC: 0, rainTodayMm, rainYearMm });
        for (const [gap, tenths, rain, dice] of run) {
          at += gap;
          [rainTodayMm, rainYearMm] = [gap > hourMs ? rain : rainTodayMm + rain, rainYearMm + rain];
          history.record("a", at, { temperatureC: tenths / 10, rainTodayMm, rainYearMm });
          if (dice < 3) history.save(at);
          if (dice === 9) {
            history.close();
            history = open(file);
          }
        }
        history.save();
        const table = exported(history);
        history.close();
        const temperatures = [0, ...run.map(([, tenths]) => tenths / 10)];
        expect(sum(column(table, "readings"))).toBe(temperatures.length);
        expect(sum(column(table, "rainMm"))).toBe(rainYearMm);
        expect(Math.min(...column(table, "temperatureCMin"))).toBe(Math.min(...temperatures));
        expect(Math.max(...column(table, "temperatureCMax"))).toBe(Math.max(...temperatures));
        expect(table.map(({ time }) => time)).toEqual(table.map(({ time }) => time).sort());
      }),
      { numRuns: 12 },
    );
  });

  it("thins by age, and takes the mean of bearings round north", () => {
    const history = open(`${rig.folder()}/history.db`);
    const midnight = Math.floor(Date.now() / dayMs) * dayMs;
    for (const days of [3000, 400, 30, 1]) {
      history.record("a", midnight - days * dayMs, { temperatureC: 10, winddir: 340 });
      history.record("a", midnight - days * dayMs + 16_000, { temperatureC: 13, winddir: 10 });
    }
    expect(
      exported(history).map(({ seconds, temperatureC, winddir }) => `${seconds} ${temperatureC} ${winddir}`),
    ).toEqual([...["21600 11.5 355", "3600 11.5 355", "300 11.5 355", "0 10 340", "0 13 10"]]);
    history.close();
  });

  it("thins early to stay within its size, and still has every reading counted", () => {
    const file = `${rig.folder()}/history.db`;
    const history = open(file, 300_000);
    const start = Date.now() - 6 * dayMs;
    for (let n = 0; n < 8000; n++) {
      history.record("a", start + n * 60_000, { temperatureC: n === 5 ? 44 : 10, pressureHpa: 1000 });
      if (n % 500 === 0) history.save();
    }
    const table = exported(history);
    history.close();
    expect([sum(column(table, "readings")), table[0].seconds, table.at(-1).seconds]).toEqual([8000, "300", "0"]);
    expect(Math.max(...column(table, "temperatureCMax"))).toBe(44);
    expect(statSync(file).size).toBeLessThan(450_000);
  });

  it("saves many stations by itself, a few at a time, with a rest for uploads in between", () => {
    vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
    onTestFinished(() => void vi.useRealTimers());
    let clock = 0;
    vi.spyOn(performance, "now").mockImplementation(() => clock++);
    const folder = rig.folder();
    const history = open(`${folder}/history.db`);
    function stationsAfterCrash() {
      const copy = rig.folder();
      cpSync(folder, copy, { recursive: true });
      using database = new DatabaseSync(`${copy}/history.db`);
      return database.prepare("SELECT name FROM stations").all().length;
    }
    for (let n = 0; n < 20; n++) history.record(`station ${n}`, Date.now(), { temperatureC: n });
    vi.advanceTimersByTime(10_000);
    expect(stationsAfterCrash()).toBe(2);
    vi.advanceTimersByTime(100);
    expect(stationsAfterCrash()).toBe(20);
    history.close();
  });

  it.each([
    ["as the day's total grows", { today: 2 }, { today: 2.3, at: 16_000 }, 0.3],
    ["over midnight", { today: 12 }, { today: 0.3, at: 16_000 }, 0.3],
    ["as nothing, for a slight fall", { today: 12 }, { today: 11.9, at: 16_000 }, 0],
    ["by the year's total over a silence", { today: 2, year: 100 }, { today: 5, year: 109, at: 20 * hourMs }, 9],
    ["by the day's over a silence at New Year", { today: 2, year: 100 }, { today: 5, year: 5, at: 30 * hourMs }, 5],
  ])("counts rain %s", (_, before, now, mm) => {
    expect(rainBetween({ at: 0, ...before }, now)).toBe(mm);
  });

  it("takes over the day's plot that croft 0.1 kept, once", async () => {
    const first = await rig.relay();
    await first.stop();
    const board = new DatabaseSync(`${first.dataDir}/board.db`);
    const minute = Math.floor(Date.now() / 60_000) - 60;
    board.prepare("INSERT INTO points VALUES ('roof', ?, 6.5, NULL, 1001.5, 2)").run(minute);
    board.close();
    await (await rig.relay({ dataDir: first.dataDir })).stop();
    const table = rows(await (await rig.relay({ dataDir: first.dataDir })).text("/history.csv"));
    const time = new Date(minute * 60_000).toISOString();
    expect(table).toMatchObject([
      { station: "roof", time, temperatureC: "6.5", pressureHpa: "1001.5", windSpeedMps: "2" },
    ]);
    expect(table[0]).not.toHaveProperty("humidity");
  });
});

describe("/history.csv", () => {
  it("keeps any station's name as text", async () => {
    const relay = await rig.relay();
    const names = ["+1", "-2", "@SUM(1)", 'a,"b";c', "é"];
    for (const name of names) await relay.upload(`ID=${encodeURIComponent(name)}&tempf=23`);
    const table = rows(await relay.text("/history.csv"));
    expect(table.map(({ station }) => station)).toEqual(["'+1", "'-2", "'@SUM(1)", 'a,"b";c', "é"]);
    expect(table[0].temperatureC).toBe("-5");
  });

  it("first writes what waits in memory, whatever times are asked for, which a backup relies on", async () => {
    const relay = await rig.relay();
    await relay.upload("ID=a&tempf=23");
    await relay.text("/history.csv?to=1970-01-01");
    const copy = rig.folder();
    cpSync(relay.dataDir, copy, { recursive: true });
    const history = open(`${copy}/archive.db`);
    expect(exported(history)).toMatchObject([{ temperatureC: "-5" }]);
    history.close();
  });

  it("gives one station between two times, and says what is wrong with others", async () => {
    const relay = await rig.relay();
    const times = [3, 2, 1].map((minutes) => new Date(Date.now() - minutes * 60_000).toISOString().slice(0, 19));
    for (const [index, time] of times.entries()) await relay.upload(`ID=a&humidity=${index}&dateutc=${time}`);
    await relay.upload("ID=b&tempf=1");
    expect(await relay.text(`/history.csv?station=a&from=${times[1]}Z&to=${times[2]}+00:00`)).toBe(
      `station,time,seconds,readings,rainMm,humidity,humidityMin,humidityMax\r\na,${times[1]}.000Z,0,1,,1,1,1\r\n`,
    );
    expect(rows(await relay.text("/history.csv?station=&from=&to="))).toHaveLength(4);
    for (const [query, status] of [
      ["from=yesterday", 400],
      ["to=2026-02-30", 400],
      ["from=2026-02-02&to=2026-02-01", 400],
      ["station=c", 404],
    ]) {
      expect((await fetch(`${relay.url}/history.csv?${query}`)).status, query).toBe(status);
    }
  });

  it("reads a time in each of its spellings", () => {
    fc.assert(
      fc.property(fc.nat(40_000 * 1440), (minutes) => {
        const [utc, east] = [minutes, minutes + 90].map((each) => new Date(each * 60_000).toISOString().slice(0, 19));
        const spellings = [
          `${utc}Z`,
          utc,
          utc.slice(0, 16),
          utc.replace("T", " "),
          `${east}+01:30`,
          `${east} 01:30`,
          `${east}+0130`,
        ];
        expect(spellings.map(parseIsoTime)).toEqual(spellings.map(() => minutes * 60_000));
        expect(parseIsoTime(utc.slice(0, 10))).toBe(Math.floor(minutes / 1440) * dayMs);
      }),
    );
  });
});
