/** Columns that give a term of a trade in a desk's own way: a direction, a speed, a call price, a term with an age. */
import type { Field } from "../../contracts/checks/terms.js";
import { frequencyOf, isDebt, LEG_KINDS } from "../../contracts/terms.js";
import { PAYMENTS_PER_YEAR, type Trade } from "../../contracts/trade.js";
import { addMonths, addTenor, formatDate, parseDate } from "../../market/dates/dates.js";
import { formatTenor, parseTenor, tenorYears } from "../../market/dates/tenor.js";
import { rounded } from "../../math/rounding.js";
import type { Row } from "../formats/sheet.js";
import { columnFlag, ignoreFlag } from "../table/advice.js";
import { rawCell, type Column, type ColumnSpec } from "../table/columns.js";
import type { Table } from "../table/table.js";
import { splitTitle } from "../table/titles.js";
import { Vocabulary } from "../table/vocabulary.js";
import { frequencyReader, YES_NO } from "../table/words.js";

export type Draft = { -readonly [Key in keyof Trade]: Trade[Key] };

export const DIRECTIONS = new Vocabulary(["payer", "receiver", "long", "short"], {
  payer: "pay p pay-fixed paying",
  receiver: "receive rec r receive-fixed rec-fixed receiving",
  long: "buy b l bought buyer purchase purchased holder asset",
  short: "sell s sold seller sale written write writer liability issued",
});
export const isDirection = (cell: string | number): boolean => DIRECTIONS.meaning(String(cell)) !== undefined;

const time = (names: string): ColumnSpec => ({ names, kind: "time" });

export const TERM_COLUMNS = {
  position: {
    names:
      "position buy_sell long_short bought_sold buy_or_sell long_or_short b_s l_s position_type asset_liability direction side pay_receive pay_rec payer_receiver",
    kind: "word",
    fits: isDirection,
  },
  firstExercise: time(
    "first_exercise expiry expiry_date exercise_date first_exercise_date option_expiry option_expiry_date expiration expiration_date",
  ),
  issueDate: time(
    "issue_date dated_date origination_date orig_date funding_date accrual_start_date accrual_start issued",
  ),
  firstPayment: time("first_payment first_payment_date first_pay_date"),
  remainingTerm: time(
    "remaining_term remaining_maturity remaining wam warm months_remaining months_to_maturity remaining_months_to_maturity remaining_months_to_legal_maturity years_to_maturity time_to_maturity rem_term",
  ),
  term: { ...time("term tenor loan_term"), descriptive: true },
  originalTerm: time(
    "original_term orig_term original_loan_term orig_loan_term original_maturity swap_tenor underlying_tenor",
  ),
  cpr: { names: "cpr_pct prepayment_rate annual_cpr cpr_assumption assumed_cpr", kind: "rate" },
  smm: { names: "smm_pct", kind: "rate" },
  psa: { names: "psa psa_speed", kind: "rate", unit: "pct", ofPar: true },
  nextCall: time("next_call next_call_date nxt_call_dt next_call_dt"),
  callPrice: {
    names: "call_price next_call_price nxt_call_px first_call_price call_px",
    kind: "rate",
    unit: "pct",
    evidentAbove: 5,
    ofPar: true,
  },
  callable: {
    names: "callable is_callable call_flag callable_flag",
    kind: "word",
    fits: (cell) => YES_NO.meaning(String(cell)) !== undefined,
  },
} satisfies Record<string, ColumnSpec>;

export type PortfolioKey = Field | keyof typeof TERM_COLUMNS;

/** Changes a trade by what its row says. */
export type Step = (draft: Draft, row: Row) => void;

/** A step for a file, if the file has the columns that it reads. */
type StepMaker = (table: Table<PortfolioKey>, today: string | undefined) => Step | undefined;

const isOption = (type: Trade["type"]): boolean => type === "swaption" || type === "bermudan" || type === "straddle";
const isSwap = (type: Trade["type"]): boolean => type?.endsWith("swap");
const isCallable = (type: Trade["type"]): boolean =>
  type === "callable-bond" || type === "cancellable-swap" || LEG_KINDS[type] === "loan";

/** Either column may hold either kind of word, as under "Direction". */
const directions: StepMaker = ({ cells, columns }) => {
  const present = [columns.side, columns.position].filter((column) => column !== undefined);
  if (present.length === 0) return undefined;
  return (draft, row) => {
    let position: string | undefined;
    for (const column of present) {
      const word = cells.word(row, column, DIRECTIONS);
      if (word === undefined) continue;
      const isSide = word === "payer" || word === "receiver";
      if (word !== ((isSide ? draft.side : position) ?? word))
        cells.complain(row, column, `it contradicts the column ${present[0].title}`);
      else if (isSide) draft.side = word;
      else position = word;
    }
  };
};

