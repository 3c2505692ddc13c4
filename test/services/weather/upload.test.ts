import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { z } from "zod";
import { checkReading, readingSchema } from "../../../services/weather/reading/schema.ts";
import { Refusal } from "../../../services/weather/upload/refusal.ts";
import { readRequest } from "../../../services/weather/upload/request.ts";
import { readSavedUpload } from "../../../services/weather/upload/saved.ts";
import { readUpload, stationName } from "../../../services/weather/upload/upload.ts";
import { corpusPath, describeCorpus } from "../../support/corpus.ts";
import { secret, uploads } from "./consoles.ts";

const now = Date.parse("2026-07-08T09:01:02.500Z");
const read = (bytes, at = now, windUnit = "m/s") =>
  readUpload(readRequest(bytes, false), at, { windUnit, admit: stationName }).reading;
const query = (fields, windUnit) => read(`GET /?ID=a&${fields} HTTP/1.0\r\n\r\n`, now, windUnit);

describe("a console's request", () => {
  it("gives its values under any mix of faults, and never its secret", () => {
    fc.assert(
      fc.property(uploads(now), ({ bytes, protocol, values, observedAt }) => {
        for (const reading of [read(bytes), readSavedUpload(bytes, now, "m/s")]) {
          expect(reading.values).toEqual(values);
          expect(reading).toMatchObject({
            protocol,
            observedAt: observedAt ?? reading.receivedAt,
            extra: { battout: "1" },
          });
          expect(JSON.stringify(checkReading(reading))).not.toContain(secret);
        }
      }),
      { numRuns: 1500 },
    );
  });

  it("is not taken before its last byte", () => {
    fc.assert(
      fc.property(uploads(now), fc.nat(), ({ bytes }, cut) => {
        expect(readRequest(bytes.slice(0, cut % bytes.length), false)).toBeUndefined();
      }),
      { numRuns: 1000 },
    );
  });

  it("is read or refused with a cause, however it is damaged", () => {
    const noise = fc.string({ unit: fc.constantFrom(..."%&=?\r\n :/\xff\x00-.9e") });
    fc.assert(
      fc.property(uploads(now), fc.nat(), fc.nat(20), noise, ({ bytes }, place, lost, added) => {
        const at = place % bytes.length;
        try {
          const request = readRequest(bytes.slice(0, at) + added + bytes.slice(at + lost), true);
          if (request) checkReading(readUpload(request, now, { windUnit: "m/s", admit: stationName }).reading);
        } catch (error) {
          expect(error).toBeInstanceOf(Refusal);
        }
      }),
      { numRuns: 1500 },
    );
  });

  it("may have a chunked body, no version, or a second question mark", () => {
    const chunked = "POST / HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\na\r\nMAC=1&temp\r\n4\r\nf=51\r\n0\r\n\r\n";
    for (const bytes of [
      chunked,
      "GET /?ID=a&tempf=51\r\nHost: x\r\n\r\n",
      "GET /in?site=2?ID=a&tempf=51 HTTP/1.0\n\n",
    ]) {
      expect(read(bytes).values).toEqual({ tempf: 51 });
    }
  });

  it("is not taken if it was cut off inside a value", () => {
    expect(readRequest("GET /?ID=a&tempf=4", true)).toBeUndefined();
    expect(() => readSavedUpload("POST / HTTP/1.1\nContent-Length: 14\n\nMAC=1&tempf=4", now, "m/s")).toThrow(
      /shorter/,
    );
  });
});

describe("a saved upload", () => {
  it.each([
    "/?ID=KXX1&tempf=50\n/?ID=KXX2&humidity=60",
    "http://relay/?ID=KXX1&tempf=50\nhttp://relay/?ID=KXX2&humidity=60",
    "ID=KXX1&tempf=50\r\nID=KXX1&tempf=51",
    "/?ID=KXX1&tempf=50\n/?tempf=51",
    "GET /?ID=a&tempf=1 HTTP/1.0\n\nGET /?ID=b&tempf=2 HTTP/1.0\n\n",
    "POST / HTTP/1.0\n\nPASSKEY=AB&tempf=1\nPASSKEY=CD&tempf=2",
  ])("is refused if it is really two: %j", (text) => {
    expect(() => readSavedUpload(text, now, "m/s")).toThrow(/more than one upload/);
  });

  it("is refused if its body is longer than it says, unless by white space", () => {
    const saved = (body) => readSavedUpload(`POST / HTTP/1.1\nContent-Length: 18\n\n${body}`, now, "m/s");
    expect(() => saved("PASSKEY=AB&tempf=72.5")).toThrow(/longer than its Content-Length/);
    expect(saved("PASSKEY=AB&tempf=7\r\n").values).toEqual({ tempf: 7 });
  });
});

