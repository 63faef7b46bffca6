import type { FitPrepaymentResult, Measured, RuleTestResult } from "./result.js";
import type { BackTestRates } from "../../prepayment/full-fit/back-test.js";
import { textScale } from "../../prepayment/fit-rules.js";
import { fixed, percent } from "../../math/figure-text.js";
import { rounded } from "../../math/rounding.js";
import { tableOf, type Column, type Table } from "../../present/table.js";

/** `synthetic` is the rule that made-up records follow. */
export type ShownFit = (FitPrepaymentResult | RuleTestResult) & { readonly synthetic?: string };

export const syntheticNote = ({ synthetic }: ShownFit): string | undefined =>
  synthetic && `The records are synthetic: made-up borrowers who follow ${synthetic}.`;

export const spreadNote = ({ mortgageSpread }: ShownFit): string | undefined =>
  mortgageSpread === undefined
    ? undefined
    : `The rules hold for a mortgage_spread_bp of ${rounded(1e4 * mortgageSpread)}. A loan that names the model file takes that, unless it has its own.`;

export const ruleTable = ({ models: { constant, step, logistic } }: FitPrepaymentResult): Table =>
  tableOf(
    [constant, step, logistic],
    [
      ["rule", ({ rule }) => rule],
      ["rms miss", ({ inSample }) => percent(inSample.rootMeanSquare, 2)],
      ["R²", ({ inSample }) => fixed(inSample.rSquared, 3)],
      ["rms miss out of sample", ({ outOfSample }) => percent(outOfSample?.rootMeanSquare, 2)],
      ["R² out of sample", ({ outOfSample }) => fixed(outOfSample?.rSquared, 3)],
    ],
  );

export function ruleParameterTable({ models }: FitPrepaymentResult): Table {
  const rows = Object.entries(models).flatMap(([model, { parameters, standardErrors }]) =>
    Object.entries(parameters).map(([name, value]) => ({ model, name, value, error: standardErrors[name] })),
  );
  return tableOf(
    rows,
    [
      ["model", ({ model }) => model],
      ["parameter", ({ name }) => name],
      ["as in the rule", ({ name, value }) => fixed(value * textScale(name), 4)],
      ["std error", ({ name, error }) => (error === undefined ? "unknown" : fixed(error * textScale(name), 4))],
    ],
    2,
  );
}

export const binnedRecords = ({ used, outsideRange, tested = 0 }: NonNullable<Measured["records"]>): number =>
  used - outsideRange - tested;

export const defaultsNote = ({ defaults }: ShownFit): string | undefined =>
  defaults && `Defaults: ${fixed(defaults.count, 0)}, or ${percent(defaults.cdr, 2)} of the balance a year.`;

export const fullRuleNote = ({ full, rule }: FitPrepaymentResult): string | undefined =>
  full &&
  `The full rule, from ${fixed(full.records, 0)} records, is ${full.rule}. A model file's name alone means the ${rule ? "full" : "logistic"} rule.`;

export const termTable = ({ full }: FitPrepaymentResult): Table | undefined =>
  full &&
  tableOf(
    Object.entries(full.terms),
    [
      ["term", ([term]) => term],
      ["in the full rule", ([, { kept }]) => (kept ? "kept" : "dropped")],
      ["because", ([, { reason }]) => reason],
    ],
    3,
  );

export const groupTable = ({ groups }: FitPrepaymentResult): Table | undefined =>
  groups &&
  tableOf(
    groups,
    [
      ["group", ({ name }) => name],
      ["rule", ({ rule }) => rule ?? "too few prepayments"],
      ["records", ({ records }) => fixed(records, 0)],
    ],
    2,
  );

export function testedNote(result: ShownFit): string | undefined {
  if (!result.backTest) return undefined;
  const from = result.backTest[0].period;
  if (!("models" in result)) return `Back-test from ${from} of the rule ${result.rule}.`;
  return `Back-test from ${from} of the ${result.full ? "full" : "logistic"} rule, which is fitted on the periods before.`;
}

const RATES: readonly Column<BackTestRates>[] = [
  ["records", ({ records }) => fixed(records, 0)],
  ["predicted", ({ predictedCpr }) => percent(predictedCpr, 2)],
  ["actual", ({ actualCpr }) => percent(actualCpr, 2)],
];

export function backTestTables(result: ShownFit): Table[] {
  const { backTest = [], backTestByAge = [], backTestByIncentive = [], backTestByGroup = [] } = result;
  return [
    tableOf(backTest, [["period", ({ period }) => period], ...RATES]),
    tableOf(backTestByAge, [
      [
        "age in months",
        ({ fromMonths, toMonths }) => (toMonths ? `${fromMonths} to ${toMonths - 1}` : `${fromMonths} or more`),
      ],
      ...RATES,
    ]),
    tableOf(backTestByIncentive, [
      ["incentive", ({ from, to }) => `${percent(from, 0)} to ${percent(to, 0)}`],
      ...RATES,
    ]),
    tableOf(backTestByGroup, [
      ["group", ({ name }) => name],
      ...RATES,
      ["by the rule for all", ({ pooledCpr }) => percent(pooledCpr, 2)],
    ]),
  ].filter(({ rowCount }) => rowCount > 0);
}
