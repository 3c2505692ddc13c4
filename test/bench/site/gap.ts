// The longest time between two answers, to a client that asks for one name 40 times a second.
import { setTimeout as sleep } from "node:timers/promises";
import { underLoad } from "../../lab/site/changes-load.ts";
import { docker, editStack, pulumiUp } from "../../lab/support/lab.ts";
import { compare } from "./compare.ts";

const longestGap = (work) => async () => (await underLoad(work)).longestGapMs;

async function restart() {
  await docker("restart", "croft-lab-dns");
  do await sleep(1000);
  while ((await docker("inspect", "--format", "{{.State.Health.Status}}", "croft-lab-dns")) !== "healthy");
}

export async function gap() {
  let entries = 50_000;
  const change = () => editStack({ "croft:dns.cache.entries": entries++ });
  const restore = change();
  try {
    await compare({
      "The longest gap: `docker restart` of the converter": longestGap(restart),
      "The longest gap: a good change of the converter": longestGap(() => {
        change();
        return pulumiUp();
      }),
    });
  } finally {
    restore();
    await pulumiUp();
  }
}
