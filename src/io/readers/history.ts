import { LIMITS } from "../../limits.js";
import { tenorYears } from "../../market/dates/tenor.js";
import type { History } from "../../market/history.js";
import { hundredTimesOff, levelDoubt, shortPercent } from "../../market/sizes.js";
import { memoised } from "../../math/memoised.js";
import { refuseFile } from "../formats/bytes.js";
import type { SheetRow } from "../formats/sheet.js";
import type { ReadOptions } from "../read-options.js";
import { ignoreFlag } from "../table/advice.js";
import { rawCell, requiring, type InputColumn, type ColumnSpec, type TableSpec } from "../table/columns.js";
import { mapRows, openTable, type InputTable } from "../table/table.js";
import { isRateUnit } from "../table/titles.js";
import { plainTenor, seriesTenor, tenorsAcross, yearsTenor } from "../table/series-names.js";
import { NO_QUOTE } from "../table/blanks.js";
import { rowOfHeader } from "../table/header.js";

type Key = "date" | "tenor" | "rate";

export const DAY_COLUMN: ColumnSpec = {
  names:
    "date observation_date as_of_date as_of day time_period effective_date dates business_date ref_date quote_date month period",
  kind: "time",
  required: true,
  descriptive: true,
};

export const HISTORY: TableSpec<Key> = {
  what: "a history of rates",
  input: "history",
  otherwise: " (or a column for each tenor, which --column 10Y=HEADER can name)",
  across: tenorsAcross,
  corner: "date",
  past: true,
  columns: {
    date: DAY_COLUMN,
    tenor: {
      names: "tenor term maturity series series_id series_name series_key data_type_fm key variable ticker name",
      kind: "text",
      descriptive: true,
    },
    rate: {
      names: "rate_pct obs_value value yield par_rate par_yield mid close px_last last_price",
      kind: "rate",
      unit: "pct",
    },
  },
  lacks: (has, across) =>
    (["date", "tenor", "rate"] as const).filter((key) => !has(key) && (key === "date" || across === 0)),
};

interface Day {
  readonly row: number;
  readonly date: string;
  readonly rates: (number | undefined)[];
}

interface Series {
  /** Ascending. */
  readonly tenors: readonly { readonly tenor: string; readonly title: string }[];
  readonly days: Day[];
}

/** One unit serves every tenor: the short end of a history in percent may lie below 1 for years. */
const inOneUnit = (column: InputColumn, { rateUnit }: ReadOptions): InputColumn => ({
  ...column,
  unit: isRateUnit(column.unit) ? column.unit : (rateUnit ?? "pct"),
});

export const rateIn = ({ cells }: InputTable<string>, row: SheetRow, column: InputColumn): number | undefined =>
  NO_QUOTE.test(String(rawCell(row, column))) ? undefined : cells.number(row, column);

const byLength = (a: { tenor: string }, b: { tenor: string }): number => tenorYears(a.tenor) - tenorYears(b.tenor);

/** A column for each tenor. */
async function wideSeries(table: InputTable<Key>, options: ReadOptions): Promise<Series> {
  const { cells, columns, header, problems } = table;
  const row = rowOfHeader(header);
  const tenors = header.across
    .map((column) => ({ ...inOneUnit(column, options), tenor: column.heading }))
    .sort(byLength);
  tenors.forEach((column, i) => {
    if (i === 0 || byLength(column, tenors[i - 1]) !== 0) return;
    const message = `it is the same tenor as the column ${tenors[i - 1].title}: keep one, with ${ignoreFlag(column.title)}`;
    problems.add({ row, column: column.title, message });
  });
  for (const [unit, perYear] of Object.entries({ years: 1, months: 12 })) {
    if (
      !tenors.every(
        ({ title, tenor }) => /^\d+$/.test(title) && Math.round(perYear * tenorYears(tenor)) === Number(title),
      )
    )
      continue;
    problems.warn({
      row,
      message: `the numbers across the top are taken as ${unit}: --column 6M=HEADER, say, gives one its tenor`,
    });
  }
  const days = await mapRows(table, (row) => ({
    row: row.number,
    date: cells.date(row, columns.date)!,
    rates: tenors.map((column) => rateIn(table, row, column)),
  }));
  return { tenors, days };
}

