import fc from "fast-check";
import { expect, test } from "vitest";
import { formatTenor, tenorYears } from "../../../src/market/dates/tenor.js";

test("a month is 1/12 of a year and a week 7/365", () => {
  expect(["2W", "6M", "10Y", "1Y6M", "-3M"].map(tenorYears)).toEqual([14 / 365, 0.5, 10, 1.5, -0.25]);
  expect([14 / 365, 0.5, 10, 1.5, 0].map(formatTenor)).toEqual(["2W", "6M", "10Y", "1Y6M", "0D"]);
});

test.each(["", "10", "Y", "6M1Y", "1e3Y"])("%j is no tenor", (text) => {
  expect(() => tenorYears(text)).toThrow(/expected a tenor/);
});

test("a formatted tenor reads back to within half a day", () => {
  const readsBack = (years) => Math.abs(tenorYears(formatTenor(years)) - years) <= 0.5001 / 365;
  fc.assert(fc.property(fc.double({ min: 0, max: 100, noNaN: true }), readsBack), { seed: 3 });
});
