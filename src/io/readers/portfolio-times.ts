/** A trade's start and maturity, from the dates and lengths that a desk's file has in their place. */
import { FIELDS } from "../../contracts/checks/fields.js";
import { PAYMENTS_PER_YEAR } from "../../contracts/trade-terms.js";
import { frequencyOf, isDebt, legKind, type Trade } from "../../contracts/trade.js";
import { addMonths, addTenor, formatDate, parseDate, type Day } from "../../market/dates/dates.js";
import { formatTenor, parseTenor, tenorYears } from "../../market/dates/tenor.js";
import { memoised } from "../../math/memoised.js";
import type { SheetRow } from "../formats/sheet.js";
import { columnFlag, ignoreFlag } from "../table/advice.js";
import { saysNoTerm } from "../table/blanks.js";
import { rawCell, textIn, type InputColumn } from "../table/columns.js";
import { isTimeText, parseWrittenTenor, roughYears } from "../table/date-text.js";
import type { InputTable } from "../table/table.js";
import { frequencyReader } from "../table/words.js";
import type { MutableTrade, PortfolioKey, StepMaker } from "./portfolio-steps.js";

export const isOption = (type: Trade["type"]): boolean =>
  type === "swaption" || type === "bermudan" || type === "straddle";
export const isCallable = (type: Trade["type"]): boolean =>
  type === "callable-bond" || type === "cancellable-swap" || legKind(type) === "loan";

/** The most years by which a swap starts after its option expires, through the spot lag alone. */
const SPOT_YEARS = 7.5 / 365;

/** The years between two times, near enough to put them in order. NaN for a date and a tenor without today's date. */
function yearsBetween(from: string, to: string, today: string | undefined): number {
  const origin = parseDate(parseDate(from) && parseDate(to) ? from : (today ?? "")) ?? NaN;
  return roughYears(to, origin) - roughYears(from, origin);
}

/**
 * The columns of call dates that may give an option's first exercise, since desks say "call" for that. A column with
 * our own name, first_call, never does.
 */
export const exerciseCalls = ({ nextCall, firstCall }: InputTable<PortfolioKey>["columns"]): InputColumn[] =>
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

/**
 * Takes the first payment date as the end of an odd first period. A date that is not between the start and the maturity
 * stays unread, with a warning.
 */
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
export function withEvidentMonths({
  columns,
  sample,
  problems,
}: InputTable<PortfolioKey>): InputTable<PortfolioKey>["columns"] {
  const keys = (["remainingTerm", "term", "originalTerm", "age", ...FROM_START.map(([key]) => key)] as const).filter(
    (key) => columns[key] && !columns[key].unit,
  );
  const sizes = sample.flatMap((row) => keys.map((key) => Number(rawCell(row, columns[key]!))));
  const longest = Math.max(...sizes.filter(Number.isFinite));
  if (
    !(longest > MOST_YEARS && longest <= 12 * MOST_YEARS) ||
    (columns.maturity && keys.every((key) => /^(remaining|original)?term$/i.test(key)))
  )
    return columns;
  problems.warn({
    message: `${keys.map((key) => columns[key]!.title).join(", ")}: numbers of up to ${longest} are taken as months`,
  });
  return { ...columns, ...Object.fromEntries(keys.map((key) => [key, { ...columns[key], unit: "months" }])) };
}

function timeAfter(start: string, length: string): string {
  const day = parseDate(start);
  if (day === undefined) return formatTenor(tenorYears(start) + tenorYears(length));
  return formatDate(addTenor(day, parseTenor(length)!));
}

