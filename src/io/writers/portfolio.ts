/** Trades as a portfolio file, with a column for each term that any of them has. */
import { FIELDS } from "../../contracts/checks/fields.js";
import type { Field } from "../../contracts/checks/terms.js";
import type { Trade } from "../../contracts/trade.js";
import { rounded } from "../../math/rounding.js";
import { rowTable, type ResultCell, type ResultTable } from "./table.js";

const scaleOf = (column: string): number => (column.endsWith("_bp") ? 1e4 : /_pct$|^price$/.test(column) ? 100 : 1);
const scaled = (value: number, scale: number): number => (scale === 1 ? value : rounded(scale * value, 14));

function stepText(step: string | { readonly time: string }): string {
  if (typeof step === "string") return step;
  const [key, size] = Object.entries<unknown>(step).find(([name]) => name !== "time")!;
  return `${step.time}:${scaled(size as number, key === "notional" ? 1 : 100)}`;
}

function cellOf(trade: Trade, field: Field): ResultCell {
  const value = trade[field];
  if (typeof value === "number") return scaled(value, scaleOf(FIELDS[field].column));
  if (typeof value === "boolean") return value ? "yes" : "no";
  return typeof value === "object" ? value.map(stepText).join("|") : value;
}

/**
 * Trades as a portfolio's table. The `first` columns are always there, and the others only if some trade has that term.
 */
export function portfolioTable(trades: readonly Trade[], first: readonly Field[]): ResultTable {
  const held = (Object.keys(FIELDS) as Field[]).filter((field) => trades.some((trade) => trade[field] !== undefined));
  const fields = [...new Set([...first, ...held])];
  const rows = trades.map((trade) => fields.map((field) => cellOf(trade, field)));
  return {
    ...rowTable(
      "portfolio",
      fields.map((field) => FIELDS[field].column),
      rows,
    ),
    source: trades,
    whole: true,
  };
}
