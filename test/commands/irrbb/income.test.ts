/** What runs off is renewed at the market's rate and today's margin. The curve is flat at 3%. */
import { expect, test } from "vitest";
import { irrbb } from "../../../src/index.js";
import { quietly } from "../../support/in-process.js";
import { flatMarket } from "../../support/reference.js";
import { faultFile } from "../../support/wrong-numbers.js";

const BANK = ["irrbb", "--curve", faultFile("curve-3"), "--sigma", "0.008", "--rules", "eu", "--currency", "EUR"];
const onFile = (name: string) => quietly(...BANK, "--portfolio", faultFile(name), "--threads", "1");
const onTrade = (terms: object) =>
  irrbb({
    ...{ market: flatMarket(0.03), sigma: 0.008, rules: "eu", currency: "EUR", threads: 1 },
    portfolio: [{ id: "one", notional: 1e8, ...terms } as any],
  });
const parRate = (zero: number, perYear: number) => perYear * Math.expm1(zero / perYear);
/** Today's, under parallel-up and under parallel-down. */
const incomes = ({ income }: any) => [income, ...income.scenarios].map(({ value }) => value);
const ZEROS = [0.03, 0.05, 0.01];

test("old funding is renewed at the market's rate, and the run says that its margin is 0", async () => {
  const result = await onFile("old-funding");
  const expected = ZEROS.map((zero) => (-1e8 * (0.0025 + 11 * parRate(zero, 1))) / 12);
  incomes(result).forEach((value, i) => expect(value).toBeCloseTo(expected[i], 2));
  expect(result.said).toMatch(/oldbond.*margin of 0: set renewal_margin_bp/);
});

test("an old loan resets to the market's rate and its mortgage_spread_bp", async () => {
  const { income, said } = await onFile("old-loan");
  expect(income.value).toBeCloseTo((1e8 * (0.015 + 11 * (parRate(0.03, 12) + 0.014))) / 12, 2);
  expect(said).not.toMatch(/margin of 0/);
});

test.each([
  [{ renewalMargin: 0.004, mortgageSpread: 0.014, spread: 0.009 }, 0.004],
  [{ renewalMargin: 0, mortgageSpread: 0.014 }, 0],
  [{ mortgageSpread: 0.014, spread: 0.009 }, 0.014],
  [{ spread: 0.009 }, 0.009],
])("a loan with %j is renewed at a margin of %d", async (margins, margin) => {
  const { income } = await onTrade({ type: "mortgage", rate: 0.07, start: "-57M", maturity: "3M", ...margins });
  expect(income.value).toBeCloseTo(1e8 * (0.07 / 4 + (3 * (parRate(0.03, 12) + margin)) / 4), 2);
});

test("a floater is renewed at its own margin, before its spread_bp", async () => {
  const floater = {
    type: "floating-loan",
    rate: 0,
    floatSpread: 0.012,
    spread: 0.02,
    maturity: "6M",
    frequency: "quarterly",
  };
  const quarter = parRate(0.03, 4) / 4;
  expect((await onTrade(floater)).income.value).toBeCloseTo(1e8 * (4 * quarter + 0.012), 2);
  expect((await onTrade({ ...floater, renewalMargin: 0.002 })).income.value).toBeCloseTo(
    1e8 * (4 * quarter + 0.007),
    2,
  );
});

test("current accounts earn nothing from their depositors when rates fall", async () => {
  const [today, up, down] = incomes(await onFile("current-accounts"));
  expect(today).toBeCloseTo(0, 2);
  expect(down).toBeCloseTo(0, 2);
  // What is not core reprices at once, and a little of the core does.
  expect(up).toBeLessThan(-0.3 * 2e6);
  expect(up).toBeGreaterThan(-0.35 * 2e6);
});

test.each([
  [{ rate: 0.005 }, 0],
  [{ rate: 0.005, couponFloor: 0.002 }, 0.002],
  [{ rate: 0.005, couponFloor: -0.005 }, -0.005],
  [{ rate: -0.004 }, -0.004],
])("a sight deposit with %j stops at %d", async (terms, floor) => {
  const result = await onTrade({ type: "sight-deposit", notional: -1e8, maturity: "5Y", coreShare: 0, ...terms });
  const [today, up, down] = incomes(result).map((value) => value / -1e8);
  // Its first night is at its own rate.
  expect(Math.abs(today - terms.rate)).toBeLessThan(1e-6);
  expect(Math.abs(up - (terms.rate + 0.02))).toBeLessThan(1e-4);
  expect(Math.abs(down - floor)).toBeLessThan(1e-4);
});

test("a loan that starts later is warned of, since its payout is left out", async () => {
  expect((await onFile("offer")).said).toMatch(/pipeline.*its payout is left out/);
});
