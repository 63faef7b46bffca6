/** A number is one that a workbook or JSON stored as such, so no locale applies to it. */
export type Cell = string | number;

export interface SheetRow {
  /** From 1, as a spreadsheet shows it; in a JSON list, the item's place. */
  readonly number: number;
  readonly cells: readonly Cell[];
  /** The cells of earlier rows that are merged down into this one. */
  readonly merged?: readonly { readonly index: number; readonly cell: Cell; readonly from: number }[];
}

/** Whole lines of a text file, each with its end, that hold no quote. Each is a row. */
export interface Lines {
  readonly text: string;
  /** How many of the file's rows come before these lines. */
  readonly before: number;
  readonly count: number;
}

/** Rows of cells, from a file of any format. */
export interface Sheet {
  readonly format: "delimited" | "json" | "xlsx" | "parquet" | "agency";
  /** A workbook's sheet, or the key of a list in JSON. */
  readonly name?: string;
  readonly separator?: string;
  /** What to add to a count of days, where the workbook does not count them from 1900. */
  readonly laterEpoch?: number;
  /** What the last complete pass of `rows` left out or had to assume, as messages for the user. */
  notes?(): readonly string[];
  /**
   * Reads from the top each time it is called. Given some columns' places, it may leave the others empty, and it may
   * leave out the rows up to the one numbered `after`.
   */
  rows(only?: readonly number[], after?: number): AsyncIterable<SheetRow[]> | Iterable<SheetRow[]>;
}

/** Stands for the cell of a formula that no spreadsheet has worked out. */
export const UNCOMPUTED = "a formula with no saved value";

export const CHUNK_ROWS = 5_000;
/** The top rows, which show a table's header and its way of writing numbers. */
export const SAMPLE_ROWS = 2_000;

export function* inChunks(rows: readonly SheetRow[]): Generator<SheetRow[]> {
  for (let at = 0; at < rows.length; at += CHUNK_ROWS) yield rows.slice(at, at + CHUNK_ROWS);
}
