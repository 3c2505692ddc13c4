import { hash, timingSafeEqual } from "node:crypto";

/** Takes as long however much of a guess is right. */
export function sameSecret(given: string | undefined, expected: string): boolean {
  return given !== undefined && timingSafeEqual(hash("sha256", given, "buffer"), hash("sha256", expected, "buffer"));
}
