/** Finds the row of column names, and which column is which. */
import type { Cell, Row } from "../formats/sheet.js";
import { documentedName, isFilled, type Column, type ColumnSpec, type Lookup, type TableSpec } from "./columns.js";
import { parseWrittenDate, parseWrittenTenor } from "./date-text.js";
import { isPosition, type LayoutFlag } from "./layout.js";
import { parseNumber } from "./number-text.js";
import { isRateUnit, splitTitle, wordsOf, type Unit } from "./titles.js";
import type { Filter } from "./where.js";

export interface Title {
  readonly index: number;
  readonly title: string;
  readonly name: string;
  readonly unit?: Unit;
}

export interface Header<Key extends string> {
  /** In a file with no header, the positions from 1. */
  readonly row: Row;
  readonly positional: boolean;
  /** The last row before the data: the header, or a row of units below it. */
  readonly lastRow: number;
  readonly columns: Partial<Record<Key, Column>>;
  /** The columns under a tenor or a strike. */
  readonly across: readonly (Column & { readonly heading: string })[];
  readonly missing: readonly Key[];
  /** Unread columns with a name of one that is read. */
  readonly rivals: readonly { readonly key: Key; readonly rival: Title }[];
  readonly unknown: readonly Title[];
  /** The columns that `--where` looks at, and those that look-up tables match. */
  readonly filters: readonly Filter[];
  readonly lookups: readonly { readonly lookup: Lookup; readonly index: number }[];
  /** The flags that found their column here. */
  readonly taken: readonly LayoutFlag[];
  /** The text of the rows above it. */
  readonly above: string;
  /** Higher for a row that is more likely the header. */
  readonly score: number;
}

const TITLE_ROWS = 50;
const ACROSS: ColumnSpec = { names: "rate_pct", kind: "rate", unit: "pct" };

const synonymLists = new WeakMap<object, [string, string[]][]>();

export function synonymsOf<Key extends string>({ columns }: TableSpec<Key>): [Key, string[]][] {
  if (!synonymLists.has(columns)) {
    const specs = Object.entries<ColumnSpec>(columns);
    synonymLists.set(
      columns,
      specs.map(([key, { names }]) => [key, names.split(" ").map((name) => splitTitle(name).name)]),
    );
  }
  return synonymLists.get(columns) as [Key, string[]][];
}

/** The column of ours that a flag names. `--set` has no header to show which file is meant, so it takes no synonym. */
export function keyOf<Key extends string>(table: TableSpec<Key>, flag: LayoutFlag): Key | undefined {
  if (flag.flag === "where" || flag.flag === "lookup") return undefined;
  const { name } = splitTitle(flag.name.replace(/amortiz/i, "amortis"));
  const synonyms = synonymsOf(table);
  const loose = flag.flag === "column" || flag.input !== undefined;
  return (synonyms.find(([, names]) => names[0] === name) ??
    synonyms.find(([, names]) => loose && names.includes(name)))?.[0];
}

const isValue = (cell: Cell): boolean => {
  const text = String(cell).trim();
  return /\d/.test(text) && !!(parseNumber(text) ?? parseWrittenDate(text, 2099));
};

/** By its exact title, by its words, or by its position. */
function titlesNamed(titles: readonly Title[], flag: Pick<LayoutFlag, "flag" | "value">, byPosition: boolean): Title[] {
  const words = wordsOf(flag.value);
  const tests = [
    ({ title }: Title) => title === flag.value,
    ({ title }: Title) => words !== "" && wordsOf(title) === words,
    ({ index }: Title) => byPosition && isPosition(flag) && index + 1 === Number(flag.value),
  ];
  return tests.map((test) => titles.filter(test)).find((found) => found.length > 0) ?? [];
}

/** A unit in our name says what the header leaves out. Our documented name alone does not overrule the header's. */
function mappedColumn(title: Title, spec: ColumnSpec, { name }: LayoutFlag): Column {
  const { unit } = splitTitle(name);
  const documented = name.toLowerCase() === documentedName(spec);
  const own = documented && (spec.kind !== "rate" || isRateUnit(title.unit));
  return {
    ...title,
    title: title.title || String(title.index + 1),
    spec,
    given: name,
    unit: own ? (title.unit ?? unit) : (unit ?? title.unit),
  };
}

function constantColumn(spec: ColumnSpec, { name, value }: LayoutFlag): Column {
  const isNumber = (spec.kind === "number" || spec.kind === "rate") && /^-?\d+(\.\d+)?$/.test(value);
  const constant = isNumber ? Number(value) : value;
  return { index: -1, title: `--set ${name}`, spec, unit: splitTitle(name).unit, given: name, constant };
}

interface Search<Key extends string> {
  readonly rows: readonly Row[];
  readonly table: TableSpec<Key>;
  readonly flags: readonly LayoutFlag[];
  /** Whether a number in a flag without a prefix is a position in this file. */
  readonly byPosition: boolean;
}

