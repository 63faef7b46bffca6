import { beforeAll, expect, test } from "vitest";
import { fitPrepayment, readHistory, readPortfolio, report, streamLoans } from "../../../src/index.js";
import { ruleInModelFile } from "../../../src/io/readers/model-file.js";
import { scratch } from "../../support/cli.js";
import { quietly } from "../../support/in-process.js";
import { CURVE, EVERY_TERM, madeUpMonths, SEASON } from "../../support/loan-records.js";

const file = scratch();
const EXACT = { amounts: "exact", loans: 300, months: 36 };
const TRUTHS = [
  { ...CURVE, seasoning: 30 },
  { ...CURVE, range: 0.2, seasoning: 18 },
];
const KEYS = ["backTest", "backTestByAge", "backTestByIncentive", "backTestByGroup"];
const worstMiss = (rows, key = "predictedCpr") =>
  Math.max(...rows.map((row) => Math.abs(row[key] / row.actualCpr - 1)));

let fit;
beforeAll(async () => {
  fit = await fitPrepayment({ loans: madeUpMonths(TRUTHS, EXACT), testFrom: "2020-01" });
  file("fit.json", JSON.stringify(fit));
});

test("the later months are kept out of every fit, and each table holds all their records", async () => {
  const earlier = await fitPrepayment({ loans: madeUpMonths(TRUTHS, { ...EXACT, months: 24 }) });
  expect([fit.bins, fit.models, fit.groups]).toEqual([earlier.bins, earlier.models, earlier.groups]);
  expect(fit.backTest.map(({ period, actualCpr }) => [period, actualCpr])).toEqual(
    fit.periods.slice(24).map(({ period, cpr }) => [period, expect.closeTo(cpr, 12)]),
  );
  for (const key of KEYS) expect(fit[key].reduce((sum, { records }) => sum + records, 0)).toBe(12 * 300);
});

test("each group has its own rule, which predicts it where the rule for all does not", () => {
  expect(fit.groups.map(({ name, parameters }) => [name, Math.round(parameters.seasoning)])).toEqual([
    ["pool 1", 30],
    ["pool 2", 18],
  ]);
  expect(worstMiss(fit.backTestByGroup)).toBeLessThan(0.002);
  expect(worstMiss(fit.backTestByGroup, "pooledCpr")).toBeGreaterThan(0.1);
});

test("the true rule, frozen, predicts records without noise exactly, and nothing is fitted", async () => {
  const rule = `logistic:2:35:-2.5:2.5+seasoning:30+burnout:0.2+turnover:6+lockin:0.25+season:${SEASON.join(":")}`;
  const result = await fitPrepayment({ loans: madeUpMonths([EVERY_TERM, EVERY_TERM], EXACT), rule });
  expect(result.backTest).toHaveLength(36);
  for (const key of KEYS) expect(worstMiss(result[key])).toBeLessThan(1e-6);
  expect(result).not.toHaveProperty("models");
  expect(await report({ command: "fit-prepayment", result })).toContain("Predicted and actual prepayment");
});

test("a model file, frozen, repeats its own back-test", async () => {
  const again = await fitPrepayment({
    loans: madeUpMonths(TRUTHS, EXACT),
    rule: file("fit.json"),
    testFrom: "2020-01",
  });
  for (const key of KEYS)
    expect(again[key].map(({ records, predictedCpr }) => [records, predictedCpr])).toEqual(
      fit[key].map(({ records, predictedCpr }) => [records, expect.closeTo(predictedCpr, 3)]),
    );
});

test("a portfolio names the full rule, another model or a group", async () => {
  const book = (...rules) =>
    file(
      "book.csv",
      ["type,notional,rate_pct,maturity,prepayment", ...rules.map((rule) => `mortgage,1,4,5Y,${rule}`)].join("\n"),
    );
  const trades = await readPortfolio(book("fit.json#logistic", "fit.json#group=pool 2"));
  expect(trades.map(({ prepayment }) => prepayment)).toEqual([fit.models.logistic.rule, fit.groups[1].rule]);
  for (const name of ["fit.json", "fit.json#full"])
    expect(ruleInModelFile(name, book())).toEqual({ prepayment: fit.full.rule });
  await expect(readPortfolio(book("fit.json#group=x"))).rejects.toThrow('the group "x": it has pool 1, pool 2');
});

test("a frozen rule measures incentives as its fit did, unless told otherwise", async () => {
  const history = file("history.csv", "date,5Y,10Y\n2023-12-15,2,3\n2024-01-15,4,6");
  const rows = [3.5, 4, 4.5, 5, 5.5].map((rate, i) => `${i},2024-01,100,${i},${rate}`);
  const loans = file("loans.csv", ["loan_id,period,starting_balance,prepaid_amount,rate_pct", ...rows].join("\n"));
  const flags = ["--loans", loans, "--history", history];
  const market = ["--tenor", "5Y", "--lag-months", "1", "--mortgage-spread-bp", "150"];
  await quietly("fit-prepayment", ...flags, ...market, "--out", file("market.json"));
  expect(ruleInModelFile("market.json", loans)).toMatchObject({
    mortgageSpread: 0.015,
    mortgageRateTenor: "5Y",
    mortgageRateLagMonths: 1,
  });
  const lowest = async (...more) =>
    (await quietly("fit-prepayment", ...flags, "--rule", file("market.json"), ...more)).backTestByIncentive[0].from;
  expect([await lowest(), await lowest("--lag-months", "0"), await lowest("--tenor", "10Y")]).toEqual([
    0, -0.02, -0.01,
  ]);

  file("locked.json", '{"rule":"cpr:1+turnover:6+lockin:0.2","mortgageSpread":0.01}');
  expect(ruleInModelFile("locked.json", loans)).toHaveProperty("mortgageSpread", 0.01);
  file("odd.json", '{"rule":"step:20","lagMonths":-1}');
  expect(ruleInModelFile("odd.json", loans)).toEqual({ problem: expect.stringContaining("as its lagMonths") });
  const seasoned = { loans: streamLoans(loans), history: await readHistory(history), rule: "psa:100" };
  await expect(fitPrepayment(seasoned)).rejects.toThrow("its seasoning needs records with age_months");
});

test.each([
  ["2018-01", "they run from 2018-01 to 2018-03"],
  ["2019-01", "they run from 2018-01 to 2018-03"],
  ["2", "they run from 2018-01 to 2018-03"],
  ["soon", "expected a month such as 2023-01"],
])("--test-from %s is refused", async (testFrom, message) => {
  await expect(fitPrepayment({ loans: madeUpMonths([CURVE], { loans: 9, months: 3 }), testFrom })).rejects.toThrow(
    message,
  );
});
