import fc from "fast-check";
import { expect, test } from "vitest";
import { axisScale } from "../../src/present/charts/figure.js";

test("an axis holds all its values, and has a few ticks that read differently", () => {
  const values = fc.array(fc.integer({ min: -1e6, max: 1e6 }), { minLength: 1, maxLength: 5 });
  const property = fc.property(values, fc.integer({ min: -9, max: 6 }), fc.boolean(), (whole, power, log) => {
    const list = whole.map((value) => (log ? Math.abs(value) + 1 : value) * 10 ** power);
    const { domain, ticks, tickFormat } = axisScale({ label: "x", log }, list, 7);
    expect(list.filter((value) => !(value >= domain[0] && value <= domain[1]))).toEqual([]);
    expect(new Set(ticks.map(tickFormat)).size).toBe(ticks.length);
    expect(ticks.length).toBeGreaterThanOrEqual(2);
    expect(ticks.length).toBeLessThanOrEqual(12);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});