/** Adds the columns that only look-ups or `--set` give, and returns the flags that it took. They follow the file's `width`. */
function addLacking<Key extends string>(
  columns: Partial<Record<Key, Column>>,
  { table, flags, lookups }: Search<Key> & Pick<Header<Key>, "lookups">,
  width: number,
): LayoutFlag[] {
  let index = width;
  for (const { lookup } of lookups) {
    for (const key of lookup.columns as Key[]) {
      const spec = table.columns[key];
      const given = documentedName(spec);
      columns[key] ??= { index: index++, title: `${given} of ${lookup.file}`, spec, given, lookedUp: true };
    }
  }
  return flags.filter((flag) => {
    const key = flag.flag === "set" ? keyOf(table, flag) : undefined;
    const column = key && columns[key];
    if (!key || (column && !(column.lookedUp && column.otherwise === undefined))) return false;
    const set = constantColumn(table.columns[key], flag);
    columns[key] = column ? { ...column, unit: set.unit, otherwise: set.constant } : set;
    return true;
  });
}

/** A look-up's key is only a key. But where it is plainly a column of ours, and nothing else gives that, it is not lost. */
function keepKey<Key extends string>(
  columns: Partial<Record<Key, Column>>,
  table: TableSpec<Key>,
  lookup: Lookup,
  title: Title,
): void {
  const claimants = synonymsOf(table).flatMap(([key, names]) => (names.includes(title.name) ? [key] : []));
  if (claimants.some((key) => lookup.columns.includes(key))) return;
  for (const key of claimants) {
    const spec = table.columns[key];
    if (spec.descriptive || title.title.toLowerCase() === documentedName(spec)) columns[key] ??= { ...title, spec };
  }
}

