/** The refusal of a file that lacks columns, with the flags that would probably do. */
import type { Cell, Row } from "../formats/sheet.js";
import { documentedName, isFilled, stemOf, type ColumnSpec, type TableSpec } from "./columns.js";
import { parseWrittenDate, parseWrittenMonth, parseWrittenTenor } from "./date-text.js";
import { hasNoHeader, keyOf, type Header, type Title } from "./header.js";
import { flagText, shellWord, type LayoutFlag } from "./layout.js";
import { parseNumber } from "./number-text.js";
import { splitTitle, wordsOf } from "./titles.js";

const SHOWN_CHARACTERS = 600;

export const columnFlag = (ours: string, title: string): string => `--column ${shellWord(`${ours}=${title}`)}`;

/** A header is known by its words, so a comma in it need not be typed. */
export const ignoreFlag = (...titles: string[]): string =>
  `--ignore-columns${titles[0].startsWith("-") ? "=" : " "}${shellWord(titles.map((title) => title.replace(/,\s*/g, " ")).join(","))}`;

export function titlesText({ row }: Header<string>): string {
  const titles = row.cells.filter(isFilled).join(", ");
  // eslint-disable-next-line no-control-regex
  return /[\0-\x08\ufffd]/.test(titles) ? "data that is not text" : JSON.stringify(titles.slice(0, SHOWN_CHARACTERS));
}

function kindOf(cell: Cell): ColumnSpec["kind"] {
  const text = String(cell).trim();
  const isDate = !/^\d{5}$/.test(text) && (parseWrittenDate(text, 2099) ?? parseWrittenMonth(text, 2099));
  if (isDate || (text !== "0" && parseWrittenTenor(text))) return "time";
  const number = parseNumber(text);
  return !number ? "text" : Math.abs(number.point) < 100 ? "rate" : "number";
}

/** Enough to order the cells of one kind. */
function sizeOf(text: string): number {
  const date = parseWrittenDate(text, 2099);
  const isNumber = kindOf(text) === "number";
  return (isNumber ? parseNumber(text)?.point : (date?.dmy ?? date?.mdy ?? parseWrittenMonth(text, 2099))) ?? 0;
}

/** The unknown column that is likeliest to be one of ours: by its title, or as the only one of its kind. */
function likeliest(spec: ColumnSpec, titles: readonly Title[], first: Row | undefined): Title | undefined {
  const names = spec.names.split(" ").map((name) => splitTitle(name).name);
  const kindAt = ({ index }: Title): string => kindOf(first?.cells[index] ?? "");
  const numeric = spec.kind === "rate" || spec.kind === "number";
  const possible = titles.filter((title) => !numeric || kindAt(title) === "rate" || kindAt(title) === "number");
  const ofKind = titles.filter((title) => kindAt(title) === spec.kind);
  const sizeAt = ({ index }: Title): number => sizeOf(String(first?.cells[index]).trim());
  return (
    names.flatMap((name) => (name.length > 3 ? possible.filter((title) => title.name.includes(name)) : []))[0] ??
    possible.find(({ title }) => spec.hint?.test(wordsOf(title))) ??
    (spec.largest && ofKind.toSorted((a, b) => sizeAt(b) - sizeAt(a))[0]) ??
    (ofKind.length === 1 && spec.kind !== "text" ? ofKind[0] : undefined)
  );
}

function flagsThatWouldDo<Key extends string>(
  header: Header<Key>,
  table: TableSpec<Key>,
  top: readonly Row[],
): string[] {
  const bare = hasNoHeader(header);
  const first = header.positional || !bare ? top.find(({ number }) => number > header.lastRow) : header.row;
  const read = Object.values<{ index: number } | undefined>(header.columns).map((column) => column?.index);
  const blanks = header.row.cells.flatMap((cell, index) =>
    (bare || !isFilled(cell)) && !read.includes(index) ? [{ index, title: String(index + 1), name: "" }] : [],
  );
  let left: readonly Title[] = bare ? blanks : [...header.unknown, ...blanks];
  return header.missing.map((key) => {
    const spec = table.columns[key];
    if (spec.example) return `--set ${documentedName(spec)}=${spec.example(header.row.cells.map(wordsOf).join(" "))}`;
    const title = likeliest(spec, left, first);
    left = left.filter((other) => other !== title);
    // Without a unit in our name, a rate's is still worked out from its header and its size.
    const name = spec.kind === "rate" && spec.evidentAbove === undefined ? stemOf(spec) : documentedName(spec);
    return title ? columnFlag(name, title.title) : `--column ${documentedName(spec)}=${bare ? "POSITION" : "HEADER"}`;
  });
}

export function lackText<Key extends string>(
  header: Header<Key>,
  table: TableSpec<Key>,
  top: readonly Row[],
  flags: readonly LayoutFlag[],
): string {
  const names = header.missing.map((key) => documentedName(table.columns[key]));
  const seen = header.positional ? `${header.row.cells.length} columns` : titlesText(header);
  const inVain = flags.filter(
    (flag) => flag.flag === "column" && !header.taken.includes(flag) && header.missing.includes(keyOf(table, flag)!),
  );
  return [
    `expected ${table.what} with the column${names.length > 1 ? "s" : ""} ${names.join(", ")}${table.otherwise ?? ""}, found ${seen}`,
    ...inVain.map((flag) => `${flagText(flag)} names none of these`),
    `${hasNoHeader(header) ? "It seems to have no header, so count its columns from 1 and try" : "Try"} ${flagsThatWouldDo(header, table, top).join(" ")}`,
  ].join(". ");
}
