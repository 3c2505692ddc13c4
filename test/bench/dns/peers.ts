// Each program, set up as its documents advise, except that nothing in its settings points beyond loopback.
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { availableParallelism } from "node:os";
import { serviceContext } from "../../../stacks/docker/context.ts";
import { launch, startProcess } from "../../services/dns/process.ts";
import { decode, dohHost, query } from "../../services/dns/rig/index.ts";
import { serve } from "../../services/dns/rig/sockets.ts";

const host = "127.0.0.1";

async function freePort() {
  using listening = await serve(createServer());
  return listening.port;
}

function configFile({ folder }, name, text) {
  writeFileSync(`${folder}/${name}`, text);
  return `${folder}/${name}`;
}

async function answers(port) {
  await using socket = createSocket("udp4");
  // Connected, it hears at once that nothing listens yet.
  await new Promise<void>((resolve) => socket.connect(port, host, resolve));
  socket.send(query("ready.example.org"));
  const reply = await once(socket, "message", { signal: AbortSignal.timeout(500) }).catch(() => undefined);
  return reply !== undefined && decode(reply[0]).answers.length > 0;
}

async function whenAnswering(running, port) {
  await running.until(() => answers(port));
  return { ...running, server: { host, port } };
}

/** Node's arguments for the converter, bundled as it is for its container. */
export async function bundle(certificate) {
  return [configFile(certificate, "converter.mjs", (await serviceContext("dns"))["app/main.mjs"])];
}

/** The DoH upstream. Every name under example.org has an address, and no other exists. */
export async function startUnbound(certificate) {
  const [port, plainPort] = [await freePort(), await freePort()];
  const config = `server:
    interface: ${host}@${port}
    interface: ${host}@${plainPort}
    https-port: ${port}
    tls-service-key: ${certificate.keyFile}
    tls-service-pem: ${certificate.certFile}
    incoming-num-tcp: 200
    username: ""
    chroot: ""
    pidfile: ""
    use-syslog: no
    module-config: iterator
    local-zone: . static
    local-data: ". 3600 SOA ns.example.org. admin.example.org. 1 3600 600 86400 3600"
    local-zone: example.org. redirect
    local-data: "example.org. 3600 A 192.0.2.1"
  `;
  const running = launch("unbound", ["-d", "-c", configFile(certificate, "unbound.conf", config)]);
  return { ...(await whenAnswering(running, plainPort)), port };
}

/** A DNS stamp for DoH: protocol 2, no properties, then the address, no pinned hashes, the host and the path. */
function stamp(port) {
  const fields = [host, "", `${host}:${port}`, "/dns-query"];
  const bytes = [2, ...Buffer.alloc(8), ...fields.flatMap((field) => [field.length, ...Buffer.from(field)])];
  return `sdns://${Buffer.from(bytes).toString("base64url")}`;
}

/** Each takes `{certificate, program, upstream}`, where `upstream` is the DoH server's port, and resolves once it answers. */
export const peers = {
  async croft({ certificate, program, upstream, socks, list, more }: any) {
    const settings = { upstream: `https://${host}:${upstream}/dns-query`, ca: certificate.certFile };
    const running = await startProcess(
      { ...settings, ...(socks && { socks }), ...(list && { block: { lists: [list.croft] } }), ...more },
      program,
    );
    return whenAnswering(running, running.server.port);
  },

  /** Pi-hole's core, with Pi-hole's size of cache. It has no DoH, so it asks unbound in plain DNS. */
  async dnsmasq({ plainUpstream, list }: any) {
    const port = await freePort();
    const flags = [
      ...["--keep-in-foreground", "--pid-file", "--no-resolv", "--no-hosts", "--bind-interfaces", "--cache-size=10000"],
      ...[`--listen-address=${host}`, `--port=${port}`, `--server=${host}#${plainUpstream}`],
      `--conf-file=${list?.dnsmasq ?? "/dev/null"}`,
    ];
    return whenAnswering(launch("dnsmasq", flags), port);
  },

  async "node:dgram"() {
    const port = await freePort();
    return whenAnswering(launch(process.execPath, [`${import.meta.dirname}/bare.ts`, port]), port);
  },

  async dnss({ certificate, upstream }) {
    const port = await freePort();
    const flags = [
      "-enable_dns_to_https",
      `-dns_listen_addr=${host}:${port}`,
      `-https_upstream=https://${host}:${upstream}/dns-query`,
      `-https_client_cafile=${certificate.certFile}`,
      // Both are a public resolver by default. Neither is used, as the upstream is given by its address.
      `-fallback_upstream=${host}:${port}`,
      `-dns_upstream=${host}:${port}`,
    ];
    return whenAnswering(launch("dnss", flags), port);
  },

  /** From its tuning guide: a packet cache, a listener for each core, and many queries in flight on a connection. */
  async dnsdist({ certificate, upstream }) {
    const port = await freePort();
    const config = `
      setSecurityPollSuffix("")
      ${`addLocal("${host}:${port}", {reusePort=true})\n`.repeat(Math.min(availableParallelism(), 4))}
      newServer({address="${host}:${upstream}", tls="openssl", subjectName="${dohHost}", dohPath="/dns-query",
        caStore="${certificate.certFile}", maxInFlight=100, checkName="ready.example.org."})
      getPool(""):setCache(newPacketCache(100000))
    `;
    const file = configFile(certificate, "dnsdist.conf", config);
    return whenAnswering(launch("dnsdist", ["--supervised", "--disable-syslog", "--config", file]), port);
  },

  /** The values of its example file, and that file's advice for Tor. `leastTtl` is the example's unless given. */
  async "dnscrypt-proxy"({ certificate, upstream, socks, leastTtl = 2400 }: any) {
    const port = await freePort();
    const config = `
      listen_addresses = ['${host}:${port}']
      server_names = ['local']
      bootstrap_resolvers = []
      ignore_system_dns = true
      netprobe_timeout = 0
      netprobe_address = '${host}:${upstream}'
      max_clients = 250
      timeout = 5000
      keepalive = 30
      cache = true
      cache_size = 4096
      cache_min_ttl = ${leastTtl}
      cache_max_ttl = 86400
      ${socks ? `force_tcp = true\nproxy = 'socks5://dnscrypt:dnscrypt@${socks}'` : ""}
      [static.local]
      stamp = '${stamp(upstream)}'
    `;
    const file = configFile(certificate, `dnscrypt-${port}.toml`, config);
    return whenAnswering(launch("dnscrypt-proxy", ["-config", file], { SSL_CERT_FILE: certificate.certFile }), port);
  },
};
