// The timing rules of hedging, failover and the pool, to the millisecond: on a fake clock, with no sockets.
import dnsPacket from "dns-packet";
import { pino } from "pino";
import { afterEach, beforeEach, describe, expect, it, vi } from "vitest";
import { dnsSettings } from "../../../services/dns/settings.ts";
import { ConnectionLost } from "../../../services/dns/upstream/connection.ts";
import { HedgeBudget } from "../../../services/dns/upstream/hedge-budget.ts";
import { Pool } from "../../../services/dns/upstream/pool.ts";
import { Race, Timeout } from "../../../services/dns/upstream/race.ts";
import { parseUpstreams } from "../../../services/dns/upstream/upstream.ts";
import { Upstreams } from "../../../services/dns/upstream/upstreams.ts";
import { questionFor } from "./packets.ts";
import { reply } from "./rig/doh.ts";

beforeEach(() => vi.useFakeTimers());
afterEach(() => vi.useRealTimers());

const timeoutMs = 10_000;
const pass = vi.advanceTimersByTimeAsync;
const silent = 10 ** 9;

/** A connection that answers after `delayMs`, with `outcome` if that is set and otherwise with `rcode`. */
function fakeConnection(identity, delayMs) {
  const connection = {
    identity,
    delayMs,
    protocol: "h2",
    open: true,
    requests: 0,
    rcode: "NOERROR",
    outcome: undefined as any,
    send({ body }, settle) {
      connection.requests++;
      const response = { status: 200, age: 0, body: reply(dnsPacket.decode(body), { rcode: connection.rcode }) };
      const timer = setTimeout(settle, connection.delayMs, connection.outcome ?? response);
      return () => clearTimeout(timer);
    },
    ping: (answered) => setTimeout(answered, connection.delayMs),
    destroy: () => (connection.open = false),
  };
  return connection;
}

/** A pool whose circuits take these times, in the order of dialling. Later ones are like the first. */
function startPool(delays, dialMs = 10) {
  const network = { dialMs, refusing: false, dials: 0, connections: [] as ReturnType<typeof fakeConnection>[] };
  const connect = async (_, identity) => {
    network.dials++;
    await new Promise((resolve) => setTimeout(resolve, network.dialMs));
    if (network.refusing) throw new Error("refused");
    const connection = fakeConnection(identity, delays[network.connections.length] ?? delays[0]);
    network.connections.push(connection);
    return { connection, roundTripMs: connection.delayMs };
  };
  const [upstream] = parseUpstreams(["https://doh.invalid/"]);
  const options: any = { upstream, dialler: { connect }, size: delays.length, timeoutMs, preferred: true };
  const pool = new Pool({ ...options, log: pino({ level: "silent" }) });
  setInterval(() => pool.tend(performance.now()), 250);
  pool.tend(performance.now());
  return Object.assign(network, { pool, requests: () => network.connections.map(({ requests }) => requests) });
}

/** Resolves to the answer's code or the error, and the time that it took. */
async function race(networks, budget = new HedgeBudget(30)) {
  const since = performance.now();
  const pools = networks.map(({ pool }) => pool);
  const outcome = await new Race(questionFor("a.example"), pools, { budget, timeoutMs }).run().then(
    ({ rcode }) => rcode,
    (error) => error,
  );
  return [outcome, performance.now() - since];
}

const settled = async (...args: Parameters<typeof race>) => (await Promise.all([race(...args), pass(timeoutMs)]))[0];

async function warm(delays) {
  const network = startPool(delays);
  await pass(20_000);
  return network;
}

describe("hedging", () => {
  it("asks once, on the fastest circuit, when that is prompt", async () => {
    const network = await warm([150, 100, 120]);
    expect([await settled([network]), network.requests()]).toEqual([
      [0, 100],
      [0, 1, 0],
    ]);
  });

  it("hedges on the next fastest circuit, twice at most", async () => {
    const network = await warm([100, 110, 120, 130]);
    for (const connection of network.connections.slice(0, 3)) connection.delayMs = 2000;
    expect([await settled([network]), network.requests().slice(0, 4)]).toEqual([
      [0, 2000],
      [1, 1, 1, 0],
    ]);
  });

  it("learns from recent answers how soon to hedge", async () => {
    const network = await warm([100, 110]);
    for (let left = 10; left > 0; left--) await Promise.all([race([network]), pass(200)]);
    network.connections[0]!.delayMs = 2000;
    expect(await settled([network])).toEqual([0, 210]);
  });

  it.each([0, 10, 30])("spends no more than a budget of %i in 100, however slow the queries", async (percent) => {
    const [network, budget] = [await warm([100, 100, 100]), new HedgeBudget(percent)];
    for (const connection of network.connections) connection.delayMs = 900;
    await Promise.all([...Array.from({ length: 100 }, () => race([network], budget)), pass(1000)]);
    expect(network.pool.counts.requests).toBe(100 + Math.min(percent, 10));
  });

  it("waits for a usable answer when a hedge brings SERVFAIL", async () => {
    const network = await warm([100, 110]);
    network.connections[0]!.delayMs = 900;
    network.connections[1]!.rcode = "SERVFAIL";
    expect([await settled([network]), network.requests().slice(0, 2)]).toEqual([
      [0, 900],
      [1, 1],
    ]);
  });

  it("retries a lost request at once, outside the budget, and twice at most", async () => {
    const network = await warm([100, 100, 100, 100]);
    for (const connection of network.connections) connection.outcome = new ConnectionLost();
    expect(await settled([network], new HedgeBudget(0))).toEqual([expect.any(ConnectionLost), 300]);
  });

  it("gives up at the timeout", async () => {
    expect(await settled([startPool([100], silent)])).toEqual([expect.any(Timeout), timeoutMs]);
  });
});

