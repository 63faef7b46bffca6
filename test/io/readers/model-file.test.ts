import { readFileSync } from "node:fs";
import { beforeAll, expect, test } from "vitest";
import { readPortfolio } from "../../../src/index.js";
import { scratch } from "../../support/cli.js";
import { quietly } from "../../support/in-process.js";

const file = scratch();
const MARKET = ["--curve", file("curve.csv", "instrument,tenor,rate_pct\nswap,10Y,3"), "--sigma", "0.0001"];
const book = (...rules: string[]) =>
  file(
    "book.csv",
    ["type,notional,rate_pct,maturity,prepayment,mortgage_spread_bp"]
      .concat(rules.map((rule) => `mortgage,100,4.5,10Y,${rule}`))
      .join("\n"),
  );

// Swaps are at 3% and mortgages at 5%. Those who pay more than 5% prepay 2% a month, and nobody else prepays.
beforeAll(async () => {
  const records = [3.75, 4.25, 4.75, 5.25, 5.75, 6.25].map((rate, i) => `${i},2024-01,100,${rate > 5 ? 2 : 0},${rate}`);
  const loans = file("loans.csv", ["loan_id,period,starting_balance,prepaid_amount,rate_pct", ...records].join("\n"));
  const history = file("history.csv", "date,10Y\n2024-01-15,3");
  const flags = ["--loans", loans, "--history", history, "--mortgage-spread-bp", "200"];
  await quietly("fit-prepayment", ...flags, "--out", file("fit.json"));
});

test("a fitted rule keeps its spread, so a loan below the market's mortgage rate is not prepaid", async () => {
  const portfolio = book("fit.json#step,", "fit.json#step,0");
  const { trades } = await quietly("revalue", "--portfolio", portfolio, ...MARKET, "--average-life", "--paths", "64");
  expect(trades[0].averageLife).toBeCloseTo(10, 2);
  // Its own spread of 0 gives it an incentive, and then 98% of it survives each month.
  expect(trades[1].averageLife).toBeCloseTo((1 - 0.98 ** 120) / 0.02 / 12, 2);
});

test("so does fair-rate's loan, unless it is given a spread", async () => {
  const flags = [...MARKET.slice(0, 2), "--sigma", "0.01", "--term", "3Y", "--method", "pde", "--prepayment"];
  const rateOf = async (...rule: string[]) => (await quietly("fair-rate", ...flags, ...rule)).fairRate;
  const { rule } = JSON.parse(readFileSync(file("fit.json"), "utf8")).models.step;
  const fitted = await rateOf(file("fit.json#step"));
  expect(fitted).toBe(await rateOf(rule, "--mortgage-spread-bp", "200", "--mortgage-rate-tenor", "10Y"));
  expect(fitted).toBeLessThan((await rateOf(file("fit.json#step"), "--mortgage-spread-bp", "0")) - 1e-4);
});

test("a loan watches the rate that its rule was fitted to, unless it names another", async () => {
  file("lagged.json", '{"version":1,"rule":"step:20","mortgageRateTenor":"7Y","lagMonths":2}');
  const rows = [",", "5Y,0"].map((own) => `mortgage,100,4.5,10Y,lagged.json,${own}`);
  const header = "type,notional,rate_pct,maturity,prepayment,mortgage_rate_tenor,mortgage_rate_lag_months";
  expect(await readPortfolio(file("watching.csv", [header, ...rows].join("\n")))).toMatchObject([
    { mortgageRateTenor: "7Y", mortgageRateLagMonths: 2 },
    { mortgageRateTenor: "5Y", mortgageRateLagMonths: 0 },
  ]);
});

test("a constant rule has no use for the spread, and a file that records none gives none", async () => {
  file("bare.json", '{"version":1,"rule":"step:20"}');
  const trades = await readPortfolio(book("fit.json,", "fit.json#constant,", "bare.json,"));
  expect(trades.map(({ mortgageSpread }) => mortgageSpread)).toEqual([0.02, undefined, undefined]);
  file("odd.json", '{"rule":"step:20","mortgageSpread":"2%"}');
  await expect(readPortfolio(book("odd.json,"))).rejects.toThrow(
    'expected a decimal as its mortgageSpread, found "2%"',
  );
});
