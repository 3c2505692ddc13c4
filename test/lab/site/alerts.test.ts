// A real Prometheus, on the files that `croft init --prometheus` writes, with a second in place of each minute.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { parse, stringify } from "yaml";
import { ensurePackages } from "../../../lab/packages.ts";
import { parseEndpoint } from "../../../services/runtime/settings.ts";
import { scratchFolder } from "../../network/rig.ts";
import { addresses, docker, ensureLab, inLab, stackFile, succeeds } from "../support/lab.ts";

const cwd = scratchFolder(afterAll);
const path = (name) => join(cwd, "prometheus", name);
const ports = { prometheus: 19_090, relay: 19_080, dweet: 19_081, dns: 19_153, bridge: 19_082 };
const local = (name) => `127.0.0.1:${ports[name]}`;
const patience = { timeout: 180_000, interval: 250 };

beforeAll(async () => {
  await ensurePackages({ prometheus: "prometheus", promtool: "prometheus", curl: "curl" });
  await ensureLab();
  writeFileSync(join(cwd, "Pulumi.yaml"), "name: croft\nruntime: nodejs\n");
  writeFileSync(join(cwd, "Pulumi.lab.yaml"), readFileSync(stackFile));
  await succeeds(inLab(["croft", "init", "--prometheus"], { cwd }));
});

test("promtool passes the configuration and the rules", async () => {
  const { stdout } = await succeeds(inLab(["promtool", "check", "config", path("prometheus.yml")]));
  expect(stdout).toMatch(/SUCCESS: \d+ rules found/);
});

test("the rules as written draw each line where the manual says", async () => {
  const queries = (result, step) => [`croft_dns_queries_total{result="${result}"}`, `0+${step}x30`];
  const outbox = (bytes) => [
    ["croft_relay_outbox_bytes", `${bytes}x30`],
    ["croft_relay_outbox_limit_bytes", "100x30"],
  ];
  const cases: [string[][], string?][] = [
    [[queries("failed", 12), queries("hit", 88)], "CroftDnsFailing"],
    [[queries("failed", 8), queries("hit", 92)]],
    [
      [
        ['croft_dns_upstream_up{upstream="a"}', "0x30"],
        ['croft_dns_upstream_up{upstream="b"}', "1x30"],
      ],
    ],
    [[["croft_relay_sink_backlog", "1+4x30"]], "CroftBacklogGrowing"],
    [[["croft_relay_sink_backlog", "900-4x30"]]],
    [outbox(81), "CroftOutboxNearlyFull"],
    [outbox(79)],
    [[["croft_relay_station_silence_seconds", "901x30"]], "CroftStationSilent"],
    [[["croft_relay_station_silence_seconds", "899x30"]]],
    [[["croft_relay_station_silence_seconds", "700000x30"]]],
  ];
  const expr = 'count by (alertname) (ALERTS{alertstate="firing"})';
  const tests = cases.map(([series, alert]) => ({
    interval: "1m",
    input_series: series.map(([series, values]) => ({ series, values })),
    promql_expr_test: [
      { expr, eval_time: "25m", exp_samples: alert ? [{ labels: `{alertname="${alert}"}`, value: 1 }] : [] },
    ],
  }));
  writeFileSync(path("cases.yml"), stringify({ rule_files: ["croft-alerts.yml"], tests }));
  expect((await succeeds(inLab(["promtool", "test", "rules", path("cases.yml")]))).stdout).toContain("SUCCESS");
});

function background(...command) {
  const running = inLab(command, { cwd });
  onTestFinished(async () => {
    if (running.stage === "running") await running.kill();
    await running;
  });
}

async function ask(route) {
  const url = `http://${local("prometheus")}/api/v1/${route}`;
  const { stdout } = await inLab(["curl", "--silent", "--noproxy", "*", url]);
  return stdout.startsWith("{") ? JSON.parse(stdout).data : {};
}

/** As "NAME STACK". */
async function firing() {
  const { alerts = [] } = await ask("alerts");
  const active = alerts.filter(({ state }) => state === "firing");
  // A label that the metric lacks leaves a hole in the sentence.
  for (const { annotations } of active) expect(annotations.summary).not.toMatch(/error expanding|^:| {2}| \./);
  return [...new Set<string>(active.map(({ labels }) => `${labels.alertname} ${labels.stack}`))];
}

