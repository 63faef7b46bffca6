import { levelDoubt } from "../../market/sizes.js";
import type { Fixing } from "../../market/types.js";
import type { ReadOptions } from "../read-options.js";
import { type TableSpec } from "../table/columns.js";
import { mapRows, openTable } from "../table/table.js";
import { DAY_COLUMN, rateIn } from "./history.js";

const FIXINGS: TableSpec<"date" | "rate"> = {
  what: "a file of overnight fixings",
  input: "fixings",
  past: true,
  columns: {
    date: DAY_COLUMN,
    rate: { names: "rate_pct fixing sofr estr sonia value obs_value percent_rate", kind: "rate", unit: "pct" },
  },
  lacks: (has) => (["date", "rate"] as const).filter((key) => !has(key)),
};

/** Daily overnight rates, as the New York Fed or FRED publish them. Days without a rate are left out. */
export async function readFixings(file: string, options: ReadOptions = {}): Promise<Fixing[]> {
  const table = await openTable(file, FIXINGS, options);
  const { cells, columns, problems } = table;
  const seen = new Map<string, number>();
  await mapRows(table, (row) => {
    const date = cells.date(row, columns.date);
    const rate = rateIn(table, row, columns.rate!);
    if (date === undefined || rate === undefined) return;
    if ((seen.get(date) ?? rate) !== rate)
      cells.complain(row, columns.date!, `${date} has another rate above: keep one series`);
    seen.set(date, rate);
  });
  const level = problems.raised === 0 && levelDoubt([...seen.values()]);
  if (level) problems.doubt([level]);
  problems.throwIfAny();
  return [...seen].map(([date, rate]) => ({ date, rate }));
}
