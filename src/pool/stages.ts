/**
 * A loan's hundreds of rights, gathered into a few stages, each with about the volatility that its own model has there.
 */
import type { Contract, ExerciseDate } from "../contracts/contract.js";
import { dirtyPrice, paymentOf } from "../contracts/linear/debt.js";
import { premiumOf } from "../contracts/linear/holdings.js";
import { resetsPerYear } from "../contracts/resolve/terms.js";
import { spreadCurve } from "../contracts/strips.js";
import { legOf, type Trade } from "../contracts/trade.js";
import { gaussianReversion } from "../engine/job.js";
import { paidDiscounts } from "../engine/loans/certain.js";
import type { Loan, Slopes } from "../engine/loans/method.js";
import { View } from "../engine/loans/view.js";

/**
 * The most stages that a loan has. A rule needs them only to place its volatility. An optimal borrower chooses only
 * once in each, and so needs more. Listed rights, between coupons or at several prices, need nearly one each.
 */
const STAGES = { rule: 8, choice: 20, listed: 48 };
/** An allowance has a stage for each year. The first year has this many, and each later one has one fewer. */
const EARLY_TURNS = 3;
/** A smile's slope is taken over this much to either side, since a stage stands for rights at many offsets. */
const SMILE_STEP = 10e-4;

/** Where a stage lies among the rights, which may be between two. It stands for those from `from` up to `to`. */
interface Placed {
  readonly place: number;
  readonly from: number;
  readonly to: number;
  /** The most that can be repaid, as a share of the scheduled balance, and whether a year's allowance opens here. */
  readonly limit: number;
  readonly opens: boolean;
}

/** Values are today's, per unit of notional. */
export interface Stage {
  readonly placed: Placed;
  readonly time: number;
  /** What using the right in full is worth, and what a unit of rate on the later balances is. */
  readonly exercise: number;
  readonly annuity: number;
  /** How long after the stage that annuity is paid, on average. The bullet swap that is like it runs twice as long. */
  readonly lag: number;
  /** The standard deviation of that swap's rate, and of the driftless state that would move it so. */
  readonly deviation: number;
  readonly state: number;
}

export interface Staged {
  readonly stages: readonly Stage[];
  readonly dates: readonly ExerciseDate[];
  /** By period: the value of one unit with its payment, and of that payment as scheduled, up to any reset. */
  readonly discounts: readonly number[];
  readonly payments: readonly number[];
  readonly scheduled: number;
}

/** Places up to `most` stages among some rights, closer together at first, when rates spread fastest. */
function spreadOver(rights: number, most: number, first = 0): Placed[] {
  const count = Math.min(most, rights);
  const placeOf = (k: number): number => k && k + ((rights - count) * k * k) / (count - 1) ** 2;
  const edgeOf = (k: number): number => (k === count ? rights : k && (placeOf(k - 1) + placeOf(k) + 1) / 2);
  const placed: Placed[] = [];
  for (let k = 0; k < count; k++)
    placed.push({
      place: first + placeOf(k),
      from: first + edgeOf(k),
      to: first + edgeOf(k + 1),
      limit: 1,
      opens: false,
    });
  return placed;
}

/**
 * The stages of a yearly allowance, here called turns: each year's first right and its last, and in the first years a
 * few between them.
 */
function yearByYear(
  { periods, rights }: Contract,
  { allowance, years }: { allowance: number; years: readonly number[] },
): Placed[] {
  const turns: Placed[] = [];
  const add = (place: number, opens: boolean): void => {
    const limit = Math.min(1, allowance / periods.balances[rights!.dates[place].period]);
    turns.push({ place, from: place, to: place + 1, limit, opens });
  };
  for (let first = 0, early = EARLY_TURNS; first < years.length; early--) {
    let end = first + 1;
    while (years[end] === years[first]) end++;
    add(first, true);
    for (let turn = 1; turn < early; turn++) {
      const inside = first + Math.floor((turn * (end - first)) / early);
      if (inside > turns.at(-1)!.place) add(inside, false);
    }
    if (turns.at(-1)!.place < end - 1) add(end - 1, false);
    first = end;
  }
  return turns;
}

