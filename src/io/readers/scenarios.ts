import { LIMITS } from "../../limits.js";
import { tenorYears } from "../../market/dates/tenor.js";
import type { CubeShift, MarketShift } from "../../market/types.js";
import { interpolate } from "../../math/interpolation.js";
import type { Scenario } from "../../risk/scenarios.js";
import type { ReadOptions } from "../read-options.js";
import { columnsAcross } from "../table/across.js";
import { rawCell, requiring, type InputColumn, type ColumnSpec, type TableSpec } from "../table/columns.js";
import { parseWrittenTenor } from "../table/date-text.js";
import { namedTenorsAcross } from "../table/series-names.js";
import { mapRows, openTable, type InputTable } from "../table/table.js";
import type { Cell, SheetRow } from "../formats/sheet.js";
import { saysNoTerm } from "../table/blanks.js";

/** The multipliers that a scenario may give. `speed` scales refinancing and turnover together. */
const MULTIPLIERS = ["speed", "refinancing", "turnover", "defaults"] as const;

const multiplier = (stem: string, ...others: string[]): ColumnSpec => ({
  names: [stem, ...others]
    .flatMap((name) => ["multiplier", "factor", "scale"].map((word) => `${name}_${word}`))
    .join(" "),
  kind: "number",
});

const isNoTermOrTenor = (cell: Cell): boolean => saysNoTerm(cell) || !!parseWrittenTenor(String(cell).trim());

export const SCENARIOS: TableSpec<
  "name" | "tenor" | "rate" | "vol" | "expiry" | "offset" | "ramp" | (typeof MULTIPLIERS)[number]
> = {
  what: "a scenario file",
  input: "scenarios",
  otherwise: " (or a column for each tenor)",
  across: (titles, has) => (has("tenor") || has("expiry") ? [] : namedTenorsAcross(titles)),
  corner: "name",
  misshapen: (has, unknown) =>
    has("tenor") &&
    !has("name") &&
    !has("rate") &&
    unknown > 1 &&
    "It seems to have a column for each scenario: transpose it",
  lacks: (has, across) =>
    (["name", "tenor", "rate"] as const).filter(
      (key) =>
        !has(key) &&
        (key === "name" ||
          (across === 0 &&
            !(has("vol") && (has("expiry") || has("offset"))) &&
            (has("tenor") || has("rate") || !MULTIPLIERS.some(has)))),
    ),
  columns: {
    name: { names: "scenario scenario_name scenario_id name id", kind: "text", required: true, descriptive: true },
    tenor: { names: "tenor term maturity pillar bucket", kind: "time", required: true },
    rate: {
      names: "shift_bp rate_shift curve_shift shock rate_shock bump change",
      kind: "rate",
      required: true,
      evidentAbove: 20,
    },
    vol: { names: "vol_shift_bp volatility_shift vol_shock vol_bump", kind: "rate", evidentAbove: 5 },
    expiry: { names: "expiry option_expiry", kind: "time", takes: isNoTermOrTenor },
    offset: { names: "offset_bp strike_offset", kind: "rate", evidentAbove: 20 },
    ramp: { names: "ramp", kind: "time", takes: isNoTermOrTenor },
    speed: multiplier("speed", "prepayment", "cpr"),
    refinancing: multiplier("refinancing"),
    turnover: multiplier("turnover"),
    defaults: multiplier("default", "defaults", "cdr"),
  },
};

/** A file of multipliers alone is read as if each row had this tenor and the shift below. */
const TODAY: InputColumn = { index: -1, title: "scenario", spec: SCENARIOS.columns.tenor, constant: "0D" };
const NO_SHIFT: InputColumn = { index: -1, title: "shift_bp", spec: SCENARIOS.columns.rate, constant: 0 };

/** A shift of 5,000 bp or more is taken to be in the wrong unit. */
const HUGE_SHIFT = 0.5;

interface Point {
  readonly row: number;
  readonly years: number;
  readonly rate: number;
  readonly vol?: number;
  /** Of a row that names an expiry or a strike. Its tenor is then the swap's, and it moves no curve. */
  readonly onCube?: CubeShift;
  readonly ramp?: string;
  /** As `MULTIPLIERS` lists them. */
  readonly factors: readonly (number | undefined)[];
}

/** A volatility shift that is left out at some tenors is interpolated from the others. */
function shiftOf(all: readonly Point[]): MarketShift {
  const cube = all.flatMap(({ onCube }) => onCube ?? []);
  const points = all.filter(({ onCube }) => !onCube).sort((a, b) => a.years - b.years);
  if (cube.length > 0) return { ...(points.length > 0 ? shiftOf(points) : { years: [0], rates: [0] }), cube };
  const years = points.map((point) => point.years);
  const rates = points.map((point) => point.rate);
  const given = points.filter(({ vol }) => vol !== undefined);
  if (given.length === 0) return { years, rates };
  const knots = given.map((point) => point.years);
  const vols = given.map((point) => point.vol!);
  return { years, rates, vols: years.map((time) => interpolate(knots, vols, time)) };
}

