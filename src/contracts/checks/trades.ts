import { found, InputError, type Problem } from "../../errors.js";
import { LIMITS } from "../../limits.js";
import { SAME_TIME, type Timeline } from "../../market/dates/schedule.js";
import { parseTenor } from "../../market/dates/tenor.js";
import { timelineOf } from "../../market/dates/timeline.js";
import type { MarketData } from "../../market/types.js";
import { firstOpen, periodFrom } from "../resolve/periods.js";
import { runningPeriod } from "../resolve/terms.js";
import { datedTerms, isAdjustable, isFloater, legOf, paysFloating, type Trade } from "../trade.js";
import { checkFields, FIELDS } from "./fields.js";
import type { Complain, Field } from "./terms.js";
import { checkSeasonedNote } from "./notes.js";
import { needsToday } from "../../market/dates/dates.js";

export const repeatedId = (id: string, row: number | undefined, file?: string): string =>
  `the id ${JSON.stringify(id)} is already used${row === undefined ? "" : ` in row ${row}`}${file ? ` of ${file}` : ""}: each trade needs its own`;

/** Everything that stops these trades from being valued. A caller may pass anything, so types are checked too. */
export function checkTrades(trades: readonly Trade[], data: Pick<MarketData, "date" | "conventions">): Problem[] {
  if (!Array.isArray(trades)) return [{ message: "expected a list of trades" }];
  const timeline = timelineOf(data);
  const problems: Problem[] = [];
  const rows = new Map<string, number>();
  trades.forEach((trade: Trade, i) => {
    const source = trade?.source ?? { file: "trades", row: i + 1 };
    if (typeof trade !== "object" || trade === null) {
      problems.push({ ...source, message: `expected a trade, ${found(trade)}` });
      return;
    }
    const before = problems.length;
    const complain: Complain = (field, message) => problems.push({ ...source, column: FIELDS[field].column, message });
    checkFields(trade, complain);
    if (problems.length === before) checkTimes(trade, timeline, complain);
    if (rows.has(trade.id)) complain("id", repeatedId(trade.id, rows.get(trade.id)));
    else if (trade.id) rows.set(trade.id, source.row ?? i + 1);
  });
  return problems;
}

export function expectTrades(trades: readonly Trade[], data: Pick<MarketData, "date" | "conventions">): void {
  const problems = checkTrades(trades, data);
  if (problems.length > 0) throw new InputError(problems);
}

/** The step of a notional schedule that is in force must be today's notional, to within a file's rounding. */
function checkCurrentStep(trade: Trade, timeline: Timeline, complain: Complain): void {
  const terms = datedTerms(trade, timeline);
  const schedule = timeline.schedule(terms.leg);
  const first = firstOpen(terms.leg, schedule);
  if (first === schedule.accruals.length || schedule.bounds[first] > SAME_TIME) return;
  const step = trade.notionalSchedule!.findLast(({ time }) => periodFrom(terms, schedule, time) <= first);
  if (!step || Math.abs(Math.abs(step.notional / trade.notional) - 1) < 1e-5) return;
  complain(
    "notionalSchedule",
    `notional_schedule has ${step.notional} outstanding since ${step.time}, but notional, which is today's amount, is ${trade.notional}: make the two agree`,
  );
}

/** Whether the times of a trade whose fields are valid make sense together. */
export function checkTimes(trade: Trade, timeline: Timeline, complain: Complain): void {
  if (trade.couponFormula === undefined) return checkOwnTimes(trade, timeline, complain);
  let sound = true;
  checkOwnTimes(trade, timeline, (field, message) => {
    sound = false;
    complain(field, message);
  });
  if (sound) checkSeasonedNote(trade, timeline, complain);
}

