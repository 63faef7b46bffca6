/** The refusal of a file that lacks columns, with the flags that would probably do. */
import { fixed } from "../../math/figure-text.js";
import { agencyOf } from "../formats/agencies.js";
import type { Cell, SheetRow } from "../formats/sheet.js";
import { documentedName, isFilled, stemOf, type ColumnSpec, type TableSpec } from "./columns.js";
import { parseWrittenDate, parseWrittenMonth, parseWrittenTenor } from "./date-text.js";
import { hasNoHeader, type Header } from "./header.js";
import { flagText, shellWord, type LayoutFlag } from "./layout.js";
import { keyOf, synonymsOf, type Title } from "./match-columns.js";
import { numberIn, parseNumber } from "./number-text.js";
import { seriesTenor } from "./series-names.js";
import { splitTitle, wordsOf } from "./titles.js";

const SHOWN_CHARACTERS = 600;

export const columnFlag = (ours: string, title: string): string => `--column ${shellWord(`${ours}=${title}`)}`;

/**
 * The flag that sets columns aside. It splits at commas, so a title's own are left out: a title is matched by its
 * words.
 */
export const ignoreFlag = (...titles: string[]): string =>
  `--ignore-columns${titles[0].startsWith("-") ? "=" : " "}${shellWord(titles.map((title) => title.replace(/,\s*/g, " ")).join(","))}`;

/** Each in quotes, and a count of those that there is no room for. */
export function listed(texts: readonly string[], most = 20, between = ", "): string {
  const shown = texts.slice(0, most).map((text) => JSON.stringify(text.slice(0, 200)));
  return shown.join(between) + (texts.length > most ? ` and ${fixed(texts.length - most, 0)} more` : "");
}

export function titlesText({ row }: Header<string>): string {
  const titles = row.cells.filter(isFilled).join(", ");
  // eslint-disable-next-line no-control-regex
  if (/[\0-\x08\ufffd]/.test(titles)) return "data that is not text";
  return JSON.stringify(titles.slice(0, SHOWN_CHARACTERS)) + (titles.length > SHOWN_CHARACTERS ? " and more" : "");
}

function kindOf(cell: Cell): ColumnSpec["kind"] {
  const text = String(cell).trim();
  const isDate = !/^\d{5}$/.test(text) && (parseWrittenDate(text) ?? parseWrittenMonth(text));
  if (isDate || (text !== "0" && parseWrittenTenor(text))) return "time";
  const number = parseNumber(text);
  return !number ? "text" : Math.abs(number.point) < 100 ? "rate" : "number";
}

const LOOKED_AT = 50;

/** Whether nearly all of a column's first cells could be ours. A bare count may be a time. */
function cellsFit({ kind, isMoney }: ColumnSpec, cells: readonly Cell[]): boolean {
  const fits = (cell: Cell): boolean => {
    const own = kindOf(cell);
    if (kind === "time")
      return own === "time" || /^(\d{1,3}([.,]\d+)?|\d{5})$/.test(String(cell).trim()) || !!seriesTenor(String(cell));
    // 202503 may be an amount too.
    if (kind === "number") return numberIn(cell) !== undefined && !(isMoney && String(cell).includes("%"));
    return kind === "rate" ? numberIn(cell) !== undefined && (own === "rate" || Math.abs(Number(cell)) < 2000) : true;
  };
  return cells.length > 0 && cells.filter(fits).length >= 0.8 * cells.length;
}

/** Of the columns whose cells fit, the one whose header does too, if it is alone in that or plainly the best. */
function namedAmong(spec: ColumnSpec, candidates: readonly Title[]): Title | undefined {
  const names = spec.names.split(" ").map((name) => splitTitle(name).name);
  const fitting = candidates.filter(({ title, name }) => {
    const words = wordsOf(title);
    return (
      name &&
      !spec.never?.test(words) &&
      words.split(" ").every((word) => spec.words?.test(word) ?? true) &&
      (spec.hint?.test(words) || names.some((own) => own.length > 3 && name.includes(own)))
    );
  });
  const best = fitting.filter(({ title }) => spec.best?.test(wordsOf(title)));
  return best.length === 1 ? best[0] : fitting.length === 1 ? fitting[0] : undefined;
}

/** What would give a file one of the columns that it lacks. */
export interface Remedy {
  /** The column of ours that the file lacks, as a flag would name it. */
  readonly name: string;
  /** The remedy is a `value` for `--set`, or else the one `header` that fits, or else one of the `candidates`. */
  readonly value?: string;
  readonly header?: string;
  readonly candidates: readonly string[];
}

