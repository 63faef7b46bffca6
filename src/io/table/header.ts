/** Finds the row of column names, and which column is which. */
import { parseWrittenTenor } from "./date-text.js";
import { CURRENCIES } from "./number-text.js";
import type { RateUnit } from "../read-options.js";
import type { Cell, Row } from "../formats/sheet.js";

type Unit = RateUnit | "years" | "months" | "days" | "money" | "thousands" | "millions";

export interface ColumnSpec {
  /** The documented name, then the synonyms in order of preference, all separated by spaces. */
  readonly names: string;
  readonly kind: "text" | "word" | "time" | "number" | "rate";
  readonly required?: boolean;
  /** For a rate under a header with no unit: above this size, its numbers can only be in the documented unit. */
  readonly evidentAbove?: number;
  /** The unit of a header that gives none, where that is documented. */
  readonly unit?: RateUnit;
}

export interface TableSpec<Key extends string> {
  /** As in "a curve file". */
  readonly what: string;
  readonly columns: Readonly<Record<Key, ColumnSpec>>;
  /** Whether there are also columns that are named by a tenor. */
  readonly tenorsAcross?: "optional" | "required";
  /** The column that the one before the tenors is, whatever its name. */
  readonly corner?: NoInfer<Key>;
  /** Whether its dates lie in the past, which settles the century of 01/02/62. */
  readonly past?: boolean;
  readonly maxRows?: number;
}

export interface Column {
  readonly index: number;
  /** As the file spells it. */
  readonly title: string;
  readonly spec: ColumnSpec;
  readonly unit?: Unit;
}

export interface Header<Key extends string> {
  readonly row: Row;
  /** The last row before the data: the header, or a row of units below it. */
  readonly lastRow: number;
  readonly columns: Partial<Record<Key, Column>>;
  readonly tenors: readonly (Column & { readonly tenor: string })[];
  readonly missing: readonly string[];
  /** Pairs of titles that mean the same. */
  readonly repeats: readonly (readonly [string, string])[];
  readonly unknown: readonly string[];
  /** The text of the rows above it. */
  readonly above: string;
}

const TITLE_ROWS = 50;

const UNIT_WORDS: readonly (readonly [RegExp, Unit])[] = (
  [
    ["pct|percent|percentage|per cent|pct p ?a", "pct"],
    ["bps?|basis points", "bp"],
    ["decimals?|fraction", "decimal"],
    ["years?|yrs?", "years"],
    ["months?|mths", "months"],
    ["days", "days"],
    [`((${CURRENCIES}) )?(k|000s?|thousands?)`, "thousands"],
    [`((${CURRENCIES}) )?(m|mm|mn|mio|millions?)`, "millions"],
    [CURRENCIES, "money"],
  ] as const
).map(([words, unit]) => [new RegExp(`(^| )(in )?(${words})$`), unit]);

/** Lower-case words, with `_`, punctuation and the humps of camelCase as spaces. Unicode classes would slow the start. */
export const wordsOf = (title: Cell): string =>
  String(title)
    .slice(0, 200)
    .normalize("NFKC")
    .replace(/([a-z]{2})([A-Z])/g, "$1 $2")
    .toLowerCase()
    .replace(/%/g, " pct ")
    .replace(/[^a-z\d\xc0-\u1fff\u3040-\ud7ff]+/g, " ")
    .trim();

/** A title as a name without spaces, and its unit. A title such as `month` is both. */
export function splitTitle(title: Cell): { name: string; unit?: Unit; onlyUnit: boolean } {
  const words = wordsOf(title);
  const [pattern, unit] = UNIT_WORDS.find(([candidate]) => candidate.test(words)) ?? [];
  const name = pattern ? words.replace(pattern, "") : words;
  return { name: (name || words).replaceAll(" ", ""), unit, onlyUnit: name === "" };
}

export const documentedName = (spec: ColumnSpec): string => spec.names.split(" ")[0];

const TENOR_COLUMN: ColumnSpec = { names: "rate_pct", kind: "rate", unit: "pct" };