/** A row for each date and tenor. */
async function longSeries(table: InputTable<Key>, options: ReadOptions): Promise<Series> {
  const { cells, columns, problems } = table;
  const [names, values] = [requiring(columns.tenor!), inOneUnit(columns.rate!, options)];
  const tenorOf = memoised(
    (name) => plainTenor(name) ?? seriesTenor(name) ?? (names.unit === "years" ? yearsTenor(name) : undefined),
  );
  const points = await mapRows(table, (row) => {
    const name = cells.text(row, names);
    const tenor = name && (tenorOf(name) ?? cells.tenor(row, names));
    return { row: row.number, date: cells.date(row, columns.date)!, tenor: tenor!, rate: rateIn(table, row, values) };
  });
  const distinct = new Map(points.map(({ tenor }) => [tenorYears(tenor), { tenor, title: values.title }]));
  const tenors = [...distinct.values()].sort(byLength);
  const places = new Map(tenors.map(({ tenor }, j) => [tenorYears(tenor), j]));
  const days = new Map<string, Day>();
  if (tenors.length > LIMITS.columns) refuseFile(table.file, `it has more than ${LIMITS.columns} tenors, the limit`);
  for (const { row, date, tenor, rate } of points) {
    const day = days.get(date) ?? { row, date, rates: tenors.map(() => undefined) };
    days.set(date, day);
    const j = places.get(tenorYears(tenor))!;
    if (rate !== undefined && (day.rates[j] ?? rate) !== rate)
      problems.add({
        row,
        column: names.title,
        message: `${date} has another ${tenor} rate above: keep one series for each tenor`,
      });
    day.rates[j] ??= rate;
  }
  return { tenors, days: [...days.values()] };
}

/**
 * A 0 is a gap if the rates around it are further from 0 than `alone`, or than `wholeDay` where all its day's rates are
 * 0.
 */
const FAR_FROM_ZERO = { alone: 0.005, wholeDay: 0.001 };

/** Many systems write 0 on a holiday. No rate falls to exactly 0 from far away, and comes straight back. */
function clearFalseZeros({ problems }: InputTable<Key>, { tenors, days }: Series): void {
  const wholeDay = days.map(({ rates }) => rates.filter((rate) => rate === 0).length > 1 && !rates.some(Boolean));
  const cleared = new Set<Day>();
  tenors.forEach((_, j) => {
    let before: number | undefined;
    let zeros: number[] = [];
    const settle = (after: number | undefined): void => {
      const nearest = Math.min(...[before, after].map((rate) => Math.abs(rate ?? Infinity)));
      for (const i of nearest < Infinity ? zeros : []) {
        if (nearest <= FAR_FROM_ZERO[wholeDay[i] ? "wholeDay" : "alone"]) continue;
        days[i].rates[j] = undefined;
        cleared.add(days[i]);
      }
      [before, zeros] = [after, []];
    };
    days.forEach(({ rates }, i) => {
      if (rates[j] === 0) zeros.push(i);
      else if (rates[j] !== undefined && zeros.length === 0) before = rates[j];
      else if (rates[j] !== undefined) settle(rates[j]);
    });
    settle(undefined);
  });
  const [first] = days.filter((day) => cleared.has(day));
  const others = cleared.size > 1 ? `, as on ${cleared.size - 1} more day${cleared.size > 2 ? "s" : ""}` : "";
  if (first)
    problems.warn({
      row: first.row,
      message: `a rate of zero on ${first.date}, among others far from 0, is taken as a gap${others}`,
    });
}

/** The days that have a rate, each once. */
function distinctDays({ problems, columns }: InputTable<Key>, all: readonly Day[]): Day[] {
  const days: Day[] = [];
  for (const day of all.filter(({ rates }) => rates.some((rate) => rate !== undefined))) {
    const last = days.at(-1);
    if (last?.date !== day.date) days.push(day);
    else if (day.rates.some((rate, j) => rate !== last.rates[j]))
      problems.add({
        row: day.row,
        column: columns.date!.title,
        message: `${day.date} has other rates in row ${last.row}: keep one`,
      });
  }
  return days;
}

function checkSizes({ problems }: InputTable<Key>, { tenors, days }: Series): void {
  days.forEach(({ row, rates }, i) =>
    rates.forEach((rate, j) => {
      const [a, b] = [days[i - 1] ?? days[i + 1], days[i === 0 ? 2 : i + 1] ?? days[i - 2]].map(
        (day) => day?.rates[j] ?? NaN,
      );
      const off = rate !== undefined && hundredTimesOff(rate, a, b);
      if (!off) return;
      const message = `${shortPercent(rate)} looks a hundred times too ${off} beside ${shortPercent(a)} on the next date`;
      problems.doubt([{ row, column: tenors[j].title, strong: true, message }]);
    }),
  );
  const level =
    problems.raised === 0 && levelDoubt(days.flatMap(({ rates }) => rates.filter((rate) => rate !== undefined)));
  if (level) problems.doubt([{ ...level, message: `${level.message}; for a history, --rate-unit sets the unit` }]);
}

export async function readHistory(file: string, options: ReadOptions = {}): Promise<History> {
  const table = await openTable(file, HISTORY, options);
  const series = await (table.header.across.length > 0 ? wideSeries : longSeries)(table, options);
  series.days.sort((a, b) => (a.date < b.date ? -1 : +(a.date > b.date)));
  clearFalseZeros(table, series);
  const days = distinctDays(table, series.days);
  checkSizes(table, { ...series, days });
  table.problems.throwIfAny();
  if (days.length === 0) refuseFile(file, "it holds no rates");
  return {
    dates: days.map(({ date }) => date),
    tenors: series.tenors.map(({ tenor }) => tenor),
    rates: days.map(({ rates }) => rates),
  };
}
