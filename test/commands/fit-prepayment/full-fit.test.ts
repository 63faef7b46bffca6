import fc from "fast-check";
import { expect, test } from "vitest";
import { parsePrepayment } from "../../../src/contracts/prepayment-text.js";
import { fitPrepayment, syntheticLoans } from "../../../src/index.js";
import { CURVE, EVERY_TERM, keptIn, madeUpMonths, scoresOf } from "../../support/loan-records.js";

const EXACT = { amounts: "exact", loans: 300, months: 36 };
const changed = (chunks, change) => [...chunks].map((chunk, i) => ({ ...chunk, ...change(chunk, i) }));

test("records without noise give back every term, in a text that parses to the same rule", async () => {
  const fit = await fitPrepayment({ loans: madeUpMonths([EVERY_TERM], EXACT) });
  const full = fit.full!;
  for (const name in EVERY_TERM) expect(full.parameters[name] / EVERY_TERM[name], name).toBeCloseTo(1, 2);
  expect(Math.max(...scoresOf(full, EVERY_TERM).map(Math.abs))).toBeLessThan(3);
  expect(fit.rule).toBe(full.rule);
  const near = (value) => expect.closeTo(value, 2);
  expect(parsePrepayment(full.rule)).toMatchObject({
    rule: { base: near(0.02), range: near(0.35), seasoningYears: near(2.5), burnout: near(0.2) },
    moving: { turnover: near(0.06), lockin: near(0.25), season: { 0: near(0.66), 4: near(1.24) } },
  });
});

test("turnover that only adds to the curve's floor is left in the base, and the file still means the logistic rule", async () => {
  const fit = await fitPrepayment({ loans: madeUpMonths([{ ...CURVE, turnover: 0.05 }], EXACT) });
  const full = fit.full!;
  expect(keptIn(full)).toEqual(["incentive"]);
  expect(full.parameters.base).toBeCloseTo(1 - 0.98 * 0.95, 3);
  expect(full.terms.turnover.reason).toContain("from the curve's base");
  expect(fit.rule).toBeUndefined();
});

test("a term that the records cannot show is dropped with its cause", async () => {
  const bare = changed(madeUpMonths([CURVE], EXACT), ({ period }, i) => ({
    ageMonths: undefined,
    period: period.map(() => 36 - i),
  }));
  const { full, warnings } = await fitPrepayment({ loans: bare });
  expect(full!.terms).toMatchObject({
    seasoning: { kept: false, reason: "the records have no age_months" },
    season: { kept: false, reason: "the periods are not calendar months" },
    burnout: { kept: false, reason: expect.stringContaining("sort the file by period") },
  });
  expect(warnings.join()).toContain("burnout is not fitted");
});

test("a book that lies below every bin is fitted on all its records", async () => {
  const truth = { cpr: 0.02, seasoning: 20, turnover: 0.08, lockin: 0.2 };
  const { full, records, warnings } = await fitPrepayment({ loans: madeUpMonths([truth], { ...EXACT, lowest: -8 }) });
  expect([records!.outsideRange, full!.records]).toEqual([10_800, 10_800]);
  expect(full!.parameters.lockin).toBeCloseTo(0.2, 2);
  expect(keptIn(full)).toEqual(["seasoning", "turnover", "lockin"]);
  expect(warnings.join()).toContain("only 0 bins have records");
});

test("made-up records keep their columns when a rule gains a term that is 0, and a new loan is one month old", () => {
  const first = (prepayment) => [...syntheticLoans({ prepayment, count: 100 })][0];
  const { loan, period, ageMonths, prepaid } = first("cpr:20");
  expect(first("cpr:20+burnout:0").prepaid).toEqual(prepaid);
  const later = [...loan.keys()].filter((i) => period[i] > 201501);
  expect(later.map((i) => ageMonths![i])).toEqual(
    later.map((i) => (loan[i] === loan[i - 1] ? ageMonths![i - 1] + 1 : 1)),
  );
  expect(() => first("optimal")).toThrow("--prepayment: expected cpr:RATE");
});

test("whatever is prepaid, a full rule can be read back and its numbers are finite", async () => {
  const shares = fc.array(fc.constantFrom(0, 0, 1e-6, 0.01, 0.5, 1), { minLength: 1, maxLength: 23 });
  await fc.assert(
    fc.asyncProperty(shares, async (pattern) => {
      const loans = changed(madeUpMonths([CURVE], { loans: 20, months: 13 }), ({ balance }, month) => ({
        prepaid: balance.map((owed, i) => owed * pattern[(i + month) % pattern.length]),
      }));
      const { full } = await fitPrepayment({ loans });
      fc.pre(full !== undefined);
      expect(parsePrepayment(full!.rule)).toHaveProperty("rule");
      expect(JSON.stringify(full)).not.toMatch(/null|NaN/);
    }),
    { seed: 3, numRuns: 5 },
  );
});
