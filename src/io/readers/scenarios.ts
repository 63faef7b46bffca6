import { tenorYears } from "../../market/dates/tenor.js";
import type { MarketShift } from "../../market/types.js";
import { interpolate } from "../../math/interpolation.js";
import type { ReadOptions } from "../read-options.js";
import { columnsAcross } from "../table/across.js";
import type { TableSpec } from "../table/columns.js";
import { namedTenorsAcross } from "../table/series-names.js";
import { mapRows, openTable } from "../table/table.js";

export const SCENARIOS: TableSpec<"name" | "tenor" | "rate" | "vol"> = {
  what: "a scenario file",
  input: "scenarios",
  otherwise: " (or a column for each tenor)",
  across: (titles, has) => (has("tenor") ? [] : namedTenorsAcross(titles)),
  corner: "name",
  lacks: (has, across) =>
    (["name", "tenor", "rate"] as const).filter((key) => !has(key) && (key === "name" || across === 0)),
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
  },
};

/** 5,000 bp. */
const HUGE_SHIFT = 0.5;

interface Point {
  readonly row: number;
  readonly years: number;
  readonly rate: number;
  readonly vol?: number;
}

/** A volatility shift that is left out at some tenors is interpolated from the others. */
function shiftOf(points: Point[]): MarketShift {
  points.sort((a, b) => a.years - b.years);
  const years = points.map((point) => point.years);
  const rates = points.map((point) => point.rate);
  const given = points.filter(({ vol }) => vol !== undefined);
  if (given.length === 0) return { years, rates };
  const knots = given.map((point) => point.years);
  const vols = given.map((point) => point.vol!);
  return { years, rates, vols: years.map((time) => interpolate(knots, vols, time)) };
}

/** The scenarios in the order of their first rows. */
export async function readScenarios(
  file: string,
  options: ReadOptions = {},
): Promise<{ name: string; shift: MarketShift }[]> {
  const table = await openTable(file, SCENARIOS, options);
  const { cells, columns, problems } = table;
  const across = columnsAcross(table, SCENARIOS.columns.tenor, SCENARIOS.columns.rate);
  const places = across.length > 0 ? across : [{ tenor: columns.tenor!, value: columns.rate! }];
  const rows = await mapRows(table, (row) => {
    const given = places.filter(({ value }) => across.length === 0 || cells.cell(row, value) !== undefined);
    if (given.length === 0) cells.complain(row, places[0].value, "expected a shift at one tenor or more");
    return given.map(({ tenor, value }) => ({
      row: row.number,
      name: cells.text(row, columns.name)!,
      years: tenorYears(cells.tenor(row, tenor) ?? "0D"),
      rate: cells.number(row, value)!,
      vol: cells.number(row, columns.vol),
      titles: { tenor: tenor.title, rate: value.title, vol: columns.vol?.title },
    }));
  });
  const scenarios = new Map<string, Map<number, Point>>();
  // "Up", "UP" and "up." are one scenario, under its first spelling.
  const spellings = new Map<string, string>();
  for (const point of rows.flat()) {
    const { row, years } = point;
    const key = point.name.normalize("NFKC").toLowerCase().replace(/\.$/, "");
    const name = spellings.get(key) ?? point.name;
    spellings.set(key, name);
    const points = scenarios.get(name) ?? new Map<number, Point>();
    const earlier = points.get(years)?.row;
    if (earlier || years < 0) {
      problems.add({
        row,
        column: point.titles.tenor,
        message: earlier
          ? `this scenario already shifts this tenor in row ${earlier}: keep one`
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
    scenarios.set(name, points.set(years, point));
  }
  problems.throwIfAny();
  return [...scenarios].map(([name, points]) => ({ name, shift: shiftOf([...points.values()]) }));
}
