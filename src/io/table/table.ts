/** Opens a file of any format as a table with known columns. Every reader starts here. */
import { InputError } from "../../errors.js";
import { LIMITS } from "../../limits.js";
import { refuseFile } from "../formats/bytes.js";
import { Cells } from "./cells.js";
import { sheetsOf } from "../formats/formats.js";
import {
  documentedName,
  findHeader,
  isMisspelt,
  scoreOf,
  type Column,
  type ColumnSpec,
  type Header,
  type TableSpec,
} from "./header.js";
import { Problems } from "./problems.js";
import type { RateUnit, ReadOptions } from "../read-options.js";
import type { Cell, Row, Sheet } from "../formats/sheet.js";
import { dateOrderOf, decimalMarkOf, rateUnitOf } from "./style.js";

const SAMPLE_ROWS = 2_000;
const TOTAL = /^((grand |sub-?)?totals?|sum|summe|gesamt|totaal):?$/i;
const REMARK = /^(#|```|\/\/|sep=)/;

export interface Table<Key extends string> {
  readonly file: string;
  readonly sheet: Sheet;
  readonly header: Header<Key>;
  readonly columns: Header<Key>["columns"];
  readonly cells: Cells;
  readonly problems: Problems;
  /** Whether a row below the header holds data. It reports one whose cells do not line up with the header. */
  holdsData(row: Row): boolean;
  /** The rows that hold data, after the row numbered `after`. */
  rows(after?: number): AsyncGenerator<Row[]>;
}

interface Candidate<Key extends string> {
  readonly sheet: Sheet;
  readonly top: Row[];
  readonly header: Header<Key>;
}

const isFilled = (cell: Cell): boolean => typeof cell === "number" || cell.trim() !== "";

async function topRows(sheet: Sheet): Promise<Row[]> {
  const top: Row[] = [];
  for await (const rows of sheet.rows()) {
    for (const row of rows) if (row.cells.some(isFilled) && top.push(row) === SAMPLE_ROWS) return top;
  }
  return top;
}

/** The sheet, or the separator, under which the file has the columns that are wanted. */
async function chooseSheet<Key extends string>(
  file: string,
  spec: TableSpec<Key>,
  options: ReadOptions,
): Promise<Candidate<Key>> {
  const sheets = await sheetsOf(file, options);
  const asked = sheets.filter(({ name }) => name !== undefined && name.toLowerCase() === options.sheet?.toLowerCase());
  const candidates: Candidate<Key>[] = [];
  let failure: InputError | undefined;
  for (const sheet of sheets) {
    try {
      const top = await topRows(sheet);
      const header = findHeader(top, spec);
      if (header) candidates.push({ sheet, top, header });
      if (header?.missing.length === 0 && sheet.format === "delimited") break;
    } catch (error) {
      if (!(error instanceof InputError) || sheet.format === "xlsx") throw error;
      failure ??= error;
    }
  }
  const complete = candidates.filter(({ header }) => header.missing.length === 0);
  const chosen =
    complete.find(({ sheet }) => asked.includes(sheet)) ?? (complete.length === 1 ? complete[0] : undefined);
  if (chosen) return chosen;
  if (complete.length > 1) {
    refuseFile(
      file,
      `several of its sheets could be ${spec.what} (${complete.map(({ sheet }) => sheet.name).join(", ")}): choose one with --sheet`,
    );
  }
  if (failure) throw failure;
  const { header } =
    candidates.sort((a, b) => scoreOf(b.header) - scoreOf(a.header))[0] ?? refuseFile(file, "it holds no rows");
  const titles = header.row.cells.filter(isFilled).join(", ");
  const seen = /[\0-\x08\ufffd]/.test(titles) ? "data that is not text" : JSON.stringify(titles.slice(0, 200)); // eslint-disable-line no-control-regex
  return refuseFile(
    file,
    `expected ${spec.what} with the column${header.missing.length > 1 ? "s" : ""} ${header.missing.join(", ")}, found ${seen}`,
    header.row.number || undefined,
  );
}

function checkTitles<Key extends string>(header: Header<Key>, spec: TableSpec<Key>, problems: Problems): void {
  const row = header.row.number || undefined;
  for (const [first, second] of header.repeats)
    problems.add({ row, column: second, message: `it means the same as the column ${first}: keep one` });
  const absent = Object.entries<ColumnSpec>(spec.columns).flatMap(([key, column]) =>
    header.columns[key as Key] ? [] : [column],
  );
  for (const title of header.unknown) {
    const meant = absent.find((column) => isMisspelt(title, column));
    if (meant)
      problems.add({
        row,
        column: title,
        message: `expected ${documentedName(meant)}: correct the name, or give a column that is not needed another`,
      });
  }
  problems.throwIfAny();
  if (header.unknown.length > 0)
    problems.warn({ message: `columns left unread: ${JSON.stringify(header.unknown.slice(0, 20)).slice(1, -1)}` });
}

export async function openTable<Key extends string>(
  file: string,
  spec: TableSpec<Key>,
  given: ReadOptions,
): Promise<Table<Key>> {
  // The top of a file is read more than once, and each warning is given once.
  const warned = new Set<string>();
  const options = {
    ...given,
    warn: (message: string) => void (warned.has(message) || (warned.add(message) && given.warn?.(message))),
  };
  const { sheet, top, header } = await chooseSheet(file, spec, options);
  const problems = new Problems(file, options);
  checkTitles(header, spec, problems);

  const columns = [...(Object.values(header.columns) as Column[]), ...header.tenors];
  const titles = header.row.cells;
  const width = titles.findLastIndex(isFilled) + 1;
  const sample = top.filter(({ number }) => number > header.lastRow);
  let warnedShort = false;

  function holdsData({ number, cells }: Row): boolean {
    const first = cells.findIndex(isFilled);
    if (first < 0) return false;
    const label = String(cells[first]).trim();
    if (cells[first] === titles[first] && titles.every((title, i) => (cells[i] ?? "") === title)) return false;
    if (TOTAL.test(label) || REMARK.test(label)) {
      const named = columns.some(({ index, spec }) => index === first && spec.kind === "text");
      const gaps = columns.some(({ index, spec }) => spec.required && !isFilled(cells[index] ?? ""));
      // A spreadsheet's error, such as #REF!, is no remark.
      const skipped = TOTAL.test(label)
        ? !named || gaps
        : !/^#[A-Z/0]+[!?]?$/.test(label) && cells.filter(isFilled).length === 1;
      if (skipped && TOTAL.test(label)) problems.warn({ row: number, message: "this row of totals was left out" });
      if (skipped) return false;
    }
    if (sheet.format !== "delimited") return true;
    if (cells.length > width && cells.findLastIndex(isFilled) >= Math.max(width, titles.length)) {
      const hint = sheet.separator === "," ? ": put quotes around a number or a name that holds a comma" : "";
      problems.add({ row: number, message: `expected ${width} cells, as in the header, found ${cells.length}${hint}` });
      return false;
    }
    if (cells.length < width && !warnedShort) {
      problems.warn({
        row: number,
        message: `it has ${cells.length} of the header's ${width} cells; here and below, the rest are taken as empty`,
      });
      warnedShort = true;
    }
    return true;
  }

  async function* rowsAfter(after: number): AsyncGenerator<Row[]> {
    for await (const rows of sheet.rows()) {
      const kept = rows[0]?.number > after ? rows : rows.filter(({ number }) => number > after);
      if (kept.length > 0) yield kept;
    }
  }

  const units = new Map<Column, RateUnit | undefined>();
  const dated = sample.some(({ cells }) =>
    columns.some(
      ({ index, spec }) => spec.kind === "time" && /(?<![\d./-])\d\d?[-/.]\d\d?[-/.]/.test(String(cells[index])),
    ),
  );
  const cells = new Cells(
    {
      decimalMark: options.decimalMark ?? decimalMarkOf(sheet, sample, columns),
      dateOrder: options.dateOrder ?? (dated ? await dateOrderOf(rowsAfter(header.lastRow), columns) : undefined),
      lastYear: spec.past ? 2049 : 2079,
      unitOf: (column) =>
        (units.has(column) ? units : units.set(column, rateUnitOf(column, sheet, sample, options))).get(column),
    },
    problems,
  );

  return {
    file,
    sheet,
    header,
    columns: header.columns,
    cells,
    problems,
    holdsData,
    async *rows(after = header.lastRow) {
      let count = 0;
      const { maxRows = LIMITS.tableRows } = spec;
      for await (const rows of rowsAfter(after)) {
        const kept = rows.filter(holdsData);
        count += kept.length;
        if (count > maxRows)
          refuseFile(file, `it has more than ${maxRows.toLocaleString("en")} rows, the limit for ${spec.what}`);
        if (kept.length > 0) yield kept;
      }
      if (count + problems.raised === 0 && after === header.lastRow)
        refuseFile(file, "it has a header, but no rows below it");
    },
  };
}

/** What each row gives, less the rows that had a problem. */
export async function mapRows<T>(table: Table<string>, read: (row: Row) => T): Promise<T[]> {
  const results: T[] = [];
  for await (const rows of table.rows()) {
    for (const row of rows) {
      const before = table.problems.raised;
      const result = read(row);
      if (table.problems.raised === before) results.push(result);
    }
  }
  return results;
}
