// The converter's container, on the lab's Tor network.
import { randomBytes } from "node:crypto";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, relative } from "node:path";
import { PassThrough } from "node:stream";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { $ } from "zx";
import { labnet } from "../../../lab/internet/plan.ts";
import { ensurePackages } from "../../../lab/packages.ts";
import { scratch } from "../../support/scratch.ts";
import * as lab from "../support/lab.ts";

const { docker, inLab, plan } = lab;
const [converter, tor] = ["croft-lab-dns", "croft-lab-tor"];
const clients = [process.execPath, join(import.meta.dirname, "dns-clients.ts")];
const run = $({ quiet: true });
const until = (check) => vi.waitUntil(check, { timeout: 240_000, interval: 500 });
const newZone = () => `${randomBytes(4).toString("hex")}.example.org`;
const inspect = async (container) => JSON.parse(await docker("inspect", container))[0];

/** A command that runs until `end()` closes its input. `seen()` is its output so far. */
function follow(command) {
  const input = new PassThrough();
  const running = inLab(command, { input });
  let seen = "";
  running.stdout.on("data", (text) => (seen += text));
  const end = () => {
    input.end();
    return running;
  };
  return { input, seen: () => seen, end, [Symbol.asyncDispose]: async () => void (await end()) };
}

async function statusOf(name) {
  const [host, port] = (await lab.addresses()).dns!.split(":");
  const { stdout } = await inLab(["kdig", `@${host}`, "-p", port, "+timeout=15", "+retry=0", name]);
  return /status: (\w+)/.exec(stdout)?.[1];
}

const answering = () => until(async () => (await statusOf(newZone())) === "NOERROR");

/** Every packet in the converter's container. `finish()` sorts those that it sent by where they went. */
async function capture() {
  const folder = mkdtempSync(join(tmpdir(), "croft-capture-"));
  const file = join(folder, "packets");
  const torAddresses = Object.values<any>((await inspect(tor)).NetworkSettings.Networks).map((one) => one.IPAddress);
  const tcpdump = ["tcpdump", "-i", "any", "-B", "16384", "--immediate-mode", "-Z", "root", "-w", file];
  const running = run`exec nsenter --target ${(await inspect(converter)).State.Pid} --net ${tcpdump}`.nothrow();
  let said = "";
  running.stderr.on("data", (text) => (said += text));
  await until(() => said.includes("listening on"));
  const stop = () => {
    running.child?.kill("SIGINT");
    return running;
  };

  const kindOf = (line) => {
    const [, fromPort, to, toPort] = / IP [\d.]+\.(\d+) > ([\d.]+)\.(\d+):/.exec(line) ?? [];
    if (torAddresses.includes(to) && ["9050", "9051"].includes(toPort!)) return "tor";
    return ["5353", "9153"].includes(fromPort!) ? "replies" : "elsewhere";
  };
  const finish = async () => {
    expect((await stop()).stderr).toContain("\n0 packets dropped by kernel");
    const lines = (await run`tcpdump -n -q -Z root -r ${file} not arp`).lines();
    const sent = lines.filter((line) => / Out /.test(line) && !/^\S+ lo /.test(line));
    return {
      tor: [],
      replies: [],
      elsewhere: [],
      ...Object.groupBy(sent, kindOf),
      bytes: readFileSync(file, "latin1"),
    };
  };
  return { finish, [Symbol.asyncDispose]: () => stop().then(() => rmSync(folder, { recursive: true })) };
}

const inWireForm = (name) => name.replace(/([^.]+)\.?/g, (_, label) => String.fromCharCode(label.length) + label);

/** Tor's own account of its streams, from a control connection inside its container. */
async function watchTor() {
  const cookie = await docker("exec", tor, "od", "-An", "-v", "-tx1", "/tmp/cookie");
  const relay = "exec 3<>/dev/tcp/127.0.0.1/9051; cat <&3 & cat >&3; printf 'QUIT\\r\\n' >&3; wait";
  const control = follow(["docker", "exec", "--interactive", tor, "bash", "-c", relay]);
  control.input.write(`AUTHENTICATE ${cookie.replace(/\s/g, "")}\r\n`);
  control.input.write("SETEVENTS SIGNAL STREAM STREAM_BW\r\nGETINFO stream-status\r\nGETINFO version\r\n");
  await until(() => control.seen().includes("version="));

  /** Each stream to the resolver so far, with its circuit and the bytes that it has sent since the watch began. */
  const streams = () => {
    const text = control.seen();
    const opened = text.matchAll(/(\d+) SUCCEEDED (\d+) \S+:443\b/g);
    return Array.from(opened, ([, id, circuit]) => ({
      id,
      circuit,
      closed: text.includes(`650 STREAM ${id} CLOSED`),
      sent: [...text.matchAll(new RegExp(`650 STREAM_BW ${id} (\\d+)`, "g"))].reduce(
        (sum, [, n]) => sum + Number(n),
        0,
      ),
    }));
  };
  return { ...control, streams };
}

