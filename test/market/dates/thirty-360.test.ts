/** A bond or loan on 30/360 pays its rate over its frequency for a regular period, whatever the month. */
import fc from "fast-check";
import { expect, test } from "vitest";
import { cashflows, readCurve, revalue } from "../../../src/index.js";
import { referenceFile } from "../../support/needs.js";
import { addDays, addMonths, MONTHS } from "../../support/random-trades.js";
import { faultBook } from "../../support/wrong-numbers.js";

const curve = await readCurve(referenceFile("curve-flat.csv"));
const on = (date: string) => ({ market: { curve, date, conventions: "usd-sofr" as const }, threads: 1 });
const couponsOf = async (date: string, portfolio: any) =>
  (await cashflows({ ...on(date), portfolio, by: "month" })).buckets.map(({ interest }) => interest).filter(Boolean);

test("a bond that rolls on the last of February pays equal coupons", async () => {
  const coupons = await couponsOf("2024-03-19", await faultBook("february-bond"));
  expect(coupons).toEqual(new Array(5).fill(expect.closeTo(30_000, 6)));
});

test("a loan from a month's end is worth its level payments, as its twin on 30e/360 is", async () => {
  const portfolio = await faultBook("month-end-loan");
  const [loan, twin] = (await revalue({ ...on("2024-12-31"), portfolio })).trades;
  const { buckets } = await cashflows({ ...on("2024-12-31"), portfolio: [portfolio[0]], by: "year" });
  const level = (1e6 * 0.005) / (1 - 1.005 ** -360);
  expect(buckets.reduce((sum, { interest }) => sum + interest, 0)).toBeCloseTo(360 * level - 1e6, 3);
  expect(loan.value).toBeCloseTo(twin.value, 4);
  // A year of 361 days gave 2,300 more.
  expect(Math.abs(loan.value - 1_254_446)).toBeLessThan(50);
});

test("so does any regular schedule from the last days of any month", () =>
  fc.assert(
    fc.asyncProperty(
      fc.integer({ min: 0, max: 47 }),
      fc.integer({ min: 1, max: 4 }),
      fc.constantFrom(...Object.entries(MONTHS)),
      fc.constantFrom("30/360", "30e/360"),
      fc.constantFrom("bond", "mortgage"),
      async (month, daysBefore, [frequency, months], dayCount, type) => {
        const start = addDays(addMonths("2024-02-01", month), -daysBefore);
        const terms = { type, start, maturity: addMonths(start, 48), frequency, dayCount };
        const coupons = await couponsOf(start, [{ id: "one", notional: 1200, rate: 0.06, ...terms }]);
        // A weekend may put two payments in one bucket.
        for (const coupon of coupons) expect((coupon / (6 * months) + 0.5) % 1).toBeCloseTo(0.5, 9);
        expect(coupons.reduce((a, b) => a + b)).toBeCloseTo(4 * 72, 9);
      },
    ),
    { seed: 1, numRuns: 80 },
  ));
