/** The supervisor's test by group, with the bank's own scenarios and without margins; and flows for liquidity. */
import { expect, test } from "vitest";
import { cashflows, irrbb, revalue } from "../../../src/index.js";
import { flatMarket } from "../../support/reference.js";

const RUN = { market: flatMarket(0.03), sigma: 0.01, paths: 256, threads: 1, currency: "EUR" };
const bond: any = { id: "b", type: "bond", notional: 1e6, rate: 0.05, maturity: "5Y", spread: 0.015, group: "bonds" };
const loan: any = {
  id: "l",
  type: "mortgage",
  notional: 2e6,
  rate: 0.06,
  maturity: "6Y",
  amortisation: "annuity",
  frequency: "annual",
  prepayment: "cpr:10",
  spread: 0.02,
  group: "loans",
};
const floater: any = {
  id: "f",
  type: "floating-loan",
  notional: 1e6,
  rate: 0,
  floatSpread: 0.02,
  maturity: "3Y",
  frequency: "annual",
  group: "loans",
};

test("each group has the figures that it has alone", async () => {
  const { groups } = await irrbb({ ...RUN, portfolio: [bond, loan, floater] });
  const { value, scenarios, income, gap } = await irrbb({ ...RUN, portfolio: [loan, floater] });
  expect(groups![1]).toEqual({ name: "loans", count: 2, standardError: 0, value, scenarios, income, gap });
});

test("the bank's own scenarios follow the six, and stay out of the outlier tests", async () => {
  const crash = { name: "crash", shift: { years: [0], rates: [0.1] } };
  const run = {
    ...RUN,
    portfolio: [
      { ...bond, notional: 1e6 },
      { ...floater, notional: -1e6 },
    ],
    tier1: 1e5,
    rules: "eu" as const,
  };
  const [plain, own] = [await irrbb(run), await irrbb({ ...run, scenarios: [crash] })];
  expect(own.outlierTests).toEqual(plain.outlierTests);
  expect(own.scenarios).toEqual([
    ...plain.scenarios,
    ...(await revalue({ ...run, scenarios: [crash] } as any)).scenarios!,
  ]);
  expect(own.income.scenarios[2].change).toBeCloseTo(-1e6 * (Math.exp(0.13) - Math.exp(0.03)), 4);
});

test("without margins, the flows lose them and are discounted at no spread, and the income keeps them", async () => {
  const portfolio = [bond, loan, floater];
  const [bare, whole] = [
    await irrbb({ ...RUN, portfolio, margins: false, multipliers: false }),
    await irrbb({ ...RUN, portfolio, multipliers: false }),
  ];
  function valueAt(zero: number) {
    let value = 1e6 + 1e6 * Math.exp(-5 * zero);
    for (let year = 1, balance = 2e6; year <= 6; year++) {
      const left = (balance * 0.9 * (1 - 1.06 ** (year - 6))) / (1 - 1.06 ** (year - 7));
      value += Math.exp(-zero * year) * ((year <= 5 ? 35e3 : 0) + 0.04 * balance + balance - left);
      balance = left;
    }
    return value;
  }
  expect(bare.value).toBeCloseTo(valueAt(0.03), 4);
  expect(bare.scenarios[0].value).toBeCloseTo(valueAt(0.0525), 4);
  expect([bare.income, bare.gap]).toEqual([whole.income, whole.gap]);
});

test.each(["none", "partial:0.01"])(
  "for liquidity, a loan under %s runs past its reset at the forward rate and its margin",
  async (prepayment) => {
    const portfolio = [{ ...loan, amortisation: "linear", fixedPeriod: "2Y", prepayment }];
    expect((await cashflows({ ...RUN, portfolio })).buckets).toHaveLength(2);
    const { buckets } = await cashflows({ ...RUN, portfolio, view: "liquidity" });
    expect(buckets.map(({ principal }) => principal / 2e6)).toEqual(new Array(6).fill(expect.closeTo(1 / 6, 3)));
    const rates = buckets.map(({ interest }, year) => interest / (2e6 * (1 - year / 6)));
    expect(rates).toEqual(
      [0, 1, 2, 3, 4, 5].map((year) => expect.closeTo(year < 2 ? 0.06 : Math.expm1(0.03) + 0.02, 3)),
    );
  },
);