beforeAll(async () => {
  await ensurePackages({ tcpdump: "tcpdump", kdig: "knot-dnsutils", ip: "iproute2" });
  await lab.ensureLab();
  await answering();
});

test("a rotation under load moves the queries to new circuits and loses none, and only Tor hears of them", async () => {
  await using packets = await capture();
  await using control = await watchTor();
  const zone = newZone();
  await using load = follow([...clients, "load", (await lab.addresses()).dns, zone]);
  // Some hundreds of queries, and far more than a handshake or pings.
  const busy = (streams) => streams.reduce((sum, { sent }) => sum + sent, 0) > 50_000;
  await until(() => busy(control.streams()));

  const old = control.streams();
  await docker("exec", converter, "bash", "-c", "kill -HUP 1");
  await until(() => control.seen().includes("650 SIGNAL NEWNYM"));
  await until(() => control.streams().every(({ id, closed }) => closed || !old.some((stream) => stream.id === id)));
  const fresh = () => control.streams().slice(old.length);
  await until(() => busy(fresh()) && fresh().length >= 4);

  const outcomes = JSON.parse((await load.end()).stdout);
  const circuits = (streams) => streams.map(({ circuit }) => circuit);
  console.log(`${outcomes.length} queries; circuits ${circuits(old)}, then ${circuits(fresh())}`);
  expect(new Set(circuits([...old, ...fresh()])).size).toBe(new Set(circuits(old)).size + fresh().length);
  expect(new Set(outcomes)).toEqual(new Set(["NOERROR"]));

  const received = (await lab.resolverQueries()).filter(({ name }) => name.endsWith(zone));
  expect(new Set(received.map(({ name }) => name)).size).toBe(outcomes.length);
  expect(plan.authorities.map(({ address }) => address)).toEqual(
    expect.arrayContaining([...new Set(received.map(({ from }) => from))]),
  );

  const sent = await packets.finish();
  expect(sent.elsewhere).toEqual([]);
  expect(sent.tor.length).toBeGreaterThan(100);
  expect(sent.replies.length).toBeGreaterThanOrEqual(outcomes.length);
  // The capture covers the container's own lookups: Tor's name is among them, and the resolver's is not.
  expect([`${tor}-inner`, plan.resolver.host].map((name) => sent.bytes.includes(inWireForm(name)))).toEqual([
    true,
    false,
  ]);
});

test("with Tor stopped, nothing leaves: a known name is answered and a new one fails, until Tor is back", async () => {
  const [known, unknown] = [newZone(), newZone()];
  expect(await statusOf(known)).toBe("NOERROR");
  await using packets = await capture();
  await docker("stop", tor);
  try {
    expect([await statusOf(known), await statusOf(unknown)]).toEqual(["NOERROR", "SERVFAIL"]);
    const sent = await packets.finish();
    expect(sent.elsewhere).toEqual([]);
    expect(sent.replies).not.toEqual([]);
    expect(sent.bytes.includes(inWireForm(plan.resolver.host))).toBe(false);
    expect((await lab.resolverQueries()).filter(({ name }) => name === unknown)).toEqual([]);
  } finally {
    await docker("start", tor);
    await answering();
  }
});

/** A host of lists on the lab's internet. It speaks plain HTTP, so that a capture shows where its list travels. */
async function startPublisher(host, list) {
  const container = `${labnet}-lists`;
  const program = `require("node:http").createServer((request, response) => {
    console.log(request.socket.remoteAddress);
    response.end(process.argv[1]);
  }).listen(8080, "0.0.0.0")`;
  const place = ["--name", container, "--network", labnet, "--network-alias", host, "--dns=127.0.0.1"];
  // The image drops its default route as it starts, which takes NET_ADMIN.
  await docker("run", "--detach", ...place, "--cap-add=NET_ADMIN", labnet, "node", "--eval", program, list);
  return {
    url: `http://${host}:8080/ads.txt`,
    /** The address from which each request has come. */
    callers: async () => (await docker("logs", container)).split("\n"),
    [Symbol.asyncDispose]: async () => void (await docker("rm", "--force", container)),
  };
}

