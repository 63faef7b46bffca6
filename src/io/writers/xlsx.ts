/**
 * Tables as a workbook. `write-excel-file` makes the package, with its styles and each sheet's header. It would hold
 * every row in memory, some gigabytes for a full sheet, so the rows are streamed into its sheets afterwards.
 */
import { strFromU8, strToU8, unzipSync, Zip, ZipDeflate } from "fflate";
import writeXlsxFile from "write-excel-file/node";
import { LIMITS } from "../../limits.js";
import { parseDate } from "../../market/dates/dates.js";
import { SERIAL_OF_1970 } from "../table/date-text.js";
import type { ResultCell, ResultRow, ResultColumn, ResultTable } from "./table.js";

const FORMATS = {
  text: "@",
  date: "yyyy-mm-dd",
  whole: "0",
  money: "#,##0.00",
  rate: "0.0000%",
  fine: "0.000000",
  tiny: "0.000E+00",
};
type Format = keyof typeof FORMATS;
/** The attribute that gives a cell each format. */
type Styles = Readonly<Record<Format, string>>;

/** Rates that are held as decimals. */
const RATE_COLUMNS = /(^|_)(rate|zero|forward|yield|cpr|smm|incentive)$/;
const MONEY_COLUMNS = /(^|_)(value|notional|accrued|balance|amount|cost|change)$|^change_/;

const NAME_CHARACTERS = 31;
const WIDTHS = { least: 14, most: 80 };
/** Excel counts a 29 February in 1900, so its days before that are one off. */
const FIRST_SERIAL = 61;
/** A zip without its 64-bit extension counts no further. */
const PART_BYTES = 2 ** 32 - 1;

/** One format serves a column, from the sizes in its top rows. */
function numberFormat({ name, kind }: ResultColumn, top: ResultRow): Format {
  if (kind === "count") return "whole";
  if (RATE_COLUMNS.test(name)) return "rate";
  const largest = top.reduce<number>((most, cell) => Math.max(most, Math.abs(Number(cell)) || 0), 0);
  if (largest >= (MONEY_COLUMNS.test(name) ? 10 : 100) || name.endsWith("_bp")) return "money";
  return largest > 0 && largest < 1e-4 ? "tiny" : "fine";
}