/** Without a maturity: what remains, or the original term less the age, or that term from the start. */
export const maturity: StepMaker = ({ cells, columns }) => {
  const { remainingTerm, term, originalTerm, age } = columns;
  if (!remainingTerm && !term && !originalTerm) return undefined;
  function fromTerm(trade: MutableTrade, row: SheetRow, column: InputColumn): string | undefined {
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
    return timeAfter(start, length!);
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

/** A tape's count of months is as of its own day, and may leave out the running one. */
const SLACK_YEARS = 2.5 / 12;
const YEARS_IN = { years: 1, months: 1 / 12, days: 1 / 365 };

/**
 * Refuses a row whose remaining term disagrees with its maturity. A loan that is ahead of its schedule ends before its
 * legal maturity, and only the user can say which is meant.
 */
export const remainingAgrees: StepMaker = ({ cells, columns: { maturity, remainingTerm: column } }, today) => {
  if (!maturity || !column) return undefined;
  const unit = YEARS_IN[column.unit as keyof typeof YEARS_IN] as number | undefined;
  const yearsTo = memoised((time) => yearsBetween("0D", time, today));
  return (trade, row) => {
    const text = textIn(row, column);
    const years = trade.maturity === undefined ? NaN : yearsTo(trade.maturity);
    const count = /^\d{1,5}([.,]\d+)?$/.test(text) ? Number(text.replace(",", ".")) : undefined;
    if (!(years > 0) || count === 0 || cells.cell(row, maturity) === undefined) return;
    const tenor = count === undefined ? parseWrittenTenor(text) : undefined;
    if (count === undefined && !tenor) return;
    const agrees = (size: number): boolean =>
      Math.abs(count! * size - years) < Math.max(SLACK_YEARS, Number.isInteger(count) ? size : 0);
    if (
      tenor
        ? Math.abs(yearsTo(tenor) - years) < (/^\d+Y$/.test(tenor) ? 1 : SLACK_YEARS)
        : (unit ? [unit] : Object.values(YEARS_IN)).some(agrees)
    )
      return;
    cells.ask(
      row,
      column,
      "remaining",
      `${text} disagrees with ${maturity.title}, which is ${Math.round(12 * years)} months away: give ${ignoreFlag(maturity.title)} to go by this, or ${ignoreFlag(column.title)}`,
    );
  };
};

const FROM_START = [
  ["interestOnlyTerm", "interestOnly"],
  ["amortisationTerm", "amortisationEnd"],
  ["initialFixedTerm", "fixedPeriod"],
] as const;

/**
 * Turns the lengths in `FROM_START`, which a tape counts from the day that the loan was made, into the times that a
 * trade has.
 */
export const lengthsFromStart: StepMaker = ({ cells, columns }, today) => {
  const present = FROM_START.filter(([key]) => columns[key]);
  if (present.length === 0) return undefined;
  /** When the loan was made, as a date or a tenor from today. Undefined where the row does not show it. */
  function madeAt(trade: MutableTrade, row: SheetRow): string | undefined {
    const age = cells.tenor(row, columns.age);
    if (age !== undefined || trade.start !== undefined) return age === undefined ? trade.start : `-${age}`;
    const whole = cells.tenor(row, columns.originalTerm);
    if (whole !== undefined) return timeAfter(trade.maturity, `-${whole}`);
    return parseTenor(trade.maturity) && cells.cell(row, columns.remainingTerm) === undefined ? "0D" : undefined;
  }
  return (trade, row) => {
    for (const [key, field] of present) {
      const column = columns[key]!;
      const length = saysNoTerm(rawCell(row, column)) ? undefined : cells.tenor(row, column);
      if (length === undefined || trade.maturity === undefined) continue;
      const made = madeAt(trade, row);
      if (made === undefined && trade[field] === undefined) {
        const fromToday = columnFlag(FIELDS[field].column + (column.unit ? `_${column.unit}` : ""), column.title);
        const message = `it counts from the start, so the file needs a start, an age or an original term. If it counts from today, give ${fromToday}`;
        cells.ask(row, column, key, message);
      }
      if (made === undefined) continue;
      const end = timeAfter(made, length);
      // Once the fixed period is over, the next reset is not the first, so the periodic cap applies to it.
      if (
        field === "fixedPeriod" &&
        trade.fixedPeriod &&
        trade.firstCap !== undefined &&
        yearsBetween("0D", end, today) <= 0
      )
        trade.firstCap = trade.periodicCap;
      trade[field] ??= end;
    }
  };
};

/** Drops an age that only served to find the maturity, so that it is not warned of as a term that changes nothing. */
export const spentAge: StepMaker = ({ columns }) =>
  columns.age && !columns.maturity && !columns.remainingTerm
    ? (trade) => {
        if (!/psa|seasoning|partial|\.json|sda/i.test(`${trade.prepayment} ${trade.default}`)) delete trade.age;
      }
    : undefined;
