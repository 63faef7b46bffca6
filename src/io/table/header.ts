/** Finds the row of column names. */
import type { Cell, SheetRow } from "../formats/sheet.js";
import { isFilled, type TableSpec } from "./columns.js";
import { parseWrittenDate, parseWrittenTenor } from "./date-text.js";
import { isPosition, type LayoutFlag } from "./layout.js";
import {
  firstValue,
  keyOf,
  matchColumns,
  type TitleRow,
  type Evidence,
  type Matched,
  type Search,
  type Title,
} from "./match-columns.js";
import { parseNumber } from "./number-text.js";
import { splitTitle } from "./titles.js";

export interface Header<Key extends string> extends Matched<Key> {
  /** In a file with no header, the positions from 1. */
  readonly row: SheetRow;
  readonly positional: boolean;
  /** The last row before the data: the header, or a row of units below it. */
  readonly lastRow: number;
  readonly missing: readonly Key[];
  /** The text of the rows above it. */
  readonly above: string;
  /**
   * Higher for a row that is more likely the header. One with every column that is needed scores far above any other.
   */
  readonly score: number;
}

/** The row that a message about a header points to. JSON, Parquet and a file without a header have none. */
export const rowOfHeader = ({ row }: Header<string>): number | undefined => row.number || undefined;

const TITLE_ROWS = 50;
const COMPLETE = 100_000;

const isValue = (cell: Cell): boolean => {
  const text = String(cell).trim();
  return /\d/.test(text) && !!(parseNumber(text) ?? parseWrittenDate(text));
};

function candidateAt(
  rows: readonly SheetRow[],
  at: number,
  positional: boolean,
): TitleRow & Pick<Header<string>, "lastRow"> {
  const row = positional ? { number: 0, cells: rows[at].cells.map((_, i) => String(i + 1)) } : rows[at];
  const below = positional ? [] : (rows[at + 1]?.cells.map(splitTitle) ?? []);
  const unitsRow =
    below.length > 0 && below.every(({ name, onlyUnit }) => onlyUnit || /^(text|date|tenor|units?)$/.test(name));
  const titles = row.cells.map((cell, index): Title => {
    const { name, unit } = splitTitle(cell);
    return { index, title: String(cell).trim(), name, unit: unit ?? (unitsRow ? below[index]?.unit : undefined) };
  });
  const firstData = positional ? at : at + (unitsRow ? 2 : 1);
  const lastRow = positional ? rows[at].number - 1 : rows[firstData - 1].number;
  return { row, titles, positional, data: rows.slice(firstData), lastRow };
}

/**
 * Whether a row that passed for a matrix's header is data. Such a row may hold tenors, or numbers that could be
 * strikes, but it has no name of ours.
 */
const looksLikeData = (
  { positional, data }: TitleRow,
  { lookups, unknown, across }: Matched<string>,
  { named, corner }: Evidence,
): boolean =>
  !positional &&
  named === 0 &&
  lookups.length === 0 &&
  (unknown.some(({ title }) => isValue(title)) ||
    across.some(({ index }) => parseWrittenTenor(String(firstValue(data, index)))?.match(/[1-9]/)) ||
    (across.length > 0 && across.every(({ title }) => isValue(title)) && !!corner && /\d/.test(corner.title)));

const width = (row?: SheetRow): number => row?.cells.filter(isFilled).length ?? 0;

/** The header if it is the row `at`, or if the file has none and its data start there. */
function headerAt<Key extends string>(search: Search<Key>, at: number, positional = false): Header<Key> {
  const { rows, table } = search;
  const candidate = candidateAt(rows, at, positional);
  const { row, lastRow } = candidate;
  const [matched, evidence] = matchColumns(search, candidate);
  const isData = looksLikeData(candidate, matched, evidence);
  const { columns, across }: Pick<Matched<Key>, "columns" | "across"> = isData ? { columns: {}, across: [] } : matched;
  const missing =
    table.lacks?.((key) => columns[key] !== undefined, across.length) ??
    (Object.keys(table.columns) as Key[]).filter((key) => table.columns[key].required && !matched.columns[key]);
  const found = isData ? 0 : evidence.used;
  // A title row may hold the one name that a table requires, as in "Expiry: 19 March".
  const score =
    missing.length === 0
      ? (found > 1 ? COMPLETE : COMPLETE / 2) + found
      : (matched.unknown.some(({ title }) => isValue(title)) ? 0 : found + 0.25) +
        (width(row) >= width(rows[at + 1]) ? 0.5 : 0);
  const above = rows
    .slice(0, at)
    .flatMap(({ cells }) => cells)
    .join(" ");
  return { ...matched, columns, across, row, positional, lastRow, missing, above, score };
}

function bestHeader<Key extends string>(search: Search<Key>): Header<Key> | undefined {
  let best: Header<Key> | undefined;
  for (let at = 0; at < Math.min(search.rows.length, TITLE_ROWS); at++) {
    const header = headerAt(search, at);
    if (header.score >= COMPLETE) return header;
    if (!best || header.score > best.score) best = header;
  }
  return best;
}

/**
 * The header that `--column OURS=POSITION` implies: the first row that is wide enough. If that row has values in those
 * positions, the file has no header and its data start there.
 */
function headerByPosition<Key extends string>(search: Search<Key>): Header<Key> | undefined {
  const { rows, table, flags } = search;
  const mapped = flags.filter((flag) => flag.flag === "column" && isPosition(flag) && keyOf(table, flag));
  const last = Math.max(...mapped.map(({ value }) => Number(value)));
  const isWide = ({ cells }: SheetRow): boolean =>
    cells.length >= last && cells.filter(isFilled).length >= Math.min(mapped.length, 2);
  const at = mapped.length === 0 ? -1 : rows.slice(0, TITLE_ROWS).findIndex(isWide);
  if (at < 0) return undefined;
  return headerAt(
    search,
    at,
    mapped.some(({ value }) => isValue(rows[at].cells[Number(value) - 1])),
  );
}

/** The first of the top rows with every column that is needed, or else the one that comes nearest. */
export function findHeader<Key extends string>(
  rows: readonly SheetRow[],
  table: TableSpec<Key>,
  flags: readonly LayoutFlag[],
): Header<Key> | undefined {
  const byName = bestHeader({ rows, table, flags, byPosition: false });
  const prefixed = flags.some((flag) => flag.input && isPosition(flag));
  if (!byName || (byName.missing.length === 0 && !prefixed)) return byName;
  const byPosition = headerByPosition({ rows, table, flags, byPosition: true });
  const better = byPosition && (byPosition.missing.length === 0 || hasNoHeader(byName) || prefixed);
  return better && (byPosition.positional || byName.missing.length > 0) ? byPosition : byName;
}

/** Whether even the likeliest row looks like data. */
export const hasNoHeader = ({ row, across, missing, positional, columns }: Header<string>): boolean =>
  positional ||
  (missing.length > 0 &&
    across.length === 0 &&
    !Object.values(columns).some((column) => column?.given === undefined) &&
    row.cells.filter(isValue).length > row.cells.length / 3);
