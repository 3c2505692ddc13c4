// Other people's DNS programs, set up so that they send nothing beyond loopback.
import { writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { $ } from "zx";
import { ensurePackages } from "../../../lab/packages.ts";
import { typeNumber } from "../../../services/dns/wire/type-names.ts";
import { startDoh, until } from "../../services/dns/rig/index.ts";
import { serve } from "../../services/dns/rig/sockets.ts";

export const run = $({ quiet: true });

export const ensurePrograms = (more = {}) =>
  ensurePackages({ kdig: "knot-dnsutils", unbound: "unbound", dnsmasq: "dnsmasq-base", ...more });

export async function freePort() {
  using holder = await serve(createServer());
  return holder.port;
}

/** Starts a command, and resolves once it has printed `ready`. */
export async function startDaemon(command, ready) {
  const running = run`exec ${command}`.nothrow();
  let [output, ended] = ["", false];
  for (const stream of [running.stdout, running.stderr]) stream.on("data", (text) => (output += text));
  const ending = running.then(() => (ended = true));
  const daemon = {
    output: () => output,
    async [Symbol.asyncDispose]() {
      running.child?.kill();
      await ending;
    },
  };
  await until(() => ended || output.includes(ready), 120_000).catch(() => daemon[Symbol.asyncDispose]());
  if (!output.includes(ready)) throw new Error(`${command.join(" ")} did not start:\n${output}`);
  return daemon;
}

/** The file of an unbound that answers on `port`, with `more` at the end of its `server` clause. */
export function unboundConfig(folder, port, more) {
  const file = join(folder, `unbound-${port}.conf`);
  const fixed = ['username: ""', 'chroot: ""', 'pidfile: ""', "use-syslog: no", "verbosity: 1", "rrset-roundrobin: no"];
  const addresses = [`interface: 127.0.0.1@${port}`, "outgoing-interface: 127.0.0.1", "do-ip6: no"];
  writeFileSync(file, ["server:", `directory: ${folder}`, ...fixed, ...addresses, ...more, ""].join("\n"));
  return file;
}

export const startUnbound = (config, prefix: string[] = []) =>
  startDaemon([...prefix, "unbound", "-d", "-c", config], "start of service");

/** The clause that makes unbound answer for `example` from a file. */
export const authZone = (file) => ["auth-zone:", "name: example.", `zonefile: ${file}`, "for-upstream: no"];

/** unbound with a zone, in plain DNS at `server` and in DoH at `url`. It asks nobody about anything else. */
export async function startAuthority({ folder, certFile, keyFile }, zoneFile, prefix: string[] = []) {
  const [port, httpsPort] = [await freePort(), await freePort()];
  const config = unboundConfig(folder, port, [
    ...[`interface: 127.0.0.1@${httpsPort}`, `https-port: ${httpsPort}`],
    ...[`tls-service-pem: ${certFile}`, `tls-service-key: ${keyFile}`],
    ...["module-config: iterator", "do-not-query-address: 0.0.0.0/0", ...authZone(zoneFile)],
  ]);
  const url = `https://127.0.0.1:${httpsPort}/dns-query`;
  return { ...(await startUnbound(config, prefix)), server: { host: "127.0.0.1", port }, httpsPort, url };
}

function readKdig(text) {
  const section = (title) =>
    (new RegExp(`;; ${title} SECTION:\\n((?:.+\\n)+)`).exec(text)?.[1]?.trim().split("\n") ?? []).map((line) =>
      /^(\S+)\s+(\d+)\s+(\S+)\s+(\S+)\s*(.*)$/.exec(line)!.slice(1),
    );
  return {
    status: /status: (\w+)/.exec(text)?.[1],
    flags: /Flags: ([\w ]*);/.exec(text)?.[1]?.split(" "),
    answer: section("ANSWER"),
    authority: section("AUTHORITY"),
    additional: section("ADDITIONAL"),
  };
}

/** For each question in `words`: the status, the flags, and each section's records as `[name, ttl, class, type, data]`. */
export async function kdigEach({ host, port }, words, prefix: string[] = []) {
  const { stdout } = await run`${prefix} kdig @${host} -p ${port} +noidn +timeout=60 +retry=0 ${words}`;
  return stdout.split("->>HEADER<<-").slice(1).map(readKdig);
}

export const kdig = async (server, words, prefix: string[] = []) => (await kdigEach(server, words, prefix))[0]!;

/** Google's JSON API, with each record in kdig's text. `lookUp(name, type, dnssecOk)` gives what kdig was told. */
export function startJsonApi(certificate, lookUp) {
  const records = (section) =>
    section.map(([name, ttl, , type, data]) => ({ name, type: typeNumber(type), TTL: Number(ttl), data }));
  const respond = async ({ name, type, parameters }) => {
    const { status, answer, authority } = await lookUp(name, `TYPE${type}`, parameters.get("do") === "1");
    const sections = { Answer: records(answer), Authority: records(authority) };
    const Status = ["NOERROR", "FORMERR", "SERVFAIL", "NXDOMAIN"].indexOf(status);
    return { body: JSON.stringify({ Status, Question: [{ name, type: Number(type) }], ...sections }) };
  };
  return startDoh(certificate, { respond });
}
