// The real converter on loopback, between a client and servers that the test controls.
import { setTimeout as sleep } from "node:timers/promises";
import { pino } from "pino";
import { startConverter } from "../../../../services/dns/converter.ts";
import { dnsSettings } from "../../../../services/dns/settings.ts";
import { makeCertificate } from "./certificate.ts";
import { ask } from "./client.ts";
import { startDoh } from "./doh.ts";
import { startSocks } from "./socks.ts";

export { dohHost, makeCertificate } from "./certificate.ts";
export { ask, connectTcp, decode, exchange, framed, query } from "./client.ts";
export { address, never, reply, soa, startDoh } from "./doh.ts";
export { startSocks } from "./socks.ts";

/** Resolves to the first truthy result of `check`. */
export async function until(check, limitMs = 25_000) {
  const deadline = Date.now() + limitMs;
  let result = await check();
  for (; !result; result = await check()) {
    if (Date.now() > deadline) throw new Error(`Gave up waiting for ${check}`);
    await sleep(25);
  }
  return result;
}

/** The first answer after the moment for which a failure is remembered. */
export const askPastFailure = (rig, ...question) =>
  until(async () => {
    const answer = await rig.ask(...question);
    return answer.rcode !== "SERVFAIL" && answer;
  });

/** The converter in this process, on free ports, with its log in `logged`. `unchecked` settings skip the schema. */
export async function runConverter({ unchecked, ...settings }: any) {
  const logged: any[] = [];
  const log = pino({ level: "debug", base: null }, { write: (line) => logged.push(JSON.parse(line)) });
  const parsed = dnsSettings.parse({ listen: ["127.0.0.1:0"], monitor: "127.0.0.1:0", ...settings });
  const converter = await startConverter({ ...parsed, ...unchecked }, log);
  const server = converter.addresses[0]!;
  const get = (path) => fetch(`http://127.0.0.1:${converter.monitorAddress?.port}${path}`);
  let stopping;
  const stop = () => (stopping ??= converter.stop());
  return {
    ...converter,
    server,
    logged,
    get,
    stop,
    ask: (name, type?, options?) => ask(server, name, type, options),
    /** One sample of /metrics, by its name without `croft_dns_`. */
    async metric(name) {
      const lines = (await (await get("/metrics")).text()).split("\n");
      return Number(lines.find((line) => line.startsWith(`croft_dns_${name} `))?.split(" ")[1]);
    },
    [Symbol.asyncDispose]: stop,
  };
}

/**
 * A converter whose circuits are all warm, with its upstreams in `dohs` (the first also in `doh`) and, with `tor`, a
 * proxy in `socks`. `upstreams` holds options for `startDoh`, and `tor` may hold those for `startSocks`. `settings`
 * may be a function of `{certificate, doh, dohs, socks}`.
 */
export async function startRig({
  respond,
  upstreams = [{ respond }],
  tor = false,
  settings = {},
  warm = true,
}: any = {}) {
  await using parts = new AsyncDisposableStack();
  const certificate = parts.use(await makeCertificate());
  const dohs: any[] = [];
  for (const options of upstreams) dohs.push(parts.use(await startDoh(certificate, options)));
  const socks: any = tor ? parts.use(await startSocks(tor === true ? {} : tor)) : undefined;
  const servers = { certificate, doh: dohs[0], dohs, socks };
  const given = {
    upstream: dohs.map((doh) => (tor ? doh.namedUrl : doh.url)),
    ca: certificate.certFile,
    socks: socks?.address,
    ...(typeof settings === "function" ? await settings(servers) : settings),
  };
  const converter = parts.use(await runConverter(given));
  const wanted = (index) => (tor && index === 0 ? (given.circuits ?? 4) : 1);
  if (warm) await until(() => converter.status().upstreams.every(({ circuits }, n) => circuits.length >= wanted(n)));
  const owned = parts.move();
  return { ...converter, ...servers, [Symbol.asyncDispose]: () => owned.disposeAsync() };
}
