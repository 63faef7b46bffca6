/** Columns that give a term of a trade in a desk's own way: a direction, a speed, a call price, a term with an age. */
import type { Field } from "../../contracts/checks/terms.js";
import { isDebt, type Trade } from "../../contracts/trade.js";
import { rounded } from "../../math/rounding.js";
import type { Cell, Row } from "../formats/sheet.js";
import { columnFlag, ignoreFlag } from "../table/advice.js";
import { rawCell, requiring, type Column } from "../table/columns.js";
import { splitTitle, wordsOf } from "../table/titles.js";
import { YES_NO } from "../table/words.js";
import { DIRECTIONS, TERM_COLUMNS, type StepMaker } from "./portfolio-steps.js";
import {
  exerciseCalls,
  firstExercise,
  firstPayment,
  isCallable,
  isOption,
  issueDate,
  maturity,
  oddFirstPeriod,
  spentAge,
} from "./portfolio-times.js";

/** Above 1 for a bond that accretes. */
const MOST_FACTOR = 10;

const isSwap = (type: Trade["type"]): boolean => type?.endsWith("swap");

/** 1 and −1 could as well be a side or a quantity, unless a flag says that they are the position. */
function directionIn(row: Row, column: Column): Cell {
  const cell = rawCell(row, column);
  const isSign = column.given && column.spec === TERM_COLUMNS.position && Math.abs(Number(cell)) === 1;
  return isSign ? (Number(cell) > 0 ? "long" : "short") : cell;
}

/** Either column may hold either kind of word, as under "Direction". */
const directions: StepMaker = ({ cells, columns }) => {
  const present = [columns.side, columns.position].filter((column) => column !== undefined);
  if (present.length === 0) return undefined;
  return (trade, row) => {
    let position: string | undefined;
    for (const column of present) {
      const word = cells.word(row, column, DIRECTIONS, cells.cell(row, column) && directionIn(row, column));
      if (word === undefined) continue;
      const isSide = word === "payer" || word === "receiver";
      if (word !== ((isSide ? trade.side : position) ?? word))
        cells.complain(row, column, `it contradicts the column ${present[0].title}`);
      else if (isSide) trade.side = word;
      else position = word;
    }
  };
};

/** A pool's factor scales its original face. A balance that is called current has had it already. */
const factored: StepMaker = ({ cells, columns: { factor, notional, originalNotional } }) => {
  const isCurrent = notional && /curr|outstanding|unpaid|upb|balance/.test(wordsOf(notional.title));
  if (!factor || (notional && !factor.given && (isCurrent || originalNotional))) return undefined;
  return (trade, row) => {
    const share = cells.number(row, factor) ?? 1;
    const face = notional ? trade.notional : cells.number(row, requiring(originalNotional!));
    if (!(share >= 0 && share <= MOST_FACTOR))
      cells.complain(row, factor, `expected a factor such as 0.85, found ${share}`);
    else if (notional && !factor.given && share !== 1) {
      const remedy = `give ${columnFlag("factor", factor.title)} to apply it, or ${ignoreFlag(factor.title)}`;
      cells.ask(row, factor, "factor", `${notional.title} could be before or after this factor: ${remedy}`);
    } else if (face !== undefined) trade.notional = face * share;
  };
};

const signs: StepMaker = ({ cells, columns }) => {
  const present = [columns.side, columns.position].filter((column) => column !== undefined);
  if (present.length === 0) return undefined;
  return (trade, row) => {
    for (const column of present) {
      const word = DIRECTIONS.meaning(String(directionIn(row, column)));
      if (word === "long" && trade.notional < 0)
        cells.complain(row, column, "a long position has a negative notional: make the two agree");
      if (word !== "short" || !(trade.notional > 0)) continue;
      trade.notional = -trade.notional;
      if (isSwap(trade.type))
        cells.note(row, column, "a swap that is sold or short is taken as the opposite of its side");
    }
  };
};

const speeds: StepMaker = ({ cells, columns }) => {
  const present = (["cpr", "smm", "psa"] as const).filter((key) => columns[key]);
  if (present.length === 0) return undefined;
  return (trade, row) => {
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
      if ([rule, key, "none", undefined].includes(trade.prepayment?.toLowerCase())) trade.prepayment = rule;
      else
        cells.complain(
          row,
          column,
          `the row already prepays by ${trade.prepayment}: keep one, with ${ignoreFlag(column.title)}`,
        );
    }
  };
};

