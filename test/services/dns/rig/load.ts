import { ask } from "./client.ts";

/** Clients that each ask for one new name after another, and never twice. `stop()` resolves to every outcome. */
export function startLoad(server, clients = 4, zone = "example") {
  const outcomes: string[] = [];
  let [running, count] = [true, 0];
  const workers = Array.from({ length: clients }, async () => {
    while (running) {
      const answer = await ask(server, `load${count++}.${zone}`).catch(() => ({ rcode: "lost" }));
      outcomes.push(answer.rcode);
      await new Promise((resolve) => setTimeout(resolve, 5));
    }
  });
  const stop = async () => {
    running = false;
    await Promise.all(workers);
    return outcomes;
  };
  return { outcomes, stop, [Symbol.asyncDispose]: async () => void (await stop()) };
}