/** Gives the names of the alerts, once each has been seen firing. */
async function fire(...alerts) {
  const unseen = new Set(alerts);
  const stillUnseen = async () => {
    for (const alert of await firing()) unseen.delete(alert);
    return [...unseen];
  };
  await expect.poll(stillUnseen, patience).toEqual([]);
  return alerts.map((alert) => alert.split(" ")[0]);
}

function startPrometheus() {
  const hurried = readFileSync(path("croft-alerts.yml"), "utf8")
    // A list's hour would still be a minute.
    .replace("for: 60m", "for: 6m")
    .replace(/\b(\d+)m\b/g, "$1s")
    .replace(" * 60", "");
  writeFileSync(path("croft-alerts.yml"), hurried);
  writeFileSync(path("prometheus.yml"), readFileSync(path("prometheus.yml"), "utf8").replaceAll("30s", "1s"));
  background("prometheus", `--config.file=${path("prometheus.yml")}`, `--web.listen-address=${local("prometheus")}`);
}

/** Services of their own, with the faults that the lab's would need a `pulumi up` to get. Port 9 is closed. */
function startFaultyServices() {
  const serve = (name, settings) => {
    writeFileSync(join(cwd, `${name}.json`), JSON.stringify({ dataDir: join(cwd, name), ...settings }));
    background("croft", "serve", name, "--settings", `${name}.json`);
  };
  const kafka = { brokers: ["127.0.0.1:9"] };
  const dweet = { hub: `http://${local("dweet")}`, password: "a long password", salt: "a long salt, too" };
  serve("dweet", { listen: local("dweet") });
  // The hub refuses a thing with so long a name.
  const tooLong = "{station}".repeat(14);
  serve("relay", { listen: local("relay"), outboxMegabytes: 1, kafka, dweet: { ...dweet, thing: tooLong } });
  serve("bridge", { monitor: local("bridge"), kafka, dweet: { ...dweet, things: ["roof"] } });
  const block = { lists: ["https://127.0.0.1:9/ads.txt"] };
  serve("dns", { listen: ["127.0.0.1:19053"], monitor: local("dns"), upstream: ["https://127.0.0.1:9/"], block });
  const target = (part) => ({ targets: [local(part)], labels: { stack: "faulty", part } });
  writeFileSync(path("croft-targets/faulty.yml"), stringify(["relay", "dns", "bridge"].map(target)));
}

/** Gives a function that ends the uploads. */
function startUploads(port) {
  const stations = inLab(["node", `${import.meta.dirname}/weather-stations.ts`, `${port}`, `alerts-${port}`]);
  const stop = () => void stations.stdin.end();
  onTestFinished(stop);
  return stop;
}

test("each alert fires for its fault, and ends when that is mended", async () => {
  const names = parse(readFileSync(path("croft-alerts.yml"), "utf8")).groups[0].rules.map(({ alert }) => alert);
  startFaultyServices();
  startPrometheus();
  const ofLab = async () => (await firing()).filter((alert) => alert.endsWith(" lab"));
  const soundScrapes = `query?query=${encodeURIComponent('sum_over_time(up{stack="lab"}[1m]) > 6')}`;
  await expect.poll(async () => (await ask(soundScrapes)).result?.length, patience).toBe(2);
  // The lab's station uploads once, so its silence is real. Nothing else is wrong yet.
  const seen = await fire("CroftStationSilent lab");
  expect(await ofLab()).toEqual(["CroftStationSilent lab"]);

  const stops = [parseEndpoint(addresses().relay).port, ports.relay].map(startUploads);
  await docker("pause", "croft-lab-kafka");
  try {
    await docker("stop", "croft-lab-tor");
    seen.push(...(await fire("CroftTorDown lab", "CroftDnsFailing lab")));
    await docker("stop", "croft-lab-dns");
    seen.push(...(await fire("CroftPartDown lab")));
    await docker("start", "croft-lab-tor", "croft-lab-dns");
    seen.push(...(await fire("CroftBacklogGrowing lab")));
  } finally {
    await docker("unpause", "croft-lab-kafka");
    await docker("start", "croft-lab-tor", "croft-lab-dns");
  }
  const others = ["CroftOutboxNearlyFull", "CroftReadingsSetAside", "CroftListStale", "CroftBridgeStuck"];
  seen.push(...(await fire(...others.map((name) => `${name} faulty`))));
  for (const stop of stops) stop();
  expect(seen.sort()).toEqual(names.sort());

  await expect.poll(ofLab, patience).toEqual(["CroftStationSilent lab"]);
  await expect.poll(async () => (await inLab(["croft", "status"])).exitCode, patience).toBe(0);
});
