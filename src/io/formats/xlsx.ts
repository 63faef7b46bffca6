/**
 * Workbooks as rows. A cell's number format matters here: 4.25% is stored as 0.0425 and a date as a count of days,
 * and only the format tells either from a plain number. The maintained readers on npm do not hand it over.
 */
import { posix } from "node:path";
import { unzipSync } from "fflate";
import { Parser } from "htmlparser2";
import { InputError } from "../../errors.js";
import { LIMITS } from "../../limits.js";
import { formatDate } from "../../market/dates/dates.js";
import { groupsOf } from "../../math/groups.js";
import { rounded } from "../../math/rounding.js";
import { mebibytes, refuseFile } from "./bytes.js";
import { SERIAL_OF_1970 } from "../table/date-text.js";
import { CHUNK_ROWS, inChunks, UNCOMPUTED, type Cell, type SheetRow, type Sheet } from "./sheet.js";

type Attributes = Record<string, string | undefined>;
type Parts = ReadonlyMap<string, Uint8Array>;
/** How a cell's format shows a number. A number here is the width that a format such as 000000 pads an id to. */
type Look = "percent" | "date" | "number" | number;

const LAST_SERIAL = 2_958_465;
const DAYS_FROM_1900_TO_1904 = 1462;
const SLICE_BYTES = 2 ** 20;

/** Is called as each element closes, with its own text and its parent's name. */
type Visit = (name: string, attributes: Attributes, text: string, parent?: string) => void;

/** Parses the XML, and pauses after each slice so that the caller can hand on the rows that it has. */
function* slicesOf(xml: Uint8Array | undefined, visit: Visit): Generator<void> {
  const open: { name: string; attributes: Attributes; text: string }[] = [];
  const parser = new Parser(
    {
      onopentag: (name, attributes) => open.push({ name: name.slice(name.indexOf(":") + 1), attributes, text: "" }),
      ontext(text) {
        if (open.length > 0) open[open.length - 1].text += text;
      },
      onclosetag(name, implied) {
        const element = open.pop();
        if (ended && implied) throw new Error(`<${name}> is not closed`);
        if (element) visit(element.name, element.attributes, element.text, open.at(-1)?.name);
      },
    },
    { xmlMode: true },
  );
  let ended = false;
  const decoder = new TextDecoder();
  for (let at = 0; xml && at < xml.length; at += SLICE_BYTES) {
    if (at > 0) yield;
    parser.write(decoder.decode(xml.subarray(at, at + SLICE_BYTES), { stream: true }));
  }
  ended = true;
  parser.end();
}

const eachElement = (xml: Uint8Array | undefined, visit: Visit): void => void Array.from(slicesOf(xml, visit));

/** ECMA-376's built-in formats 9 and 10 are percentages; the ranges below are dates, Asian ones included. */
function lookOf(id: number, code: string | undefined): Look {
  if (code === undefined) {
    const date = (id >= 14 && id <= 17) || id === 22 || (id >= 27 && id <= 36) || (id >= 50 && id <= 58);
    return date ? "date" : id === 9 || id === 10 ? "percent" : "number";
  }
  if (/^0{2,}$/.test(code)) return code.length;
  const symbols = code.replace(/"[^"]*"|[\\_*].|\[[^\]]*\]/g, "");
  return symbols.includes("%") ? "percent" : /[dy]|mmm/i.test(symbols) ? "date" : "number";
}

function looksOf(styles: Uint8Array | undefined): Look[] {
  const codes = new Map<number, string | undefined>();
  const looks: Look[] = [];
  eachElement(styles, (name, { numFmtId = "0", formatCode }, _, parent) => {
    if (name === "numFmt" && parent === "numFmts") codes.set(+numFmtId, formatCode);
    if (name === "xf" && parent === "cellXfs") looks.push(lookOf(+numFmtId, codes.get(+numFmtId)));
  });
  return looks;
}

const unescaped = (text: string): string =>
  text.replace(/_x([\da-f]{4})_/gi, (_, code: string) => String.fromCharCode(parseInt(code, 16)));