/** A workbook writes a character that XML cannot hold as _xHHHH_, and so must escape text that looks like that. */
const escaped = (text: string): string =>
  text
    .replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`)
    .replace(
      /[^\t\n -\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]|_(?=x[\dA-Fa-f]{4}_)/gu,
      (character) => `_x${character.charCodeAt(0).toString(16).toUpperCase().padStart(4, "0")}_`,
    );

const lettersOf = (index: number): string =>
  (index >= 26 ? lettersOf(Math.floor(index / 26) - 1) : "") + String.fromCharCode(65 + (index % 26));

/** Writes a column's cells as XML. Text cannot become a formula, which would need an `<f>` element. */
function cellWriter(
  column: ResultColumn,
  index: number,
  top: ResultRow,
  styles: Styles,
): (cell: ResultCell, row: number) => string {
  const letters = lettersOf(index);
  const usual = numberFormat(column, top);
  const mayBeDate = column.kind === "date" || column.kind === "mixed";
  return (cell, row) => {
    if (cell === undefined || cell === "") return "";
    const start = `<c r="${letters}${row}"`;
    if (typeof cell === "boolean") return `${start} t="b"><v>${Number(cell)}</v></c>`;
    if (typeof cell === "number" && Number.isFinite(cell)) {
      const own = (): Format => (Number.isInteger(cell) ? "whole" : numberFormat(column, [cell]));
      return `${start} ${styles[column.kind === "mixed" ? own() : usual]}><v>${cell}</v></c>`;
    }
    const serial = mayBeDate ? SERIAL_OF_1970 + (parseDate(String(cell)) ?? NaN) : NaN;
    if (serial >= FIRST_SERIAL) return `${start} ${styles.date}><v>${serial}</v></c>`;
    if (String(cell).length > LIMITS.cellCharacters)
      throw new Error(`row ${row} has a longer ${column.name} than a cell holds`);
    return `${start} ${styles.text} t="inlineStr"><is><t xml:space="preserve">${escaped(String(cell))}</t></is></c>`;
  };
}

/** The top rows of each column. */
function topOf(table: ResultTable): ResultRow[] {
  const [rows = []] = table.rows();
  return table.columns.map((_, i) => rows.slice(0, 1000).map((row) => row[i]));
}

function widthOf({ name }: ResultColumn, top: ResultRow): number {
  const lengths = top.map((cell) => (typeof cell === "number" ? 1.34 * cell.toFixed(2).length : String(cell).length));
  return Math.ceil(Math.min(WIDTHS.most, Math.max(WIDTHS.least, name.length, ...lengths))) + 2;
}

/**
 * A name that is too long keeps its first word, which says whose table it is, and its last, which say what it holds.
 */
function sheetName({ name }: ResultTable): string {
  const words = name.split(/[\W_]+/);
  while (words.join(" ").length > NAME_CHARACTERS) words.splice(1, 1);
  return words.join(" ");
}

const STYLES = "xl/styles.xml";

/** Adds the default cell style, without which openpyxl warns. */
const withDefaultStyle = (cellFormats: string): string =>
  `<cellStyleXfs count="1"><xf/></cellStyleXfs>${cellFormats}<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles>`;

/** The workbook with no data. Below each header is a sample cell for each format, which shows the style that it got. */
async function emptyWorkbook(
  tables: readonly ResultTable[],
  tops: readonly ResultRow[][],
): Promise<Record<string, Uint8Array>> {
  const sheets = tables.map((table, i) => ({
    sheet: sheetName(table),
    stickyRowsCount: 1,
    columns: table.columns.map((column, j) => ({ width: widthOf(column, tops[i][j]) })),
    data: [
      table.columns.map(({ name }) => ({ value: name, fontWeight: "bold" as const })),
      Object.values(FORMATS).map((format) => ({ value: 0, format })),
    ],
  }));
  const parts = unzipSync(await writeXlsxFile(sheets).toBuffer());
  const styles = strFromU8(parts[STYLES]).replace(/<cellXfs.*<\/cellXfs>/s, withDefaultStyle);
  return { ...parts, [STYLES]: strToU8(styles) };
}

function* sheetXml(empty: string, table: ResultTable, top: readonly ResultRow[]): Generator<string> {
  const [, before, samples, after] = /^(.*)(<row r="2".*<\/row>)(.*)$/s.exec(empty)!;
  const attributes = samples.match(/\bs="\d+"/g)!;
  const styles = Object.fromEntries(Object.keys(FORMATS).map((format, i) => [format, attributes[i]])) as Styles;
  const writers = table.columns.map((column, i) => cellWriter(column, i, top[i], styles));
  yield before;
  let row = 1;
  for (const rows of table.rows()) {
    const lines = rows.map((cells) => {
      row++;
      return `<row r="${row}">${cells.map((cell, i) => writers[i](cell, row)).join("")}</row>`;
    });
    if (row - 1 > LIMITS.sheetRows) throw new Error(`its table ${table.name} has more rows than a sheet holds`);
    yield lines.join("");
  }
  yield after;
}

export async function* xlsxOf(tables: readonly ResultTable[]): AsyncGenerator<Uint8Array> {
  const tops = tables.map(topOf);
  const packed: Uint8Array[] = [];
  const zip = new Zip((error, bytes) => {
    if (error) throw error;
    packed.push(bytes);
  });
  for (const [name, content] of Object.entries(await emptyWorkbook(tables, tops))) {
    const sheet = Number(/^xl\/worksheets\/sheet(\d+)\.xml$/.exec(name)?.[1]) - 1;
    const part = new ZipDeflate(name, { level: 1 });
    zip.add(part);
    let size = 0;
    for (const text of sheet >= 0 ? sheetXml(strFromU8(content), tables[sheet], tops[sheet]) : [strFromU8(content)]) {
      const bytes = strToU8(text);
      size += bytes.length;
      if (size > PART_BYTES) throw new Error(`its table ${tables[sheet].name} is larger than a workbook holds`);
      part.push(bytes);
      yield* packed.splice(0);
    }
    part.push(new Uint8Array(), true);
  }
  zip.end();
  yield* packed;
}