const signs: StepMaker = ({ cells, columns }) => {
  const present = [columns.side, columns.position].filter((column) => column !== undefined);
  if (present.length === 0) return undefined;
  return (draft, row) => {
    for (const column of present) {
      const word = DIRECTIONS.meaning(String(rawCell(row, column)));
      if (word === "long" && draft.notional < 0)
        cells.complain(row, column, "a long position has a negative notional: make the two agree");
      if (word !== "short" || !(draft.notional > 0)) continue;
      draft.notional = -draft.notional;
      if (isSwap(draft.type))
        cells.note(row, column, "a swap that is sold or short is taken as the opposite of its side");
    }
  };
};

/** The most years by which a swap starts after its option expires, through the spot lag alone. */
const SPOT_YEARS = 7.5 / 365;

/** Near enough to put two times in order. NaN for a date and a tenor without today's date. */
function yearsBetween(from: string, to: string, today: string | undefined): number {
  const origin = parseDate(parseDate(from) && parseDate(to) ? from : (today ?? "")) ?? NaN;
  const years = (text: string): number => (parseTenor(text) ? tenorYears(text) : (parseDate(text)! - origin) / 365);
  return years(to) - years(from);
}

/** An option starts at its first exercise, whenever its swap became effective. For other trades that is a call. */
const firstExercise: StepMaker = ({ cells, columns: { firstExercise: column, start, maturity } }, today) =>
  column &&
  ((draft, row) => {
    const exercise = cells.time(row, column);
    if (exercise === undefined || isCallable(draft.type)) return;
    if (draft.start === undefined) draft.start = exercise;
    const lag = yearsBetween(exercise, draft.start, today);
    if (lag >= 0 && lag < SPOT_YEARS) return;
    if (isOption(draft.type) && !(lag > 0)) draft.start = exercise;
    else if (isOption(draft.type))
      cells.complain(
        row,
        column,
        `the swap starts long after this, in ${start!.title}: give that time as a notice, and ${ignoreFlag(column.title)}`,
      );
    else if (exercise !== cells.time(row, maturity))
      cells.complain(
        row,
        column,
        `a ${draft.type} has no exercise: give it another type, or ${ignoreFlag(column.title)}`,
      );
  });

const issueDate: StepMaker = ({ cells, columns: { issueDate: column } }) =>
  column &&
  ((draft, row) => {
    const issued = draft.start === undefined && !isOption(draft.type) ? cells.time(row, column) : undefined;
    if (issued !== undefined) draft.start = issued;
  });

