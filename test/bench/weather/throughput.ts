// Durable uploads a second, beside a node:http server that stores nothing.
import { freePort, until } from "../../services/weather/rig.ts";
import { saturate } from "./load.ts";
import { heading, percentile, rig, row, startRelay, whole } from "./relay.ts";

/** A round lasts until the sinks have all that it took, so that no work is put off to where it is not counted. */
async function round(server, load, delivers) {
  const start = performance.now();
  const rate = await saturate(server.port, load);
  const loadMs = performance.now() - start;
  if (delivers) {
    const emptied = async () => (await server.status()).sinks.every(({ backlog }) => backlog === 0);
    await until("the sinks to catch up", emptied, 120_000);
  }
  return { taken: rate, delivered: (rate * loadMs) / (performance.now() - start) };
}

export async function throughput({ kafka, mosquitto }) {
  const sinks = (broker, url) => ({ kafka: { brokers: [broker], topic: "throughput" }, mqtt: { url } });
  const nowhere = `127.0.0.1:${await freePort()}`;
  const bare = await rig.process([`${import.meta.dirname}/bare.ts`]);
  const storing = await startRelay(sinks(nowhere, `mqtt://${nowhere}`));
  const delivering = await startRelay(sinks((await kafka()).plain, (await mosquitto()).url));
  const servers = [bare, storing, delivering];
  const play = (server, load) => round(server, load, server === delivering);

  heading("Connections", "node:http", "Relay, sinks down", "Relay, sinks up", "Counted until delivered");
  for (const keepAlive of [false, true]) {
    const load = { stations: 100, keepAlive, seconds: 2 };
    for (const server of [...servers, delivering]) await play(server, load);
    const rounds = servers.map(() => []);
    for (let turn = 0; turn < 3; turn++) {
      for (const [index, server] of servers.entries()) rounds[index].push(await play(server, load));
    }
    const median = (index, key) =>
      percentile(
        rounds[index].map((each) => each[key]),
        0.5,
      );
    const peer = median(0, "taken");
    const rates = [median(1, "taken"), median(2, "taken"), median(2, "delivered")];
    const cells = rates.map((rate) => `${whole(rate)}/s (${(rate / peer).toFixed(2)}×)`);
    row(keepAlive ? "Kept alive" : "One per upload", `${whole(peer)}/s`, ...cells);
  }
  for (const server of servers) await server.kill();
}
