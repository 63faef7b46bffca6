import { SET_OPTIONS, spreadsProblem, type NettingSetTerms } from "../../exposure/terms.js";
import type { ReadOptions } from "../read-options.js";
import type { TableSpec } from "../table/columns.js";
import { mapRows, openTable } from "../table/table.js";
import { TRADE_COLUMNS } from "./portfolio-columns.js";

type Term = keyof typeof SET_OPTIONS;

const NETTING_SETS: TableSpec<"name" | "tenor" | "spread" | Term> = {
  what: "a file of netting sets",
  input: "netting-sets",
  columns: {
    name: {
      names: `${TRADE_COLUMNS.nettingSet.names} counterparty name`,
      kind: "text",
      required: true,
      descriptive: true,
    },
    tenor: { names: "tenor term maturity", kind: "time" },
    spread: { names: "spread_bp credit_spread cds_spread cds", kind: "rate", evidentAbove: 20 },
    hazard: { names: "hazard_pct hazard_rate", kind: "rate" },
    recovery: { names: "recovery_pct recovery_rate", kind: "rate", evidentAbove: 1 },
    threshold: { names: "threshold", kind: "number" },
    minimumTransfer: { names: "minimum_transfer minimum_transfer_amount mta", kind: "number" },
    marginPeriod: { names: "margin_period margin_period_of_risk mpor", kind: "time" },
  },
};

/** A set has a row for each tenor of its spreads, or a single one. Its other terms may stand on any of them. */
export async function readNettingSets(file: string, options: ReadOptions = {}): Promise<NettingSetTerms[]> {
  const table = await openTable(file, NETTING_SETS, options);
  const { cells, columns, problems } = table;
  const sets = new Map<string, NettingSetTerms>();
  const lastRows = new Map<string, number>();
  await mapRows(table, (row) => {
    const name = cells.text(row, columns.name);
    if (name === undefined) return;
    let set = sets.get(name) ?? { name };
    for (const key of Object.keys(SET_OPTIONS) as Term[]) {
      const column = columns[key];
      if (!column) continue;
      const value = key === "marginPeriod" ? TRADE_COLUMNS.notice.read!(cells, row, column) : cells.number(row, column);
      if (value === undefined) continue;
      const problem =
        (set[key] ?? value) === value ? SET_OPTIONS[key].problem(value, {}) : `${name} has another above: keep one`;
      if (problem) cells.complain(row, column, problem);
      set = { ...set, [key]: value };
    }
    const spread = cells.number(row, columns.spread);
    const given = cells.tenor(row, columns.tenor);
    if (given !== undefined && spread === undefined)
      problems.add({
        row: row.number,
        column: columns.spread?.title ?? "spread_bp",
        message: `expected the spread of ${name} at ${given}, found nothing: give one, or leave the tenor out`,
      });
    // One spread with no tenor is flat.
    const tenor = given ?? "5Y";
    sets.set(name, spread === undefined ? set : { ...set, spreads: [...(set.spreads ?? []), { tenor, spread }] });
    lastRows.set(name, row.number);
  });
  for (const set of sets.values()) {
    const problem = spreadsProblem(set);
    if (problem)
      problems.add({ row: lastRows.get(set.name), column: columns.spread!.title, message: `${set.name}: ${problem}` });
  }
  problems.throwIfAny();
  return [...sets.values()];
}