export function remediesFor<Key extends string>(
  header: Header<Key>,
  table: TableSpec<Key>,
  top: readonly SheetRow[],
): Remedy[] {
  const bare = hasNoHeader(header);
  const from = header.positional || !bare ? header.lastRow + 1 : header.row.number;
  const rows = top.filter(({ number }) => number >= from).slice(0, LOOKED_AT);
  const read = Object.values<{ index: number } | undefined>(header.columns).map((column) => column?.index);
  const blanks = header.row.cells.flatMap((cell, index) =>
    (bare || !isFilled(cell)) && !read.includes(index) ? [{ index, title: String(index + 1), name: "" }] : [],
  );
  let left: readonly Title[] = bare ? blanks : [...header.unknown, ...blanks];
  return header.missing.map((key) => {
    const spec = table.columns[key];
    if (spec.example)
      return {
        name: documentedName(spec),
        value: spec.example(header.row.cells.map(wordsOf).join(" ")),
        candidates: [],
      };
    const candidates = left.filter(({ index }) =>
      cellsFit(spec, rows.map(({ cells }) => cells[index] ?? "").filter(isFilled)),
    );
    const title = namedAmong(spec, candidates);
    left = left.filter((other) => other !== title);
    // Without a unit in our name, a rate's is still worked out from its header and its size.
    const name = spec.kind === "rate" && spec.evidentAbove === undefined ? stemOf(spec) : documentedName(spec);
    return { name, header: title?.title, candidates: candidates.map((own) => own.title) };
  });
}

function remedyText(remedies: readonly Remedy[], bare: boolean): string {
  const blank = bare ? "POSITION" : "HEADER";
  const named = remedies.map(({ header }) => header);
  const open = remedies
    .filter(({ value, header }) => value === undefined && header === undefined)
    .map((remedy) => ({ ...remedy, candidates: remedy.candidates.filter((title) => !named.includes(title)) }));
  const hopeless = open.filter(({ candidates }) => candidates.length === 0).map(({ name }) => name);
  const flags = remedies.flatMap(({ name, value, header }) =>
    value !== undefined ? `--set ${name}=${value}` : hopeless.includes(name) ? [] : columnFlag(name, header ?? blank),
  );
  const choices = open
    .filter(({ name }) => !hopeless.includes(name))
    .map(({ name, candidates }) => `for ${name} one of ${bare ? candidates.join(", ") : listed(candidates, 10)}`);
  return [
    ...(hopeless.length > 0 ? [`No column's cells could be ${hopeless.join(" or ")}: add that to the file`] : []),
    ...(choices.length > 0 ? [`${blank} is ${choices.join(", and ")}`] : []),
    ...(flags.length > 0
      ? [`${bare ? "It seems to have no header, so count its columns from 1 and try" : "Try"} ${flags.join(" ")}`]
      : []),
  ].join(". ");
}

/** Advice for a file that no flag could mend: one of fixed widths, or one that is on its side. */
function shapeFault<Key extends string>(table: TableSpec<Key>, top: readonly SheetRow[]): string | undefined {
  const widths = top.map(({ cells }) => cells.filter(isFilled).length);
  if (
    Math.max(...widths) === 1 &&
    top.some(({ cells }) => /\d\D*\d/.test(String(cells[0])) && String(cells[0]).length > 15)
  )
    return "It has one column: a file of fixed widths is not read, so save it with commas, semicolons, tabs or | between its cells";
  const firsts = new Set(top.slice(0, 200).map(({ cells }) => splitTitle(cells[0] ?? "").name));
  const down = synonymsOf(table).filter(
    ([key, names]) => table.columns[key].kind !== "word" && names.some((name) => firsts.has(name)),
  );
  return down.length >= 3
    ? "It seems to be on its side, with its headers down the first column: transpose it"
    : undefined;
}

export function lackText<Key extends string>(
  header: Header<Key>,
  table: TableSpec<Key>,
  top: readonly SheetRow[],
  flags: readonly LayoutFlag[],
): string {
  const names = header.missing.map((key) => documentedName(table.columns[key]));
  const seen = header.positional ? `${header.row.cells.length} columns` : titlesText(header);
  const inVain = flags.filter(
    (flag) => flag.flag === "column" && !header.taken.includes(flag) && header.missing.includes(keyOf(table, flag)!),
  );
  const unmatched = table.lookups?.filter((lookup) => !header.lookups.some((own) => own.lookup === lookup)) ?? [];
  const agency = table.input === "portfolio" || table.input === "loans" ? agencyOf(top[0].cells)?.agency : undefined;
  const remedy =
    shapeFault(table, top) ??
    (table.misshapen?.((key) => key in header.columns, header.unknown.length) || undefined) ??
    (agency ? `It looks like an agency's own file: try --layout ${agency}` : undefined) ??
    (table.firstColumn ? [] : remedyText(remediesFor(header, table, top), hasNoHeader(header)));
  return [
    `expected ${table.what} with the column${names.length > 1 ? "s" : ""} ${names.join(", ")}${table.otherwise ?? ""}, found ${seen}`,
    ...inVain.map((flag) => `${flagText(flag)} names none of these`),
    ...unmatched.map(({ file, key }) => `${JSON.stringify(key)}, the first column of ${file}, is none of these`),
    remedy,
  ]
    .flat()
    .join(". ");
}
