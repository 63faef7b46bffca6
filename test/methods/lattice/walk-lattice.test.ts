import fc from "fast-check";
import { expect, test } from "vitest";
import { walkLattice } from "../../../src/methods/lattice/walk-lattice.js";
import { constantNormalVolatility } from "../../../src/models/walk/model.js";
import { normalCdf } from "../../../src/math/normal.js";
import { contractOf, hullWhite, marketOf, walk, zeros, valueOnLattice } from "../../support/lattices.js";

const setting = zeros(0.03, 0.035, 0.04, 0.042);
const value = (terms: any, model: any, on = setting) => valueOnLattice(contractOf(on, terms), on.market, model);
const hoLee = (stepsPerYear: number, ...sigmas: number[]) => {
  return { name: "ho-lee", volatility: sigmas.map(constantNormalVolatility), stepsPerYear };
};
const bermudan = { type: "bermudan", side: "payer", rate: 0.045, start: "1Y", maturity: "6Y" };

test("every lattice prices a bond of any maturity as the curve does", () => {
  const models = [
    walk("bdt", "exp:3:0.2:0.02"),
    walk("ho-lee", "constant:0.02"),
    walk("bdt", "constant:4,constant:2", 4),
    walk("ho-lee", "constant:0.02,sqrt:0.02:0.002:0.002:1.5:0.015", 4),
  ];
  const rates = fc.array(fc.double({ min: 0.03, max: 0.04, noNaN: true }), { minLength: 1, maxLength: 3 });
  fc.assert(
    fc.property(fc.constantFrom(...models), rates, fc.integer({ min: 1, max: 7000 }), (model, rates, days) => {
      const { curve } = zeros(...rates).market;
      const lattice = walkLattice(model, curve, [], days / 365);
      expect(lattice.presentValue(0, { times: [days / 365], amounts: [1] })[0]).toBeCloseTo(
        curve.discount(days / 365),
        12,
      );
    }),
    { seed: 1, numRuns: 30 },
  );
});

test("Ho–Lee converges to Hull-White with no mean reversion", async () => {
  const limit = await value(bermudan, hullWhite(0, 0.01));
  const errors = await Promise.all(
    [4, 384].map(async (steps) => Math.abs((await value(bermudan, hoLee(steps, 0.01))) - limit)),
  );
  expect(errors[1]).toBeLessThan(errors[0] / 10);
  expect(errors[1]).toBeLessThan(0.1e-4);
});

test("Ho–Lee with one factor or two prices a one-period swaption as Black's formula on the bond does", async () => {
  const [near, far] = [2, 3].map((t) => setting.market.curve.discount(t));
  const deviation = 0.01 * Math.sqrt(2);
  const d = Math.log((1.05 * far) / near) / deviation + deviation / 2;
  const exact = 1.05 * far * normalCdf(d) - near * normalCdf(d - deviation);
  const swaption = { type: "swaption", side: "receiver", rate: 0.05, start: "2Y", maturity: "3Y" };
  expect((await value(swaption, hoLee(192, 0.01))) / exact).toBeCloseTo(1, 2);
  // The second walk has half the variance of the first.
  expect((await value(swaption, hoLee(96, 0.006, 0.008 * Math.SQRT2))) / exact).toBeCloseTo(1, 2);
});

test.each([
  ["bdt", "exp:3:0.2:0.02"],
  ["ho-lee", "constant:0.02"],
] as const)("two %s factors become one when the second volatility vanishes", async (name, first) => {
  const one = await value(bermudan, walk(name, first));
  expect(await value(bermudan, walk(name, `${first},constant:0`))).toBeCloseTo(one, 11);
  expect(await value(bermudan, walk(name, `${first},${first}`))).toBeGreaterThan(1.1 * one);
});

test("exercise dates between equal steps keep their times, and give Hull-White's value", async () => {
  const dated = marketOf({ ...setting.data, date: "2024-03-19", conventions: "usd-sofr" });
  const terms = { ...bermudan, start: "2025-04-07", notice: "10BD" };
  const times = contractOf(dated, terms).option!.rights.map(({ time }) => time);
  const lattice = walkLattice(walk("bdt", "constant:4"), dated.market.curve, times, 6);
  for (const time of times) expect(lattice.times.some((t) => Math.abs(t - time) < 1e-12)).toBe(true);
  const gap = (await value(terms, hoLee(192, 0.01), dated)) - (await value(terms, hullWhite(0, 0.01), dated));
  expect(Math.abs(gap)).toBeLessThan(0.3e-4);
});

test("a lognormal lattice on a negative forward rate gets a message", async () => {
  await expect(value(bermudan, walk("bdt", "constant:4"), zeros(0.03, 0.01))).rejects.toThrow(
    /forward rate at 1.00 years is -1.00%.*ho-lee/,
  );
});

test("a lattice too large for memory is refused", () => {
  expect(() => walkLattice(walk("bdt", "constant:4,constant:1", 365), setting.market.curve, [], 30)).toThrow(
    /limit of 12000000 nodes: lower --steps-per-year or use one factor/,
  );
});
