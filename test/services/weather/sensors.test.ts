import { readFileSync } from "node:fs";
import fc from "fast-check";
import { afterEach, describe, expect, it } from "vitest";
import { commonFields, wundergroundNames } from "../../../services/weather/reading/fields.ts";
import { checkReading } from "../../../services/weather/reading/schema.ts";
import { sensors, sensorsByKey, sensorsByName } from "../../../services/weather/reading/sensors.ts";
import { relaySettings } from "../../../services/weather/relay/settings.ts";
import { acuriteFields, acuriteReply } from "../../../services/weather/upload/acurite.ts";
import { readSavedUpload } from "../../../services/weather/upload/saved.ts";
import { wslinkFields } from "../../../services/weather/upload/wslink.ts";
import { Rig } from "./rig.ts";

const rig = new Rig();
afterEach(rig.clear);

const read = (text) => readSavedUpload(text, Date.now(), "m/s");
const ambient = (fields) => read(`MAC=02:00:00:00:00:01&${fields}`);
const ecowitt = (fields) => read(`POST / HTTP/1.0\n\nPASSKEY=AB&${fields}`);
const wslink = (fields) => read(`GET /data/upload.php?wsid=shed&wspw=pw&${fields}`);
const stations = async (relay) => Object.fromEntries((await relay.status()).stations.map((each) => [each.name, each]));

it("every field of every console leads to a measurement that has a name, and no two sensors share one", () => {
  for (const [sent, { name }] of [...commonFields, ...acuriteFields, ...wslinkFields([])]) {
    expect(sensorsByName.has(name) || wundergroundNames.has(name), sent).toBe(true);
  }
  expect([sensorsByName.size, sensorsByKey.size]).toEqual([sensors.length, sensors.length]);
});

it("any console's fields, with any values, make a reading that fits the schema and holds no password", () => {
  const texts = fc.oneof(
    fc.integer({ min: -2, max: 7 }),
    fc.double({ min: -1e4, max: 1e4 }),
    fc.constantFrom("", "normal", "1767225600"),
  );
  const consoles = [
    ["PASSKEY=S3CR3T", commonFields.keys()],
    ["wsid=a&wspw=S3CR3T", [...wslinkFields([]).keys(), "t1cn", "t10cn"]],
    ["id=a&mt=5N1x31&sensor=1", acuriteFields.keys()],
  ].map(([claim, names]) =>
    fc.tuple(fc.constant(claim), fc.dictionary(fc.constantFrom(...names), texts, { minKeys: 1 })),
  );
  fc.assert(
    fc.property(fc.oneof(consoles[0], consoles[1], consoles[2]), ([claim, fields]) => {
      const reading = read(`${claim}&${new URLSearchParams(fields)}`);
      expect(checkReading(JSON.parse(JSON.stringify(reading)))).toEqual(reading);
      expect(JSON.stringify(reading)).not.toContain("S3CR3T");
    }),
    { numRuns: 300 },
  );
});

