/** A trade's start and maturity, from the dates and lengths that a desk's file has in their place. */
import { PAYMENTS_PER_YEAR } from "../../contracts/trade-terms.js";
import { frequencyOf, isDebt, legKind, type Trade } from "../../contracts/trade.js";
import { addMonths, addTenor, formatDate, parseDate, type Day } from "../../market/dates/dates.js";
import { formatTenor, parseTenor, tenorYears } from "../../market/dates/tenor.js";
import type { Row } from "../formats/sheet.js";
import { columnFlag, ignoreFlag } from "../table/advice.js";
import { rawCell, type Column } from "../table/columns.js";
import { parseWrittenDate, parseWrittenMonth, parseWrittenTenor } from "../table/date-text.js";
import type { Table } from "../table/table.js";
import { frequencyReader } from "../table/words.js";
import type { MutableTrade, PortfolioKey, StepMaker } from "./portfolio-steps.js";

export const isOption = (type: Trade["type"]): boolean =>
  type === "swaption" || type === "bermudan" || type === "straddle";
export const isCallable = (type: Trade["type"]): boolean =>
  type === "callable-bond" || type === "cancellable-swap" || legKind(type) === "loan";

/** The most years by which a swap starts after its option expires, through the spot lag alone. */
const SPOT_YEARS = 7.5 / 365;

/** Whether a cell could be a time, in a column that says its unit or not. */
export const isTimeText = (text: string): boolean =>
  !!(parseWrittenTenor(text) ?? parseWrittenDate(text, 2099) ?? parseWrittenMonth(text, 2099));

/** Near enough to put two times in order. NaN for a date and a tenor without today's date. */
function yearsBetween(from: string, to: string, today: string | undefined): number {
  const origin = parseDate(parseDate(from) && parseDate(to) ? from : (today ?? "")) ?? NaN;
  const years = (text: string): number => (parseTenor(text) ? tenorYears(text) : (parseDate(text)! - origin) / 365);
  return years(to) - years(from);
}

/** Desks call a Bermudan's exercises calls. Our own first_call is never that. */
export const exerciseCalls = ({ nextCall, firstCall }: Table<PortfolioKey>["columns"]): Column[] =>
  [nextCall, firstCall].flatMap((column) => (column && !/^first_?call$/i.test(column.title) ? column : []));

/** An option starts at its first exercise, whenever its swap became effective. For other trades that is a call. */
export const firstExercise: StepMaker = ({ cells, columns }, today) => {
  const { start, maturity } = columns;
  const sources = [columns.firstExercise, ...exerciseCalls(columns)].filter((column) => column !== undefined);
  if (sources.length === 0) return undefined;
  return (trade, row) => {
    const column = isOption(trade.type)
      ? sources.find((one) => cells.cell(row, one) !== undefined)
      : columns.firstExercise;
    const exercise = cells.time(row, column);
    if (!column || exercise === undefined || isCallable(trade.type)) return;
    if (trade.start === undefined) trade.start = exercise;
    const lag = yearsBetween(exercise, trade.start, today);
    if (lag >= 0 && lag < SPOT_YEARS) return;
    if (isOption(trade.type) && !(lag > 0)) trade.start = exercise;
    else if (isOption(trade.type))
      cells.complain(
        row,
        column,
        `the swap starts long after this, in ${start!.title}: give that time as a notice, and ${ignoreFlag(column.title)}`,
      );
    else if (exercise !== cells.time(row, maturity))
      cells.complain(
        row,
        column,
        `a ${trade.type} has no exercise: give it another type, or ${ignoreFlag(column.title)}`,
      );
  };
};

export const issueDate: StepMaker = ({ cells, columns: { issueDate: column } }) =>
  column &&
  ((trade, row) => {
    const issued = trade.start === undefined && !isOption(trade.type) ? cells.time(row, column) : undefined;
    if (issued !== undefined) trade.start = issued;
  });

const periodBefore = (day: Day, perYear: number): Day =>
  perYear > 12 ? day - 364 / perYear : addMonths(day, -12 / perYear);

/** Interest runs from one period before the first payment. */
export const firstPayment: StepMaker = ({ cells, columns: { firstPayment: column, start, frequency }, sample }) => {
  if (!column) return undefined;
  const frequencyIn = frequency && frequencyReader(cells, frequency, sample);
  return (trade, row) => {
    // A loan's payments are dated from its first, and not from the day that it was made.
    const settled = legKind(trade.type) === "loan" ? cells.cell(row, start) : trade.start;
    const first = settled === undefined ? cells.date(row, column) : undefined;
    if (first === undefined) return;
    const perYear = PAYMENTS_PER_YEAR[frequencyIn?.(row) ?? frequencyOf(trade)];
    trade.start = formatDate(periodBefore(parseDate(first)!, perYear));
  };
};