/** Whether its rights are other than one at the start of each period, at one price. */
export const isListed = ({ callSchedule, putSchedule, exerciseDates, penaltySchedule }: Trade): boolean =>
  (callSchedule ?? putSchedule ?? exerciseDates ?? penaltySchedule) !== undefined;

/** A loan's rights, or without any the starts of its later periods. */
export const stagedDates = ({ rights, periods }: Contract): readonly ExerciseDate[] =>
  rights?.dates ?? periods.bounds.slice(1, -1).map((time, j) => ({ time, effective: time, period: j + 1, price: 1 }));

/** The periods whose rate is known today. */
const fixedCountOf = ({ adjustment, rates }: Contract): number =>
  adjustment?.resets.find(({ period }) => period > 0)?.period ?? rates.length;

/** Scratch arrays for `sumTails`, which each loan overwrites. */
let tails = [0, 1, 2].map(() => new Float64Array(0));

/**
 * Fills `tails` with the value, the annuity and its moment in time, from each period up to `end`, and returns each
 * payment's value. A quoted rate moves the loan by the same, whatever day count the loan has.
 */
function sumTails(contract: Contract, end: number, discounts: readonly number[]): number[] {
  const { periods, rates, fee } = contract;
  const { bounds, balances, accruals } = periods;
  if (tails[0].length <= rates.length) tails = tails.map(() => new Float64Array(2 * rates.length + 1));
  const [values, annuities, moments] = tails;
  const payments = accruals.slice().fill(0, end);
  for (const tail of tails) tail.fill(0, end, rates.length + 1);
  const last = end < rates.length ? balances[end] : premiumOf(contract);
  for (let j = end - 1; j >= 0; j--) {
    const annuity = balances[j] * (bounds[j + 1] - bounds[j]) * discounts[j];
    payments[j] = (paymentOf(periods, rates[j] - fee, j) + (j === end - 1 ? last : 0)) * discounts[j];
    values[j] = values[j + 1] + payments[j];
    annuities[j] = annuities[j + 1] + annuity;
    moments[j] = moments[j + 1] + annuity * (bounds[j] + bounds[j + 1]) * 0.5;
  }
  return payments;
}

/** An optimal borrower loses some of the choice between stages. This much more volatility about makes up for that. */
const FOR_LOST_CHOICE = 1.025;

/**
 * A loan's stages. An adjustable loan's are options on the rest of its fixed period, and after that at-the-money
 * options on its index.
 */
export function staged(loan: Loan, view: View): Staged {
  const { trade, contract } = loan;
  const { periods, fee, rights, adjustment } = contract;
  const { bounds, balances } = periods;
  const dates = stagedDates(contract);
  const fixedCount = fixedCountOf(contract);
  const discounts = paidDiscounts(loan, view);

  const payments = sumTails(contract, fixedCount, discounts);
  const [values, annuities, moments] = tails;

  const policy = rights?.policy;
  const most = STAGES[policy?.kind !== "optimal" || adjustment ? "rule" : isListed(trade) ? "listed" : "choice"];
  const fixedRights = adjustment ? dates.findLastIndex(({ period }) => period < fixedCount) + 1 : dates.length;
  const places =
    policy?.kind === "partial"
      ? yearByYear(contract, policy)
      : [...spreadOver(fixedRights, most), ...spreadOver(dates.length - fixedRights, STAGES.rule, fixedRights)];
  const reversion = gaussianReversion(view.spec);
  const index = adjustment ? 1 / resetsPerYear(trade, legOf(trade)) : 0;
  const allowing = policy?.kind === "optimal" ? FOR_LOST_CHOICE : 1;
  const stages = places.map((placed): Stage => {
    let time = 0;
    let exercise = 0;
    let annuity = 0;
    let moment = 0;
    // A stage between two rights is a mix of them.
    for (let right = Math.floor(placed.place); right < placed.place + 1; right++) {
      const date = dates[right];
      const weight = 1 - Math.abs(placed.place - right);
      const j = date.period;
      const elapsed = (date.effective - bounds[j]) / (bounds[j + 1] - bounds[j]);
      let discount =
        j > 0 ? discounts[j - 1] : spreadCurve(view.market.discountCurve, contract.spread).discount(bounds[0]);
      if (elapsed > 0) discount *= (discounts[j] / discount) ** elapsed;
      const gone = elapsed * (annuities[j] - annuities[j + 1]);
      const own = j < fixedCount ? annuities[j] - gone : balances[j] * index * discount;
      time += weight * date.time;
      annuity += weight * own;
      moment += weight * (j < fixedCount ? moments[j] - gone * bounds[j] : own * (date.time + index / 2));
      if (j < fixedCount) exercise += weight * (values[j] - balances[j] * dirtyPrice(contract, date, fee) * discount);
    }
    const lag = Math.max(0, moment / annuity - time);
    const deviation = allowing * view.normalVol(trade, time, 2 * lag, exercise / annuity + fee) * Math.sqrt(time);
    // Under Hull-White a forward rate moves by e^{−κT} times the state.
    return { placed, time, exercise, annuity, lag, deviation, state: deviation * Math.exp(reversion * (time + lag)) };
  });
  return { stages, dates, discounts, payments, scheduled: values[0] };
}