/** The header if it is the row `at`, or if the file has none and its data start there. */
function headerAt<Key extends string>(search: Search<Key>, at: number, positional = false): Header<Key> {
  const { rows, table, flags } = search;
  const row = positional ? { number: 0, cells: rows[at].cells.map((_, i) => String(i + 1)) } : rows[at];
  const below = positional ? [] : (rows[at + 1]?.cells.map(splitTitle) ?? []);
  const unitsRow =
    below.length > 0 && below.every(({ name, onlyUnit }) => onlyUnit || /^(text|date|tenor|units?)$/.test(name));
  const titles = row.cells.map((cell, index): Title => {
    const { name, unit } = splitTitle(cell);
    return { index, title: String(cell).trim(), name, unit: unit ?? (unitsRow ? below[index]?.unit : undefined) };
  });
  const firstData = positional ? at : at + (unitsRow ? 2 : 1);
  const firstValue = (index: number): Cell | undefined =>
    rows.find(({ cells }, i) => i >= firstData && isFilled(cells[index] ?? ""))?.cells[index];

  const columns: Partial<Record<Key, Column>> = {};
  const across: Header<Key>["across"][number][] = [];
  const used = new Set<number>();
  const taken: LayoutFlag[] = [];
  const has = (key: Key): boolean => columns[key] !== undefined;
  const free = (): Title[] => titles.filter(({ index }) => !used.has(index));

  const firstTitle = table.firstColumn && titles.find(({ title }) => title !== "");
  if (firstTitle) columns[table.firstColumn!] = { ...firstTitle, spec: table.columns[table.firstColumn!] };
  const filters = flags.flatMap((flag) => {
    const [title] = flag.flag === "where" ? titlesNamed(titles, flag, positional) : [];
    return title ? { flag, index: title.index } : [];
  });
  const lookups = (table.lookups ?? []).flatMap((lookup) => {
    const [title] = titlesNamed(titles, { flag: "column", value: lookup.key }, positional);
    return title ? { lookup, index: title.index } : [];
  });
  taken.push(...filters.map(({ flag }) => flag));
  taken.push(
    ...flags.filter(({ flag, value }) => flag === "lookup" && lookups.some(({ lookup }) => lookup.file === value)),
  );
  for (const { index } of firstTitle ? [firstTitle] : lookups) used.add(index);

  for (const flag of flags) {
    if (flag.flag !== "column" && flag.flag !== "ignore-columns") continue;
    const named = titlesNamed(titles, flag, search.byPosition || flag.input !== undefined);
    if (named.length === 0) continue;
    if (flag.flag === "column") {
      const key = keyOf(table, flag);
      const [heading] = key ? [] : (table.across?.([flag.name], has) ?? []);
      if (key && !has(key)) columns[key] = mappedColumn(named[0], table.columns[key], flag);
      else if (heading) across.push({ ...named[0], unit: undefined, spec: ACROSS, heading });
      else continue;
      used.add(named[0].index);
    } else for (const { index } of named) used.add(index);
    taken.push(flag);
  }

  const claims: [Key, Title[]][] = [];
  const allNames = titles.map(({ name }) => name);
  for (const [key, names] of synonymsOf(table)) {
    const spec = table.columns[key];
    const fits = ({ unit, index, name }: Title): boolean => {
      if (spec.kind === "number" && (unit === "pct" || unit === "bp")) return false;
      const { takes } = spec;
      const cells = takes ? rows.slice(firstData).map((row) => row.cells[index] ?? "") : [];
      if (!cells.every((cell) => takes!(cell) || cell === row.cells[index])) return false;
      const value = spec.fits && firstValue(index);
      return value === undefined || spec.fits!(value, name, allNames);
    };
    const left = free();
    const matches = names.flatMap((name) => left.filter((title) => title.name === name && fits(title)));
    if (matches.length === 0 || has(key)) continue;
    const first = matches.find(({ title }) => title.toLowerCase() === documentedName(spec)) ?? matches[0];
    columns[key] = { ...first, spec };
    used.add(first.index);
    claims.push([key, [...new Set(matches)]]);
  }
  const named = Object.keys(columns).length;

  const left = table.across && !positional ? free() : [];
  table
    .across?.(
      left.map(({ title }) => title),
      has,
    )
    .forEach((heading, i) => {
      if (heading === undefined) return;
      const { unit, index } = left[i];
      across.push({ ...left[i], unit: isRateUnit(unit) ? unit : undefined, heading, spec: ACROSS });
      used.add(index);
    });
  const corner = table.corner && across.length > 1 && titles[across[0].index - 1];
  const claimant = corner ? claims.find(([key]) => columns[key]!.index === corner.index)?.[0] : undefined;
  // A corner may name the matrix's unit, or what runs across it.
  const namesMatrix =
    claimant && (table.columns[claimant].kind === "rate" || across.every(({ heading }) => parseWrittenTenor(heading)));
  if (corner && !has(table.corner!) && (namesMatrix || !used.has(corner.index))) {
    if (claimant) delete columns[claimant];
    const spec = table.columns[table.corner!];
    columns[table.corner!] = { ...corner, title: corner.title || table.corner!, unit: undefined, spec };
    used.add(corner.index);
  }

  taken.push(...addLacking(columns, { ...search, lookups }, titles.length));
  for (const { lookup, index } of lookups) keepKey(columns, table, lookup, titles[index]);

  const unknown = free().filter(({ title }) => title !== "");
  const required = (): Key[] =>
    (Object.keys(table.columns) as Key[]).filter((key) => table.columns[key].required && !has(key));
  // A row of data may hold tenors, or numbers that could be strikes, but it has no name of ours.
  const isData =
    !positional &&
    named === 0 &&
    lookups.length === 0 &&
    (unknown.some(({ title }) => isValue(title)) ||
      across.some(({ index }) => parseWrittenTenor(String(firstValue(index)))?.match(/[1-9]/)) ||
      (across.length > 0 && across.every(({ title }) => isValue(title)) && !!corner && /\d/.test(corner.title)));
  const missing = isData
    ? (table.lacks?.(() => false, 0) ?? required())
    : (table.lacks?.(has, across.length) ?? required());
  const found = isData ? 0 : used.size;
  const width = (other?: Row): number => other?.cells.filter(isFilled).length ?? 0;
  return {
    row,
    positional,
    lastRow: positional ? rows[at].number - 1 : rows[firstData - 1].number,
    columns: isData ? {} : columns,
    across: isData ? [] : across,
    missing,
    rivals: claims.flatMap(([key, matches]) =>
      matches.filter(({ index }) => has(key) && !used.has(index)).map((rival) => ({ key, rival })),
    ),
    unknown,
    filters,
    lookups,
    taken,
    above: rows
      .slice(0, at)
      .flatMap(({ cells }) => cells)
      .join(" "),
    // A title row may hold the one name that a table requires, as in "Expiry: 19 March".
    score:
      missing.length === 0
        ? (found > 1 ? COMPLETE : COMPLETE / 2) + found
        : (unknown.some(({ title }) => isValue(title)) ? 0 : found + 0.25) +
          (width(row) >= width(rows[at + 1]) ? 0.5 : 0),
  };
}

const COMPLETE = 100_000;

function bestHeader<Key extends string>(search: Search<Key>): Header<Key> | undefined {
  let best: Header<Key> | undefined;
  for (let at = 0; at < Math.min(search.rows.length, TITLE_ROWS); at++) {
    const header = headerAt(search, at);
    if (header.score >= COMPLETE) return header;
    if (!best || header.score > best.score) best = header;
  }
  return best;
}

/** The first row that is wide enough for the flags' positions is the header, unless it holds values there. */
function headerByPosition<Key extends string>(search: Search<Key>): Header<Key> | undefined {
  const { rows, table, flags } = search;
  const mapped = flags.filter((flag) => flag.flag === "column" && isPosition(flag) && keyOf(table, flag));
  const last = Math.max(...mapped.map(({ value }) => Number(value)));
  const isWide = ({ cells }: Row): boolean =>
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
  rows: readonly Row[],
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
