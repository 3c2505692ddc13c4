// Stations that upload numbered readings for as long as a test does harm to a sink.
import { setTimeout as sleep } from "node:timers/promises";
import { sendRaw, until } from "../../services/weather/rig.ts";

export function steadyUploads(rig, { port }, stations) {
  const acknowledged = {};
  let [count, wanted, running] = [0, 0, true];

  async function upload(station) {
    acknowledged[station] = [];
    for (let n = 0; running; n++) {
      const reply = await sendRaw(port, `GET /?ID=${station}&tempf=50&n=${n} HTTP/1.0\r\n\r\n`);
      if (!reply.endsWith("success\n")) throw new Error(`An upload was refused: ${reply}`);
      acknowledged[station].push(n);
      // Between bursts the pace drops, which leaves the processor to a broker that is starting.
      await sleep(++count < wanted ? 5 : 300);
    }
  }
  const uploading = Promise.all(Array.from({ length: stations }, (_, index) => upload(`s${index}`)));

  return {
    /** Resolves once a burst of this many more has been acknowledged. */
    more(uploads) {
      wanted = count + uploads;
      return Promise.race([uploading, until(`${wanted} uploads`, () => count >= wanted, 240_000)]);
    },
    /** Resolves to the numbers that were acknowledged, by station. */
    stop: rig.defer(async () => {
      running = false;
      await uploading;
      return acknowledged;
    }),
    /** Readings in that same form, less the repeats, which a consumer drops by id. */
    firstCopies(readings) {
      const numbers = {};
      for (const { station, extra } of new Map(readings.map((reading) => [reading.id, reading])).values()) {
        numbers[station] ??= [];
        numbers[station].push(Number(extra.n));
      }
      return numbers;
    },
  };
}