function sharedStrings(xml: Uint8Array | undefined): string[] {
  const strings: string[] = [];
  let runs = "";
  eachElement(xml, (name, _, text, parent) => {
    if (name === "t" && parent !== "rPh") runs += text;
    if (name !== "si") return;
    strings.push(unescaped(runs));
    runs = "";
  });
  return strings;
}

interface Workbook {
  readonly strings: readonly string[];
  readonly looks: readonly Look[];
  readonly serialOf1970: number;
  /**
   * Whether the workbook asks to be recalculated on load. Libraries that write a formula with 0 for its value do that.
   */
  readonly stale: boolean;
}

function cellOf(
  { t: type = "n", s: style = "0" }: Attributes,
  text: string,
  { strings, looks, serialOf1970 }: Workbook,
): Cell {
  if (text === "") return "";
  if (type === "s") return strings[+text] ?? "#REF!";
  if (type === "b") return text === "1" ? "true" : "false";
  const value = Number(text);
  if (type !== "n" || !Number.isFinite(value)) return unescaped(text);
  if (/^\d{16,}$/.test(text) && !Number.isSafeInteger(value)) return text;
  const look = looks[+style];
  if (typeof look === "number" && /^\d+$/.test(text) && text.length < look) return text.padStart(look, "0");
  if (look === "percent") return `${rounded(100 * value, 15)}%`;
  return look === "date" && value >= 0 && value <= LAST_SERIAL ? formatDate(Math.floor(value) - serialOf1970) : value;
}

const columnOf = (letters: string): number =>
  [...letters].reduce((sum, letter) => 26 * sum + letter.charCodeAt(0) - 64, 0);

/**
 * Returns a function to call on each row in order, which adds the cells that are merged down into that row. A sheet
 * lists its merged ranges after its rows, so they are read first, from the tail of the XML.
 */
