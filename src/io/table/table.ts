/** Opens a file of any format as a table with known columns. Every reader starts here. */
import { yieldToEventLoop } from "../../../kernels/event-loop.js";
import { LIMITS } from "../../limits.js";
import { fixed } from "../../math/figure-text.js";
import { refuseFile } from "../formats/bytes.js";
import type { SheetRow, Sheet } from "../formats/sheet.js";
import type { RateUnit, ReadOptions } from "../read-options.js";
import { listed } from "./advice.js";
import { Cells } from "./cells.js";
import { chooseSheets, type ChosenSheet } from "./choose-sheet.js";
import { textAt, type InputColumn, type TableSpec } from "./columns.js";
import { repeatsHeader, isTotal, dataRowTest } from "./data-rows.js";
import { LAST_YEAR } from "./date-text.js";
import { rowOfHeader, type Header } from "./header.js";
import { Layout, type RunReadOptions } from "./layout.js";
import { Preparer } from "./prepare.js";
import { Problems } from "./problems.js";
import { dateOrderOf, decimalMarkOf, rateUnitOf } from "./style.js";
import { UnreadColumns } from "./unread.js";

export interface InputTable<Key extends string> {
  readonly file: string;
  readonly sheet: Sheet;
  readonly header: Header<Key>;
  readonly columns: Header<Key>["columns"];
  /** The top rows of data. */
  readonly sample: readonly SheetRow[];
  /** Whether its sheet is one of several that make up the table. */
  readonly isPart: boolean;
  readonly cells: Cells;
  readonly problems: Problems;
  /** Whether a row below the header holds data. It reports one whose cells do not line up with the header. */
  holdsData(row: SheetRow): boolean;
  /**
   * Of some rows, those that hold data and that `--where` keeps. It fills in their look-ups and checks their unread
   * columns.
   */
  dataIn(rows: readonly SheetRow[]): SheetRow[];
  readonly preparer: Preparer;
  /** The unread columns that may say something of a row. */
  readonly judged: UnreadColumns<Key>["judged"];
  /**
   * Whether its other rows can be read apart from each other, as on threads: the top rows have fixed the currency, and
   * there is no `--where` or look-up.
   */
  readonly isSettled: boolean;
  /** The rows that hold data, after the row numbered `after`. */
  rows(after?: number): AsyncGenerator<SheetRow[]>;
}

/** The table of a file, in as many parts as it has sheets for it. */
export async function openParts<Key extends string>(
  file: string,
  spec: TableSpec<Key>,
  given: RunReadOptions,
): Promise<InputTable<Key>[]> {
  // The top of a file is read more than once, and each warning is given once.
  const warned = new Set<string>();
  const options = {
    ...given,
    warn(message: string) {
      if (!warned.has(message)) given.warn?.(message);
      warned.add(message);
    },
  };
  const { input = spec.input, runLayout: layout = new Layout(given, { [input]: file }, true) } = given;
  const { chosen, inParts } = await chooseSheets({ file, spec, input, layout, options });
  return Promise.all(chosen.map((candidate) => tableOf(file, spec, options, candidate, inParts)));
}

export const openTable = async <Key extends string>(
  file: string,
  spec: TableSpec<Key>,
  options: ReadOptions,
): Promise<InputTable<Key>> => (await openParts(file, spec, options))[0];

