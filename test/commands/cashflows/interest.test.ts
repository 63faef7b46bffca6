/** Interest is a rate on the balance that is shown beside it, however prepayments and calls go with rates. */
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { cashflows, income } from "../../../src/index.js";
import { plainHullWhite } from "../../support/hull-white.js";
import { flatMarket } from "../../support/reference.js";

const NOTIONAL = 1e4;
const RUN: any = { market: flatMarket(0.04), sigma: 0.01, paths: 4096, threads: 1, by: "year" };
const WAYS = { "its own paths": {}, "shared paths": { calibration: "market" } };
const trade = (terms: object): any => ({ id: "a", notional: NOTIONAL, frequency: "annual", ...terms });
const bucketsOf = async (terms: object, options = {}) =>
  (await cashflows({ ...RUN, portfolio: [trade(terms)], ...options })).buckets;

/** Each year's interest over the balance that the year starts with. */
const ratesIn = (buckets: readonly any[]) =>
  buckets.map(({ interest }, k) => interest / (k === 0 ? NOTIONAL : buckets[k - 1].balance));

const ARM = { type: "mortgage", rate: 0.05, maturity: "15Y", fixedPeriod: "10Y", floatSpread: 0.01 };
const RULE = { prepayment: "step:40", mortgageSpread: 0.01 };

describe.each(Object.entries(WAYS))("on %s", (_, way) => {
  test.each([
    ["a rule", RULE, 0.05],
    ["a choice", { prepayment: "optimal", rate: 0.043, floatSpread: 0.002 }, 0.043],
    ["a rule and an annuity", { ...RULE, amortisation: "annuity" }, 0.05],
    ["a servicing fee", { ...RULE, type: "pass-through", servicingFee: 0.005 }, 0.045],
    ["defaults, which pay none", { ...RULE, default: "cdr:2", severity: 0.3, recoveryLagMonths: 0 }, 0.05 * 0.98],
  ])("an ARM with %s earns its fixed rate until it resets", async (_, terms, rate) => {
    const buckets = await bucketsOf({ ...ARM, ...terms }, way);
    expect(buckets[9].balance).toBeLessThan(0.6 * NOTIONAL);
    for (const own of ratesIn(buckets).slice(0, 10)) expect(own).toBeCloseTo(rate, 6);
  });

  test("a floater that is prepaid alike on every path earns the forward rate", async () => {
    const terms = { ...ARM, fixedPeriod: "1Y", periodicCap: 0.5, prepayment: "cpr:10" };
    for (const own of ratesIn(await bucketsOf(terms, way)).slice(1))
      expect(Math.abs(own - (Math.expm1(0.04) + 0.01))).toBeLessThan(1e-4);
  });

  test("those who stay pay the mean of their own rates, which a quadrature gives", async () => {
    const { bond, grid, rollBack } = plainHullWhite(0.04, 0.03, 0.01);
    const indexAt = (x: number) => 1 / bond(9, 10, x) - 1;
    const stayingAt = (x: number) => 1 - 0.6 / (1 + Math.exp(-300 * (0.05 - 0.01 - indexAt(x))));
    const valueOf = (paid: (x: number) => number) =>
      rollBack(
        grid.map((x) => paid(x) * stayingAt(x) * bond(9, 10, x)),
        0,
        9,
      )[grid.indexOf(0)];
    const expected = valueOf((x) => indexAt(x) + 0.01) / valueOf(() => 1);

    const terms = {
      ...ARM,
      ...RULE,
      maturity: "10Y",
      fixedPeriod: "9Y",
      firstCall: "9Y",
      prepayment: "logistic:0:60:-3:0",
    };
    expect(expected).toBeGreaterThan(Math.expm1(0.04) + 0.01 + 0.008);
    expect(Math.abs(ratesIn(await bucketsOf(terms, way))[9] - expected)).toBeLessThan(1e-4);
  });

  test("a floating rate stays between its floor and its cap", async () => {
    const bounds = fc.record({ floor: fc.integer({ min: 350, max: 550 }), width: fc.integer({ min: 1, max: 50 }) });
    const property = fc.asyncProperty(bounds, async ({ floor, width }) => {
      const [couponFloor, couponCap] = [floor / 1e4, (floor + width) / 1e4];
      const buckets = await bucketsOf({ ...ARM, ...RULE, fixedPeriod: "1Y", couponFloor, couponCap }, way);
      for (const own of ratesIn(buckets).slice(1)) {
        expect(own).toBeGreaterThan(couponFloor - 1e-6);
        expect(own).toBeLessThan(couponCap + 1e-6);
      }
    });
    await fc.assert(property, { seed: 1, numRuns: 6 });
  });
});

test("a pooled tape of ARMs earns its fixed rate until it resets", async () => {
  const portfolio = Array.from({ length: 200 }, (_, i) =>
    trade({ ...ARM, ...RULE, id: String(i), notional: NOTIONAL / 200, mortgageSpread: 0.005 + i / 2e4 }),
  );
  const { buckets, pool } = await cashflows({ ...RUN, portfolio, pool: "on" });
  expect(pool!.loans).toBeGreaterThan(150);
  for (const own of ratesIn(buckets).slice(0, 10)) expect(own).toBeCloseTo(0.05, 6);
});

const CALLABLE = { type: "callable-bond", maturity: "10Y" };

test.each([
  ["a constant formula", { couponFormula: "4.5% + 0 * rate" }],
  ["a notice", { couponFormula: "4.5% + 0 * rate", notice: "3M" }],
  ["a range that always holds", { couponFormula: "4.5% * in_range(rate, -90%, 90%)" }],
  ["that range and a notice", { couponFormula: "4.5% * in_range(rate, -90%, 90%)", notice: "3M" }],
])("a callable note with %s earns that coupon", async (_, terms) => {
  const buckets = await bucketsOf({ ...CALLABLE, rate: 0, ...terms });
  expect(buckets[8].balance).toBeLessThan(0.5 * NOTIONAL);
  // A range accrual's coupon is discounted from its period's end, which leaves a little noise.
  for (const own of ratesIn(buckets)) expect(Math.abs(own - 0.045)).toBeLessThan(2e-5);
});

test("a callable note on a constant formula has the fixed bond's income", async () => {
  const [fixed, note] = await Promise.all(
    [{ rate: 0.045 }, { rate: 0, couponFormula: "4.5% + 0 * rate" }].map((terms) =>
      income({ ...RUN, portfolio: [trade({ ...CALLABLE, ...terms })], horizon: "5Y", paths: 32_768 }),
    ),
  );
  fixed.buckets.forEach((own, k) => expect(Math.abs(note.buckets[k].income - own.income)).toBeLessThan(0.5));
});

test("a loan that is called between coupons pays the interest that has accrued", async () => {
  const callSchedule = [{ time: "102M", price: 1 }];
  const pinned = { type: "floating-note", floatSpread: 0, couponFloor: 0.045, couponCap: 0.045, rate: 0.045 };
  const buckets = await bucketsOf({ ...pinned, maturity: "10Y", callSchedule }, { by: "quarter" });
  const [called, next] = [8.5, 9].map((time) => buckets.find(({ end }) => end === time)!);
  expect(called.prepaid).toBeGreaterThan(0.3 * NOTIONAL);
  expect(called.interest / called.prepaid).toBeCloseTo(0.045 / 2, 6);
  expect(next.interest / called.balance).toBeCloseTo(0.045, 6);
});
