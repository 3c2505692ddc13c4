// A household, run inside the lab until standard input ends: `changes-clients.ts DNS RELAY`. Nothing is sent twice.
// It prints "started" at its first answer, and at the end a JSON line that counts each outcome.
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { parseEndpoint } from "../../../services/runtime/settings.ts";
import { ask } from "../../services/dns/rig/client.ts";

const [dns, relay] = process.argv.slice(2);
const server = parseEndpoint(dns);
const station = `household-${randomBytes(4).toString("hex")}`;
const counts = { known: {}, fresh: {}, uploads: {} };
const pending = [];
let [answeredAt, longestGapMs, longestWaitMs] = [0, 0, 0];

function every(ms, kind, send) {
  const count = (outcome) => (counts[kind][outcome] = (counts[kind][outcome] ?? 0) + 1);
  return setInterval(() => pending.push(send().then(count, (error) => count(error.code ?? error.message))), ms);
}

async function knownName() {
  const { rcode } = await ask(server, "example.com");
  if (rcode !== "NOERROR") return rcode;
  if (answeredAt === 0) console.log("started");
  else longestGapMs = Math.max(longestGapMs, performance.now() - answeredAt);
  answeredAt = performance.now();
  return rcode;
}

async function upload() {
  const fields = `ID=${station}&PASSWORD=p&dateutc=now&tempf=50&n=${pending.length}`;
  return (await (await fetch(`http://${relay}/weatherstation/updateweatherstation.php?${fields}`)).text()).trim();
}

async function freshName() {
  const askedAt = performance.now();
  const { rcode } = await ask(server, `${randomBytes(8).toString("hex")}.example.org`);
  const waitMs = performance.now() - askedAt;
  longestWaitMs = Math.max(longestWaitMs, waitMs);
  return rcode === "NOERROR" ? rcode : `${rcode} after ${Math.round(waitMs / 1000)} s`;
}

const timers = [every(25, "known", knownName), every(100, "fresh", freshName), every(200, "uploads", upload)];
await once(process.stdin.resume(), "end");
for (const timer of timers) clearInterval(timer);
await Promise.all(pending);
console.log(JSON.stringify({ ...counts, longestGapMs, longestWaitMs, station }));
