import { chromium } from "playwright-core";
import { afterAll, beforeAll, expect, test } from "vitest";
import { which } from "zx";
import { ensurePackages } from "../../../lab/packages.ts";
import { htmlReport } from "../../../network/report/html.ts";
import { junitReport } from "../../../network/report/junit.ts";

const cause = `<img src="x"> & "quoted" ]]> \x1b`;
const server = { interface: "TwentyFiveGigE1/0/48.4000", address: "192.168.100.200" };
const checks: any[] = ["Vlan20", "TenGigabitEthernet1/0/48"].flatMap((name) => [
  { check: "announce", interface: name, status: "pass", cause: "It works.", server },
  { check: "search", interface: name, status: "fail", cause, fix: "Join.", server },
]);
const report = { switches: [{ name: "den", result: { checks, origin: "10.0.0.2" } }], strict: false, at: new Date() };
let browser;

beforeAll(async () => {
  await ensurePackages({ chromium: "chromium" });
  browser = await chromium.launch({ executablePath: await which("chromium") });
});
afterAll(() => browser?.close());

test("Chromium draws the page with no request, and each card's text fits it", async () => {
  const page = await browser.newPage({ offline: true });
  const requests = [];
  page.on("request", (request) => requests.push(request.url()));
  await page.setContent(htmlReport(report));
  expect(await page.locator("svg .flow").count()).toBe(4);
  expect(await page.locator("tr.fail").first().innerText()).toContain('<img src="x"> & "quoted"');
  const room = await page.$$eval(".card", (cards) =>
    cards.map((card) => card.getBoundingClientRect().right - card.nextElementSibling.getBoundingClientRect().right),
  );
  expect(room.map((pixels) => pixels > 0)).toEqual([true, true, true]);
  expect(requests).toEqual([]);
});

test("an XML parser reads the JUnit report back", async () => {
  const page = await browser.newPage({ offline: true });
  const read = await page.evaluate((xml) => {
    const parsed = new DOMParser().parseFromString(xml, "application/xml");
    return [parsed.querySelector("parsererror")?.textContent, parsed.querySelector("failure")?.getAttribute("message")];
  }, junitReport(report));
  expect(read).toEqual([undefined, cause.replace("\x1b", "\ufffd")]);
});
