import { readFileSync } from "node:fs";
import { chromium } from "playwright-core";
import { afterAll, afterEach, beforeAll, expect, it, vi } from "vitest";
import { which } from "zx";
import { ensurePackages } from "../../../lab/packages.ts";
import { History } from "../../../services/weather/history/history.ts";
import { freePort, memoryLog, Rig } from "../../services/weather/rig.ts";

const rig = new Rig();
let browser;

beforeAll(async () => {
  await ensurePackages({ chromium: "chromium" });
  browser = await chromium.launch({ executablePath: await which("chromium") });
});
afterEach(rig.clear);
afterAll(() => browser.close());

async function visit(relay, options) {
  const page = await browser.newPage(options);
  rig.defer(() => page.close());
  const errors = [];
  page.on("pageerror", (error) => errors.push(error.message)).on("console", (message) => errors.push(message.text()));
  await page.goto(relay.url);
  return { page, errors, says: (name) => page.getByRole("heading", { name, level: 1 }).waitFor() };
}

it("follows a console from nothing, through a wrong password, to getting through, with no reload", async () => {
  const relay = await rig.relay({
    stations: { roof: { password: "right" } },
    kafka: { brokers: [`127.0.0.1:${await freePort()}`] },
  });
  const { page, errors, says } = await visit(relay);
  await says("Waiting for the first upload");
  expect(await page.getByRole("row", { name: "Port" }).innerText()).toContain(String(relay.port));

  await relay.upload("ID=roof&PASSWORD=mistaken&tempf=50");
  await says("127.0.0.1 gets through, but is refused");
  expect(await page.locator("#refused").innerText()).toMatch(/roof\s+The password is not the one/);
  expect(await page.content()).not.toContain("mistaken");

  await relay.upload("ID=roof&PASSWORD=right&tempf=50&dateutc=2001-01-01+00:00:00");
  await says("roof is getting through");
  expect(await page.locator("main").innerText()).toMatch(
    /clock says 2001-01-01.*10\.0 °C.*Kafka\s+Failing.*\s1\s+0\s/s,
  );
  await page.getByRole("link", { name: "°F" }).click();
  await page.getByText("50.0 °F").first().waitFor();
  expect(errors).toEqual([]);
  expect((await relay.status()).refusals.counts).toEqual({ wrong_password: 1 });

  await relay.stop();
  await says("The relay does not answer");
});

it("says that a second console is refused while the first gets through, until it is put right", async () => {
  const relay = await rig.relay({ stations: { roof: {}, shed: { password: "right" } } });
  await relay.upload("ID=roof&tempf=50");
  await relay.upload("ID=shed&PASSWORD=mistaken&tempf=50");
  const { page, says } = await visit(relay);
  expect(await page.locator("main .verdict").innerText()).toMatch(/roof is getting through\s+shed is refused/);
  await relay.upload("ID=shed&PASSWORD=right&tempf=50");
  await says("2 stations are getting through");
  expect(await page.locator("main .verdict.good").count()).toBe(1);
});

it("plots a day, a week, a month and a year, each with its own extremes and rain", async () => {
  const dataDir = rig.folder();
  const history = new History(`${dataDir}/archive.db`, 2 ** 30, memoryLog().log);
  const hoursAgo = [400 * 24, 200 * 24, 20 * 24, 25, 12, 11.8];
  for (const [index, temperatureC] of [60, -30, -20, 40, 0, 5].entries()) {
    const rain = { rainTodayMm: 0, rainYearMm: [0, 100, 120, 123, 123, 123][index] };
    history.record("roof", Date.now() - hoursAgo[index] * 3_600_000, { temperatureC, ...rain });
  }
  history.close();
  const relay = await rig.relay({ dataDir });
  await relay.upload("ID=roof&tempf=50");
  const { page, errors } = await visit(relay);

  const day = page.getByRole("img", { name: "temperature over the last day, from 0.0 °C to 10.0 °C" });
  const box = await day.locator(".line").evaluate((line) => (({ x, width }) => ({ x, width }))(line.getBBox()));
  expect([Math.round(box.x / 60), Math.round(box.width / 60)]).toEqual([12, 12]);
  for (const [period, least, rain] of [
    ["week", "0.0", "3.0"],
    ["month", "-20.0", "23.0"],
    ["year", "-30.0", "123.0"],
  ]) {
    await page.getByRole("link", { name: period }).click();
    await page.getByRole("img", { name: `temperature over the last ${period}, from ${least} °C to 40.0 °C` }).waitFor();
    await page.getByRole("img", { name: `rain over the last ${period}, a total of ${rain} mm` }).waitFor();
  }
  expect(errors).toEqual([]);
});

it("says that a station has fallen silent", async () => {
  vi.useFakeTimers({ toFake: ["Date"], now: Date.now() - 3_600_000 });
  const relay = await rig.relay();
  await relay.upload("ID=roof&tempf=50").finally(vi.useRealTimers);
  const { page, says } = await visit(relay);
  await says("Every station is silent");
  expect(await page.locator(".station header").innerText()).toContain("Silent for 60 min");
});

it("downloads the history of a station named like a formula, with the name as text", async () => {
  const relay = await rig.relay();
  await relay.upload("ID=@SUM(1)&tempf=50");
  const { page } = await visit(relay);
  const [download] = await Promise.all([page.waitForEvent("download"), page.getByText("History as CSV").click()]);
  expect(readFileSync(await download.path(), "utf8")).toMatch(/^station,time,.*\r\n'@SUM\(1\),[^,]+,0,1,,10,/);
});

it("lists many stations on a phone, with their names as text", async () => {
  const relay = await rig.relay();
  const name = '<img src="x" onerror="alert(1)">'.replaceAll("=", " ");
  for (const id of ["a", "b", "c", "d", `z${name}`]) await relay.upload(`ID=${encodeURIComponent(id)}&tempf=50`);
  const { page, errors } = await visit(relay, { viewport: { width: 375, height: 700 } });
  await page.getByRole("link", { name }).click();
  await page.getByRole("heading", { name, level: 2 }).waitFor();
  expect(await page.locator("img").count()).toBe(0);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(375);
  expect(errors).toEqual([]);
});