describe("failover", () => {
  it("passes SERVFAIL to the next upstream at once, and to the client if there is none", async () => {
    const [first, second] = [await warm([100]), await warm([50])];
    first.connections[0]!.rcode = "SERVFAIL";
    expect([await settled([first, second]), await settled([first])]).toEqual([
      [0, 150],
      [2, 100],
    ]);
  });

  it("leaves a slow upstream after 3 s at most, even where a hedge would be later", async () => {
    const [first, second] = [await warm([5000, 5000]), await warm([50])];
    for (let left = 10; left > 0; left--) first.pool.latencies.add(5000);
    expect(await settled([first, second])).toEqual([0, 3050]);
  });

  it("does not send a question that was answered elsewhere while the dial went on", async () => {
    const second = await warm([50]);
    const first = startPool([100], 5000);
    expect([await settled([first, second]), first.requests()]).toEqual([[0, 1050], [0]]);
  });
});

describe("the pool", () => {
  const identities = ({ connections }) => connections.map(({ identity }) => identity);

  it("replaces one slow circuit in 30 s, and keeps those within twice the best", async () => {
    const network = await warm([100, 240, 600, 900]);
    const open = () => network.connections.filter((connection) => connection.open).map(({ delayMs }) => delayMs);
    expect([network.pool.counts.retired, open().length]).toEqual([1, 4]);
    await pass(120_000);
    expect([open(), new Set(identities(network)).size]).toEqual([[100, 240, 100, 100], 6]);
  });

  it("shares one dial after an idle close, on the same circuit", async () => {
    const network = await warm([100]);
    network.connections[0]!.open = false;
    const [outcomes] = await Promise.all([Promise.all([race([network]), race([network])]), pass(1000)]);
    expect([outcomes, network.dials, new Set(identities(network)).size]).toEqual([
      [
        [0, 110],
        [0, 110],
      ],
      2,
      1,
    ]);
  });

  it("finds a dead connection by ping, and asks again on a new circuit", async () => {
    const network = await warm([100]);
    network.connections[0]!.delayMs = silent;
    const [code, waited] = await settled([network]);
    expect([code, waited < 4500, new Set(identities(network)).size]).toEqual([0, true, 2]);
  });

  it("keeps a circuit that is slow but alive when there is no better", async () => {
    const network = await warm([4000]);
    expect([await settled([network]), network.dials]).toEqual([[0, 4000], 1]);
  });

  it("rotates to new identities, and lets the old circuits finish what they carry", async () => {
    const network = await warm([300, 300]);
    const carried = race([network]);
    await Promise.all([network.pool.rotate(), pass(50)]);
    expect([await settled([network]), await carried]).toEqual([
      [0, 300],
      [0, 300],
    ]);
    expect(network.connections.map(({ open }) => open)).toEqual([false, false, true, true]);
    expect([network.requests()[2]! + network.requests()[3]!, new Set(identities(network)).size]).toEqual([1, 4]);
  });

  it("keeps serving on the old circuits while no new one can be built", async () => {
    const network = await warm([100]);
    network.refusing = true;
    await Promise.all([expect(network.pool.rotate()).rejects.toThrow("refused"), pass(50)]);
    expect(await settled([network])).toEqual([0, 100]);
    network.refusing = false;
    await pass(5000);
    expect(network.connections.map(({ open }) => open)).toEqual([false, true]);
  });

  it("backs off to a dial in 3 s during an outage, and recovers by itself", async () => {
    const network = startPool([100, 100]);
    network.refusing = true;
    await pass(30_000);
    const before = network.dials;
    await pass(32_500);
    expect([network.pool.problem, network.dials - before]).toEqual(["refused", 10]);
    network.refusing = false;
    await pass(5000);
    expect([network.pool.ready, network.pool.circuits.length]).toEqual([true, 2]);
  });
});

it("judges no circuit on the first tick after its own stall, but does on the next, however late", async () => {
  const upstreams = new Upstreams(dnsSettings.parse({ upstream: ["https://doh.invalid/"] }), pino({ level: "silent" }));
  const tend = vi.spyOn(upstreams.pools[0]!, "tend").mockReturnValue();
  let now = 0;
  using _clock = vi.spyOn(performance, "now").mockImplementation(() => now);
  upstreams.start();
  for (now of [250, 5000, 10_000, 10_250]) await pass(250);
  expect(tend.mock.calls.flat()).toEqual([0, 250, 10_000, 10_250]);
});
