/** Loans whose rate floats. Notionals are 10,000, so values are in bp. */
import { describe, expect, test } from "vitest";
import { cashflows, converge, exposure, fairRate, irrbb, revalue } from "../../src/index.js";
import { OWN_SMILES } from "../support/markets.js";
import { MARKETS } from "../support/random-trades.js";
import { flatMarket } from "../support/reference.js";

const base = { market: flatMarket(0.04), sigma: 0.01, paths: 4096, threads: 1 };
const ARM = {
  ...{
    id: "arm",
    type: "mortgage",
    notional: 1e4,
    rate: 0.02,
    maturity: "8Y",
    frequency: "quarterly",
    amortisation: "annuity",
  },
  ...{
    fixedPeriod: "2Y",
    floatSpread: 0.02,
    resetFrequency: "annual",
    firstCap: 0.015,
    periodicCap: 0.01,
    couponCap: 0.055,
  },
};
const NOTE = {
  id: "note",
  type: "floating-note",
  notional: 1e4,
  rate: 0.045,
  maturity: "6Y",
  frequency: "semiannual",
  floatSpread: 0.005,
  couponCap: 0.055,
  couponFloor: 0.03,
};
const valued = async (trade: any, options: object = {}) =>
  (await revalue({ ...base, portfolio: [trade], ...options })).trades[0];

describe("with no volatility", () => {
  const still = { ...base, sigma: 0 };
  /** Each quarter's interest and principal, at each year's rate. */
  function byHand(rates: number[]) {
    let balance = 1e4;
    return Array.from({ length: 32 }, (_, k) => {
      const rate = rates[k >> 2] / 400;
      const principal = (balance * rate) / ((1 + rate) ** (32 - k) - 1);
      const interest = balance * rate;
      balance -= principal;
      return { interest, principal };
    });
  }
  const market = 100 * Math.expm1(0.04) + 2;

  test.each([
    [{}, [2, 2, 3.5, 4.5, 5.5, 5.5, 5.5, 5.5]],
    [{ couponCap: undefined }, [2, 2, 3.5, 4.5, 5.5, market, market, market]],
    [{ rate: 0.1, couponCap: 0.09, firstCap: 0.005, couponFloor: 0.065 }, [10, 10, 9, 8, 7, 6.5, 6.5, 6.5]],
    [{ start: "-3Y", fixedPeriod: "-1Y" }, [2, 3, 4, 5, 5.5, 5.5, 5.5, 5.5]],
  ])("the rate of an ARM with %j is %j, and its annuity is recast", async (terms, rates) => {
    const { buckets, value } = await cashflows({ ...still, portfolio: [{ ...ARM, ...terms } as any], by: "quarter" });
    const expected = byHand(rates);
    for (const name of ["interest", "principal"] as const)
      expect(buckets.map((bucket) => bucket[name])).toEqual(expected.map((one) => expect.closeTo(one[name], 1)));
    const worth = expected.map(({ interest, principal }, k) => (interest + principal) * Math.exp(-0.01 * (k + 1)));
    expect(value).toBeCloseTo(
      worth.reduce((a, b) => a + b),
      1,
    );
  });

  test.each(["annual", "quarterly"])(
    "a fixed period that ends with a short stub keeps its first cap, under %s resets",
    async (resetFrequency) => {
      const terms = { amortisation: "bullet", maturity: "25M", fixedPeriod: "1M", resetFrequency };
      const { buckets } = await cashflows({ ...still, portfolio: [{ ...ARM, ...terms } as any], by: "month" });
      expect(buckets[3].interest).toBeCloseTo(350 / 4, 2);
    },
  );

  test("all of it reprices at its first reset, and it earns its new rate after that", async () => {
    const portfolio: any = [{ ...ARM, amortisation: "bullet", fixedPeriod: "6M" }];
    const { gap, income } = await irrbb({ ...still, portfolio, rules: "basel", currency: "EUR" });
    expect(
      gap.filter(({ assets }) => Math.abs(assets) > 0.01).map(({ name, assets }) => [name, Math.round(assets)]),
    ).toEqual([["6M", 1e4]]);
    expect(income.value).toBeCloseTo(100 + 175, 1);
  });
});

test("a note whose call is never used is the capped floater of the closed forms", async () => {
  for (const market of [base.market, MARKETS[1]]) {
    const note = { ...NOTE, start: "-2M", spread: 0.003 };
    const plain = await valued(note, { market });
    const called = { ...note, firstCall: "1Y", penalty: 0.5 };
    expect(plain.method).toBe("analytic");
    expect((await valued(called, { market, method: "pde" })).value).toBeCloseTo(plain.value, 1);
    expect(Math.abs((await valued(called, { market })).value - plain.value)).toBeLessThan(0.7);
  }
});

