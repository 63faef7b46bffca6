/** Says which column is which, in a row of titles. */
import type { Cell, SheetRow } from "../formats/sheet.js";
import { documentedName, isFilled, type InputColumn, type ColumnSpec, type Lookup, type TableSpec } from "./columns.js";
import { parseWrittenTenor } from "./date-text.js";
import { isPosition, type LayoutFlag } from "./layout.js";
import { isRateUnit, splitTitle, wordsOf, type TitleUnit } from "./titles.js";
import type { Filter } from "./where.js";

export interface Title {
  readonly index: number;
  readonly title: string;
  readonly name: string;
  readonly unit?: TitleUnit;
}

export interface Search<Key extends string> {
  readonly rows: readonly SheetRow[];
  readonly table: TableSpec<Key>;
  readonly flags: readonly LayoutFlag[];
  /** Whether a number in a flag without a prefix is a position in this file. */
  readonly byPosition: boolean;
}

/** A row that may be the header. */
export interface TitleRow {
  readonly row: SheetRow;
  readonly titles: readonly Title[];
  /** Whether the titles are only positions, since the file has no header. */
  readonly positional: boolean;
  /** The top rows of the data below it. */
  readonly data: readonly SheetRow[];
}

export interface Matched<Key extends string> {
  readonly columns: Partial<Record<Key, InputColumn>>;
  /** The columns under a tenor or a strike. */
  readonly across: readonly (InputColumn & { readonly heading: string })[];
  /** Unread columns with a name of one that is read. */
  readonly rivals: readonly { readonly key: Key; readonly rival: Title }[];
  readonly unknown: readonly Title[];
  /** The columns that `--where` looks at, and those that look-up tables match. */
  readonly filters: readonly Filter[];
  readonly lookups: readonly { readonly lookup: Lookup; readonly index: number }[];
  /** The flags that found their column here. */
  readonly taken: readonly LayoutFlag[];
}

/** The signs that a row is the header. */
export interface Evidence {
  /** How many of our columns it has by name or by flag, and how many of its titles have any use. */
  readonly named: number;
  readonly used: number;
  /** The title before the columns across, where a matrix has one. */
  readonly corner?: Title;
}

/** The columns that have been given out so far. */
class Allotment<Key extends string> {
  readonly columns: Partial<Record<Key, InputColumn>> = {};
  readonly across: Matched<Key>["across"][number][] = [];
  readonly used = new Set<number>();

  constructor(readonly titles: readonly Title[]) {}

  readonly has = (key: Key): boolean => this.columns[key] !== undefined;

  get free(): Title[] {
    return this.titles.filter(({ index }) => !this.used.has(index));
  }

  give(key: Key, column: InputColumn): void {
    this.columns[key] = column;
    this.used.add(column.index);
  }

  giveAcross(title: Title, heading: string): void {
    this.across.push({ ...title, heading, spec: ACROSS });
    this.used.add(title.index);
  }
}

/** One of our columns, and all the titles that bear a name of it. */
type Claim<Key> = readonly [Key, readonly Title[]];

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

export const firstValue = (data: readonly SheetRow[], index: number): Cell | undefined =>
  data.find(({ cells }) => isFilled(cells[index] ?? ""))?.cells[index];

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

/**
 * The column that `--column` maps. A unit in the flag's name, as in rate_bp, overrules the header's. If that name is
 * only our documented one, the header's unit comes first.
 */
