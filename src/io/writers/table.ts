/** A table of results with typed columns, which every format of `--out` is written from. */
import { isDate } from "../../market/dates/dates.js";

export type ResultCell = string | number | boolean | undefined;
export type ResultRow = readonly ResultCell[];

/** A `date` is YYYY-MM-DD. A `mixed` cell is whatever it looks like, such as a tenor or a date. */
export type ColumnKind = "text" | "number" | "count" | "flag" | "date" | "mixed";

export interface ResultColumn {
  readonly name: string;
  readonly kind: ColumnKind;
}

export interface ResultTable {
  readonly name: string;
  readonly columns: readonly ResultColumn[];
  /** Some rows at a time, so that a table need not fit in memory. */
  rows(): Iterable<readonly ResultRow[]>;
  /** The list in the result that it stands for. */
  readonly source?: object;
  /** Other lists in the result whose rows it has too. */
  readonly parts?: readonly object[];
  /** It holds all that is in that list, lists inside it too. */
  readonly whole?: true;
}

export const snakeCase = (key: string): string => key.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);

/** The columns that may hold dates. Text in any other may be a user's own, and stays text whatever it looks like. */
const TIME_COLUMNS = /(^|_)(tenor|start|maturity|expiry|date|time|from|to|bucket|moves_name)$/;
const COUNT_COLUMNS = /_(row|count|paths|seed|records|steps|tasks|trades|rehedges|degree)$/;

function kindOf(name: string, cells: ResultRow): ColumnKind {
  const filled = cells.filter((cell) => cell !== undefined);
  if (filled.length === 0) return TIME_COLUMNS.test(name) ? "mixed" : "text";
  if (filled.every(Number.isSafeInteger) && COUNT_COLUMNS.test(name)) return "count";
  if (filled.every((cell) => typeof cell === "number")) return "number";
  if (filled.every((cell) => typeof cell === "boolean")) return "flag";
  if (!TIME_COLUMNS.test(name) && filled.every((cell) => typeof cell === "string")) return "text";
  return filled.every(isDate) ? "date" : "mixed";
}

/** Each column's kind follows from its cells. */
export const rowTable = (name: string, names: readonly string[], rows: readonly ResultRow[]): ResultTable => ({
  name,
  columns: names.map((title, i) => ({
    name: title,
    kind: kindOf(
      `${name}_${title}`,
      rows.map((row) => row[i]),
    ),
  })),
  rows: () => [rows],
});

/** A column for each key that holds a plain value in any of the records. */
export function recordTable(name: string, records: readonly object[]): ResultTable {
  const keys = new Set<string>();
  for (const record of records)
    for (const [key, value] of Object.entries(record)) if (typeof value !== "object") keys.add(key);
  const rows = records.map((record) =>
    [...keys].map((key) => (record as Record<string, ResultCell>)[key] ?? undefined),
  );
  return { ...rowTable(name, [...keys].map(snakeCase), rows), source: records };
}
