/** The step that reads one field of a trade from its own column. */
import type { Field } from "../../contracts/checks/terms.js";
import type { Cell, SheetRow } from "../formats/sheet.js";
import { saysNoTerm } from "../table/blanks.js";
import { rawCell } from "../table/columns.js";
import type { InputTable } from "../table/table.js";
import { frequencyReader } from "../table/words.js";
import { readNumber, TRADE_COLUMNS } from "./portfolio-columns.js";
import type { PortfolioKey, RowStep } from "./portfolio-steps.js";

type ReadCell = (row: SheetRow, cell: Cell) => unknown;

const FEW_WORDS = 6;

/** A column of words mostly holds a few, and each of those is read once. */
function rememberingWords(read: ReadCell): ReadCell {
  const known: { cell: Cell; value: unknown }[] = [];
  return (row, cell) => {
    for (const word of known) if (word.cell === cell) return word.value;
    const value = read(row, cell);
    if (value !== undefined && known.length < FEW_WORDS) known.push({ cell, value });
    return value;
  };
}

export function fieldStep({ cells, columns, sample }: InputTable<PortfolioKey>, field: Field): RowStep | undefined {
  const column = columns[field];
  const { read } = TRADE_COLUMNS[field];
  if (!column || !(read || field === "frequency" || field === "resetFrequency")) return undefined;
  const { required, kind } = column.spec;
  const inFull = read ? (row: SheetRow) => read(cells, row, column) : frequencyReader(cells, column, sample);
  const shortCut = read === readNumber && cells.plainNumbers(column);
  let valueIn: ReadCell = kind === "word" ? rememberingWords(inFull) : inFull;
  if (shortCut) valueIn = (row, cell) => (typeof cell === "string" ? shortCut(cell) : undefined) ?? inFull(row);
  return (trade, row) => {
    const cell = rawCell(row, column);
    const isBlank = cell === "" || (field === "resetFrequency" && saysNoTerm(cell));
    const value = !required && isBlank ? undefined : valueIn(row, cell);
    if (value !== undefined) (trade as Record<Field, unknown>)[field] = value;
  };
}