function mappedColumn(title: Title, spec: ColumnSpec, { name }: LayoutFlag): InputColumn {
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

function constantColumn(spec: ColumnSpec, { name, value }: LayoutFlag): InputColumn {
  const isNumber = (spec.kind === "number" || spec.kind === "rate") && /^-?\d+(\.\d+)?$/.test(value);
  const constant = isNumber ? Number(value) : value;
  return { index: -1, title: `--set ${name}`, spec, unit: splitTitle(name).unit, given: name, constant };
}

/**
 * Adds the columns that only look-ups or `--set` give, and returns the flags that it took. They follow the file's
 * `width`.
 */
function addLacking<Key extends string>(
  columns: Partial<Record<Key, InputColumn>>,
  { table, flags, lookups }: Search<Key> & Pick<Matched<Key>, "lookups">,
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

/**
 * A column that a look-up matches is usually not read. It is read too if it is plainly a column of ours and nothing
 * else gives that.
 */
function keepKey<Key extends string>(
  columns: Partial<Record<Key, InputColumn>>,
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

function filtersAndLookups<Key extends string>(
  { table, flags }: Search<Key>,
  { titles, positional }: TitleRow,
): Pick<Matched<Key>, "filters" | "lookups"> {
  const filters = flags.flatMap((flag) => {
    const [title] = flag.flag === "where" ? titlesNamed(titles, flag, positional) : [];
    return title ? { flag, index: title.index } : [];
  });
  const lookups = (table.lookups ?? []).flatMap((lookup) => {
    const [title] = titlesNamed(titles, { flag: "column", value: lookup.key }, positional);
    return title ? { lookup, index: title.index } : [];
  });
  return { filters, lookups };
}

/** Follows `--column` and `--ignore-columns`, and returns the flags that it took. */
function matchFlags<Key extends string>(
  allotted: Allotment<Key>,
  { table, flags, byPosition }: Search<Key>,
): LayoutFlag[] {
  const taken: LayoutFlag[] = [];
  for (const flag of flags) {
    if (flag.flag !== "column" && flag.flag !== "ignore-columns") continue;
    const named = titlesNamed(allotted.titles, flag, byPosition || flag.input !== undefined);
    if (named.length === 0) continue;
    if (flag.flag === "column") {
      const key = keyOf(table, flag);
      const [heading] = key ? [] : (table.across?.([flag.name], allotted.has) ?? []);
      if (key && !allotted.has(key)) allotted.give(key, mappedColumn(named[0], table.columns[key], flag));
      else if (heading) allotted.giveAcross({ ...named[0], unit: undefined }, heading);
      else continue;
    } else for (const { index } of named) allotted.used.add(index);
    taken.push(flag);
  }
  return taken;
}

/** Whether a column's unit and cells suit the one of ours whose name it bears. */
function suits(spec: ColumnSpec, { unit, index, name }: Title, { row, data }: TitleRow, allNames: string[]): boolean {
  if (spec.kind === "number" && (unit === "pct" || unit === "bp")) return false;
  const { takes } = spec;
  const cells = takes ? data.map((below) => below.cells[index] ?? "") : [];
  if (!cells.every((cell) => takes!(cell) || cell === row.cells[index])) return false;
  const value = spec.fits && firstValue(data, index);
  return value === undefined || spec.fits!(value, name, allNames);
}

function matchNames<Key extends string>(
  allotted: Allotment<Key>,
  table: TableSpec<Key>,
  candidate: TitleRow,
): Claim<Key>[] {
  const claims: Claim<Key>[] = [];
  const allNames = candidate.titles.map(({ name }) => name);
  for (const [key, names] of synonymsOf(table)) {
    const spec = table.columns[key];
    const { free } = allotted;
    const matches = names.flatMap((name) =>
      free.filter((title) => title.name === name && suits(spec, title, candidate, allNames)),
    );
    if (matches.length === 0 || allotted.has(key)) continue;
    const first = matches.find(({ title }) => title.toLowerCase() === documentedName(spec)) ?? matches[0];
    allotted.give(key, { ...first, spec });
    claims.push([key, [...new Set(matches)]]);
  }
  return claims;
}

function matchAcross<Key extends string>(allotted: Allotment<Key>, table: TableSpec<Key>, positional: boolean): void {
  const left = positional ? [] : allotted.free;
  const headings = table.across?.(
    left.map(({ title }) => title),
    allotted.has,
  );
  headings?.forEach((heading, i) => {
    const { unit } = left[i];
    if (heading !== undefined) allotted.giveAcross({ ...left[i], unit: isRateUnit(unit) ? unit : undefined }, heading);
  });
}

/** Gives a matrix's corner to what runs down it, and returns that title. */
function matchCorner<Key extends string>(
  allotted: Allotment<Key>,
  table: TableSpec<Key>,
  claims: readonly Claim<Key>[],
): Title | undefined {
  const { titles, columns, across, used } = allotted;
  const down = table.corner;
  if (!down || across.length < 2) return undefined;
  const corner: Title | undefined = titles[across[0].index - 1];
  if (!corner || allotted.has(down)) return corner;
  const claimant = claims.find(([key]) => columns[key]!.index === corner.index)?.[0];
  // A corner may name the matrix's unit, or what runs across it.
  const namesMatrix =
    claimant && (table.columns[claimant].kind === "rate" || across.every(({ heading }) => parseWrittenTenor(heading)));
  if (namesMatrix || !used.has(corner.index)) {
    if (claimant) delete columns[claimant];
    allotted.give(down, { ...corner, title: corner.title || down, unit: undefined, spec: table.columns[down] });
  }
  return corner;
}

/** Flags come first, then names, then headings across, and last what only look-ups and `--set` give. */
export function matchColumns<Key extends string>(search: Search<Key>, candidate: TitleRow): [Matched<Key>, Evidence] {
  const { table, flags } = search;
  const { titles, positional } = candidate;
  const allotted = new Allotment<Key>(titles);
  const { columns, across, used, has } = allotted;

  const { filters, lookups } = filtersAndLookups(search, candidate);
  const firstTitle = table.firstColumn && titles.find(({ title }) => title !== "");
  if (firstTitle) allotted.give(table.firstColumn!, { ...firstTitle, spec: table.columns[table.firstColumn!] });
  else for (const { index } of lookups) used.add(index);

  const mappings = matchFlags(allotted, search);
  const claims = matchNames(allotted, table, candidate);
  const named = Object.keys(columns).length;
  matchAcross(allotted, table, positional);
  const corner = matchCorner(allotted, table, claims);
  const constants = addLacking(columns, { ...search, lookups }, titles.length);
  for (const { lookup, index } of lookups) keepKey(columns, table, lookup, titles[index]);

  const taken = [
    ...filters.map(({ flag }) => flag),
    ...flags.filter(({ flag, value }) => flag === "lookup" && lookups.some(({ lookup }) => lookup.file === value)),
    ...mappings,
    ...constants,
  ];
  const rivals = claims.flatMap(([key, matches]) =>
    matches.filter(({ index }) => has(key) && !used.has(index)).map((rival) => ({ key, rival })),
  );
  const unknown = allotted.free.filter(({ title }) => title !== "");
  return [
    { columns, across, rivals, unknown, filters, lookups, taken },
    { named, used: used.size, corner },
  ];
}
