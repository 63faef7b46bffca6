import { describe, expect, test } from "vitest";
import { fitPrepayment, syntheticLoans } from "../../../src/index.js";

/** The paper's rules need no ages, and the full fit is quicker without them. */
const ageless = (options) => Array.from(syntheticLoans(options), (chunk) => ({ ...chunk, ageMonths: undefined }));

describe("synthetic records", () => {
  test.each(["count", "balance"] as const)(
    "weighted by %s, fits scatter about the true parameters as their stated errors say",
    async (weighting) => {
      const truth = { base: 0.03, range: 0.17, slope: -250, shift: 2 };
      const scores: number[] = [];
      for (let seed = 1; seed <= 16; seed++) {
        const { logistic } = (await fitPrepayment({ loans: ageless({ count: 4000, seed }), weighting })).models;
        for (const name in truth)
          scores.push((logistic.parameters[name] - truth[name]) / logistic.standardErrors[name]);
      }
      expect(Math.max(...scores.map(Math.abs))).toBeLessThan(4);
      const spread = Math.hypot(...scores) / Math.sqrt(scores.length);
      expect(spread).toBeGreaterThan(0.65);
      expect(spread).toBeLessThan(1.35);
    },
  );

  test.each([
    ["cpr:6", "constant", { cpr: 0.06 }],
    ["step:20:0.8", "step", { max: 0.2, threshold: 0.008 }],
  ])("%s is recovered within three stated errors", async (prepayment, kind, truth) => {
    const model = (await fitPrepayment({ loans: ageless({ prepayment }) })).models[kind];
    for (const name in truth) {
      expect(Math.abs(model.parameters[name] - truth[name])).toBeLessThan(3 * model.standardErrors[name]);
      expect(model.standardErrors[name]).toBeLessThan(0.05 * truth[name]);
    }
  });
});