describe("a reading", () => {
  it("keeps a field that equals a short password by chance", () => {
    expect(query("PASSWORD=1&tempf=50&lowbatt=1&count=1").extra).toEqual({ lowbatt: "1", count: "1" });
    expect(query("PASSWORD=pw&tempf=50&copy=pw").extra).toEqual({});
  });

  it.each(["870", "9"])("does not take the metric firmware's raw UV of %s for an index", (UV) => {
    const { values, extra } = query(`outtemp=10&UV=${UV}`);
    expect([values, extra]).toEqual([{ tempf: 50 }, { UV }]);
  });

  it("has metric firmware's values in Weather Underground's units, and its own unrounded", () => {
    const { values, metric } = query("outtemp=-40&relbaro=1000.1&dailyrain=0.3&windspeed=10&light=12670&intemp=-9999");
    expect(values).toEqual({
      tempf: -40,
      baromin: 29.53,
      dailyrainin: 0.012,
      windspeedmph: 22.37,
      solarradiation: 100,
    });
    expect(metric).toMatchObject({ temperatureC: -40, pressureHpa: 1000.1, rainTodayMm: 0.3, windSpeedMps: 10 });
    expect(query("windspeed=36", "km/h").metric).toEqual({ windSpeedMps: 10 });
  });

  it("does not take a rain rate for an hour's rain", () => {
    expect(query("rainratein=2")).toMatchObject({ metric: { rainRateMmPerHour: 50.8 }, extra: { rainratein: "2" } });
    expect(query("rainratein=2").values).toEqual({});
  });

  it("takes rain from a piezo gauge, unless there is a bucket too", () => {
    const { values, extra } = query("hrain_piezo=0.1&drain_piezo=0.5&dailyrainin=0.4");
    expect([values, extra]).toEqual([{ rainin: 0.1, dailyrainin: 0.4 }, { drain_piezo: "0.5" }]);
  });

  // The National Weather Service's charts, in whole degrees Fahrenheit.
  it.each([
    ["tempf=0&windspeedmph=15", -19],
    ["tempf=30&windspeedmph=10", 21],
    ["tempf=90&humidity=70", 106],
    ["tempf=100&humidity=40", 109],
    ["tempf=65&humidity=90&windspeedmph=30", 65],
  ])("with %s feels like %d °F", (fields, fahrenheit) => {
    expect(Math.round(query(fields).metric.feelsLikeC * 1.8 + 32)).toBe(fahrenheit);
  });

  it("has the console's dew point, or else derives one where it can", () => {
    expect(query("tempf=68&humidity=50").metric.dewPointC).toBeCloseTo(9.3, 1);
    expect(query("tempf=68&humidity=50&dewptf=50").metric.dewPointC).toBe(10);
    expect(query("tempf=68&humidity=0").metric).not.toHaveProperty("dewPointC");
  });

  it("keeps unknown fields and unreadable values as text", () => {
    const { values, extra } = query(
      "tempf=0x10&humidity=1,5&note=caf%C3%A9+100%&constructor=1&__proto__=2&batt1=-9999",
    );
    expect([values, extra]).toEqual([{}, { tempf: "0x10", humidity: "1,5", note: "café 100%", constructor: "1" }]);
  });

  it("holds no credential, under whatever name it comes", () => {
    const fields = `PASSWORD=${secret}&amp;PASSKEY=${secret}1&api_key=${secret}2&copy=${secret}&tempf=5MAC=${secret}3`;
    expect(JSON.stringify(query(fields))).not.toContain(secret);
    expect(() => read(`GET /?ID=aPASSWORD=${secret}&tempf=5 HTTP/1.0\n\n`)).toThrow(/^A station ID has/);
  });

  it("names a station by a hash of its MAC address, however that is written", () => {
    const names = ["MAC=02:00:0a:0b:0c:0d", "PASSKEY=02000A0B0C0D", "mac=02-00-0A-0B-0C-0D"].map(
      (claim) => read(`GET /?${claim}&tempf=1 HTTP/1.0\n\n`).station,
    );
    expect(names).toEqual(Array(3).fill("station-88f94978550c"));
  });

  it("of a newer format is refused", () => {
    expect(() => checkReading({ ...query("tempf=1"), version: 2 })).toThrow(/format 2.*Upgrade croft/);
  });

  it("has the published schema", async () => {
    const schema = `${JSON.stringify(z.toJSONSchema(readingSchema, { io: "input" }), null, 2)}\n`;
    await expect(schema).toMatchFileSnapshot("../../../docs/reading.schema.json");
  });
});

describeCorpus("requests from the field", () => {
  it("each give their values", () => {
    const cases = readFileSync(corpusPath("weather", "uploads.jsonl"), "utf8").trim().split("\n").map(JSON.parse);
    expect(cases.length).toBeGreaterThan(10);
    for (const { name, request, receivedAt, observedAt, values } of cases) {
      const reading = read(request, Date.parse(receivedAt));
      expect([reading.values, reading.observedAt], name).toEqual([values, observedAt]);
    }
  });
});