/** Interest runs from one period before the first payment. */
const firstPayment: StepMaker = ({ cells, columns: { firstPayment: column, start, frequency }, sample }) => {
  if (!column) return undefined;
  const frequencyIn = frequency && frequencyReader(cells, frequency, sample);
  return (draft, row) => {
    // A loan's payments are dated from its first, and not from the day that it was made.
    const settled = LEG_KINDS[draft.type] === "loan" ? cells.cell(row, start) : draft.start;
    const first = settled === undefined ? cells.date(row, column) : undefined;
    if (first === undefined) return;
    const perYear = PAYMENTS_PER_YEAR[frequencyIn?.(row) ?? frequencyOf(draft)];
    draft.start = formatDate(addMonths(parseDate(first)!, -12 / perYear));
  };
};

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
const maturity: StepMaker = ({ cells, columns }) => {
  const { remainingTerm, term, originalTerm, age } = columns;
  if (!remainingTerm && !term && !originalTerm) return undefined;
  function fromTerm(draft: Draft, row: Row, column: Column): string | undefined {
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
    const { start } = draft;
    const fromToday = columnFlag(column.unit ? `maturity_${column.unit}` : "maturity", column.title);
    if (start === undefined || start === "0D")
      return column === term || start
        ? length
        : cells.complain(row, column, `an original term needs an age or a start. For new trades, give ${fromToday}`);
    // Beside the day on which a loan was made, its term is the original one.
    if (column === term && !(isDebt(draft.type) && cells.cell(row, columns.start) === undefined)) {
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
  return (draft, row) => {
    if (draft.maturity !== undefined || cells.cell(row, columns.maturity) !== undefined) return;
    const column = [remainingTerm, originalTerm, term].find((one) => cells.cell(row, one) !== undefined);
    // Beside an original term, a plain one is what is left of it.
    const left = column === remainingTerm ? column : column === originalTerm && !age && !draft.start ? term : undefined;
    const end = cells.time(row, left) ?? (column && fromTerm(draft, row, column));
    if (end !== undefined) draft.maturity = end;
  };
};

/** An age that only served to find the maturity is not an idle term. */
const spentAge: StepMaker = ({ columns }) =>
  columns.age && !columns.maturity && !columns.remainingTerm
    ? (draft) => void (/psa|seasoning|partial|\.json/i.test(draft.prepayment ?? "") || delete draft.age)
    : undefined;

const speeds: StepMaker = ({ cells, columns }) => {
  const present = (["cpr", "smm", "psa"] as const).filter((key) => columns[key]);
  if (present.length === 0) return undefined;
  return (draft, row) => {
    for (const key of present) {
      const column = columns[key]!;
      const cell = cells.cell(row, column);
      const speed = cells.number(
        row,
        column,
        typeof cell === "string" ? cell.replace(new RegExp(` ?${key} ?`, "i"), "") : cell,
      );
      if (!speed) continue;
      const rule = key === "smm" ? `cpr:${rounded(100 * (1 - (1 - speed) ** 12))}` : `${key}:${rounded(100 * speed)}`;
      if ([rule, key, "none", undefined].includes(draft.prepayment?.toLowerCase())) draft.prepayment = rule;
      else
        cells.complain(
          row,
          column,
          `the row already prepays by ${draft.prepayment}: keep one, with ${ignoreFlag(column.title)}`,
        );
    }
  };
};

/** A list of bonds seldom has a type for the callable ones: their call dates show which they are. */
const calls: StepMaker = ({ cells, columns }) => {
  const { nextCall, callPrice, callable, firstExercise, firstCall, callSchedule, type } = columns;
  const typedByFlag = type!.constant !== undefined && (nextCall ?? firstCall ?? callSchedule);
  if (!nextCall && !callPrice && !callable && !firstExercise && !typedByFlag) return undefined;
  return (draft, row) => {
    const next = cells.time(row, nextCall);
    const from = next ?? draft.firstCall ?? (isCallable(draft.type) ? cells.time(row, firstExercise) : undefined);
    const scheduled = cells.cell(row, callSchedule) !== undefined;
    if (from !== undefined && !scheduled) draft.firstCall = from;
    const dated = from !== undefined || scheduled || cells.cell(row, columns.exerciseDates) !== undefined;
    const marked = cells.word(row, callable, YES_NO);
    if (marked === "no" && (dated || draft.type === "callable-bond") && isDebt(draft.type))
      cells.complain(row, callable!, "it is marked as not callable, but has a call: make the two agree");
    if (marked === "yes" && !dated && !isCallable(draft.type))
      cells.complain(
        row,
        callable!,
        `a call needs its date: give --column first_call=HEADER, or ${ignoreFlag(callable!.title)}`,
      );
    if (draft.type === "bond" && dated && (next || marked || typedByFlag)) draft.type = "callable-bond";
    else if (draft.type === "callable-bond" && !dated && (nextCall ?? typedByFlag))
      cells.note(
        row,
        (nextCall ?? typedByFlag) as Column,
        "a callable bond without a call date can be called from its first payment: with the type bond, only the rows with a date are callable",
      );

    const price = scheduled ? undefined : cells.number(row, callPrice);
    if (!price || (price === 1 && !dated)) return;
    const premium = rounded(rounded(price, 13) - 1, 10);
    const penalty = cells.number(row, columns.penalty);
    if (penalty && Math.abs(penalty - premium) > 1e-9)
      cells.complain(row, callPrice!, `it contradicts the column ${columns.penalty!.title}`);
    else if (premium >= 0 || !draft.firstCall) draft.penalty = premium;
    else {
      draft.callSchedule = [{ time: draft.firstCall, price }];
      draft.callStyle = "coupons";
      delete draft.firstCall;
    }
  };
};

/** On a swap, a desk's "Spread" is mostly the floating margin. Only our own spelling is sure to discount. */
const bareSpread: StepMaker = ({ cells, columns: { spread: column, floatSpread }, sheet }) => {
  const ours = sheet.format === "json" ? /^spread(_?bp)?$/i : /^spread_(bp|pct|decimal)$/i;
  if (!column || column.given || floatSpread || ours.test(column.title) || splitTitle(column.title).name !== "spread")
    return undefined;
  const [margin, discount] = ["float_spread_bp", "spread_bp"].map((name) => columnFlag(name, column.title));
  return (draft, row) => {
    if (draft.spread && draft.type && !isDebt(draft.type))
      cells.ask(
        row,
        column,
        "spread",
        `on a ${draft.type} this could be the floating margin or a spread that discounts: give ${margin} or ${discount}`,
      );
  };
};

/** The steps that follow each field's own column. A checkpoint knows a trade by its fields in order. */
export const STEPS_AFTER: Partial<Record<Field, readonly StepMaker[]>> = {
  side: [directions],
  notional: [signs],
  start: [firstExercise, issueDate, firstPayment],
  maturity: [maturity],
  prepayment: [speeds],
  firstCall: [calls],
  spread: [bareSpread],
  age: [spentAge],
};