/** A list of bonds seldom has a type for the callable ones: their call dates show which they are. */
const calls: StepMaker = ({ cells, columns }) => {
  const { nextCall, callPrice, callable, firstExercise, firstCall, callSchedule, type } = columns;
  const typedByFlag = type!.constant !== undefined && (nextCall ?? firstCall ?? callSchedule);
  const exercises = exerciseCalls(columns);
  if (exercises.length === 0 && !callPrice && !callable && !firstExercise && !typedByFlag) return undefined;
  return (trade, row) => {
    if (isOption(trade.type) && cells.cell(row, firstExercise) === undefined && exercises.length > 0) {
      if (exercises.includes(firstCall!)) delete trade.firstCall;
      return;
    }
    const next = cells.time(row, nextCall);
    const from = next ?? trade.firstCall ?? (isCallable(trade.type) ? cells.time(row, firstExercise) : undefined);
    const scheduled = cells.cell(row, callSchedule) !== undefined;
    if (from !== undefined && !scheduled) trade.firstCall = from;
    const dated = from !== undefined || scheduled || cells.cell(row, columns.exerciseDates) !== undefined;
    const marked = cells.word(row, callable, YES_NO);
    if (marked === "no" && (dated || trade.type === "callable-bond") && isDebt(trade.type))
      cells.complain(row, callable!, "it is marked as not callable, but has a call: make the two agree");
    if (marked === "yes" && !dated && !isCallable(trade.type))
      cells.complain(
        row,
        callable!,
        `a call needs its date: give --column first_call=HEADER, or ${ignoreFlag(callable!.title)}`,
      );
    if (trade.type === "bond" && dated && (next || marked || typedByFlag || exercises.includes(firstCall!)))
      trade.type = "callable-bond";
    else if (trade.type === "callable-bond" && !dated && (nextCall ?? typedByFlag))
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
    else if (premium >= 0 || !trade.firstCall) trade.penalty = premium;
    else {
      trade.callSchedule = [{ time: trade.firstCall, price }];
      trade.callStyle = "coupons";
      delete trade.firstCall;
    }
  };
};

/** On a swap, a desk's "Spread" is mostly the floating margin. Only our own spelling is sure to discount. */
const bareSpread: StepMaker = ({ cells, columns: { spread: column, floatSpread }, sheet }) => {
  const ours = sheet.format === "json" ? /^spread(_?bp)?$/i : /^spread_(bp|pct|decimal)$/i;
  if (!column || column.given || floatSpread || ours.test(column.title) || splitTitle(column.title).name !== "spread")
    return undefined;
  const [margin, discount] = ["float_spread_bp", "spread_bp"].map((name) => columnFlag(name, column.title));
  return (trade, row) => {
    if (trade.spread && trade.type && !isDebt(trade.type))
      cells.ask(
        row,
        column,
        "spread",
        `on a ${trade.type} this could be the floating margin or a spread that discounts: give ${margin} or ${discount}`,
      );
  };
};

/** A tape that has no column of types is seldom one of bullets, which is our default. */
const bulletLoans: StepMaker = ({ problems, columns: { type, amortisation, notionalSchedule } }) => {
  if (!amortisation && !notionalSchedule && /mortgage|loan/i.test(String(type!.constant)))
    problems.warn({
      message:
        "its loans have no amortisation, and are valued as bullets: for level payments, give --set amortisation=annuity",
    });
  return undefined;
};

/** The steps that follow each field's own column. A checkpoint knows a trade by its fields in order. */
export const STEPS_AFTER: Partial<Record<Field, readonly StepMaker[]>> = {
  side: [directions],
  notional: [factored, signs],
  start: [firstExercise, issueDate, firstPayment],
  maturity: [maturity],
  frequency: [oddFirstPeriod],
  amortisation: [bulletLoans],
  prepayment: [speeds],
  firstCall: [calls],
  spread: [bareSpread],
  age: [spentAge],
};
