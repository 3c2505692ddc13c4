// Real services on loopback, for the weather tests and benchmark.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { connect } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { pino } from "pino";
import { startHub } from "../../../services/weather/dweet/service.ts";
import { dweetSettings } from "../../../services/weather/dweet/settings.ts";
import { startRelay } from "../../../services/weather/relay/service.ts";
import { relaySettings } from "../../../services/weather/relay/settings.ts";
import { checkout } from "../../support/croft.ts";

export const cipher = { password: "correct horse", salt: "battery staple" };

export async function until(what, check, limitMs = 20_000) {
  for (const deadline = performance.now() + limitMs; performance.now() < deadline; await sleep(20)) {
    const result = await check();
    if (result) return result;
  }
  throw new Error(`Gave up waiting for ${what}.`);
}

export async function freePort() {
  const server = createServer();
  await once(server.listen(0, "127.0.0.1"), "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

/** Sends each piece as it is, and resolves to all that comes back before the other side closes. */
export async function sendRaw(port, pieces, { halfClose = true } = {}) {
  const socket = connect({ host: "127.0.0.1", port, noDelay: true });
  const reply = socket.toArray();
  for (const [index, piece] of [pieces].flat().entries()) {
    if (index > 0) await sleep(1);
    socket.write(piece, "latin1");
  }
  if (halfClose) socket.end();
  return Buffer.concat(await reply).toString();
}

/** A self-signed certificate for 127.0.0.1, as text and as files in `folder`. */
export async function loopbackCertificate(folder) {
  const { generate } = await import("selfsigned");
  const extensions = [{ name: "subjectAltName", altNames: [{ type: 7, ip: "127.0.0.1" }] }];
  const { cert, private: key } = await generate([{ name: "commonName", value: "test" }], {
    keyType: "ec",
    algorithm: "sha256",
    extensions,
  });
  const files = { cert: `${folder}/cert.pem`, key: `${folder}/key.pem` };
  writeFileSync(files.cert, cert);
  writeFileSync(files.key, key);
  return { cert, key, files };
}

export function memoryLog() {
  const lines = [];
  return { lines, log: pino({ level: "debug", base: null }, { write: (line) => lines.push(JSON.parse(line)) }) };
}

function clientOf(port) {
  const url = `http://127.0.0.1:${port}`;
  return {
    port,
    url,
    text: async (path) => (await fetch(url + path)).text(),
    status: async () => (await fetch(`${url}/status.json`)).json(),
    upload: async (query) => {
      const reply = await fetch(`${url}/weatherstation/updateweatherstation.php?${query}`);
      return `${reply.status} ${(await reply.text()).trim()}`;
    },
  };
}

/** Starts things, and undoes them all in `clear`. */
export class Rig {
  #undo = [];

  /** Returns `undo` in a form that may also be called earlier. */
  defer(undo) {
    let done;
    const onlyOnce = () => (done ??= Promise.resolve(undo()));
    this.#undo.push(onlyOnce);
    return onlyOnce;
  }

  clear = async () => {
    for (const undo of this.#undo.splice(0).reverse()) await undo();
  };

  folder() {
    const path = mkdtempSync(join(tmpdir(), "croft-weather-"));
    this.defer(() => rmSync(path, { recursive: true, force: true }));
    return path;
  }

  relay = (settings = {}) => this.#inProcess(startRelay, relaySettings, settings);
  hub = (settings = {}) => this.#inProcess(startHub, dweetSettings, settings);

  async #inProcess(start, schema, given) {
    const { lines, log } = memoryLog();
    const settings = schema.parse({ listen: "127.0.0.1:0", dataDir: this.folder(), ...given });
    const { address, stop, ...otherAddresses } = await start(settings, log);
    return { ...clientOf(address.port), ...otherAddresses, lines, dataDir: settings.dataDir, stop: this.defer(stop) };
  }

  /** A server of the test's own. `answer` gets the parsed URL and the response. */
  async server(answer, server = createServer()) {
    server.on("request", (request, response) => answer(new URL(request.url, "http://x"), response, request));
    await once(server.listen(0, "127.0.0.1"), "listening");
    this.defer(() => server.close().closeAllConnections());
    return clientOf(server.address().port);
  }

  /** Runs a program until it logs the address that it listens on. */
  async process(args, env = {}, program = process.execPath) {
    const child = spawn(program, args, {
      env: { ...process.env, ...env },
      stdio: ["ignore", "ignore", "pipe"],
    });
    const closed = once(child, "close");
    let output = "";
    child.stderr.on("data", (chunk) => (output += chunk));
    const kill = async (signal = "SIGKILL") => {
      child.kill(signal);
      return (await closed)[0];
    };
    this.defer(kill);
    const port = await until("a service to listen", () => {
      if (child.exitCode !== null) throw new Error(`It ended at once: ${output}`);
      return /"address":"127\.0\.0\.1:(\d+)"/.exec(output)?.[1];
    });
    return { ...clientOf(Number(port)), pid: child.pid, kill, output: () => output };
  }

  serve = (args, env) => this.process([`${checkout}bin/croft.js`, "serve", ...args], env);
}
