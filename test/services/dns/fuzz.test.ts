import { expect, it } from "vitest";
import { fuzz } from "./fuzz.ts";

it("still answers, and stops cleanly, after 5,000 damaged packets", async () => {
  const { results, ...end } = await fuzz(5000);
  expect(end).toEqual({ afterwards: ["192.0.2.1"], exitCode: 0 });
  expect(results.invalid).toBeGreaterThan(2000);
  expect(results.miss).toBeGreaterThan(100);
});
