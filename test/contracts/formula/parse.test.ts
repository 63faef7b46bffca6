import fc from "fast-check";
import { expect, test } from "vitest";
import { isInPercent, lacksPercent } from "../../../src/contracts/formula/doubts.js";
import { couponAt } from "../../../src/contracts/formula/evaluate.js";
import { parseFormula, type Formula } from "../../../src/contracts/formula/parse.js";
import { MARKET, randomFormula } from "./random-formulas.js";

const parsed = (text: string) => parseFormula(text) as Formula;
const couponOf = (text: string) =>
  couponAt(
    parsed(text),
    parsed(text).observed.map((rate) => MARKET[rate]),
    MARKET.previous,
  );

test("random formulas agree with a plain evaluator", () => {
  fc.assert(
    fc.property(randomFormula, ({ text, value }) => {
      fc.pre(typeof parseFormula(text) !== "string" || !/more than 4 in_range/.test(parseFormula(text) as string));
      expect(couponOf(text), text).toBeCloseTo(value(MARKET), 9);
    }),
    { seed: 1, numRuns: 500 },
  );
});

test("random text gives a formula or a message with a place in it", () => {
  const pieces = [
    "cms(",
    "10Y",
    "min(",
    "in_range(",
    ")",
    "(",
    ",",
    ";",
    "rate",
    "4",
    "1e9",
    "%",
    "-",
    "/",
    "*",
    ".",
    " ",
    "bp",
  ];
  const texts = fc.oneof(
    fc.string({ unit: "binary" }),
    fc.array(fc.constantFrom(...pieces)).map((all) => all.join("")),
  );
  fc.assert(
    fc.property(texts, (text) => {
      const found = parseFormula(text);
      if (typeof found === "string")
        expect(Number(/^at character (\d+), /.exec(found)![1])).toBeLessThan(text.length + 2);
      else expect(found.numbers.every(Number.isFinite)).toBe(true);
    }),
    { seed: 2, numRuns: 3000 },
  );
});

test.each([
  ["=MIN(8%; MAX(0; 4,5% − 2 × Rate))", 0],
  ["1 - 2 - 3%", -1.03],
  ["6% / 2 / 3", 0.01],
  ["cms(10y) + 25bp", 0.0475],
  ["cms(24M) * -.5", -0.0175],
  ["2.5e-2 + previous", 0.075],
  ["in_range(rate, 3%, 3%)", 1],
  ["in_range(rate, 5%, 1%)", 0],
])("%s is %d", (text, coupon) => expect(couponOf(text)).toBeCloseTo(coupon, 12));

test.each([
  ["min(8%, cms(10Y)", 'at character 17, expected a comma or ")", found the end: "min(8%, cms(10Y)▸"'],
  [
    "4% + libor",
    'at character 6, expected a number, rate, cms(TENOR), previous, min, max, in_range or a bracket, found "libor"',
  ],
  ["cms(10)", "at character 5, expected a tenor"],
  ["4 rate", "at character 3, expected +, -, *, / or the end"],
  ["rate / 0", "a divisor other than 0"],
  ["process.exit(1)", "at character 1"],
  ["in_range(in_range(rate, 0, 1), 0, 1)", "inside another"],
  ["(".repeat(900), "nested more than 20 deep"],
  ["1+".repeat(501), "at most 1000 characters"],
])("%s is refused", (text, message) => expect(parseFormula(text)).toContain(message));

test("formulas that differ in their numbers and tenors have one shape", () => {
  expect(parsed("min(6%, max(2%, cms(10Y)))").shape).toBe(parsed("min(7.5%,max(0,cms(30Y)))").shape);
  expect(parsed("cms(10Y) - cms(2Y)").shape).not.toBe(parsed("cms(10Y) - cms(10Y)").shape);
});

test("a rate that lacks its percent sign is noticed, and a gearing is not", () => {
  expect(
    ["min(8, cms(10Y))", "4 + rate", "9% * in_range(rate, 3, 5)", "2 * (8 - rate)"].map((text) =>
      lacksPercent(parsed(text)),
    ),
  ).not.toContain(false);
  expect(
    ["4 * (cms(10Y) - cms(2Y))", "12% - rate * 2", "9% * (1 - in_range(rate, 0, 5%))"].map((text) =>
      lacksPercent(parsed(text)),
    ),
  ).not.toContain(true);
});

test("a rate that is turned into percent is noticed, and a day count or a gearing is not", () => {
  const noticed = (text: string) => isInPercent(parsed(text));
  expect(["rate * 100", "max(0, 100 * (cms(10Y) - cms(2Y)))", "-(rate * 100)"].map(noticed)).not.toContain(false);
  expect(["rate * 365 / 360", "10 * cms(2Y)", "rate + 100 * 1bp", "rate * 100%"].map(noticed)).not.toContain(true);
});
