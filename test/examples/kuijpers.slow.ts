import { beforeAll, expect, test } from "vitest";
import { expectWithin, thesisTables } from "../support/thesis-example.js";

const TABLES = "2.2 3.1 3.2 3.3 3.4 3.5 3.6 5.2 5.3 5.5 5.6 6.1 7.3 7.4 7.5 7.6";
const OTHERS = "figure-3.5 figure-3.7 figure-3.14 figure-4.1 figure-5.3 section-6.4";

let tables;
beforeAll(async () => (tables = await thesisTables(`${TABLES} ${OTHERS}`)));

test("the thesis example prints each table and figure that it is asked for", () => {
  expect(
    Object.keys(tables)
      .join(" ")
      .toLowerCase()
      .replace(/(?<=[a-z]) /g, "-"),
  ).toBe(`${TABLES} ${OTHERS}`);
});

test.each(["7.4", "7.5"])("it holds the two-factor Table %s", (name) => expectWithin(tables[name], 18, [2, 2.5, 7]));

test.each(["5.2", "5.3"])("it holds Table %s", (name) => expectWithin(tables[name], 3, [2, 4, 4, 7, 2, 4, 4, 7]));

test.each(["5.5", "5.6"])("it holds Table %s", (name) => expectWithin(tables[name], 3, [4, 4, 7, 4, 4, 7]));

test.each(["3.2", "3.3", "3.4", "3.6"])("our fit misses 15 swaptions by less than Table %s's fit to 62", (name) => {
  for (const { columns } of tables[name]) expect(columns[1]).toBeLessThan(columns[3]);
});

test("the thesis's weekly parameters miss 15 swaptions within 1.5 points of their miss on 62", () => {
  expectWithin(tables["3.1"].slice(2), 1, Array(6).fill(150));
  expectWithin(tables["3.5"], 2, [150]);
});

test("the primal, the dual and dynamic programming give one rate", () => {
  const rates = tables["Section 6.4"].map(({ columns }) => columns[0]);
  expect(rates).toHaveLength(3);
  expect(Math.max(...rates) - Math.min(...rates)).toBeLessThan(0.001);
});
