import type { Point } from "../board.ts";
import type { RelayStatus } from "../status.ts";

export const pageHeaders = { "content-type": "text/plain" };

export function renderPage(
  status: RelayStatus,
  _day: (station: string) => readonly Point[],
  _view: object,
  _now: number,
): string {
  return JSON.stringify(status, null, 2);
}
