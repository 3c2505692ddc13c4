// Twenty consoles, run inside the lab until standard input ends. Prints "STATION N" for each acknowledged upload.
import { setTimeout as sleep } from "node:timers/promises";
import { sendRaw } from "../../services/weather/rig.ts";

const [port, prefix] = process.argv.slice(2);

async function upload(station) {
  for (let n = 0; !process.stdin.readableEnded; n++) {
    const request = `GET /x.php?ID=${station}&PASSWORD=p&dateutc=now&tempf=50&n=${n} HTTP/1.0\r\n\r\n`;
    const reply = await sendRaw(Number(port), request, { halfClose: false }).catch(() => "");
    if (reply.endsWith("success\n")) console.log(`${station} ${n}`);
    await sleep(reply === "" ? 200 : 25);
  }
}

process.stdin.resume();
await Promise.all(Array.from({ length: 20 }, (_, index) => upload(`${prefix}-${index}`)));