function merger(xml: Uint8Array): (row: SheetRow) => SheetRow {
  const bytes = Buffer.from(xml.buffer, xml.byteOffset, xml.length);
  const tail = bytes.toString("latin1", Math.max(0, bytes.lastIndexOf("sheetData")));
  const ranges = [...tail.matchAll(/mergeCell\s+ref=["']([A-Z]{1,3})(\d+):[A-Z]+(\d+)/g)]
    .map(([, letters, from, to]) => ({ index: columnOf(letters) - 1, from: +from, to: +to }))
    .filter(({ from, to }) => to > from);
  const starting = groupsOf(ranges, ({ from }) => from);
  let open: { index: number; cell: Cell; from: number; to: number }[] = [];
  return (row) => {
    if (ranges.length === 0) return row;
    const merged = open.filter(({ to }) => to >= row.number);
    const begun = starting.get(row.number)?.map((range) => ({ ...range, cell: row.cells[range.index] ?? "" })) ?? [];
    open = [...merged, ...begun.filter(({ cell }) => cell !== "")];
    return merged.length > 0 ? { ...row, merged } : row;
  };
}

function* rowsOf(xml: Uint8Array, workbook: Workbook): Generator<SheetRow[]> {
  const withMerged = merger(xml);
  const rows: SheetRow[] = [];
  let number = 0;
  let cells: Cell[] = [];
  let column = 0;
  let value: string | undefined;
  let formula = false;
  const slices = slicesOf(xml, (name, attributes, text, parent) => {
    if (name === "v" || (name === "t" && parent !== "rPh")) value = (value ?? "") + text;
    if (name === "f") formula = true;
    if (name === "c") {
      const letters = /^[A-Z]+/.exec(attributes.r ?? "")?.[0];
      column = letters ? columnOf(letters) : column + 1;
      if (column > LIMITS.sheetColumns) throw new Error("a cell lies beyond the last column");
      const unsaved = formula && (value ? workbook.stale && value === "0" : attributes.t !== "str");
      const cell = unsaved ? UNCOMPUTED : cellOf(attributes, value ?? "", workbook);
      if (cell !== "") {
        while (cells.length < column) cells.push("");
        cells[column - 1] = cell;
      }
      [value, formula] = [undefined, false];
    }
    if (name === "row") {
      number = Number(attributes.r) || number + 1;
      rows.push(withMerged({ number, cells }));
      [cells, column] = [[], 0];
    }
  });
  while (!slices.next().done) if (rows.length >= CHUNK_ROWS) yield* inChunks(rows.splice(0));
  yield* inChunks(rows);
}

/**
 * The parts of the zip that one part refers to. A writer may name its parts freely, so only these links tell which is
 * which.
 */
function relationshipsOf(parts: Parts, name: string): { id?: string; type: string; part: string }[] {
  const folder = posix.dirname(name);
  const found: ReturnType<typeof relationshipsOf> = [];
  eachElement(
    parts.get(posix.join(folder, "_rels", `${posix.basename(name)}.rels`)),
    (_, { Id, Type = "", Target }) => {
      if (Target)
        found.push({
          id: Id,
          type: posix.basename(Type),
          part: partName(posix.resolve("/", folder, partName(Target, ""))),
        });
    },
  );
  return found;
}

/** Letter case does not count in a part's name. */
const partName = (path: string, root: RegExp | string = /^\//): string =>
  path.replaceAll("\\", "/").replace(root, "").replaceAll("%20", " ").toLowerCase();

/** The visible sheets of a workbook. */
export function xlsxSheets(file: string, bytes: Uint8Array): Sheet[] {
  function refuseDamaged(error: unknown): never {
    if (error instanceof InputError) throw error;
    return refuseFile(file, `the workbook is damaged (${(error as Error).message}): save it again`);
  }
  function unlessDamaged<T>(read: () => T): T {
    try {
      return read();
    } catch (error) {
      return refuseDamaged(error);
    }
  }
  let unpacked = 0;
  const files = unlessDamaged(() =>
    unzipSync(bytes, {
      filter({ name, originalSize }) {
        if (!/\.(xml|rels)$/i.test(name)) return false;
        unpacked += originalSize;
        if (unpacked > LIMITS.unpackedBytes)
          refuseFile(file, `it unpacks to more than the limit of ${mebibytes(LIMITS.unpackedBytes)}: save it as CSV`);
        return true;
      },
    }),
  );
  const parts: Parts = new Map(Object.entries(files).map(([name, content]) => [partName(name), content]));
  return unlessDamaged(() => {
    const main = relationshipsOf(parts, "").find(({ type }) => type === "officeDocument")?.part ?? "xl/workbook.xml";
    const related = relationshipsOf(parts, main);
    const partOf = (kind: string): Uint8Array | undefined =>
      parts.get(related.find(({ type }) => type === kind)?.part ?? partName(`xl/${kind}.xml`));
    const workbook = {
      strings: sharedStrings(partOf("sharedStrings")),
      looks: looksOf(partOf("styles")),
      serialOf1970: SERIAL_OF_1970,
      stale: false,
    };
    const sheets: Sheet[] = [];
    eachElement(parts.get(main), (name, attributes) => {
      if (name === "calcPr") workbook.stale = /^(1|true)$/.test(attributes.fullCalcOnLoad ?? "");
      if (name === "workbookPr" && /^(1|true)$/.test(attributes.date1904 ?? ""))
        workbook.serialOf1970 -= DAYS_FROM_1900_TO_1904;
      if (name !== "sheet" || (attributes.state ?? "visible") !== "visible") return;
      const id = Object.entries(attributes).find(([key]) => key.endsWith(":id"))?.[1];
      const xml = parts.get(related.find((other) => other.id === id)?.part ?? "");
      if (!xml) throw new Error(`the sheet ${attributes.name} is missing`);
      sheets.push({
        format: "xlsx",
        name: attributes.name,
        laterEpoch: SERIAL_OF_1970 - workbook.serialOf1970,
        *rows() {
          try {
            yield* rowsOf(xml, workbook);
          } catch (error) {
            refuseDamaged(error);
          }
        },
      });
    });
    if (sheets.length === 0)
      refuseFile(file, "it is a zip archive, but not an xlsx workbook: save the table as xlsx or CSV");
    return sheets;
  });
}
