// The monitor's page, in Chromium. CROFT_SCREENSHOTS names a folder in which to keep pictures of it.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { chromium } from "playwright-core";
import { afterAll, beforeAll, expect, test } from "vitest";
import { which } from "zx";
import { ensurePackages } from "../../../lab/packages.ts";
import { periodMs } from "../../../services/dns/monitor/history.ts";
import { commandConverter } from "../../../site/dns.ts";
import { startRig, until } from "../../services/dns/rig/index.ts";
import { seeded } from "../../support/random.ts";
import { scratch } from "../../support/scratch.ts";

const markup = ["<img src=x onerror=alert(1)>", "<script>alert(2)</script>", "\"'></td><h1>{{x}}&amp;"];
let browser;

beforeAll(async () => {
  await ensurePackages({ chromium: "chromium" });
  browser = await chromium.launch({ executablePath: await which("chromium") });
});
afterAll(() => browser.close());

async function visit(rig, picture, options = {}) {
  const page = await browser.newPage(options);
  const events: string[] = [];
  for (const event of ["pageerror", "console", "dialog"]) page.on(event, () => events.push(event));
  page.on("request", (request) => events.push(new URL(request.url()).pathname));
  await page.goto(`http://127.0.0.1:${rig.monitorAddress.port}/`);
  const folder = process.env.CROFT_SCREENSHOTS;
  if (folder) await page.screenshot({ path: join(folder, `dns-${picture}.png`), fullPage: true });
  return {
    page,
    events,
    text: (selector) => page.locator(selector).innerText(),
    [Symbol.asyncDispose]: () => page.close(),
  };
}

/** The counts of the 90 periods before this one, as an earlier run would have left them. */
function saveDay(folder) {
  const random = seeded();
  const periods = Array.from({ length: 90 }, (_, n) => {
    const busy = Math.round(15 + 60 * Math.sin(n / 30) ** 2 + 25 * random());
    const waits = Array.from({ length: 64 }, (_, bin) =>
      Math.round(busy * Math.exp(-((bin - 31 - random()) ** 2) / 14)),
    );
    const counts = { hit: busy * 5, forwarded: busy * 2, local: busy, blocked: busy * 2, failed: 0 };
    return { number: Math.floor(Date.now() / periodMs) - 90 + n, ...counts, waits };
  });
  writeFileSync(join(folder, "history.json"), JSON.stringify({ format: 1, periods }));
}

test("shows the day, the circuits and the lists, and keeps markup in names as text", async () => {
  using data = scratch();
  saveDay(data.folder);
  const list = join(data.folder, `${markup[0]}.txt`);
  writeFileSync(list, "||ads.example^\n/<b>|^tracker\\./\nads.example##.banner\n");
  const settings = { dataDir: data.folder, logNames: true, block: { lists: [list] } };
  await using rig = await startRig({ tor: true, settings });
  for (const label of markup) for (const zone of ["example", "ads.example"]) await rig.ask(`${label}.${zone}`);
  for (const name of ["shop.example", "shop.example", "tracker.example"]) await rig.ask(name);

  await using wide = await visit(rig, "wide");
  expect(await wide.text("h1")).toBe("Answering through Tor");
  expect(await wide.text(".figures")).toMatch(/Blocked\s+20\.0%/i);
  expect(await wide.page.locator("#queries rect.blocked").count()).toBe(91);
  expect(await wide.page.locator("#waits rect.slow").count()).toBe(91);
  expect(await wide.page.locator("#upstreams .circuits span").count()).toBe(4);
  expect(await wide.text("#lists")).toContain(list);
  expect(await wide.text("#lists")).toContain("Skipped: 1 cosmetic");
  expect(await wide.text(".ranking >> nth=0")).toMatch(/shop\.example\s+2/);
  expect(await wide.text("#recent")).toContain("\\060script\\062alert\\0402\\041\\060/script\\062.ads.example");
  expect(await wide.text("#recent")).toContain("/<b>|^tracker\\./");
  expect(await wide.page.locator("img, script, #recent b, main h1").count()).toBe(0);
  expect(wide.events).toEqual(["/"]);

  await using phone = await visit(rig, "phone", { viewport: { width: 375, height: 700 }, colorScheme: "dark" });
  expect(await phone.page.evaluate("document.documentElement.scrollWidth")).toBe(375);
});

test("shows no name or client without logNames, and leads with what is wrong", async () => {
  using data = scratch();
  await using rig = await startRig({ tor: true, settings: { dataDir: data.folder, block: { deny: ["ads.example"] } } });
  for (const name of ["private.example", "ads.example"]) await rig.ask(name);
  await commandConverter({ dataDir: data.folder }, { command: "pause", seconds: 3600 });
  await using paused = await visit(rig, "paused");
  expect(await paused.text("h1")).toMatch(/^Blocking is paused for (1 h|59 min)$/);
  expect(await paused.page.content()).not.toMatch(/private\.example|ads\.example|127\.0\.0\.1/);

  rig.socks.close();
  await until(() => !rig.status().ready);
  await using failing = await visit(rig, "failing");
  expect(await failing.text("h1")).toBe("No upstream can be reached");
  expect(await failing.text("#upstreams")).toContain("cannot reach the SOCKS proxy");
});