/** Beside a start, it ends the first period. A cell that cannot do so stays unread. */
export const oddFirstPeriod: StepMaker = ({ cells, columns: { firstPayment: column, start } }, today) =>
  column &&
  ((trade, row) => {
    const cell = cells.cell(row, column);
    if (cell === undefined || trade.start === undefined || trade.maturity === undefined) return;
    if (legKind(trade.type) === "loan" && cells.cell(row, start) === undefined) return;
    const first = isTimeText(String(cell)) ? cells.time(row, column) : undefined;
    const fits =
      first && yearsBetween(trade.start, first, today) > 0 && yearsBetween(first, trade.maturity, today) >= 0;
    if (!fits) cells.note(row, column, "it stays unread where it is no time between the start and the maturity");
    else if (cells.cell(row, start) !== undefined || !isRegular(trade, first)) trade.firstPayment = first;
  });

/** Whether the first period is a whole one, as it is where the start was taken from its end. */
function isRegular(trade: MutableTrade, first: string): boolean {
  const [start, end] = [parseDate(trade.start!), parseDate(first)];
  const perYear = PAYMENTS_PER_YEAR[frequencyOf(trade)];
  return end !== undefined && start === periodBefore(end, perYear);
}

/** No loan runs for more years than this, so a column of lengths that goes beyond it counts months. */
const MOST_YEARS = 60;

/** A loan tape's lengths and ages, with the unit that their size shows. */
export function withEvidentMonths({ columns, sample, problems }: Table<PortfolioKey>): Table<PortfolioKey>["columns"] {
  const keys = (["remainingTerm", "term", "originalTerm", "age"] as const).filter(
    (key) => columns[key] && !columns[key].unit,
  );
  const sizes = sample.flatMap((row) => keys.map((key) => Number(rawCell(row, columns[key]!))));
  const longest = Math.max(...sizes.filter(Number.isFinite));
  if (!(longest > MOST_YEARS && longest <= 12 * MOST_YEARS) || (columns.maturity && !keys.includes("age")))
    return columns;
  problems.warn({
    message: `${keys.map((key) => columns[key]!.title).join(", ")}: numbers of up to ${longest} are taken as months`,
  });
  return { ...columns, ...Object.fromEntries(keys.map((key) => [key, { ...columns[key], unit: "months" }])) };
}

/** Without a maturity: what remains, or the original term less the age, or that term from the start. */
export const maturity: StepMaker = ({ cells, columns }) => {
  const { remainingTerm, term, originalTerm, age } = columns;
  if (!remainingTerm && !term && !originalTerm) return undefined;
  function fromTerm(trade: MutableTrade, row: Row, column: Column): string | undefined {
    const length = cells.time(row, column);
    const tenor = length === undefined ? undefined : parseTenor(length);
    if (!tenor) return length;
    const elapsed = cells.tenor(row, age);
    if (elapsed !== undefined) {
      const left = tenorYears(length!) - tenorYears(elapsed);
      return left > 0
        ? formatTenor(left)
        : cells.complain(row, column, `a term of ${length} is over at an age of ${elapsed}`);
    }
    const { start } = trade;
    const fromToday = columnFlag(column.unit ? `maturity_${column.unit}` : "maturity", column.title);
    if (start === undefined || start === "0D")
      return column === term || start
        ? length
        : cells.complain(row, column, `an original term needs an age or a start. For new trades, give ${fromToday}`);
    // Beside the day on which a loan was made, its term is the original one.
    if (column === term && !(isDebt(trade.type) && cells.cell(row, columns.start) === undefined)) {
      const fromStart = columnFlag(column.unit ? `original_term_${column.unit}` : "original_term", column.title);
      return cells.complain(
        row,
        column,
        `this could count from today or from the start: give ${fromToday} or ${fromStart}`,
      );
    }
    const day = parseDate(start);
    return day === undefined ? formatTenor(tenorYears(start) + tenorYears(length!)) : formatDate(addTenor(day, tenor));
  }
  return (trade, row) => {
    if (trade.maturity !== undefined || cells.cell(row, columns.maturity) !== undefined) return;
    const column = [remainingTerm, originalTerm, term].find((one) => cells.cell(row, one) !== undefined);
    // Beside an original term, a plain one is what is left of it.
    const left = column === remainingTerm ? column : column === originalTerm && !age && !trade.start ? term : undefined;
    const end = cells.time(row, left) ?? (column && fromTerm(trade, row, column));
    if (end !== undefined) trade.maturity = end;
  };
};

/** An age that only served to find the maturity is not an idle term. */
export const spentAge: StepMaker = ({ columns }) =>
  columns.age && !columns.maturity && !columns.remainingTerm
    ? (trade) => void (/psa|seasoning|partial|\.json/i.test(trade.prepayment ?? "") || delete trade.age)
    : undefined;
