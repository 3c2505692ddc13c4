import { expect } from "vitest";

/** Matches what `underLoad` gives when every query was answered and every upload taken. */
export const flawless = expect.objectContaining({
  known: { NOERROR: expect.any(Number) },
  fresh: { NOERROR: expect.any(Number) },
  uploads: { success: expect.any(Number) },
});
