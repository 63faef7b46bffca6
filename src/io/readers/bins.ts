import { shortPercent } from "../../market/sizes.js";
import { requiring, type ColumnSpec, type TableSpec } from "../table/columns.js";
import type { ReadOptions } from "../read-options.js";
import { mapRows, openTable } from "../table/table.js";

export const INCENTIVE: ColumnSpec = {
  names: "incentive_pct refinancing_incentive refi_incentive rate_incentive",
  kind: "rate",
};

const BINS: TableSpec<"incentive" | "cpr" | "weight"> = {
  what: "a file of prepayment rates",
  input: "bins",
  columns: {
    incentive: { ...INCENTIVE, required: true },
    cpr: { names: "cpr_pct prepayment_rate annual_cpr", kind: "rate", required: true },
    weight: { names: "weight count loan_months observations n", kind: "number", descriptive: true },
  },
};

/** An incentive beyond 50% is in another unit. */
const HUGE_INCENTIVE = 0.5;

/** Yearly prepayment rates by incentive, both as decimals. Without a column of weights, each weighs 1. */
export async function readBins(
  file: string,
  options: ReadOptions = {},
): Promise<{ incentive: number; cpr: number; weight: number }[]> {
  const table = await openTable(file, BINS, options);
  const { cells, columns, problems } = table;
  const weights = columns.weight && requiring(columns.weight);
  const bins = await mapRows(table, (row) => {
    const incentive = cells.number(row, columns.incentive)!;
    const cpr = cells.number(row, columns.cpr)!;
    const weight = cells.number(row, weights) ?? 1;
    if (Math.abs(incentive) > HUGE_INCENTIVE)
      cells.complain(
        row,
        columns.incentive!,
        `an incentive of ${shortPercent(incentive)} looks a hundred times too large`,
      );
    if (cpr < 0 || cpr > 1) cells.complain(row, columns.cpr!, `expected 0% to 100%, found ${shortPercent(cpr)}`);
    if (weight < 0) cells.complain(row, weights!, `expected a weight of 0 or more, found ${weight}`);
    return { incentive, cpr, weight };
  });
  problems.throwIfAny();
  if (bins.every(({ cpr }) => cpr < 0.01) && bins.some(({ cpr }) => cpr > 0)) {
    problems.warn({
      column: columns.cpr!.title,
      message: "no rate reaches 1% a year: if they are decimals, name the column cpr_decimal",
    });
  }
  return bins;
}
