import { setImmediate as turn } from "node:timers/promises";
import { vi } from "vitest";

/**
 * Stops the converter's clock while its sockets stay real. The whole rig shares one event loop, so a packet takes a
 * number of that loop's turns, however busy the machine is. Tests that use it cannot run concurrently.
 */
export function stopClock() {
  vi.useFakeTimers({ toFake: ["performance", "setTimeout", "clearTimeout", "setInterval", "clearInterval"] });
  const pass = async (milliseconds, stepMs = 50) => {
    for (let left = milliseconds; left > 0; left -= stepMs) {
      vi.advanceTimersByTime(Math.min(left, stepMs));
      for (let turns = 0; turns < 20; turns++) await turn();
    }
  };
  /** Runs the clock until `check` holds, and resolves to the time that took. */
  const passUntil = async (check, limitMs = 120_000) => {
    const since = performance.now();
    while (!(await check())) {
      if (performance.now() - since > limitMs) throw new Error(`Gave up waiting for ${check}`);
      await pass(50);
    }
    return performance.now() - since;
  };
  return {
    pass,
    passUntil,
    /** Runs the clock for as long as `work` takes. */
    async during(work) {
      let done = false;
      const finished = work.finally(() => (done = true));
      await passUntil(() => done);
      return finished;
    },
    [Symbol.dispose]: () => void vi.useRealTimers(),
  };
}