function headerAt<Key extends string>(
  rows: readonly Row[],
  at: number,
  table: TableSpec<Key>,
  synonyms: [Key, string[]][],
): Header<Key> {
  const row = rows[at];
  const below = rows[at + 1]?.cells.map(splitTitle) ?? [];
  const unitsRow =
    below.length > 0 && below.every(({ name, onlyUnit }) => onlyUnit || /^(text|date|tenor|units?)$/.test(name));
  const titles = row.cells.map((cell, index) => {
    const { name, unit } = splitTitle(cell);
    return { index, title: String(cell).trim(), name, unit: unit ?? (unitsRow ? below[index]?.unit : undefined) };
  });

  const columns: Partial<Record<Key, Column>> = {};
  const repeats: [string, string][] = [];
  const used = new Set<number>();
  for (const [key, names] of synonyms) {
    const spec = table.columns[key];
    const fits = (unit?: Unit): boolean => spec.kind !== "number" || (unit !== "pct" && unit !== "bp");
    const named = (name: string): typeof titles =>
      titles.filter((title) => title.name === name && fits(title.unit) && !used.has(title.index));
    const matches = names.map(named).find((found) => found.length > 0) ?? [];
    const exact = matches.filter(({ title }) => title.toLowerCase() === documentedName(spec));
    const [first, second] = exact.length > 0 ? exact : matches;
    if (second) repeats.push([first.title, second.title]);
    if (first) columns[key] = { ...first, spec };
    if (first) used.add(first.index);
  }

  const tenors = (table.tenorsAcross ? titles : []).flatMap((title) => {
    const tenor = used.has(title.index)
      ? undefined
      : parseWrittenTenor(title.title.replace(/[ _([]*(%|pct|bps?|decimal)[)\]]?$/i, ""));
    const unit = title.unit === "pct" || title.unit === "bp" || title.unit === "decimal" ? title.unit : undefined;
    return tenor && tenor !== "0D" ? [{ ...title, unit, tenor, spec: TENOR_COLUMN }] : [];
  });
  const corner = table.corner && tenors.length > 1 && titles.find(({ index }) => index === tenors[0].index - 1);
  if (corner && !columns[table.corner!])
    columns[table.corner!] = {
      ...corner,
      title: corner.title || table.corner!,
      unit: undefined,
      spec: table.columns[table.corner!],
    };
  for (const { index } of [...tenors, ...Object.values<Column | undefined>(columns)].filter(
    (column) => column !== undefined,
  ))
    used.add(index);

  const missing = synonyms.flatMap(([key]) =>
    table.columns[key].required && !columns[key] ? [documentedName(table.columns[key])] : [],
  );
  if (table.tenorsAcross === "required" && tenors.length === 0) missing.push("6M, 10Y or the like");

  return {
    row,
    lastRow: rows[unitsRow ? at + 1 : at].number,
    columns,
    tenors,
    repeats,
    missing,
    unknown: titles.filter(({ index, title }) => title !== "" && !used.has(index)).map(({ title }) => title),
    above: rows
      .slice(0, at)
      .flatMap(({ cells }) => cells)
      .join(" "),
  };
}

/** Higher for a row that is more likely the header. */
export const scoreOf = ({ columns, missing }: Header<string>): number =>
  Object.keys(columns).length + (missing.length === 0 ? 1000 : 0);

/** The first of the top rows with every required name, or else the one that comes nearest. */
export function findHeader<Key extends string>(rows: readonly Row[], table: TableSpec<Key>): Header<Key> | undefined {
  const synonyms = (Object.keys(table.columns) as Key[]).map((key): [Key, string[]] => [
    key,
    table.columns[key].names.split(" ").map((name) => splitTitle(name).name),
  ]);
  let best: Header<Key> | undefined;
  for (let at = 0; at < Math.min(rows.length, TITLE_ROWS); at++) {
    const header = headerAt(rows, at, table, synonyms);
    // A title row may hold the one name that a table requires, as in "Expiry: 19 March".
    const complete = header.missing.length === 0 && Object.keys(header.columns).length + header.tenors.length > 1;
    if (complete) return header;
    if (!best || scoreOf(header) > scoreOf(best)) best = header;
  }
  return best;
}

/** Whether one slip of the fingers turns a title into a column's name. Short names are too often other words. */
export function isMisspelt(title: string, spec: ColumnSpec): boolean {
  let [a, b] = [splitTitle(title).name, splitTitle(documentedName(spec)).name];
  if (b.length < 6 || a === b) return false;
  while (a !== "" && a[0] === b[0]) [a, b] = [a.slice(1), b.slice(1)];
  while (a !== "" && a.at(-1) === b.at(-1)) [a, b] = [a.slice(0, -1), b.slice(0, -1)];
  return Math.max(a.length, b.length) === 1 || (a.length === 2 && b === a[1] + a[0]);
}
