import fc from "fast-check";
import { expect, test } from "vitest";
import { drawBoxPlot } from "../../../services/zip/box-plot.ts";
import { auc, boxStatistics } from "../../../services/zip/statistics.ts";

const tally = (values) => new Map<number, number>(values.map((v) => [v, values.filter((w) => w === v).length]));

test("a box has interpolated quartiles, and whiskers that stop short of outliers", () => {
  expect(boxStatistics(tally([1, 2, 2, 3, 4, 5, 6, 40]))).toEqual({
    count: 8,
    quartiles: [2, 3.5, 5.25],
    whiskers: [1, 6],
    outliers: [40],
  });
});

test("the AUC is what comparing every pair gives", () => {
  const values = fc.array(fc.integer({ min: -5, max: 5 }), { minLength: 1 });
  fc.assert(
    fc.property(values, values, (these, those) => {
      const scores = these.flatMap((a) => those.map((b) => (Math.sign(a - b) + 1) / 2));
      expect(auc(tally(these), tally(those))).toBeCloseTo(scores.reduce((a, b) => a + b) / scores.length, 10);
    }),
  );
});

test("a plot stays on its page, even of one value or none", () => {
  const values = fc.array(fc.integer().map((value) => value / 10_000));
  fc.assert(
    fc.property(values, values, (a, b) => {
      const [these, those] = [tally(a), tally(b)];
      const svg = drawBoxPlot({
        name: "a<b",
        defaulted: boxStatistics(these),
        paid: boxStatistics(those),
        auc: auc(these, those),
      });
      expect(svg).not.toMatch(/NaN|Infinity|undefined|a<b|height="-/);
      for (const [, y] of svg.matchAll(/(?: c?y="|V)(-?[\d.]+)/g)) expect(Math.abs(Number(y) - 240)).toBeLessThan(240);
    }),
  );
});
