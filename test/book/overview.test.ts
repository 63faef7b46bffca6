import fc from "fast-check";
import { expect, test } from "vitest";
import { OverviewTally } from "../../src/book/overview.js";

test("the streamed overview holds what sorting the whole book would give", () => {
  const values = fc.array(fc.integer({ min: -30, max: 30 }), { maxLength: 200, size: "max" });
  const property = fc.property(values, (list) => {
    const results = list.map(
      (value, i) => ({ id: `t${i}`, value, standardError: 0, notional: -100, method: "mc" }) as const,
    );
    const tally = new OverviewTally();
    results.forEach((result) => tally.add(result));
    const { largest, distribution, grossNotional } = tally.overview();
    expect(largest).toEqual(results.toSorted((a, b) => Math.abs(b.value) - Math.abs(a.value)).slice(0, 50));
    expect(distribution.flatMap(([bp, count]) => Array(count).fill(bp))).toEqual(
      list.map((value) => 0 - 100 * value).sort((a, b) => a - b),
    );
    expect(grossNotional).toBe(100 * list.length);
  });
  fc.assert(property, { seed: 1, numRuns: 30 });
});
