import { spawn } from "node:child_process";
import { once } from "node:events";
import { checkout } from "../../support/croft.ts";
import { until } from "./rig/index.ts";

/** Starts a program whose output is kept. Disposing of it kills it. */
export function launch(command, args, env = {}) {
  const child = spawn(command, args, { env: { ...process.env, ...env }, stdio: ["ignore", "pipe", "pipe"] });
  const closed = once(child, "close");
  let output = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (chunk) => (output += chunk));
  const stop = async (signal: NodeJS.Signals = "SIGTERM") => {
    child.kill(signal);
    return (await closed)[0];
  };
  return {
    pid: child.pid!,
    stop,
    output: () => output,
    /** Like `until`, but it throws if the program ends first. */
    until: (check) =>
      until(() => {
        if (child.exitCode !== null) throw new Error(`${command} ended: ${output}`);
        return check();
      }, 90_000),
    [Symbol.asyncDispose]: () => stop("SIGKILL"),
  };
}

function variablesOf(settings, prefix = "CROFT_DNS") {
  return Object.entries(settings).flatMap(([key, value]) => {
    const name = `${prefix}_${key.replace(/[A-Z]/g, "_$&").toUpperCase()}`;
    return value?.constructor === Object ? variablesOf(value, name) : [[name, String(value)]];
  });
}

/** The converter as a process, on free ports. `program` is Node's arguments. */
export async function startProcess(settings, program = [`${checkout}bin/croft.js`, "serve", "dns"]) {
  const variables = variablesOf({ listen: "127.0.0.1:0", monitor: "127.0.0.1:0", ...settings });
  const running = launch(process.execPath, program, Object.fromEntries(variables));
  const [, port, monitor] = await running.until(() => /:(\d+)"\],"monitor":"(.*?)"/.exec(running.output()));
  const status = async (): Promise<any> => (await fetch(`http://${monitor}/status.json`)).json();
  return { ...running, server: { host: "127.0.0.1", port: Number(port) }, status };
}