/** Spreads each stage evenly over the rights that it stands for. */
export function eachRight(stages: readonly Stage[], visit: (right: number, stage: number, part: number) => void): void {
  stages.forEach(({ placed: { from, to } }, k) => {
    for (let right = Math.floor(from); right < to; right++)
      visit(right, k, (Math.min(to, right + 1) - Math.max(from, right)) / (to - from));
  });
}

/** A value's derivatives by one stage's terms. */
export type ByStage = Partial<Record<"exercise" | "annuity", number>> & { deviation: number };

/**
 * The chain rule from `by`, a value's derivatives by its stages' terms, to its slopes by discount factors and its
 * vegas. It includes each stage's move along the smile.
 */
export function throughStages(
  { trade, contract }: Loan,
  view: View,
  own: Staged,
  by: readonly ByStage[],
  slopes: Slopes,
): Slopes {
  const { stages, dates, discounts, payments } = own;
  const { balances, bounds } = contract.periods;
  const { paid } = slopes;
  const byOffset = stages.map(({ time, lag, exercise, annuity }, k) => {
    const volAt = (shift: number): number =>
      view.normalVol(trade, time, 2 * lag, exercise / annuity + contract.fee + shift);
    return (
      exercise && (by[k].deviation * Math.sqrt(time) * (volAt(SMILE_STEP) - volAt(-SMILE_STEP))) / (2 * SMILE_STEP)
    );
  });
  sumTails(contract, fixedCountOf(contract), discounts);
  const [tailValues, tailAnnuities] = tails;
  // By period: the weights of the exercise values and the annuities that start with it.
  const [exercises, annuities] = [0, 0].map(() => paid.slice().fill(0));
  eachRight(stages, (right, k, part) => {
    const j = dates[right].period;
    const before = Math.max(0, j - 1);
    if (tailAnnuities[j] === 0) return;
    const strike = balances[j] * dirtyPrice(contract, dates[right], contract.fee) * discounts[before];
    // The offset on the smile is an exercise value over an annuity, and the last rights' annuities are tiny.
    const bySmile = byOffset[k] / tailAnnuities[j];
    const weight = part * ((by[k].exercise ?? 0) + bySmile);
    exercises[j] += weight;
    paid[before] -= weight * strike;
    annuities[j] += part * ((by[k].annuity ?? 0) - (bySmile * (tailValues[j] - strike)) / tailAnnuities[j]);
  });
  for (let j = 0, exercise = 0, annuity = 0; j < paid.length && !(payments[j] === 0 && contract.adjustment); j++) {
    exercise += exercises[j];
    annuity += annuities[j];
    paid[j] += exercise * payments[j] + annuity * balances[j] * (bounds[j + 1] - bounds[j]) * discounts[j];
  }
  const vols = stages.map(({ time, lag }, k) => ({
    expiry: time,
    tenor: 2 * lag,
    slope: by[k].deviation * Math.sqrt(time),
  }));
  return { ...slopes, vols };
}
