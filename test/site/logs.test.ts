import fc from "fast-check";
import { expect, test } from "vitest";
import { formatLogLine } from "../../cli/log-text.ts";
import { parseLogLine } from "../../site/logs/line.ts";

const time = "2026-01-04T12:00:00.120000000Z";
const shown = (text) => formatLogLine(parseLogLine("part", `${time} ${text}`)!, 5).slice(21);

test.each([
  [
    '{"level":"warn","time":"t","service":"relay","sink":"kafka","why":"no route","n":2,"msg":"down"}',
    'warn   down sink=kafka why="no route" n=2',
  ],
  ["Jan 04 12:00:00.000 [notice] Bootstrapped 100% (done): Done", "info   Bootstrapped 100% (done): Done"],
  ["Jan 04 12:00:00.000 [err] Reading config failed", "error  Reading config failed"],
  ["2026-01-04T12:00:00,120 WARN NetworkClient Node 2 is gone", "warn   NetworkClient Node 2 is gone"],
  ["\tat kafka.Kafka.main(Kafka.scala)", "        at kafka.Kafka.main(Kafka.scala)"],
  ['{"level":"info","msg":"cut o', '       {"level":"info","msg":"cut o'],
])("shows %s", (text, expected) => {
  expect(shown(text)).toBe(`part   ${expected}`);
});

test("times sort as text, however many decimals the engine gave", () => {
  const times = ["00Z", "00.1Z", "00.12Z"].map((end) => parseLogLine("", `2026-01-04T12:00:${end} x`)!.time);
  expect([times.toSorted(), times[2]]).toEqual([times, time]);
  expect(parseLogLine("", "Error: No such container")).toBeUndefined();
});

test("whatever a station or a stranger gets into a log stays one line, with no control code", () => {
  const text = fc.string({ unit: fc.oneof(fc.constantFrom("\x1b[2J", "\n", "\r", "\x9b", "{"), fc.string()) });
  const record = fc.tuple(text, text, fc.dictionary(text, fc.oneof(text, fc.jsonValue())));
  const line = fc.oneof(
    text,
    record.map(([level, msg, fields]) => JSON.stringify({ ...fields, level, msg })),
  );
  fc.assert(fc.property(line, (given) => void expect(shown(given)).toMatch(/^part\P{Cc}*$/u)));
});
