// Stands in for Weather Underground's upload host, in a container that holds this file alone.
// Each request is a line of JSON on standard output. Write "hang" or an HTTP status to /tmp/fault to make it misbehave.
import { createHash } from "node:crypto";
import { existsSync, readFileSync } from "node:fs";
import { createServer } from "node:https";

const faultFile = "/tmp/fault";
const tls = { key: readFileSync("/lab/server.key"), cert: readFileSync("/lab/server.pem") };

function replyTo(url: URL): { status: number; body: string } | undefined {
  const fault = existsSync(faultFile) ? readFileSync(faultFile, "utf8").trim() : "";
  if (fault === "hang") return undefined;
  if (/^[2-5]\d\d$/.test(fault)) return { status: Number(fault), body: "fault" };
  if (url.pathname !== "/weatherstation/updateweatherstation.php") return { status: 404, body: "not found" };
  const known = url.searchParams.get("ID") && url.searchParams.get("PASSWORD");
  return known ? { status: 200, body: "success" } : { status: 401, body: "unauthorized" };
}

createServer(tls, (request, response) => {
  const url = URL.parse(request.url ?? "", "https://wunderground") ?? new URL("https://wunderground");
  const { PASSWORD = "", ...fields } = Object.fromEntries(url.searchParams);
  const passwordSha256 = createHash("sha256").update(PASSWORD).digest("hex");
  const reply = replyTo(url);
  console.log(JSON.stringify({ at: new Date(), status: reply?.status ?? null, passwordSha256, fields }));
  if (reply) response.writeHead(reply.status, { "content-type": "text/plain" }).end(`${reply.body}\n`);
}).listen(443);
