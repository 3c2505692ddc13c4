// The time from an Ecowitt gateway's upload to an MQTT subscriber, beside ecowitt2mqtt.
import { once } from "node:events";
import { dirname } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { connectAsync } from "mqtt";
import { $ } from "zx";
import { freePort, sendRaw, until } from "../../services/weather/rig.ts";
import { pythonWith } from "../../support/python.ts";
import { heading, peakMegabytes, percentile, rig, row, startRelay, whole } from "./relay.ts";

const form = [
  "PASSKEY=0123456789ABCDEF0123456789ABCDEF&stationtype=GW1000B_V1.7.3&dateutc=2026-01-04+21:02:35&tempinf=68.0",
  "humidityin=44&baromrelin=29.71&baromabsin=29.60&tempf=43.3&humidity=98&winddir=129&windspeedmph=1.12",
  "windgustmph=2.46&maxdailygust=9.17&solarradiation=12.50&uv=0&rainratein=0.000&eventrainin=0.039",
  "hourlyrainin=0.000&dailyrainin=0.039&weeklyrainin=0.039&monthlyrainin=0.909&yearlyrainin=0.909&wh65batt=0",
  "freq=868M&model=GW1000_Pro",
].join("&");
const request = [
  "POST /data/report HTTP/1.1\r\nHost: relay\r\nConnection: close",
  `Content-Type: application/x-www-form-urlencoded\r\nContent-Length: ${form.length}\r\n\r\n${form}`,
].join("\r\n");

/** With Home Assistant's discovery off, it sends one message for each upload, which is its quickest mode. */
async function startPeer(broker) {
  const [python, port] = [await pythonWith("ecowitt2mqtt==2026.1.0"), await freePort()];
  const flags = ["--mqtt-broker", "127.0.0.1", "--mqtt-port", broker.port, "--mqtt-topic", "peer", "--port", port];
  const peer = $({ quiet: true, nothrow: true })`exec ${dirname(python)}/ecowitt2mqtt ${flags}`;
  const kill = rig.defer(() => peer.child.kill("SIGKILL"));
  await until("ecowitt2mqtt", () => sendRaw(port, request, { halfClose: false }).catch(() => false), 60_000);
  return { port, pid: peer.child.pid, kill };
}

export async function mqtt({ mosquitto }) {
  const broker = await mosquitto();
  const servers = { croft: await startRelay({ mqtt: { url: broker.url } }), ecowitt2mqtt: await startPeer(broker) };
  await sleep(1000);
  const subscriber = await connectAsync(broker.url);
  rig.defer(() => subscriber.endAsync());
  subscriber.stream.setNoDelay(true);
  await subscriber.subscribeAsync(["peer", "croft/weather/+/state"]);
  // Retained states, which another measure may have left, come first.
  await sleep(500);

  const delays = { croft: [], ecowitt2mqtt: [] };
  for (let n = 0; n < 1100; n++) {
    for (const [name, { port }] of Object.entries(servers)) {
      const start = performance.now();
      const heard = once(subscriber, "message", { signal: AbortSignal.timeout(10_000) }).then(() => performance.now());
      const [end] = await Promise.all([heard, sendRaw(port, request, { halfClose: false })]);
      if (n >= 100) delays[name].push(end - start);
      await sleep(5);
    }
  }
  heading("Upload to MQTT subscriber", "p50", "p99", "Peak memory");
  for (const [name, server] of Object.entries(servers)) {
    const times = [0.5, 0.99].map((share) => `${percentile(delays[name], share).toFixed(1)} ms`);
    row(name, ...times, `${whole(peakMegabytes(server))} MB`);
    await server.kill();
  }
}