/** A scenario's multipliers. Each may stand on any of its rows, and those that give it must agree. */
function multipliersOf(
  { columns, problems }: InputTable<string>,
  points: readonly Point[],
): Pick<Scenario, "multipliers"> {
  const [speed = 1, refinancing = 1, turnover = 1, defaults = 1] = MULTIPLIERS.map((key, i) => {
    const given = points.filter(({ factors }) => factors[i] !== undefined);
    for (const { row, factors } of given) {
      const complain = (message: string): void => problems.add({ row, column: columns[key]!.title, message });
      if (!(factors[i]! >= 0 && factors[i]! <= LIMITS.multiplier))
        complain(`expected a multiplier from 0 to ${LIMITS.multiplier}, such as 1.5, found ${factors[i]}`);
      else if (factors[i] !== given[0].factors[i])
        complain(`row ${given[0].row} gives this scenario another: keep one`);
    }
    return given[0]?.factors[i];
  });
  const multipliers = { refinancing: speed * refinancing, turnover: speed * turnover, defaults };
  return Object.values(multipliers).every((factor) => factor === 1) ? {} : { multipliers };
}

function rampOf({ columns, problems }: InputTable<string>, points: readonly Point[]): Pick<Scenario, "ramp"> {
  const [first, ...others] = points.filter(({ ramp }) => ramp !== undefined);
  for (const { row } of others.filter(({ ramp }) => ramp !== first.ramp))
    problems.add({
      row,
      column: columns.ramp!.title,
      message: `row ${first.row} gives this scenario another: keep one`,
    });
  return first ? { ramp: first.ramp } : {};
}

/** Undefined for a row that names neither an expiry nor a strike. */
function cubeShiftIn({ cells, columns }: InputTable<string>, row: SheetRow): CubeShift | undefined {
  const given = (key: string): InputColumn | undefined =>
    columns[key] && cells.cell(row, requiring(columns[key], false)) !== undefined
      ? requiring(columns[key], false)
      : undefined;
  if (!columns.vol || (!given("expiry") && !given("offset") && columns.rate && columns.tenor)) return undefined;
  if (!columns.expiry && !columns.offset) return undefined;
  const [expiry, tenor] = ["expiry", "tenor"]
    .map((key) => cells.tenor(row, given(key)))
    .map((text) => (text === undefined ? text : tenorYears(text)));
  if (cells.number(row, given("rate")))
    cells.complain(
      row,
      columns.rate!,
      "a row with an expiry or a strike moves volatilities alone: give this shift a row of its own",
    );
  return { expiry, tenor, offset: cells.number(row, given("offset")), vol: cells.number(row, requiring(columns.vol))! };
}

/** The scenarios in the order of their first rows. */
export async function readScenarios(file: string, options: ReadOptions = {}): Promise<Scenario[]> {
  const table = await openTable(file, SCENARIOS, options);
  const { cells, columns, problems } = table;
  const across = columnsAcross(table, SCENARIOS.columns.tenor, SCENARIOS.columns.rate);
  const places = across.length > 0 ? across : [{ tenor: columns.tenor ?? TODAY, value: columns.rate ?? NO_SHIFT }];
  const rows = await mapRows(table, (row) => {
    const given = places.filter(({ value }) => across.length === 0 || cells.cell(row, value) !== undefined);
    if (given.length === 0) cells.complain(row, places[0].value, "expected a shift at one tenor or more");
    const onCube = across.length === 0 ? cubeShiftIn(table, row) : undefined;
    return given.map(({ tenor, value }) => ({
      onCube,
      row: row.number,
      name: cells.text(row, columns.name)!,
      years: onCube ? 0 : tenorYears(cells.tenor(row, tenor) ?? "0D"),
      rate: onCube ? 0 : cells.number(row, value)!,
      vol: cells.number(row, columns.vol),
      ramp: columns.ramp && !saysNoTerm(rawCell(row, columns.ramp)) ? cells.tenor(row, columns.ramp) : undefined,
      factors: MULTIPLIERS.map((key) => cells.number(row, columns[key])),
      titles: { tenor: tenor.title, rate: value.title, vol: columns.vol?.title },
    }));
  });
  const scenarios = new Map<string, Map<string, Point>>();
  // "Up", "UP" and "up." are one scenario, under its first spelling.
  const spellings = new Map<string, string>();
  for (const point of rows.flat()) {
    const { row, years } = point;
    const key = point.name.normalize("NFKC").toLowerCase().replace(/\.$/, "");
    const name = spellings.get(key) ?? point.name;
    spellings.set(key, name);
    const points = scenarios.get(name) ?? new Map<string, Point>();
    const place = String(point.onCube ? [point.onCube.expiry, point.onCube.tenor, point.onCube.offset] : years);
    const earlier = points.get(place)?.row;
    if (earlier || years < 0) {
      problems.add({
        row,
        column: point.titles.tenor,
        message: earlier
          ? `this scenario already shifts this ${point.onCube ? "point" : "tenor"} in row ${earlier}: keep one`
          : "expected a tenor of 0 or more",
      });
    }
    for (const key of ["rate", "vol"] as const) {
      const size = Math.abs(point[key] ?? 0);
      if (size >= HUGE_SHIFT)
        problems.doubt([
          {
            row,
            column: point.titles[key],
            strong: true,
            message: `a shift of ${Math.round(1e4 * size)} bp looks a hundred times too large`,
          },
        ]);
    }
    scenarios.set(name, points.set(place, point));
  }
  const all = [...scenarios].map(([name, points]) => ({
    name,
    shift: shiftOf([...points.values()]),
    ...multipliersOf(table, [...points.values()]),
    ...rampOf(table, [...points.values()]),
  }));
  problems.throwIfAny();
  return all;
}
