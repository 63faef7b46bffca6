/** Columns that give a term of a trade in a desk's own way: a direction, a speed, a call price, a term with an age. */
import type { Field } from "../../contracts/checks/terms.js";
import { isDebt, isFloater, legKind, typeRow, type Trade } from "../../contracts/trade.js";
import { rounded } from "../../math/rounding.js";
import type { Cell, SheetRow } from "../formats/sheet.js";
import { columnFlag, ignoreFlag } from "../table/advice.js";
import { rawCell, requiring, textIn, type InputColumn } from "../table/columns.js";
import type { InputTable } from "../table/table.js";
import { isSameName, splitTitle, wordsOf } from "../table/titles.js";
import { YES_NO } from "../table/words.js";
import { EXPORTED_LIMITS } from "./portfolio-columns.js";
import { BALANCE_SHEET, isCurrentBalance, judgeUnread, LIABILITY_FLAG } from "./portfolio-judged.js";
import { swapLegs } from "./portfolio-legs.js";
import { DIRECTIONS, TERM_COLUMNS, type PortfolioKey, type StepMaker } from "./portfolio-steps.js";
import {
  exerciseCalls,
  firstExercise,
  firstPayment,
  isCallable,
  isOption,
  issueDate,
  lengthsFromStart,
  maturity,
  oddFirstPeriod,
  remainingAgrees,
  spentAge,
} from "./portfolio-times.js";
import { NOTE_TYPES } from "../../contracts/checks/notes.js";
import { parseFormula } from "../../contracts/formula/parse.js";
import { cprOf } from "../../prepayment/tally.js";

/** The largest pool factor that is accepted. That of a bond that accretes is above 1. */
const MOST_FACTOR = 10;

const isSwap = (type: Trade["type"]): boolean => type?.endsWith("swap");

/** The columns that give a side or a position, each with a reader of its cell as a word of ours. */
function directionColumns({
  columns,
  sample,
}: InputTable<PortfolioKey>): { column: InputColumn; cellIn(row: SheetRow): Cell }[] {
  return [columns.side, columns.position].flatMap((column) => {
    if (!column) return [];
    // 1 and −1 could as well be a side or a quantity, unless a flag says that they are the position.
    const takesSigns = column.given && column.spec === TERM_COLUMNS.position;
    // An L is long, but on a balance sheet a liability.
    const letterOf = (row: SheetRow): string => textIn(row, column).toUpperCase();
    const isOfSheet = BALANCE_SHEET.test(wordsOf(column.title)) || sample.some((row) => letterOf(row) === "A");
    const isFlag = LIABILITY_FLAG.test(wordsOf(column.title));
    function cellIn(row: SheetRow): Cell {
      const cell = rawCell(row, column!);
      if (takesSigns && Math.abs(Number(cell)) === 1) return Number(cell) > 0 ? "long" : "short";
      if (isFlag) return { yes: "liability", no: "asset", "": cell }[YES_NO.meaning(String(cell)) ?? ""];
      return (isOfSheet && { A: "asset", L: "liability", P: "liability" }[letterOf(row)]) || cell;
    }
    return { column, cellIn };
  });
}

/**
 * Reads the side, and checks that the columns of sides and positions agree. Either may hold either kind of word, as
 * under "Direction".
 */
const directions: StepMaker = (table) => {
  const { cells } = table;
  const present = directionColumns(table);
  if (present.length === 0) return undefined;
  return (trade, row) => {
    let position: string | undefined;
    for (const { column, cellIn } of present) {
      const word = cells.word(row, column, DIRECTIONS, cells.cell(row, column) === undefined ? undefined : cellIn(row));
      if (word === undefined) continue;
      const isSide = word === "payer" || word === "receiver";
      if (word !== ((isSide ? trade.side : position) ?? word))
        cells.complain(row, column, `it contradicts the column ${present[0].column.title}`);
      else if (isSide) trade.side = word;
      else position = word;
    }
  };
};

