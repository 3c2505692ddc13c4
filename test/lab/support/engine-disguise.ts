// A real engine, behind a socket on which it behaves as hosts do that cannot be had in a test.
//   engine-disguise.ts SOCKET REAL_SOCKET INFO   INFO is JSON, with the fields of `docker info` that differ.
import { createServer, request } from "node:http";
import { connect } from "node:net";
import { buffer } from "node:stream/consumers";

const [socket, socketPath, json] = process.argv.slice(2);
const info = JSON.parse(json);

/** As moby's verifyPlatformContainerResources does. */
function dropLimits(resources) {
  if (!(resources.Memory > 0)) return;
  if (info.MemoryLimit === false) resources.Memory = 0;
  if (info.MemoryLimit === false || info.SwapLimit === false) resources.MemorySwap = -1;
}

const edits = {
  "/containers/create"({ HostConfig: host }) {
    dropLimits(host);
    // As mergeAndVerifyLogConfig does with the log-opts of daemon.json.
    if (host.LogConfig?.Type === "json-file") host.LogConfig.Config = { tag: "{{.Name}}", ...host.LogConfig.Config };
    // On the real thing it is the first exec that fails.
    if (info.DockerRootDir?.startsWith("/var/snap/") && /no-new-privileges/.test(`${host.SecurityOpt}`))
      throw new Error("exec /sbin/docker-init: operation not permitted");
  },
  "/update": dropLimits,
  // As createNetwork does with default-network-opts.
  "/networks/create"(network) {
    network.Options = { "com.docker.network.driver.mtu": "1400", ...network.Options };
  },
};

const server = createServer({ requestTimeout: 0 }, async (incoming, reply) => {
  const { method, url: path, headers } = incoming;
  const route = path.split("?")[0];
  const edit = Object.entries(edits).find(([ending]) => route.endsWith(ending))?.[1];
  let body;
  try {
    body = edit && JSON.parse(await buffer(incoming));
    edit?.(body);
  } catch ({ message }) {
    return reply.writeHead(500, { "content-type": "application/json" }).end(JSON.stringify({ message }));
  }
  if (edit) delete headers["content-length"];
  const onward = request({ socketPath, method, path, headers, agent: false }, async (answer) => {
    if (route.endsWith("/info")) return reply.end(JSON.stringify({ ...JSON.parse(await buffer(answer)), ...info }));
    reply.writeHead(answer.statusCode, answer.headers).flushHeaders();
    answer.pipe(reply);
  }).on("error", () => reply.destroy());
  if (edit) onward.end(JSON.stringify(body));
  else incoming.pipe(onward);
});

// `docker exec`, `docker start --attach` and BuildKit's sessions take the connection over.
server.on("upgrade", ({ method, url, headers }, client, head) => {
  const engine = connect({ path: socketPath, allowHalfOpen: true });
  const lines = Object.entries(headers).map(([name, value]) => `${name}: ${value}\r\n`);
  engine.write(`${method} ${url} HTTP/1.1\r\n${lines.join("")}\r\n`);
  engine.write(head);
  client.on("error", () => engine.destroy()).pipe(engine);
  engine.on("error", () => client.destroy()).pipe(client);
});

server.listen(socket, () => console.log("listening"));
process.stdin.resume().on("end", () => process.exit());