describe("Ambient and Ecowitt", () => {
  it("mean a rate and a total by hourlyrainin", () => {
    const [rate, total] = [ambient("hourlyrainin=1.2"), ecowitt("hourlyrainin=1.2")];
    expect([rate.values, rate.metric]).toEqual([{}, { rainRateMmPerHour: 30.48 }]);
    expect([total.values, total.metric]).toEqual([{ rainin: 1.2 }, { rainLastHourMm: 30.48 }]);
  });

  it("mean opposite things by batt1", () => {
    expect([ambient("batt1=1").metric, ecowitt("batt1=1").metric]).toEqual([
      { channel1BatteryLow: 0 },
      { channel1BatteryLow: 1 },
    ]);
  });

  it.each([
    [
      ecowitt,
      "temp8f=50&humidity8=40&tf_ch2=32",
      { channel8TemperatureC: 10, channel8HumidityPercent: 40, probe2TemperatureC: 0 },
    ],
    [
      ecowitt,
      "soilmoisture1=30&soilmoisture16=31&leafwetness_ch3=5",
      { soil1MoisturePercent: 30, soil16MoisturePercent: 31, leaf3WetnessPercent: 5 },
    ],
    [
      ambient,
      "soilhum10=30&soiltemp10f=50&leafwetness8=5",
      { soil10MoisturePercent: 30, soil10TemperatureC: 10, leaf8WetnessPercent: 5 },
    ],
    [ecowitt, "leak_ch4=1", { leak4: 1 }],
    [ambient, "leak1=0&leak2=2", { leak1: 0 }],
    [
      ecowitt,
      "pm25_ch2=8&pm25_avg_24h_ch2=9&co2=600&pm10_co2=3&tf_co2=68",
      { air2Pm25: 8, air2Pm25Over24Hours: 9, co2Ppm: 600, monitorPm10: 3, monitorTemperatureC: 20 },
    ],
    [ambient, "pm25=8&pm25_in=2&co2_in_aqin=600", { air1Pm25: 8, indoorPm25: 2, co2Ppm: 600 }],
    [
      ecowitt,
      "lightning=14&lightning_num=3&lightning_time=1767225600",
      { lightningDistanceKm: 14, lightningStrikesToday: 3, lightningUnixTime: 1767225600 },
    ],
    [ambient, "lightning_day=3&lightning_distance=9", { lightningStrikesToday: 3 }],
    [ecowitt, "drain_piezo=1&dailyrainin=0.5&srain_piezo=1", { piezoRainTodayMm: 25.4, rainTodayMm: 12.7, raining: 1 }],
    [
      ecowitt,
      "wh65batt=1&wh57batt=3&co2_batt=6&soilbatt2=1.4",
      { outdoorBatteryLow: 1, lightningBatteryPercent: 60, monitorBatteryPercent: 100, soil2BatteryVolts: 1.4 },
    ],
    [
      ambient,
      "battout=0&battin=1&batt_lightning=0&batleak1=1",
      { outdoorBatteryLow: 1, indoorBatteryLow: 0, lightningBatteryLow: 0, leak1BatteryLow: 1 },
    ],
  ])("have their further sensors named (%#)", (send, fields, metric) => {
    expect(send(fields).metric).toEqual(metric);
  });

  it("still have those sensors in `extra`, where consumers know them", () => {
    const extra = { temp1f: "50", soilhum2: "30", leafwetness1: "4", leak1: "1", battout: "1", eventrainin: "0.1" };
    expect(ambient(new URLSearchParams(extra)).extra).toEqual(extra);
  });
});

describe("a WSLink console", () => {
  it("is known by its own login, which is kept nowhere", async () => {
    const relay = await rig.relay({ stations: { shed: { password: "pw-of-shed" } } });
    const upload = (password) => fetch(`${relay.url}/data/upload.php?wsid=shed&wspw=${password}&t1tem=10&t1cn=1`);
    expect([(await upload("other")).status, (await upload("pw-of-shed")).status]).toEqual([401, 200]);
    expect((await stations(relay)).shed).toMatchObject({ dialect: "wslink", values: { tempf: 50 } });
    await relay.stop();
    expect(JSON.stringify(relay.lines) + readFileSync(`${relay.dataDir}/outbox.db`, "latin1")).not.toContain(
      "pw-of-shed",
    );
  });

  it("has its metric values converted", () => {
    const { values, metric } = wslink(
      "rbar=1013.2&t1ws=10&t1rainra=6&t1rainhr=2.54&t1bat=0&t234c2tem=21.5&t6c1wls=1&t8bat=2",
    );
    expect(values).toEqual({ baromin: 29.92, windspeedmph: 22.37, rainin: 0.1, temp2f: 70.7 });
    expect(metric).toMatchObject({
      rainRateMmPerHour: 6,
      outdoorBatteryLow: 1,
      channel2TemperatureC: 21.5,
      leak1: 1,
      air1BatteryPercent: 40,
    });
  });

  it("is not believed about a sensor that is not connected", () => {
    expect(wslink("t1tem=10&t1cn=0&t10co2=500&t10cn=1&t5lskm=3&t5lscn=0&intem=20").metric).toEqual({
      co2Ppm: 500,
      indoorTemperatureC: 20,
    });
  });
});

