import { beforeAll, describe, expect, test } from "vitest";
import { expectWithin, runThesis, thesisTables } from "../support/thesis-example.js";

test("the thesis example names a folder that holds no quotes", async () => {
  const { status, stderr } = await runThesis("nowhere");
  expect(status).toBe(2);
  expect(stderr).toMatch(/nowhere.curve-2000-02-29.csv/);
});

describe("the thesis example, under monthly compounding", () => {
  let tables;
  beforeAll(async () => (tables = await thesisTables("2.3 5.1 5.4 6.2 7.1 7.2 7.7 section-7.2 figure-7.1")));

  test("gives back Table 2.3's swap rates beyond a year within 1 bp", () =>
    expectWithin(tables["2.3"].slice(1), 9, [1]));

  test("holds Table 5.1's callable loans within 2.5 bp, and so their spreads", () => {
    expectWithin(tables["5.1"], 3, [2, 2.5, 2.5, 2.5, 2, 2.5, 2.5, 2.5]);
    expectWithin(tables["5.4"], 3, Array(6).fill(2.5));
  });

  test.each(["7.1", "7.2"])("holds Table %s", (name) => {
    expectWithin(tables[name], 18, [2, 2.5, undefined, 7]);
    tables[name].forEach(({ label, cells: [, , { ours, theirs }] }, row) => {
      const interestOnly = tables[name][row - (row % 9) + 6 + (row % 3)].cells[2].theirs;
      const [low, high] = label.includes("bullet")
        ? [theirs - 0.04, theirs + 0.04]
        : [theirs - 0.02, interestOnly + 0.02];
      expect(ours, label).toBeGreaterThanOrEqual(low);
      expect(ours, label).toBeLessThanOrEqual(high);
    });
  });

  test("puts each ten-year amortising loan between the thesis's bounds", () => {
    const amortising = tables["7.1"].filter(({ label }) => !label.includes("bullet"));
    expect(amortising).toHaveLength(12);
    amortising.forEach(({ cells }, row) => {
      const [lower, upper] = tables["6.2"][row % 6].cells.slice(row < 6 ? 0 : 2);
      expect(cells[2].ours).toBeGreaterThan(lower.theirs);
      expect(cells[2].ours).toBeLessThan(upper.theirs);
    });
  });

  test("has fair-rate volatilities within 0.5 bp of Table 7.7", () =>
    expectWithin(tables["7.7"], 3, Array(8).fill(0.5)));

  test("values a right that lapses early within 2 bp of section 7.2", () =>
    expectWithin(tables["Section 7.2"], 4, [200]));

  test("has Figure 7.1's chance of a higher rate to a point", () =>
    expectWithin(tables["Figure 7.1"].slice(1, 2), 1, [100]));
});
