import type { FitPrepaymentResult } from "./fit-prepayment.js";
import { TEXT_SCALES } from "../../prepayment/fit-rules.js";
import { fixed, percent } from "../../math/figure-text.js";
import { rounded } from "../../math/rounding.js";
import { tableOf, type Table } from "../../present/table.js";

/** `synthetic` is the rule that made-up records follow. */
export type ShownFit = FitPrepaymentResult & { readonly synthetic?: string };

export const syntheticNote = ({ synthetic }: ShownFit): string | undefined =>
  synthetic && `The records are synthetic: made-up borrowers who follow ${synthetic}.`;

export const spreadNote = ({ mortgageSpread }: ShownFit): string | undefined =>
  mortgageSpread === undefined
    ? undefined
    : `The rules hold for a mortgage_spread_bp of ${rounded(1e4 * mortgageSpread)}. A loan that names the model file takes that, unless it has its own.`;

export const ruleTable = ({ models }: ShownFit): Table =>
  tableOf(Object.values(models), [
    ["rule", ({ rule }) => rule],
    ["rms miss", ({ inSample }) => percent(inSample.rootMeanSquare, 2)],
    ["R²", ({ inSample }) => fixed(inSample.rSquared, 3)],
    ["rms miss out of sample", ({ outOfSample }) => percent(outOfSample?.rootMeanSquare, 2)],
    ["R² out of sample", ({ outOfSample }) => fixed(outOfSample?.rSquared, 3)],
  ]);

export function ruleParameterTable({ models }: ShownFit): Table {
  const rows = Object.entries(models).flatMap(([model, { parameters, standardErrors }]) =>
    Object.entries(parameters).map(([name, value]) => ({ model, name, value, error: standardErrors[name] })),
  );
  return tableOf(
    rows,
    [
      ["model", ({ model }) => model],
      ["parameter", ({ name }) => name],
      ["as in the rule", ({ name, value }) => fixed(value * TEXT_SCALES[name], 4)],
      ["std error", ({ name, error }) => (error === undefined ? "unknown" : fixed(error * TEXT_SCALES[name], 4))],
    ],
    2,
  );
}
