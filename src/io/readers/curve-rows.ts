/** Which rows of a curve file make the curve. */
import { LIMITS } from "../../limits.js";
import { parseDate } from "../../market/dates/dates.js";
import { parseTenor, tenorYears } from "../../market/dates/tenor.js";
import type { CurveQuote } from "../../market/types.js";
import { fixed } from "../../math/figure-text.js";
import { groupsOf } from "../../math/groups.js";
import { interpolate } from "../../math/interpolation.js";
import type { SheetRow } from "../formats/sheet.js";
import { listed } from "../table/advice.js";
import { textAt } from "../table/columns.js";
import { parseWrittenDate, roughYears } from "../table/date-text.js";
import { shellWord } from "../table/layout.js";
import type { InputTable } from "../table/table.js";
import { wordsOf } from "../table/titles.js";
import type { CurveKey } from "./curve-columns.js";

type Place = { readonly index: number; readonly title: string };

/** The columns that could tell one curve from another. A date does so where it is not the pillar. */
const labelsOf = ({ header, columns: { end, tenor } }: InputTable<CurveKey>): Place[] => [
  ...header.unknown,
  ...(end && (tenor || header.across.length > 0) ? [end] : []),
];

function choiceBy(label: Place, rows: readonly SheetRow[], today?: string): string {
  const values = [...new Set(rows.map((row) => textAt(row, label.index)))];
  const likeliest = values.find((text) => today && parseWrittenDate(text)?.dmy === parseDate(today)) ?? values[0];
  return `choose among ${listed(values, 5)}, as with --where ${shellWord(`${label.title}=${likeliest}`)}`;
}

/** How to choose one of some rows that are each a curve. */
export function choiceAmong(table: InputTable<CurveKey>, rows: readonly SheetRow[]): string {
  const counted = labelsOf(table).map((label) => ({
    label,
    count: new Set(rows.map((row) => textAt(row, label.index))).size,
  }));
  const [most] = counted.sort((a, b) => b.count - a.count);
  return most?.count > 1 ? choiceBy(most.label, rows) : "keep one";
}

/**
 * Finds a column that shows the file to hold several curves: one that splits the rows into sets with the same pillars,
 * or that is titled as a curve's name or currency. That is a problem if `refuses`, and otherwise a warning.
 */
export function doubtSeveral(
  table: InputTable<CurveKey>,
  quotes: readonly CurveQuote[],
  refuses: boolean,
  today?: string,
): void {
  if (table.header.across.length > 0) return;
  const pillars = new Map(
    quotes.map(({ instrument, start, tenor, source }) => [source!.row, `${instrument} ${start} ${tenor}`]),
  );
  const rows = table.sample.filter(({ number }) => pillars.has(number));
  const repeatsIn = (some: readonly SheetRow[]): number =>
    some.length - new Set(some.map(({ number }) => pillars.get(number))).size;
  const repeats = repeatsIn(rows);
  for (const label of labelsOf(table)) {
    const sets = [...groupsOf(rows, (row) => textAt(row, label.index)).values()];
    if (sets.length < 2 || sets.length > rows.length / 2) continue;
    const parts = repeats > 0 && sets.reduce((sum, set) => sum + repeatsIn(set), 0) <= repeats / 2;
    if (!parts && !/^(curve|currency|ccy)( (name|id|code))?$/.test(wordsOf(label.title))) continue;
    const problem = {
      column: label.title,
      message: `it names several curves, and a run takes one: ${choiceBy(label, rows, today)}`,
    };
    // The names may instead be those of a curve's segments, each with its own instrument.
    const kinds = sets.flatMap((set) => [...new Set(set.map(({ number }) => pillars.get(number)!.split(" ")[0]))]);
    if (!parts && new Set(kinds).size === kinds.length) continue;
    return refuses ? table.problems.add(problem) : table.problems.warn(problem);
  }
}

/** Leaves out, with a warning, a quote that ends today. A rate over no time says nothing of the curve. */
export function withoutToday(
  { problems }: InputTable<CurveKey>,
  quotes: readonly CurveQuote[],
  today?: string,
): CurveQuote[] {
  return quotes.filter(({ instrument, tenor, start, source }) => {
    const isToday = tenor === today || (!!parseTenor(tenor) && tenorYears(tenor) === 0);
    if (!isToday || instrument === "discount" || start !== undefined || quotes.length === 1) return true;
    problems.leaveOut({
      row: source!.row,
      message: "this row is for today, so it says nothing of the curve, and was left out",
    });
    return false;
  });
}

/**
 * Each point that is kept is at least 1% further from today than the one before. Over 150 years that keeps some 730.
 */
const SPACING = 0.01;

/**
 * Thins a curve that is listed day by day to the points that hold its shape, and warns of how far the others are then
 * missed.
 */
export function thinnedCurve({ problems }: InputTable<CurveKey>, quotes: CurveQuote[], today?: string): CurveQuote[] {
  const isPoint = ({ instrument }: CurveQuote): boolean => instrument === "zero" || instrument === "discount";
  if (quotes.length <= LIMITS.curveQuotes || !quotes.every(isPoint)) return quotes;
  const origin = parseDate(today ?? quotes[0].tenor) ?? 0;
  const points = quotes
    .map((quote) => {
      const years = roughYears(quote.tenor, origin);
      return { quote, years, logDiscount: quote.discount ? Math.log(quote.discount) : -quote.rate * years };
    })
    .sort((a, b) => a.years - b.years);
  const twice = points.find(({ years }, i) => years === points[i - 1]?.years)?.quote;
  if (twice)
    problems.add({
      row: twice.source!.row,
      message: `${twice.tenor} is listed twice: choose one curve's rows with --where`,
    });
  const kept = points.slice(0, 1);
  for (const point of points.slice(1))
    if (point.years >= kept.at(-1)!.years * (1 + SPACING) || point === points.at(-1)) kept.push(point);
  const [times, logs] = [kept.map(({ years }) => years), kept.map(({ logDiscount }) => logDiscount)];
  const miss = points.reduce(
    (most, one) => Math.max(most, Math.abs(interpolate(times, logs, one.years) - one.logDiscount)),
    0,
  );
  problems.warn({
    message: `${fixed(kept.length, 0)} of its ${fixed(quotes.length, 0)} rows are used: between them, the others' discount factors are met to ${fixed(1e4 * miss, 3)} bp`,
  });
  return kept.map(({ quote }) => quote);
}