describe("an AcuRite hub", () => {
  const hub = "id=020000000001";

  it("has each sensor kept apart, and its outdoor array's two messages put together", async () => {
    const relay = await rig.relay();
    await relay.upload(`${hub}&mt=5N1x38&sensor=00000011&tempf=40&windspeedmph=1&baromin=29&battery=normal`);
    await relay.upload(`${hub}&mt=tower&sensor=00000022&tempf=70&battery=low`);
    await relay.upload(`${hub}&mt=5N1x38&sensor=00000033&tempf=20`);
    await relay.upload(`${hub}&mt=5N1x31&sensor=00000011&winddir=90&windspeedmph=2`);
    const heard = await stations(relay);
    expect(Object.entries(heard).map(([name, { values }]) => [name, values])).toEqual([
      ["020000000001", { tempf: 40, winddir: 90, windspeedmph: 2 }],
      ["020000000001-00000022", { tempf: 70 }],
      ["020000000001-00000033", { tempf: 20 }],
    ]);
    expect(heard["020000000001"].metric).toMatchObject({ absolutePressureHpa: 982.05, outdoorBatteryLow: 0 });
    expect(heard["020000000001-00000022"].metric.outdoorBatteryLow).toBe(1);
  });

  it("can be named, and told which sensor is outdoors", async () => {
    const relay = await rig.relay({ stations: { yard: { passkey: "02:00:00:00:00:01", sensor: 22 } } });
    await relay.upload(`${hub}&mt=5N1&sensor=00000011&tempf=40&windchill=35`);
    await relay.upload(`${hub}&mt=tower&sensor=00000022&tempf=70`);
    const heard = await stations(relay);
    expect([heard.yard.values, heard["yard-00000011"].values]).toEqual([{ tempf: 70 }, { tempf: 40 }]);
  });

  it("is told the local time, and a firmware version that starts no download", async () => {
    const relay = await rig.relay({ timeZone: "Asia/Kolkata" });
    const reply = await fetch(`${relay.url}/weatherstation/updateweatherstation?${hub}&mt=Atlas&sensor=1&tempf=1`, {
      method: "POST",
    });
    expect(await reply.json()).toEqual({ timezone: "+05:30" });
    const summer = Date.parse("2026-07-01T04:05:06Z");
    expect(acuriteReply("GET", summer, "America/New_York")).toBe('{"localtime":"00:05:06","checkversion":"224"}');
    expect(acuriteReply("POST", summer, "UTC")).toBe('{"timezone":"+00:00"}');
  });
});

describe("calibration", () => {
  it("corrects a sensor and what follows from it, within its range, and keeps the raw values", async () => {
    const calibrate = {
      tempf: { offset: -0.4 },
      dailyrainin: { scale: 1.05 },
      humidity: { offset: 5 },
      winddir: { offset: -20 },
      temp1f: { offset: 1 },
    };
    const relay = await rig.relay({ stations: { shed: { calibrate }, roof: {} } });
    const fields = "tempf=50.4&dailyrainin=1&humidity=98&winddir=10&dewptf=49.9&windchillf=50.4&temp1f=31";
    for (const name of ["shed", "roof"]) await relay.upload(`ID=${name}&${fields}`);
    const { shed, roof } = await stations(relay);
    expect(shed.values).toEqual({ tempf: 50, dailyrainin: 1.05, humidity: 100, winddir: 350, dewptf: 50 });
    expect(shed.metric).toMatchObject({ temperatureC: 10, rainTodayMm: 26.67, dewPointC: 10, channel1TemperatureC: 0 });
    expect(shed.raw).toEqual({
      tempf: 50.4,
      dailyrainin: 1,
      humidity: 98,
      winddir: 10,
      dewptf: 49.9,
      windchillf: 50.4,
      temp1f: 31,
    });
    expect([roof.values.tempf, roof.raw]).toEqual([50.4, undefined]);
  });

  it("refuses a name that is no measurement", () => {
    const { error } = relaySettings.safeParse({ stations: { shed: { calibrate: { temperature: { offset: 1 } } } } });
    expect(error.issues).toMatchObject([
      { path: ["stations", "shed", "calibrate", "temperature"], message: expect.stringMatching(/such as tempf/) },
    ]);
  });
});
