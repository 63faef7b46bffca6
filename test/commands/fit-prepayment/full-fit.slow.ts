import { expect, test } from "vitest";
import { fitPrepayment, syntheticLoans } from "../../../src/index.js";
import { CURVE, EVERY_TERM, keptIn, madeUpMonths, scoresOf, SEASON } from "../../support/loan-records.js";

const fullOf = async (loans, options = {}) => (await fitPrepayment({ loans, ...options })).full!;
const worst = (scores: number[]) => Math.max(...scores.map(Math.abs));

test("synthetic records with every effect give back each parameter within three standard errors", async () => {
  const prepayment = `logistic:2:35:-2.5:2.5+seasoning:30+burnout:0.2+turnover:6+lockin:0.25+season:${SEASON.join(":")}`;
  expect(worst(scoresOf(await fullOf(syntheticLoans({ prepayment, count: 60_000 })), EVERY_TERM))).toBeLessThan(3);
});

test.each([
  ["payoffs", "count", 20_000, { ...EVERY_TERM, lockin: 0.6 }],
  ["fractions", "balance", 1000, EVERY_TERM],
])("with %s, by %s, fits scatter about the truth as their errors say", async (amounts, weighting, loans, truth) => {
  const scores: number[] = [];
  for (let seed = 1; seed <= 5; seed++)
    scores.push(...scoresOf(await fullOf(madeUpMonths([truth], { amounts, loans, seed }), { weighting }), truth));
  const spread = Math.hypot(...scores) / Math.sqrt(scores.length);
  expect(spread).toBeGreaterThan(0.75);
  expect(spread).toBeLessThan(1.25);
});

test.each([
  [["incentive"], CURVE],
  [["seasoning"], { cpr: 0.09, seasoning: 30 }],
  [["incentive", "seasoning"], { ...CURVE, seasoning: 24 }],
  [["incentive", "burnout"], { ...CURVE, burnout: 0.3 }],
  [["incentive", "seasoning", "turnover"], { ...CURVE, seasoning: 30, turnover: 0.05 }],
])("only %j is found where nothing else is there", async (terms, truth) => {
  for (const amounts of ["payoffs", "fractions"]) {
    const full = await fullOf(madeUpMonths([truth], { amounts, loans: amounts === "payoffs" ? 8000 : 1000 }));
    expect(keptIn(full)).toEqual(terms);
    expect(worst(scoresOf(full, truth))).toBeLessThan(3.5);
  }
});

test("where only a season shows turnover, the base is held at 0, and the run says so", async () => {
  const months = Object.fromEntries(SEASON.map((factor, month) => [`season${month + 1}`, factor]));
  const loans = madeUpMonths([{ ...CURVE, base: 0, turnover: 0.08, ...months }], { loans: 10_000 });
  const { full, warnings } = await fitPrepayment({ loans });
  expect(full!.parameters.base).toBe(0);
  expect(worst(scoresOf(full!, { turnover: 0.08, ...months }))).toBeLessThan(3);
  expect(warnings.join()).toContain("turnover stands for both");
});