test("a callable note that is dear is called at once, with its interest if that is between coupons", async () => {
  const dear = {
    ...NOTE,
    floatSpread: 0.03,
    couponCap: undefined,
    couponFloor: undefined,
    start: "-1M",
    maturity: "71M",
    rate: 0.07,
  };
  const called = await valued({ ...dear, callSchedule: [{ time: "2M", price: 1.01 }], notice: "1M" });
  expect(called.value).toBeCloseTo(1e4 * (1.01 + 0.07 / 4) * Math.exp(-0.04 / 6), 1);
});

test("a loan's exposure is the value of its later flows", async () => {
  const options = { ...base, portfolio: [{ ...ARM, prepayment: "logistic:4:30:-3:2.5", mortgageSpread: 0 } as any] };
  const [{ profile }] = (await exposure({ ...options, step: "1Y" })).nettingSets;
  const { buckets } = await cashflows({ ...options, by: "year", paths: 16_384 });
  profile.forEach(({ epe, epeError }, year) => {
    const later = buckets.slice(year).reduce((sum, { presentValue }) => sum + presentValue, 0);
    expect(Math.abs(epe - later), `${year}`).toBeLessThan(3 + 4 * epeError);
  });
});

test("an ARM's deltas and vegas by adjoint meet its bumps, bucket by bucket", async () => {
  const trade = { ...ARM, prepayment: "logistic:4:30:-3:2.5", mortgageSpread: 0.01 };
  const options = { market: OWN_SMILES.market, sigma: undefined, greeks: ["delta", "vega"], paths: 1024 };
  const [found, bumped] = [await valued(trade, options), await valued(trade, { ...options, greeksBy: "bump" })];
  expect(found.greeksBy).toBeUndefined();
  for (const greek of ["delta", "vega"] as const) {
    expect(Math.abs(bumped[greek]!.parallel)).toBeGreaterThan(0.3);
    for (const [name, size] of Object.entries(bumped[greek]!.buckets))
      expect(found[greek]!.buckets[name] ?? 0, name).toBeCloseTo(size, 2);
  }
});

test("a price gives back its spread", async () => {
  const { value } = await valued({ ...ARM, spread: 0.012 });
  expect((await valued({ ...ARM, price: value / 1e4 })).oasBp).toBeCloseTo(120, 1);
});

test("the fair rate of its fixed period prices it at par", async () => {
  const loan = { ...ARM, spread: 0.02, couponCap: 0.08, prepayment: "cpr:15" };
  const found = await fairRate({ ...base, ...loan, term: loan.maturity } as any);
  expect((await valued({ ...loan, rate: found.fairRate })).value).toBeCloseTo(1e4, 1);
  expect((await valued({ ...loan, prepayment: "none", rate: found.nonCallableRate })).value).toBeCloseTo(1e4, 1);
});

test("converge takes the PDE as its reference where there is no memory, and otherwise more paths", async () => {
  const portfolio: any = [{ ...NOTE, firstCall: "1Y" }, ARM];
  const { reference, runs } = await converge({ ...base, portfolio, studies: ["degree"], paths: 1024, repeats: 2 });
  expect(reference.methods).toEqual(["pde", "mc"]);
  expect(runs.at(-1)!.errorBp).toBeLessThan(1.5);
});

test.each([
  [{ resetFrequency: "monthly" }, {}, /reset_frequency: expected a rate that resets no more often than it is paid/],
  [{ floatSpread: undefined }, {}, /floats only if it has a margin/],
  [{ prepayment: "partial:10" }, {}, /a yearly allowance needs a fixed rate/],
  [{ prepayment: "optimal", notice: "4M" }, {}, /arm: notice: .* give a shorter notice/],
  [{}, { method: "pde" }, /--method pde cannot value this trade.*use --method mc/],
  [{}, { model: "ho-lee" }, /use --model hull-white/],
  [{}, { model: "swap-stock" }, /use --model hull-white/],
])("%j under %j is refused", async (terms, options, message) => {
  await expect(valued({ ...ARM, ...terms }, options)).rejects.toThrow(message);
});

test("a margin of 0 alone leaves a mortgage worth par at its reset, and the run says so", async () => {
  const fixed: any = {
    id: "one",
    type: "mortgage",
    notional: 1e4,
    rate: 0.02,
    maturity: "8Y",
    fixedPeriod: "2Y",
    spread: 0.01,
  };
  const { total, warnings } = await revalue({ ...base, portfolio: [{ ...fixed, floatSpread: 0 }] });
  expect(total.value).toBe((await valued(fixed)).value);
  expect(warnings.join()).toMatch(/0 alone does not make a loan float/);
});
