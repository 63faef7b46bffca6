/** `--lookup`: a table whose first column holds a portfolio's own words, and whose others are ours. */
import { dirname, resolve } from "node:path";
import { rounded } from "../../math/rounding.js";
import type { Cell, SheetRow } from "../formats/sheet.js";
import type { ReadOptions } from "../read-options.js";
import {
  rawCell,
  requiring,
  type InputColumn,
  type ColumnSpec,
  type Lookup,
  type TableSpec,
} from "../table/columns.js";
import { mapRows, openTable, type InputTable } from "../table/table.js";
import { plainText } from "../table/where.js";
import { namesModelFile } from "./model-file.js";
import { TRADE_COLUMNS } from "./portfolio-columns.js";
import { fieldStep } from "./portfolio-fields.js";
import { DIRECTIONS, TERM_COLUMNS, type MutableTrade, type PortfolioKey } from "./portfolio-steps.js";
import { isDescriptive } from "./portfolio-suspects.js";

type Key = PortfolioKey | "key";

const OURS = Object.fromEntries(
  Object.entries({ ...TRADE_COLUMNS, ...TERM_COLUMNS }).filter(([key]) => key !== "id"),
) as Record<PortfolioKey, ColumnSpec>;
const OUR_KEYS = Object.keys(OURS) as PortfolioKey[];

const LOOKUP: TableSpec<Key> = {
  what: "a look-up table",
  input: "portfolio",
  otherwise: " or any other of ours, after a first one that bears a header of the portfolio",
  firstColumn: "key",
  columns: { key: { names: "key", kind: "text" }, ...OURS },
  lacks: (has) => (OUR_KEYS.some(has) ? [] : ["type"]),
  suspect: (words) =>
    isDescriptive(words)
      ? undefined
      : { stray: "a look-up table has only our columns after its first, which holds the portfolio's words" },
};

/** A key without leading zeros or a trailing .0, since a spreadsheet turns the code 007 into 7. */
const looseKey = (cell: Cell): string => plainText(cell).replace(/^0*(\d+)(\.0+)?$/, "$1");

/** Reads a cell, and spells it so that it means the same under any header and in any locale. */
export function speller(table: InputTable<string>, key: PortfolioKey): (row: SheetRow) => Cell | undefined {
  const { cells, columns, file } = table;
  const column = requiring(columns[key]!, false);
  const own = { ...table, columns: { [key]: column } } as InputTable<PortfolioKey>;
  const step = key in TRADE_COLUMNS ? fieldStep(own, key as keyof typeof TRADE_COLUMNS) : undefined;
  function valueIn(row: SheetRow): unknown {
    if (key === "side" || key === "position") return cells.word(row, column, DIRECTIONS);
    if (!step) return readPlainly(row, column);
    const trade = {} as MutableTrade;
    step(trade, row);
    return (trade as Record<string, unknown>)[key];
  }
  const readPlainly = (row: SheetRow, { spec: { kind } }: InputColumn): unknown =>
    kind === "time" ? cells.time(row, column) : kind === "word" ? cells.text(row, column) : cells.number(row, column);

  return (row) => {
    const value = valueIn(row);
    if (value === undefined) return undefined;
    if (typeof value === "number") return column.spec.kind === "rate" ? `${rounded(100 * value, 14)}%` : value;
    if (typeof value === "object") return JSON.stringify(value);
    if (key !== "prepayment" || !namesModelFile(String(value))) return String(value);
    return resolve(dirname(file), String(value));
  };
}

export async function readLookup(
  file: string,
  { encoding, dateOrder, decimalMark, warn, signal }: ReadOptions,
): Promise<Lookup> {
  const table = await openTable(file, LOOKUP, { encoding, dateOrder, decimalMark, warn, signal });
  const { columns, problems } = table;
  const keys = OUR_KEYS.filter((key) => columns[key]);
  const spellers = keys.map((key) => speller(table, key));
  const lines = new Map<string, { row: number; line: [string, Cell][] }>();
  await mapRows(table, (row) => {
    // A table that `inspect` wrote has an apostrophe before a word that a spreadsheet would take for a formula.
    const word = plainText(rawCell(row, columns.key!)).replace(/^'(?=[=+\-@])/, "");
    const line = keys.flatMap((key, i): [string, Cell][] => {
      const cell = spellers[i](row);
      return cell === undefined ? [] : [[key, cell]];
    });
    const earlier = lines.get(word);
    if (earlier && JSON.stringify(earlier.line) !== JSON.stringify(line))
      table.cells.complain(row, columns.key!, `row ${earlier.row} already says what this value means: keep one`);
    lines.set(word, earlier ?? { row: row.number, line });
  });
  problems.throwIfAny();

  const loosely = new Map<string, [string, Cell][] | undefined>();
  for (const [word, { line }] of lines) loosely.set(looseKey(word), loosely.has(looseKey(word)) ? undefined : line);
  const found = new Map<Cell, [string, Cell][]>();
  return {
    file,
    key: columns.key!.title,
    columns: keys.filter(
      (key) => key === "type" || [...lines.values()].some(({ line }) => line.some(([own]) => own === key)),
    ),
    lineFor(cell) {
      const line = found.get(cell) ?? lines.get(plainText(cell))?.line ?? loosely.get(looseKey(cell));
      if (line) found.set(cell, line);
      return line;
    },
  };
}
