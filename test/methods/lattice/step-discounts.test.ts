import fc from "fast-check";
import { expect, test } from "vitest";
import { latticeModel } from "../../../src/engine/lattice-model.js";
import { walkLattice } from "../../../src/methods/lattice/walk-lattice.js";
import { walk, zeros } from "../../support/lattices.js";

/** The yearly rate that gives a discount factor over a step. */
const RATE_OF = {
  annual: (discount: number, years: number) => discount ** (-1 / years) - 1,
  monthly: (discount: number, years: number) => 12 * (discount ** (-1 / (12 * years)) - 1),
  continuous: (discount: number, years: number) => -Math.log(discount) / years,
};

test("under each compounding, that rate is lognormal or normal with the given volatility, and the curve is met", () => {
  const property = fc.property(
    fc.constantFrom("bdt", "ho-lee"),
    fc.constantFrom("annual", "monthly", "continuous"),
    fc.constantFrom(4, 12, 24),
    fc.integer({ min: 1, max: 15 }),
    (name, compounding, stepsPerYear, ratePct) => {
      const curve = zeros(ratePct / 100, ratePct / 100 + 0.005).market.discountCurve;
      const sigma = name === "bdt" ? 0.04 : 0.0002;
      const model = { ...walk(name, `constant:${100 * sigma}`, stepsPerYear), compounding };
      const lattice = walkLattice(model, curve, [1], 2);
      const rates = lattice.steps[stepsPerYear].discounts.map((one) => RATE_OF[compounding](one, 1 / stepsPerYear));
      const states = rates.map((rate) => (name === "bdt" ? Math.log(rate) : rate / 12));
      const spacing = 2 * sigma * Math.sqrt(12 / stepsPerYear);
      for (let i = 1; i < states.length; i++) expect((states[i] - states[i - 1]) / spacing).toBeCloseTo(1, 4);
      expect(lattice.presentValue(0, { times: [2], amounts: [1] })[0]).toBeCloseTo(curve.discount(2), 12);
    },
  );
  fc.assert(property, { seed: 22, numRuns: 40 });
});

test("a lattice's model holds its compounding only where that is not the usual one", async () => {
  const { data, market } = zeros(0.04);
  const modelOf = (model, compounding) =>
    latticeModel({ model, latticeVol: "constant:1", compounding }, data, market, 10);
  expect(await modelOf("bdt", "annual")).not.toHaveProperty("compounding");
  expect(await modelOf("ho-lee", "continuous")).not.toHaveProperty("compounding");
  expect(await modelOf("ho-lee", "monthly")).toHaveProperty("compounding", "monthly");
});
