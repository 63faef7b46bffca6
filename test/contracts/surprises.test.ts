/** Terms that run, but hardly as their writer meant. Each is warned of, and its ordinary twin is not. */
import { expect, test } from "vitest";
import { revalue } from "../../src/index.js";
import { OWN_NEGATIVE, OWN_SMILES } from "../support/markets.js";
import { faultBook } from "../support/wrong-numbers.js";

const { market } = OWN_SMILES;
const said = async (options: object) =>
  (await revalue({ market, portfolio: [], method: "pde", threads: 1, ...options })).warnings.join("\n");
const BOND = { id: "one", type: "bond", notional: 100, rate: 0.04, maturity: "5Y" };
const LOAN = { ...BOND, type: "mortgage", prepayment: "logistic:3:25:-2.5:2" };
const SOFR = { ...market, date: "2024-03-19", conventions: "usd-sofr" };

test.each([
  [/payout is left out/, { ...BOND, start: "3M" }, { start: "-3M" }, market],
  [/no frequency pays once a year/, BOND, { frequency: "annual" }, SOFR],
  [/deposit with a positive notional/, { ...BOND, type: "term-deposit" }, { notional: -100 }, market],
  [/no mortgage_spread_bp/, LOAN, { mortgageSpread: 0 }, market],
  [/no mortgage_spread_bp/, LOAN, { prepayment: "cpr:6" }, market],
])("%s", async (warning, trade, mended, market) => {
  expect(await said({ market, portfolio: [trade] })).toMatch(warning);
  expect(await said({ market, portfolio: [{ ...trade, ...mended }] })).not.toMatch(warning);
});

test("a midcurve option is warned of where its model is fitted to quotes", async () => {
  const portfolio = await faultBook("midcurve");
  expect(await said({ portfolio })).toMatch(/1 trade \(mid\): so long a notice makes a midcurve option/);
  expect(await said({ portfolio, sigma: 0.01 })).not.toMatch(/midcurve/);
});

test("a gamma on a smile that is linear between its strikes is warned of", async () => {
  const portfolio = await faultBook("strikes");
  const gamma = { portfolio, greeks: ["gamma"], buckets: false };
  expect(await said(gamma)).toMatch(/smile is linear between quoted strikes/);
  expect(await said({ ...gamma, greeks: ["delta"] })).not.toMatch(/smile is linear/);
  expect(await said({ ...gamma, market: OWN_NEGATIVE.market })).not.toMatch(/smile is linear/);
});
