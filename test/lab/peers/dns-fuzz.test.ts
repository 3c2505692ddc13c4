import { expect, it } from "vitest";
import { fuzz } from "../../services/dns/fuzz.ts";

// The benchmark sends the same packets, and reports the converter's memory along the way.
it("accounts for each of a million damaged packets, and neither crashes nor hangs", async () => {
  const { results, ...end } = await fuzz(1_000_000);
  expect(end).toEqual({ afterwards: ["192.0.2.1"], exitCode: 0 });
  for (const path of ["invalid", "hit", "miss", "local", "failed"]) expect(results[path], path).toBeGreaterThan(1000);
});
