// One deployment, as each takes long: an existing Kafka cluster, an MQTT broker, a captured name and an HTTPS port.
import { randomUUID } from "node:crypto";
import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, beforeAll, expect, it } from "vitest";
import { ensurePackages } from "../../../lab/packages.ts";
import { freePort, Rig, until } from "../../services/weather/rig.ts";
import { account, startBroker } from "../peers/weather-broker.ts";
import { startMosquitto } from "../peers/weather-mosquitto.ts";
import {
  addresses,
  docker,
  editStack,
  ensureLab,
  inLab,
  plan,
  pulumiUp,
  secure,
  stateFile,
  succeeds,
  wundergroundUploads,
} from "../support/lab.ts";

const rig = new Rig();
const webhook = "/api/webhook/not-for-logs";
let broker;
let mosquitto;
let https;
let up;

beforeAll(async () => {
  await ensurePackages({ curl: "curl" });
  await ensureLab();
  const beside = { run: inLab, host: plan.gateway };
  [broker, mosquitto] = await Promise.all([startBroker(rig, beside), startMosquitto(rig, beside)]);
  https = `127.0.0.1:${await freePort()}`;
  const sasl = { username: account.username, password: await secure(account.password) };
  const restore = editStack({
    "croft:kafka": { brokers: [broker.secure], ca: broker.ca, sasl, partitions: 2 },
    "croft:relay.capture": true,
    "croft:relay.tls": { publish: https },
    "croft:relay.mqtt": { url: mosquitto.url },
    "croft:relay.passOn": [await secure(`http://${plan.gateway}:${await freePort()}${webhook}`)],
  });
  rig.defer(() => {
    restore();
    return pulumiUp("--refresh");
  });
  up = await pulumiUp();
});
afterAll(rig.clear);

const kcat = async (...flags) => (await inLab(["kcat", "-b", broker.plain, "-t", "pws_metrics", ...flags])).stdout;
const keys = async () => (await kcat("-C", "-e", "-f", "%k\\n")).split("\n");
const inKafka = (station) => until(`a reading of ${station}`, async () => (await keys()).includes(station), 120_000);

it("the stack delivers to an existing cluster over TLS and SASL, and keeps its secrets", async () => {
  expect(await docker("ps", "--format", "{{.Names}}")).not.toContain("kafka");
  const flags = ["--relay", addresses().relay, "--prefix", "elsewhere_", "--count", "1"];
  expect((await inLab(["croft", "weather", "simulate", ...flags])).stdout).toContain("1 acknowledged");
  await inKafka("elsewhere_0");
  expect(await kcat("-L")).toContain("with 2 partitions");

  const log = (await inLab(["docker", "logs", "croft-lab-relay"])).stdall;
  expect(log).toContain("pass-on-1");
  for (const text of [up.stdall, log, await docker("inspect", "croft-lab-relay"), readFileSync(stateFile, "utf8")]) {
    expect(text).toContain("relay");
    expect(text).not.toContain(account.password);
    expect(text).not.toContain(webhook);
  }
});

it("a console that calls Weather Underground by the site's DNS ends up in Kafka, and is forwarded once", async () => {
  const station = `K${randomUUID().slice(0, 8)}`;
  const query = `ID=${station}&PASSWORD=p&dateutc=now&tempf=43.3&action=updateraw&realtime=1&rtfreq=5`;
  const program = `${import.meta.dirname}/weather-console.ts`;
  const { stdout } = await succeeds(inLab(["node", program, addresses().dns, "rtupdate.wunderground.com", query]));
  expect(stdout).toMatch(/^HTTP\/1\.1 200 .*success\n$/s);

  await inKafka(station);
  const forwarded = async () => (await wundergroundUploads()).filter(({ fields }) => fields.ID === station);
  await until("the stand-in to have it", async () => (await forwarded()).length > 0, 120_000);
  // A repeat would follow after the relay's interval of 2.5 s.
  await sleep(3000);
  expect(await forwarded()).toMatchObject([{ status: 200, fields: { tempf: "43.3" } }]);
  expect((await keys()).filter((key) => key === station)).toHaveLength(1);
});

it("a WSLink console that sends over HTTPS ends up at an MQTT subscriber", async () => {
  const messages = await mosquitto.subscribe("croft/weather/porch/state");
  const url = `https://${https}/data/upload.php?wsid=porch&wspw=pw&t1tem=10&t1cn=1`;
  expect((await succeeds(inLab(["curl", "--silent", "--insecure", "--noproxy", "*", url]))).stdout).toBe("success\n");
  const { payload } = await until("the reading", () => messages[0], 120_000);
  expect(JSON.parse(payload)).toMatchObject({ dialect: "wslink", values: { tempf: 50 } });
  const page = await succeeds(
    inLab(["curl", "--silent", "--noproxy", "*", `http://${addresses().relay}/?station=porch`]),
  );
  expect(page.stdout).toContain("temperature over the last day, from 10.0 °C");
});