describe("with lists, and a client on a cable of its own", () => {
  const [namespace, hostAddress, clientAddress] = [`croft-dns-client-${process.pid}`, "10.253.53.1", "10.253.53.2"];
  const listHost = "lists.example.net";
  const parts = new AsyncDisposableStack();
  const croft = async (...words) =>
    (await lab.succeeds(inLab([process.execPath, "bin/croft.js", ...words, "--stack", "lab", "--json"]))).stdout;
  const why = async (name) => JSON.parse(await croft("dns", "why", name));
  const lookUp = async (name) =>
    (await run`ip netns exec ${namespace} kdig @${hostAddress} +short +timeout=15 ${name}`).stdout.trim();
  let publisher;

  beforeAll(async () => {
    const onHost = (words) => inLab(["ip", ...words.split(" ")], { nothrow: false });
    await run`ip netns add ${namespace}`;
    parts.defer(async () => void (await run`ip netns delete ${namespace}`));
    await onHost(`link add croft-dns0 type veth peer name eth0 netns ${namespace}`);
    await onHost(`address add ${hostAddress}/30 dev croft-dns0`);
    await onHost("link set croft-dns0 up");
    await run`ip -n ${namespace} address add ${clientAddress}/30 dev eth0`;
    await run`ip -n ${namespace} link set eth0 up`;

    publisher = parts.use(await startPublisher(listHost, "||ads.example.org^\n"));
    const file = join(parts.use(scratch()).folder, "mine.txt");
    writeFileSync(file, "# Mine\n0.0.0.0 mine.example.org\n");
    const restore = lab.editStack({
      "croft:dns.publish": hostAddress,
      "croft:dns.logNames": true,
      "croft:dns.block": { lists: [publisher.url, relative(dirname(lab.stackFile), file)] },
      "croft:dns.records": { "nas.home.arpa": "192.168.1.3" },
    });
    parts.defer(async () => {
      restore();
      await lab.pulumiUp("--refresh");
    });
    await lab.pulumiUp();
  });
  afterAll(() => parts.disposeAsync());

  test("a list's download, and the lookup of its host, go only to Tor", async () => {
    await until(async () => (await lookUp("www.ads.example.org")) === "0.0.0.0");
    await using packets = await capture();
    expect(JSON.parse(await croft("dns", "refresh")).lists).toMatchObject(Array(2).fill({ rules: 1, problem: null }));
    const sent = await packets.finish();
    expect(sent.elsewhere).toEqual([]);
    // The download is in the capture. Its host is named to Tor, in SOCKS, and in no DNS query, though Tor's own is.
    const socksName = `\x05\x01\0\x03${String.fromCharCode(listHost.length)}${listHost}`;
    const seen = ["GET /ads.txt", "||ads.example.org^", socksName, inWireForm(`${tor}-inner`), inWireForm(listHost)];
    expect(seen.map((bytes) => sent.bytes.includes(bytes))).toEqual([true, true, true, true, false]);

    // These cover the first download too, which came before any capture could begin.
    const callers = await publisher.callers();
    expect(callers.length).toBeGreaterThanOrEqual(2);
    expect(plan.authorities.map(({ address }) => address)).toEqual(expect.arrayContaining(callers));
    expect((await lab.resolverQueries()).filter(({ name }) => name === listHost)).toEqual([]);
  });

  test("the project's own list and records are in force, and croft dns why reaches the container", async () => {
    expect([await lookUp("mine.example.org"), await lookUp("nas.home.arpa")]).toEqual(["0.0.0.0", "192.168.1.3"]);
    expect((await why("mine.example.org")).rule).toMatchObject({ list: expect.stringMatching(/mine.txt$/), line: 2 });
  });

  test("moby #8795: a replaced container still answers a client that keeps its port, and starts warm", async () => {
    await using client = follow(["ip", "netns", "exec", namespace, ...clients, "steady", `${hostAddress}:53`]);
    const answers = () => client.seen().split(`${hostAddress} NOERROR`).length - 1;
    await until(() => answers() > 0);
    const { Id } = await inspect(converter);
    const known = newZone();
    await lookUp(known);

    lab.editStack({ "croft:dns.cache.entries": 5000 });
    await lab.pulumiUp();
    expect((await inspect(converter)).Id).not.toBe(Id);
    const before = answers();
    await expect.poll(answers, { timeout: 60_000 }).toBeGreaterThan(before + 20);

    // The kernel may keep sending that one flow through Docker's proxy, so that it seems to come from the gateway.
    // Nothing in a container can end that, but a query from any other port has to show the client itself.
    const name = newZone();
    await lookUp(name);
    const log = (await inLab(["docker", "logs", converter])).stderr
      .split("\n")
      .filter(Boolean)
      .map((line) => JSON.parse(line));
    expect(log.find((line) => line.name === `${name}.`).client).toBe(clientAddress);

    expect(log.find(({ msg }) => msg === "restored the cache").answers).toBeGreaterThan(0);
    expect((await why(known)).result).toBe("hit");
    expect(await lookUp("ads.example.org")).toBe("0.0.0.0");
  });
});