function checkOwnTimes(trade: Trade, timeline: Timeline, complain: Complain): void {
  const leg = legOf(trade);
  let usable = true;
  const timeOf = (field: Field, text: string | undefined): number => {
    if (text === undefined) return NaN;
    const years = timeline.hasDate || parseTenor(text) ? timeline.time(text, leg) : NaN;
    // A tenor at the limit ends a little beyond it under real dates.
    if (Math.abs(years) <= LIMITS.termYears + 0.5) return years;
    usable = false;
    complain(
      field,
      Number.isNaN(years) ? needsToday(text) : `${text} is more than ${LIMITS.termYears} years from today`,
    );
    return NaN;
  };
  const start = timeOf("start", trade.start);
  const maturity = timeOf("maturity", trade.maturity);
  const reset = timeOf("fixedPeriod", trade.fixedPeriod);
  const firstCall = timeOf("firstCall", trade.firstCall);
  if (maturity < start + SAME_TIME && (maturity > SAME_TIME || maturity < start)) {
    const hint = parseTenor(trade.maturity) ? " (a maturity counts from today, not from the start)" : "";
    complain("maturity", `expected a maturity after the start, ${trade.start}, found ${trade.maturity}${hint}`);
  }
  const isSpent = reset < SAME_TIME && maturity > SAME_TIME && !isAdjustable(trade);
  if (reset > maturity + SAME_TIME || reset < start + SAME_TIME || isSpent) {
    complain(
      "fixedPeriod",
      `expected the next rate reset, after today and the start and no later than the maturity, found ${trade.fixedPeriod}`,
    );
  }
  const firstPayment = timeOf("firstPayment", trade.firstPayment);
  if (firstPayment < (start || 0) + SAME_TIME || firstPayment > maturity + SAME_TIME)
    complain(
      "firstPayment",
      `expected a time after the start and no later than the maturity, found ${trade.firstPayment}`,
    );
  const interestOnly = timeOf("interestOnly", trade.interestOnly);
  const amortisationEnd = timeOf("amortisationEnd", trade.amortisationEnd);
  if (amortisationEnd > SAME_TIME && amortisationEnd < interestOnly + SAME_TIME)
    complain(
      "amortisationEnd",
      `expected a time after interest_only, ${trade.interestOnly}, found ${trade.amortisationEnd}`,
    );
  if (firstCall > maturity + SAME_TIME)
    complain(
      "firstCall",
      `expected a first call no later than the maturity, ${trade.maturity}, found ${trade.firstCall}`,
    );
  const lastExercise = timeOf("lastExercise", trade.lastExercise);
  if (
    lastExercise > maturity + SAME_TIME ||
    lastExercise < (firstCall || (trade.exerciseDates ? NaN : start)) - SAME_TIME
  )
    complain("lastExercise", `expected a time from the first exercise to the maturity, found ${trade.lastExercise}`);
  const checkAscending = (field: Field, steps: readonly (string | { readonly time: string })[]): void => {
    let previous = -Infinity;
    for (const step of steps) {
      const time = typeof step === "string" ? step : step.time;
      const years = timeOf(field, time);
      if (years < previous + SAME_TIME || years > maturity + SAME_TIME) {
        complain(field, `expected ascending times, none after the maturity, found ${time}`);
      }
      previous = years;
    }
  };
  if (trade.rateSchedule) checkAscending("rateSchedule", trade.rateSchedule);
  if (trade.penaltySchedule) checkAscending("penaltySchedule", trade.penaltySchedule);
  if (trade.callSchedule) checkAscending("callSchedule", trade.callSchedule);
  if (trade.putSchedule) checkAscending("putSchedule", trade.putSchedule);
  if (trade.exerciseDates) checkAscending("exerciseDates", trade.exerciseDates);
  if (trade.notionalSchedule) checkAscending("notionalSchedule", trade.notionalSchedule);
  if (usable && trade.notionalSchedule) checkCurrentStep(trade, timeline, complain);
  const running =
    usable &&
    start < 0 &&
    trade.currentFixing === undefined &&
    !isFloater(trade.type) &&
    paysFloating(trade.type) &&
    runningPeriod(datedTerms(trade, timeline));
  if (!running) return;
  const rate = timeline.quoted.overnight
    ? "the overnight rate compounded since then"
    : "the rate that was fixed for it";
  complain(
    "currentFixing",
    running.ended
      ? `this ${trade.type} has a period that has ended and is not yet paid: give its rate`
      : `this ${trade.type}'s running period began before today: give ${rate}`,
  );
}
