// The packages that Tor's Dockerfile adds, with croft's torrc and health check, in a namespace that has only loopback.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { readTemplate } from "../../../files/templates.ts";
import { ensurePackages } from "../../../lab/packages.ts";
import { torrc } from "../../../stacks/parts/tor/torrc.ts";
import { scratchFolder } from "../../network/rig.ts";
import { until } from "../../services/dns/rig/index.ts";
import { run, startDaemon } from "./dns-programs.ts";

const namespace = `croft-tor-${process.pid}`;
const inside = ["nsenter", `--net=/run/netns/${namespace}`];

beforeAll(async () => {
  const [, names] = /--no-install-recommends (.*?) \\$/m.exec(readTemplate("tor/Dockerfile"))!;
  const evidence = { "tor-geoipdb": "/usr/share/tor/geoip" };
  await ensurePackages({
    ip: "iproute2",
    ...Object.fromEntries(names.split(" ").map((name) => [evidence[name] ?? name, name])),
  });
  await run`ip netns add ${namespace} && ip -n ${namespace} link set lo up`;
});
afterAll(() => run`ip netns delete ${namespace}`);

async function startTor(folder, settings) {
  writeFileSync(`${folder}/torrc`, settings);
  writeFileSync(`${folder}/empty`, "");
  const files = ["-f", `${folder}/torrc`, "--defaults-torrc", `${folder}/empty`, "--DataDirectory", `${folder}/data`];
  const tor = await startDaemon([...inside, "tor", ...files, "--SocksPort", "0"], "Starting with guard context");
  onTestFinished(() => tor[Symbol.asyncDispose]());
  return tor;
}

async function startClient(options, folder = scratchFolder()) {
  const here = (text) => text.replace("/tmp/cookie", `${folder}/cookie`);
  const tor = await startTor(folder, here(torrc("open", options)));
  const ask = async (key) => {
    const script = `exec 3<>/dev/tcp/127.0.0.1/9051; printf 'AUTHENTICATE "open"\\r\\nGETINFO %s\\r\\nQUIT\\r\\n' "$0" >&3; cat <&3`;
    return /=(.*)\r/.exec((await run`${inside} bash -c ${script} ${key}`).stdout)?.[1];
  };
  return { ...tor, ask, health: () => run`${inside} bash -c ${here(readTemplate("tor/health.sh"))}`.nothrow() };
}

test("Tor knows which country an address is in, and its health check says how far it is", async () => {
  const tor = await startClient({ ExitNodes: "{us}" });
  // Looked up in a file: nothing is sent to it.
  expect(await tor.ask("ip-to-country/18.9.22.69")).toBe("us");
  const { ok, stdout } = await tor.health();
  expect([ok, stdout]).toEqual([false, expect.stringMatching(/BOOTSTRAP PROGRESS=0 .*\s+250-version=0\.\d/)]);
});

test.for([
  ["is awake", {}, false],
  ["would be dormant without croft's option", { DormantCanceledByStartup: false }, true],
] as const)("Tor that was dormant when it stopped %s", async ([, options, dormant]) => {
  const folder = scratchFolder();
  mkdirSync(`${folder}/data`, { mode: 0o700 });
  writeFileSync(`${folder}/data/state`, "Dormant 1\n");
  const tor = await startClient(options, folder);
  await tor.ask("version");
  await tor[Symbol.asyncDispose]();
  const state = readFileSync(`${folder}/data/state`, "utf8");
  expect(state).toMatch(/^TorVersion /m);
  expect(state).toMatch(dormant ? /^Dormant 1$/m : /^Dormant 0$/m);
});

test("Tor reaches an obfs4 bridge that the stack file names", async () => {
  const folder = scratchFolder();
  const bridge = [
    ...["BridgeRelay 1", "ORPort 127.0.0.1:9001", "PublishServerDescriptor 0", "AssumeReachable 1"],
    ...["ServerTransportPlugin obfs4 exec /usr/bin/obfs4proxy", "ServerTransportListenAddr obfs4 127.0.0.1:9002"],
  ];
  await startTor(folder, bridge.join("\n"));
  const file = `${folder}/data/pt_state/obfs4_bridgeline.txt`;
  const secret = await until(() => existsSync(file) && /cert=.*/.exec(readFileSync(file, "utf8"))?.[0], 60_000);
  const tor = await startClient({ UseBridges: true, Bridge: `obfs4 127.0.0.1:9002 ${secret}` });
  await until(() => tor.output().includes("new bridge descriptor"), 60_000);
  expect(tor.output()).toContain("for bridge 127.0.0.1:9002 (with transport 'obfs4')");
});
