import { encode } from "dns-packet";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { failed, passed, settle, waiting } from "../../stacks/docker/proof.ts";
import { judge } from "../../stacks/docker/readiness.ts";
import { trustedServers } from "../../stacks/docker/service-proof.ts";
import { trialOptions } from "../../stacks/docker/trial.ts";
import { publicZones, queryOutcome, upstreamAddresses } from "../../stacks/parts/dns/proof.ts";
import { brokerVerdict } from "../../stacks/parts/kafka/turns.ts";

describe("settling on a verdict", () => {
  const inTurn =
    (...verdicts) =>
    async () =>
      verdicts.shift() ?? passed;
  const patience = { seconds: 0, attempts: 2 };

  test("rides out a failure that does not last", async () => {
    expect(await settle(inTurn(failed("a"), waiting("b"), failed("c")), 60, { patience })).toEqual(passed);
  });

  test("gives up on one that does, with its latest reason", async () => {
    expect(await settle(inTurn(failed("a"), failed("b")), 60, { patience })).toEqual(failed("b"));
  });

  test("fails when the time is up, and says what it was waiting for", async () => {
    expect(await settle(async () => waiting("it is silent"), 0)).toEqual(failed("after 0 s, it is silent"));
  });
});

describe("a trial container", () => {
  const blueprint = {
    image: "sha256:1",
    user: "10001:10001",
    memory: 256,
    memorySwap: 256,
    capabilities: { drops: ["ALL"] },
    securityOpts: ["no-new-privileges:true"],
    dns: ["127.0.0.1"],
    labels: [{ label: "croft.stack", value: "home" }],
    volumes: [{ volumeName: "data", containerPath: "/data" }],
    ports: [{ ip: "10.0.0.1", external: 53, internal: 5353 }],
    networksAdvanced: [{ name: "inner", aliases: ["tor"] }],
  };
  const options = (trial, changes = {}) => trialOptions({ ...blueprint, ...changes }, trial);

  test("is confined as the real one is", () => {
    const confinement = [
      "--user=10001:10001",
      "--memory=256m",
      "--memory-swap=256m",
      "--cap-drop=ALL",
      "--dns=127.0.0.1",
    ];
    expect(options({})).toEqual(expect.arrayContaining([...confinement, "--security-opt=no-new-privileges:true"]));
    expect(options({}, { memorySwap: -1 })).toContain("--memory-swap=-1");
    expect(options({}, { memory: 0, memorySwap: -1 }).join()).not.toContain("memory");
  });

  test("takes no port, alias, label or volume from the one that serves", () => {
    const shared = (trial) => options(trial).filter((word) => /^--(publish|network-alias|label|volume)/.test(word));
    expect(shared({})).toEqual(["--label=croft.trial", "--network-alias=tor-trial"]);
    expect(shared({ copiesVolume: true })).toContain("--volume=data:/serving:ro");
    expect(shared({ binds: ["10.0.0.1", "fd00::1"] }).slice(2)).toEqual([
      "--publish=10.0.0.1::9",
      "--publish=[fd00::1]::9",
    ]);
  });

  test("has no network if it is isolated", () => {
    expect(options({ isolated: true }).filter((word) => word.startsWith("--network"))).toEqual(["--network=none"]);
  });
});

describe("the converter's proof", () => {
  const reply = (rcode, extended?) => {
    const options = extended === undefined ? [] : [{ code: 15, data: Buffer.from([0, extended]) }];
    return encode({ type: "response", flags: rcode, additionals: [{ type: "OPT", name: ".", options }] });
  };

  test("does not take a blocklist's answer for an upstream's, whatever its RCODE", () => {
    fc.assert(fc.property(fc.nat(15), (rcode) => queryOutcome(reply(rcode, 15)) === "blocked"));
    expect([reply(0), reply(3), reply(2, 23), reply(5, 18), Buffer.of()].map(queryOutcome)).toEqual([
      "NOERROR",
      "NXDOMAIN",
      "SERVFAIL",
      "prohibited",
      "nothing",
    ]);
  });

  test("asks in no zone that the LAN answers", () => {
    expect(publicZones(["Example.ORG.", "com", "ample.net"])).toEqual(["example.net"]);
  });

  test("finds the server of each form of upstream", () => {
    expect(upstreamAddresses(["google-json", "https://dns.example:8443/q#192.0.2.1", "https://[fd00::1]/q"])).toEqual([
      { host: "dns.google", port: 443 },
      { host: "dns.example", port: 8443 },
      { host: "fd00::1", port: 443 },
    ]);
  });
});

test("each authority in a service's settings is tried on the servers beside it", () => {
  const settings = {
    kafka: { ca: "k", brokers: ["a:9093", "b:9093"] },
    mqtt: { ca: "m", url: "mqtts://c" },
    dweet: { ca: "d", hub: "http://plain" },
    wunderground: { ca: "w", url: "https://off", enabled: false },
    stations: { shed: { windy: { url: "https://trusts-node" }, wow: { ca: "s", url: "https://e/x" } } },
  };
  expect(
    trustedServers(settings).map(({ key, ca, address }) => `${key} ${ca} ${address.host}:${address.port}`),
  ).toEqual(["kafka.ca k a:9093", "kafka.ca k b:9093", "mqtt.ca m c:8883", "stations.shed.wow.ca s e:443"]);
});

test("a broker's turn waits for one that is being replaced, and not for one that is down", () => {
  const state = (Status, health) =>
    brokerVerdict("k", Status && { State: { Status, Health: { Status: health } } }).state;
  expect([state(), state("created"), state("running", "starting")]).toEqual(Array(3).fill("waiting"));
  expect([state("exited", "healthy"), state("restarting"), state("running", "unhealthy")]).toEqual(
    Array(3).fill("failed"),
  );
  expect(state("running", "healthy")).toBe("passed");
});

test("with the proof off, a Tor that cannot bootstrap is accepted, and one that crashes is not", () => {
  const tor = (Status, Log) => ({
    RestartCount: 0,
    State: { Status, ExitCode: 1, Health: { Status: "starting", Log } },
  });
  expect(judge(tor("running", []), "running", 0)).toBe("waiting");
  expect(judge(tor("running", [{ Output: "PROGRESS=5" }]), "running", 0)).toBe("reached");
  expect(judge(tor("restarting", [{ Output: "" }]), "running", 0)).toEqual({ failure: "exited with status 1" });
});
