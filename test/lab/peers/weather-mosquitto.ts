// A real mosquitto on loopback, and its own subscriber.
import { writeFileSync } from "node:fs";
import { userInfo } from "node:os";
import { createInterface } from "node:readline";
import { $ } from "zx";
import { ensurePackages } from "../../../lab/packages.ts";
import { freePort, until } from "../../services/weather/rig.ts";

const here = (command) => $({ quiet: true, nothrow: true })`exec ${command}`;

/** `options` are further lines of mosquitto.conf. With `inLab` as `run`, it may listen on a `host` address there. */
export async function startMosquitto(rig, { options = [], run = here, host = "127.0.0.1" } = {}) {
  await ensurePackages({ mosquitto: "mosquitto", mosquitto_sub: "mosquitto-clients" });
  const [home, port] = [rig.folder(), await freePort()];
  const lines = [`user ${userInfo().username}`, `persistence_location ${home}/`, "set_tcp_nodelay true"];
  const listener = [`listener ${port} ${host}`, "allow_anonymous true"];
  writeFileSync(`${home}/mosquitto.conf`, `${[...lines, ...listener, ...options].join("\n")}\n`);

  function background(command) {
    const running = run(command);
    const stop = rig.defer(() => {
      running.child.kill("SIGTERM");
      return running;
    });
    return { running, stop };
  }

  let broker;
  async function start() {
    broker = background(["mosquitto", "-c", `${home}/mosquitto.conf`]);
    let output = "";
    broker.running.stderr.on("data", (chunk) => (output += chunk));
    await until("mosquitto to start", () => {
      if (broker.running.output) throw new Error(`mosquitto ended at once: ${output}`);
      return / running\n/.test(output);
    });
  }

  /** Resolves, once mosquitto_sub has subscribed, to a list of `{topic, payload}` that goes on growing. */
  async function subscribe(filter, flags = []) {
    const address = ["-h", host, "-p", String(port)];
    const command = ["stdbuf", "-oL", "mosquitto_sub", ...address, "-d", "-q", "1", "-t", filter, "-F", "%j", ...flags];
    const messages = [];
    let subscribed = false;
    createInterface(background(command).running.stdout).on("line", (line) => {
      if (line.startsWith("{")) messages.push(JSON.parse(line));
      else subscribed ||= line.startsWith("Subscribed");
    });
    await until("mosquitto_sub to subscribe", () => subscribed);
    return messages;
  }

  await start();
  return { url: `mqtt://${host}:${port}`, port, start, stop: () => broker.stop(), subscribe };
}
