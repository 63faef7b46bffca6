/** Income against plain loops. The curve is flat at 3%. */
import { expect, test } from "vitest";
import { EXAMPLE_BANK, EXAMPLE_MARKET } from "../../../src/book/example.js";
import { income, irrbb } from "../../../src/index.js";
import { scratch } from "../../support/cli.js";
import { quietly } from "../../support/in-process.js";
import { flatMarket } from "../../support/reference.js";

const file = scratch();
const RUN = { market: flatMarket(0.03), sigma: 0.01, threads: 1 };
const parRate = (zero: number, perYear: number) => perYear * Math.expm1(zero / perYear);
const UP = { name: "up", shift: { years: [0], rates: [0.02] } };
const floater: any = {
  id: "f",
  type: "floating-loan",
  notional: 1e6,
  rate: 0,
  floatSpread: 0.01,
  maturity: "10Y",
  frequency: "quarterly",
};
const incomes = ({ buckets }: any) => buckets.map(({ income }) => income);
const near = (values: number[]) => values.map((value) => expect.closeTo(value, 4));

test.each([true, false])(
  "a prepaying annuity earns its rate on what is left, and in run-off (%s) nothing more",
  async (runOff) => {
    const loan: any = {
      id: "a",
      type: "mortgage",
      notional: 1e6,
      rate: 0.06,
      maturity: "10Y",
      amortisation: "annuity",
      prepayment: "cpr:10",
      renewalMargin: 0.01,
    };
    const result = await income({ ...RUN, portfolio: [loan], horizon: "5Y", runOff, scenarios: [UP] });
    for (const [zero, found] of [
      [0.03, result],
      [0.05, result.scenarios![0]],
    ] as const) {
      const expected: number[] = [];
      for (let month = 0, balance = 1e6; month < 60; month++) {
        expected.push((0.06 * balance + (runOff ? 0 : (1e6 - balance) * (parRate(zero, 12) + 0.01))) / 12);
        balance *= ((1 - 1.005 ** (month - 119)) / (1 - 1.005 ** (month - 120))) * 0.9 ** (1 / 12);
      }
      expect(incomes(found)).toEqual(near(expected));
    }
  },
);

test("a yearly coupon is earned evenly, and the last bucket ends at the horizon", async () => {
  const bond: any = { id: "b", type: "bond", notional: 1200, rate: 0.1, start: "-5M", maturity: "31M" };
  const market = { ...RUN.market, date: "2025-01-15" };
  const { buckets } = await income({ market, portfolio: [bond], by: "year", horizon: "15M" });
  expect(buckets).toMatchObject([
    { name: "2026-01-15", income: expect.closeTo(120, 9) },
    { name: "2026-04-15", income: expect.closeTo(30, 9) },
  ]);
});

test("under a ramp, each rate sees the share of the shift that is in force when it is set", async () => {
  const bond: any = {
    id: "b",
    type: "bond",
    notional: 1e6,
    rate: 0.04,
    start: "-54M",
    maturity: "6M",
    renewalMargin: 0,
    group: "bond",
  };
  const { groups } = await income({
    ...RUN,
    portfolio: [floater, bond],
    by: "quarter",
    horizon: "18M",
    scenarios: [UP],
    ramp: "1Y",
  });
  const rateAt = (share: number, perYear: number) =>
    (1 - share) * parRate(0.03, perYear) + share * parRate(0.05, perYear);
  expect(incomes(groups![0].scenarios![0])).toEqual(
    near([0, 0.25, 0.5, 0.75, 1, 1].map((share) => 25e4 * (rateAt(share, 4) + 0.01))),
  );
  expect(incomes(groups![1].scenarios![0])).toEqual(
    near([0, 1, 2, 3, 4, 5].map((k) => 25e4 * (k < 2 ? 0.04 : rateAt(0.5, 1)))),
  );
});

test("a scenario file gives each its own ramp", async () => {
  const portfolio = file(
    "book.csv",
    "type,notional,rate_pct,float_spread_bp,maturity,frequency\nfloating-loan,1000000,0,0,5Y,quarterly",
  );
  const scenarios = file("ramps.csv", "scenario,tenor,shift_bp,ramp\nnow,1Y,200,\nslow,1Y,200,1Y");
  const curve = file("curve.csv", "instrument,tenor,rate_pct\nzero,1Y,3");
  const result = await quietly("income", "--portfolio", portfolio, "--curve", curve, "--scenarios", scenarios);
  const [now, slow] = result.scenarios.map(({ change }) => change);
  expect(slow / now).toBeCloseTo(0.375, 9);
});

test("irrbb's income is this one, however it is bucketed and grouped", async () => {
  const portfolio = EXAMPLE_BANK.map((trade) => ({ ...trade, group: trade.type }));
  const run = { market: EXAMPLE_MARKET, portfolio, paths: 256, threads: 1, currency: "EUR" };
  const tested = (await irrbb({ ...run, multipliers: false, volStress: false })).income;
  for (const by of ["month", "year"] as const) {
    const { value, groups, scenarios } = await income({ ...run, by, scenarios: by === "year" ? "irrbb" : undefined });
    expect(value).toBeCloseTo(tested.value, 4);
    expect(groups!.flatMap(incomes).reduce((sum, amount) => sum + amount)).toBeCloseTo(tested.value, 4);
    scenarios?.slice(0, 2).forEach(({ change }, i) => expect(change).toBeCloseTo(tested.scenarios[i].change, 4));
  }
});

test("a floater's earnings at risk are those of a sum of Brownian fixings", async () => {
  const { earningsAtRisk } = await income({
    ...RUN,
    meanReversion: 0,
    portfolio: [floater],
    horizon: "2Y",
    earningsAtRisk: true,
  });
  let variance = 0;
  for (let i = 0; i < 8; i++) for (let j = 0; j < 8; j++) variance += Math.min(i, j) / 4;
  const expected = 2.3263 * 25e4 * 0.01 * Math.exp(0.03 / 4) * Math.sqrt(variance);
  expect(Math.abs(earningsAtRisk!.value / expected - 1)).toBeLessThan(0.03);
});

test("a horizon beyond five years is refused", () =>
  expect(income({ ...RUN, portfolio: [floater], horizon: "6Y" })).rejects.toThrow("--horizon: expected up to 5Y"));
