import { Agent } from "node:http";
import { Duplex, PassThrough } from "node:stream";
import Docker from "dockerode";
import { z } from "zod";
import { $ } from "zx";
import { type Properties, refusals } from "./resource.ts";

const settings = z.strictObject({
  host: z.string().regex(/^(unix|ssh):\/\//, "use a unix:// or ssh:// engine"),
  // The SDK sends a provider's lists as JSON.
  sshOpts: z.string().optional(),
  version: z.string().optional(),
  __internal: z.unknown().optional(),
});

/** Each connection is an `ssh` to the engine's own `docker`, as with the Docker CLI. */
function sshAgent(host: string, options: readonly string[]): Agent {
  const agent = new Agent();
  agent.createConnection = () => {
    const [input, output] = [new PassThrough(), new PassThrough()];
    const ssh = $({ input, quiet: true, nothrow: true })`exec ssh ${options} -- ${host} docker system dial-stdio`;
    const connection = Duplex.from({ writable: input, readable: output });
    ssh.stdout.pipe(output, { end: false });
    connection.once("close", () => ssh.stdin.end());
    void ssh.then(({ ok, stderr }) => (ok ? output.end() : output.destroy(new Error(`ssh ${host}: ${stderr.trim()}`))));
    return connection;
  };
  return agent;
}

export function connect(given: Properties): Docker {
  const [refusal] = refusals(settings, given);
  if (refusal) throw new Error(refusal.reason);
  const { host, sshOpts = "[]" } = settings.parse(given);
  if (host.startsWith("unix://")) return new Docker({ socketPath: host.slice("unix://".length) });
  const overSsh = { protocol: "http", host: "docker", port: 80, agent: sshAgent(host, JSON.parse(sshOpts)) } as const;
  return new Docker(overSsh);
}