async function tableOf<Key extends string>(
  file: string,
  spec: TableSpec<Key>,
  options: RunReadOptions,
  { sheet, top, header, lack }: ChosenSheet<Key>,
  isPart: boolean,
): Promise<InputTable<Key>> {
  const problems = new Problems(file, options);
  if (lack) problems.add({ row: rowOfHeader(header), message: lack });
  const columns = [...(Object.values(header.columns) as InputColumn[]), ...header.across].filter(
    ({ index }) => index >= 0,
  );
  const titles = header.row.cells;

  const below = top.filter((row) => row.number > header.lastRow && !repeatsHeader(row, header));
  const decimalMark = options.decimalMark ?? decimalMarkOf(sheet, below, columns);
  const preparer = new Preparer(header, { decimalMark, dateOrder: options.dateOrder }, problems);
  const chosen = preparer.prepared(below, true);
  // Rows that are left out still show how the file writes its numbers.
  const sample = chosen.length > 0 ? chosen : below;

  const unread = new UnreadColumns(
    header,
    spec,
    problems,
    chosen.filter((row) => !isTotal(row)),
    below,
  );
  const labels = [...titles.keys()].filter((index) => spec.isLabel?.(String(titles[index])));
  const looked = [...columns, ...unread.watched, ...header.filters, ...header.lookups].map(({ index }) => index);
  const wanted = [...new Set([...looked, ...labels])].filter((index) => index < titles.length);
  const holdsData = dataRowTest({ sheet, header, spec, columns, problems });

  function dataIn(rows: readonly SheetRow[]): SheetRow[] {
    const kept = preparer.prepared(rows.filter(holdsData));
    unread.check(kept);
    return kept;
  }

  async function* rowsAfter(after: number): AsyncGenerator<SheetRow[]> {
    for await (const rows of sheet.rows(wanted, after)) {
      await yieldToEventLoop(options.signal);
      const kept = rows[0]?.number > after ? rows : rows.filter(({ number }) => number > after);
      if (kept.length > 0) yield kept;
    }
  }

  const units = new Map<InputColumn, RateUnit | undefined>();
  const dated = sample.some(({ cells }) =>
    columns.some(
      ({ index, spec }) => spec.kind === "time" && /(?<![\d./-])\d\d?[-/.]\d\d?[-/.]/.test(String(cells[index])),
    ),
  );
  const cells = new Cells(
    {
      decimalMark,
      laterEpoch: sheet.laterEpoch,
      takesLookups: spec.lookups !== undefined,
      dateOrder: options.dateOrder ?? (dated ? await dateOrderOf(rowsAfter(header.lastRow), columns) : undefined),
      lastYear: spec.past ? LAST_YEAR.past : LAST_YEAR.any,
      past: spec.past,
      unitOf(column) {
        if (!units.has(column)) units.set(column, rateUnitOf(column, sheet, sample, options));
        return units.get(column);
      },
    },
    problems,
  );

  return {
    file,
    sheet,
    header,
    columns: header.columns,
    sample,
    isPart,
    cells,
    problems,
    holdsData,
    dataIn,
    isSettled: unread.isSettled && preparer.isIdle,
    preparer,
    judged: unread.judged,
    async *rows(after = header.lastRow) {
      let count = 0;
      const { maxRows = LIMITS.tableRows } = spec;
      for await (const rows of rowsAfter(after)) {
        const kept = dataIn(rows);
        count += kept.length;
        if (count > maxRows) refuseFile(file, `it has more than ${fixed(maxRows, 0)} rows, the limit for ${spec.what}`);
        if (kept.length > 0) yield kept;
      }
      preparer.end();
      for (const message of sheet.notes?.() ?? []) problems.leaveOut({ message });
      const { leftOut, flagsText } = preparer;
      if (count + problems.raised === 0 && leftOut > 0) {
        const values = header.filters.flatMap(({ index }) => below.map((row) => textAt(row, index)));
        refuseFile(file, `${flagsText} leaves out all its rows, which hold ${listed([...new Set(values)])}`);
      }
      if (count + problems.raised === 0 && after === header.lastRow)
        refuseFile(file, "it has a header, but no rows below it");
      if (header.filters.length > 0 && (problems.raised === 0 || options.tolerant))
        problems.leaveOut({
          message: `${flagsText} left out ${fixed(leftOut, 0)} of ${fixed(leftOut + count, 0)} rows${preparer.alsoLeft?.() ?? ""}`,
        });
    },
  };
}

/** What each row gives, less the rows that had a problem. */
export async function mapRows<T>(table: InputTable<string>, read: (row: SheetRow) => T): Promise<T[]> {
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