/** A pool's factor scales its original face. A balance that is called current has had it already. */
const factored: StepMaker = ({ cells, columns: { factor, notional, originalNotional } }) => {
  const isCurrent = notional && isCurrentBalance(notional.title);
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

const signs: StepMaker = (table) => {
  const { cells } = table;
  const present = directionColumns(table);
  if (present.length === 0) return undefined;
  return (trade, row) => {
    for (const { column, cellIn } of present) {
      const word = DIRECTIONS.meaning(String(cellIn(row)));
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
      const rule = key === "smm" ? `cpr:${rounded(100 * cprOf(speed))}` : `${key}:${rounded(100 * speed)}`;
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
  const typedByFlag = (type?.constant !== undefined || type?.lookedUp) && (nextCall ?? firstCall ?? callSchedule);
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
        (nextCall ?? typedByFlag) as InputColumn,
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

/**
 * Warns where loans get the default amortisation, a bullet, although the file only got its type from `--set` or a
 * look-up. A real tape's loans are seldom bullets.
 */
const bulletLoans: StepMaker = ({ cells, problems, columns: { type, amortisation, notionalSchedule } }) => {
  if (notionalSchedule || (amortisation && !amortisation.lookedUp)) return undefined;
  if (type?.lookedUp)
    return (trade, row) => {
      if (legKind(trade.type) === "loan" && !trade.amortisation)
        cells.note(
          row,
          type,
          "a loan with no amortisation is valued as a bullet: for level payments, give its line the amortisation annuity",
        );
    };
  if (!amortisation && /mortgage|loan/i.test(String(type?.constant)))
    problems.warn({
      message:
        "its loans have no amortisation, and are valued as bullets: for level payments, give --set amortisation=annuity",
    });
  return undefined;
};

/** Derives the servicing fee as the borrowers' rate less the net rate that the holder gets. */
const netRate: StepMaker = ({ cells, columns: { netRate: column } }) =>
  column &&
  ((trade, row) => {
    const net = cells.number(row, column);
    const fee = net ? rounded(trade.rate - net, 10) : NaN;
    if (Number.isNaN(fee) || Math.abs(fee - (trade.servicingFee ?? 0)) < 1e-6) return;
    const aside = ignoreFlag(column.title);
    if (legKind(trade.type) !== "loan") cells.note(row, column, "it stays unread on a trade that is no loan");
    else if (fee < 0)
      cells.ask(row, column, "net rate", `expected a rate below the loan's own: set it aside with ${aside}`);
    else if (trade.servicingFee)
      cells.ask(
        row,
        column,
        "net rate",
        `it is not the rate less the servicing fee: set the fee aside, or give ${aside}`,
      );
    else trade.servicingFee = fee;
  });

/** A tape fills in an ARM's columns for its fixed loans too, mostly with 0. */
const idleLimits: StepMaker = ({ cells, columns }) => {
  const fields = [...(Object.keys(EXPORTED_LIMITS) as (keyof typeof EXPORTED_LIMITS)[]), "resetFrequency" as const];
  const exported = fields.filter((field) => {
    const column = columns[field];
    const names =
      field === "resetFrequency" ? column?.spec.names.split(" ").slice(1) : EXPORTED_LIMITS[field].split(" ");
    return column && !column.given && names!.some((name) => isSameName(name, column.title));
  });
  if (exported.length === 0) return undefined;
  return (trade, row) => {
    const floats = isFloater(trade.type) || !!trade.floatSpread;
    for (const field of exported) {
      const applies = floats || (field === "couponFloor" && trade.type === "sight-deposit");
      if (trade[field] && !applies)
        cells.note(
          row,
          columns[field]!,
          "it stays unread on a trade with no floating margin, which is valued at its fixed rate",
        );
      if (!applies || (trade[field] === 0 && field !== "couponFloor")) delete trade[field];
    }
  };
};

/** Text that sets out to be one of our formulas. */
const OUR_WORDS = /\b(cms|min|max|in_range) *\(|\bprevious\b|\brate *[-+*/]|[-+*/] *rate\b/i;

/** An export may describe a coupon in its own words, or on any trade. A row with a rate is then valued at that rate. */
const describedCoupons: StepMaker = ({ cells, columns: { couponFormula: column } }) =>
  column &&
  ((trade, row) => {
    const { couponFormula: text, rate, type } = trade;
    if (text === undefined || rate === undefined) return;
    const isOurs = OUR_WORDS.test(text) || typeof parseFormula(text) !== "string";
    if (isOurs && typeRow(type).formula) return;
    delete trade.couponFormula;
    const reason = isOurs
      ? `only the types ${NOTE_TYPES.join(", ")} take a formula`
      : "it is no formula such as max(8% - rate, 0)";
    cells.note(row, column, `it stays unread, and the trade is valued by its rate, since ${reason}`);
  });

/**
 * The steps that run after each field's own column is read. Their order fixes that of a trade's keys, by which a stored
 * checkpoint knows the trade, so it must not change.
 */
export const STEPS_AFTER: Partial<Record<Field, readonly StepMaker[]>> = {
  side: [directions],
  notional: [factored, signs],
  start: [firstExercise, issueDate, firstPayment],
  maturity: [maturity, remainingAgrees],
  frequency: [oddFirstPeriod],
  amortisation: [bulletLoans],
  prepayment: [speeds],
  firstCall: [calls],
  spread: [bareSpread],
  age: [spentAge],
  group: [swapLegs, netRate, lengthsFromStart, idleLimits, describedCoupons, judgeUnread],
};
