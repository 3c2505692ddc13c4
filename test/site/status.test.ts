import { expect, test } from "vitest";
import { stringify } from "yaml";
import { statusScreen } from "../../cli/status-screen.ts";
import { bootstrapProgress } from "../../site/status/containers.ts";
import { hasFault } from "../../site/status/site.ts";
import { packagesTime, torVersion } from "../../site/status/upkeep.ts";
import { emulatedSwitch, workplace } from "./site-fixtures.ts";

const now = Date.parse("2026-01-04T12:00:00Z");
const container = {
  name: "croft-home-tor",
  state: "healthy",
  startedAt: "2026-01-04T09:00:00Z",
  restarts: 0,
  problem: null,
};
const station = (name, silentSeconds) => ({
  name,
  silentSeconds,
  values: { tempf: 43.3 },
  metric: { temperatureC: 6.28 },
});
const site = (parts): any => ({
  containers: [container],
  dns: null,
  relay: null,
  bridge: null,
  switches: [],
  ...parts,
});

test("shows Tor's bootstrap, the DNS figures, the stations and the backlogs", () => {
  const phase = '250-status/bootstrap-phase=NOTICE BOOTSTRAP PROGRESS=45 TAG=requesting SUMMARY="Asking for relays"';
  const screen = statusScreen(
    site({
      containers: [{ ...container, bootstrap: bootstrapProgress(phase) }],
      dns: {
        ...{
          queries: 12_400,
          hitRate: 0.934,
          latencyMs: { p50: 310.4, p95: null },
          cacheEntries: 9,
          tor: { circuits: 4 },
        },
        upstreams: [{ name: "quad9", problem: null }],
      },
      relay: {
        stations: [station("roof", 16)],
        sinks: [{ name: "kafka", backlog: 1200, delivered: 3, problem: "down" }],
      },
    }),
    now,
  );
  expect(screen).toMatch(/croft-home-tor +healthy +3 h +0 +- +bootstrapped 45% \(Asking for relays\)/);
  expect(screen).toMatch(/12,400 +93% +310 ms +- +9 +1 of 1 up, on 4 Tor circuits/);
  expect(screen).toMatch(/roof +16 s ago +6.3 °C \/ 43.3 °F +-/);
  expect(screen).toMatch(/relay → kafka +1,200 +3 +down/);
});

test("shows what a sink has set aside or never acknowledges, and the relay's notices", () => {
  const sink = { backlog: 0, delivered: 0, problem: null, sent: 0, setAside: 0 };
  const sinks = [
    { ...sink, name: "cwop", sent: 12 },
    { ...sink, name: "kafka", setAside: 2, setAsideCause: "too large" },
  ];
  const screen = statusScreen(site({ relay: { stations: [], sinks, notices: ["The history is lost."] } }), now);
  expect(screen).toMatch(/cwop +0 +0 +12 sent.*\n.*kafka +0 +0 +2 set aside: too large\n.*The history is lost/);
});

test("warns of a block list that is missing or old, and of a pause", () => {
  const lists = [
    { name: "sound", updatedAt: "2026-01-04T11:00:00Z", stale: false, problem: null },
    { name: "old", updatedAt: "2026-01-01T12:00:00Z", stale: true, problem: "HTTP 404" },
    { name: "new", updatedAt: null, stale: true, problem: null },
  ];
  const figures = { queries: 0, hitRate: null, latencyMs: {}, cacheEntries: 0, upstreams: [] };
  const screen = statusScreen(site({ dns: { ...figures, lists, pausedUntil: "2026-01-04T12:05:00Z" } }), now);
  expect(screen.match(/(The block list|Blocking) .*/g)).toEqual([
    "The block list old is 3 d old: HTTP 404",
    "The block list new has not been loaded.",
    "Blocking is paused for another 5 min.",
  ]);
});

test("keeps to one screen, with the stations that are silent longest and none of their control codes", () => {
  const stations = [...Array.from({ length: 500 }, (_, at) => station(`pws_${at}`, 1)), station("\x1b[2Jshed", 9000)];
  const screen = statusScreen(site({ relay: { stations, sinks: [] } }), now);
  expect(screen.split("\n").length).toBeLessThan(24);
  expect(screen).toMatch(/\nshed +2 h ago.*491 more/s);
});

test.each([
  [false, { switches: [{ checks: [{ status: "idle" }] }], relay: { sinks: [{ backlog: 9, problem: null }] } }],
  [false, { containers: [{ ...container, state: "finished" }] }],
  [true, { containers: [{ ...container, state: "missing" }] }],
  [true, { containers: [{ ...container, problem: "No upstream answers." }] }],
  [true, { relay: { sinks: [{ problem: "Kafka is down." }] } }],
])("finds a fault: %s, case %#", (fault, parts) => {
  expect(hasFault(site(parts))).toBe(fault);
});

test("gives a switch's verdict even when the engine is out of reach", async () => {
  const { login } = await emulatedSwitch();
  const core = { ...login, upnp: { servers: [{ interface: "po1" }], clients: [2] } };
  const stack = (parts) => stringify({ config: { "croft:switches": { core }, ...parts } });
  const { run } = workplace({
    "Pulumi.yaml": "name: p\n",
    "Pulumi.a.yaml": stack({}),
    "Pulumi.b.yaml": stack({ "croft:tor": {} }),
  });
  const [alone, withTor, unnamed] = await Promise.all([
    run("status", "-s", "a"),
    run("status", "-s", "b", "--json"),
    run("status"),
  ]);
  expect([alone.exitCode, alone.stdout]).toEqual([2, expect.stringMatching(/core +fail +0 pass, 2 fail/)]);
  expect(withTor.exitCode).toBe(1);
  expect(JSON.parse(withTor.stdout)).toMatchObject({
    errors: [expect.stringContaining("Cannot reach the Docker engine")],
    switches: [{ name: "core", checks: [{ status: "fail" }, { status: "fail" }] }],
  });
  expect(unnamed.stderr).toContain("The stacks are: a, b.");
});

test("dates an image by its packages, and not by a later copy of croft's program", () => {
  const classic = [
    "2026-01-04T00:00:00Z /bin/sh -c #(nop) COPY dir:1 in /app",
    "2025-06-01T02:00:00+02:00 /bin/sh -c mkdir /data",
  ];
  const buildKit = [
    "2026-01-04T00:00:00Z COPY app /app # buildkit",
    "2025-06-01T00:00:00Z RUN /bin/sh -c mkdir /data # buildkit",
  ];
  expect([classic, buildKit, [""]].map(packagesTime)).toEqual([
    "2025-06-01T00:00:00.000Z",
    "2025-06-01T00:00:00.000Z",
    null,
  ]);
});

test("warns of an old image and an obsolete Tor, and takes neither for a fault", () => {
  const tor = (imageBuiltAt, verdict) => {
    const log = `250-version=0.4.7.16 (git-1)\r\n250-status/version/current=${verdict}\r\n`;
    return site({ containers: [{ ...container, imageBuiltAt, torVersion: torVersion(log) }] });
  };
  const [fresh, old] = [tor("2025-12-25T12:00:00Z", "recommended"), tor("2025-01-04T12:00:00Z", "obsolete")];
  expect(statusScreen(fresh, now)).toMatch(/healthy +3 h +0 +10 d$/);
  expect(statusScreen(old, now)).toMatch(
    /90 days old \(croft-home-tor 365\).*croft upgrade.*0\.4\.7\.16, as obsolete/s,
  );
  expect(hasFault(old)).toBe(false);
});
