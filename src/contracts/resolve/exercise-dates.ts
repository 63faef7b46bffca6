/** When a trade's right can be used, and at what price. */
import { SAME_TIME } from "../../market/dates/schedule.js";
import { parseTenor } from "../../market/dates/tenor.js";
import { knotBelow } from "../../math/interpolation.js";
import type { ExerciseDate } from "../contract.js";
import type { PriceStep, TradeTerms } from "../trade-terms.js";
import type { DatedTerms } from "./dated-terms.js";

type Undecided = Omit<ExerciseDate, "time" | "period"> & { readonly notice?: string };

const DAY = 1 / 365;
/** An American right's exercise dates lie at most this many days apart, which undervalues it by less than 0.5 bp. */
const AMERICAN_DAYS = 7;

/** The dates and prices that a trade lists, if it lists any. */
export function listedSteps({
  callSchedule,
  putSchedule,
  exerciseDates,
  penalty = 0,
}: TradeTerms): readonly PriceStep[] {
  return callSchedule ?? putSchedule ?? exerciseDates?.map((time) => ({ time, price: 1 + penalty })) ?? [];
}

/**
 * A derivative's right that is given by a tenor is decided one spot lag before it takes effect, unless the trade says
 * otherwise.
 */
const noticeOf = ({ trade, timeline, leg }: DatedTerms, text: string): string | undefined =>
  trade.notice ?? (leg.kind === "swap" && parseTenor(text) ? timeline.spotNotice : undefined);

/** Whether a right is the default one: after each payment, at one price, and with no notice. */
const hasDefaultDates = (trade: TradeTerms): boolean =>
  (trade.firstCall ?? trade.lastExercise ?? trade.notice ?? trade.penaltySchedule) === undefined &&
  (trade.callSchedule ?? trade.putSchedule ?? trade.exerciseDates) === undefined &&
  trade.callStyle !== "american";

/**
 * A cache of exercise dates, by period, for each schedule and price. A tape's loans have few different schedules. The
 * key is only a hash, so each entry is checked before it is used.
 */
const sharedDates = new Map<number, ExerciseDate[]>();
const MOST_RUNS = 4096;

/** An exercise date at the start of each period from `earliest` on. */
function onEachStart(bounds: readonly number[], earliest: number, price: number): ExerciseDate[] {
  const key = bounds[0] + Math.PI * bounds[1] + Math.E * price;
  if (sharedDates.size > MOST_RUNS) sharedDates.clear();
  const known = sharedDates.get(key) ?? sharedDates.set(key, []).get(key)!;
  let first = 0;
  for (let period = 0; period < bounds.length - 1; period++) {
    const time = bounds[period];
    if (time < earliest) first++;
    if (period === known.length || known[period].time !== time || known[period].price !== price)
      known[period] = { time, effective: time, period, accruedTo: undefined, price };
  }
  return known.slice(first, bounds.length - 1);
}

/** The earliest period start at which a right that opens at `from` can be used. */
const earliestUse = (from: number, onPayments: boolean): number =>
  Math.max(from - SAME_TIME, onPayments ? SAME_TIME : 0);

/** Days from `from` on, evenly spread over the gaps between the ascending `marks`. */
function americanDays(from: number, marks: readonly number[]): number[] {
  const stops = [from, ...marks.filter((mark) => mark > from + DAY / 2)];
  return stops.slice(1).flatMap((end, i) => {
    const days = Math.round((end - stops[i]) / DAY);
    const count = Math.ceil(days / AMERICAN_DAYS);
    return Array.from({ length: count }, (_, k) => stops[i] + Math.round((k * days) / count) * DAY);
  });
}

/**
 * The dates that are still to come, in order. `bounds` are those of the open periods, and `opens` is when the right
 * begins if the trade names no date. `onPayments` is for a rule or an allowance, which prepays only on payment dates,
 * and has already done so today.
 */
export function exerciseDatesOf(
  terms: DatedTerms,
  bounds: readonly number[],
  opens: number,
  onPayments = false,
): ExerciseDate[] {
  const { trade, timeline, leg } = terms;
  const { firstCall, lastExercise, penalty = 0 } = trade;
  if (bounds.length < 2) return [];
  if (leg.kind !== "swap" && hasDefaultDates(trade))
    return onEachStart(bounds, earliestUse(opens, onPayments), 1 + penalty);
  const listed = listedSteps(trade);
  const style =
    !onPayments && (listed.length > 0 || trade.callStyle === "american") ? (trade.callStyle ?? "dates") : "coupons";
  const named = firstCall === undefined ? listed : [{ time: firstCall, price: 1 + penalty }];
  const steps = named.map(({ time, price }): Undecided => ({
    effective: timeline.time(time, leg),
    accruedTo: timeline.time(time, { ...leg, businessDay: "unadjusted" }),
    price,
    notice: noticeOf(terms, time),
  }));
  const knots = steps.map(({ effective }) => effective);
  const from = knots[0] ?? opens;
  const notice = noticeOf(terms, named[0]?.time ?? trade.start ?? "0D");
  const priceAt = (years: number): number => steps[knotBelow(knots, years + SAME_TIME)]?.price ?? 1 + penalty;
  const decisionFor = (effective: number, given: string | undefined): number =>
    given === undefined ? effective : timeline.before(effective, given, leg);
  const end = bounds[bounds.length - 1];

  let candidates: Undecided[] = [];
  if (style !== "dates") {
    const earliest = earliestUse(from, onPayments);
    for (const start of bounds.slice(0, -1)) {
      if (start >= earliest) candidates.push({ effective: start, price: priceAt(start), notice });
    }
  }
  if (!onPayments && steps.length > 0) candidates = [...candidates, ...steps].sort((a, b) => a.effective - b.effective);
  if (style === "american") {
    let first = Math.max(from, 0);
    while (first < end && decisionFor(first, notice) < 0) first += DAY;
    const days = americanDays(first, [...candidates.map(({ effective }) => effective), end]);
    const between = days.map((day) => ({ effective: day, accruedTo: day, price: priceAt(day), notice }));
    candidates = [...candidates, ...between].sort((a, b) => a.effective - b.effective);
  }

  const last = lastExercise === undefined ? Infinity : timeline.time(lastExercise, leg);
  // The last exercise may be named by the day of its notice.
  const byNotice = !candidates.some(({ effective }) => Math.abs(effective - last) < SAME_TIME);
  const penalties = trade.penaltySchedule?.map((step) => ({ ...step, from: timeline.time(step.time, leg) }));
  const scheduledPrice = (years: number): number | undefined =>
    penalties && 1 + (penalties.findLast((step) => step.from < years + SAME_TIME)?.penalty ?? penalty);
  const dates: ExerciseDate[] = [];
  for (const { effective, accruedTo, price, notice: given } of candidates) {
    const time = decisionFor(effective, given);
    const late = effective > last + SAME_TIME && !(byNotice && Math.abs(time - last) < SAME_TIME);
    // Two dates whose notice falls on one business day leave one decision: the earlier date.
    const repeated = dates.length > 0 && time < dates[dates.length - 1].time + SAME_TIME;
    if (time >= 0 && effective < end - SAME_TIME && !late && !repeated)
      dates.push({
        time,
        effective,
        period: knotBelow(bounds, effective + SAME_TIME),
        accruedTo,
        price: scheduledPrice(effective) ?? price,
      });
  }
  return dates;
}
