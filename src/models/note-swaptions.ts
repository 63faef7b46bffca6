/**
 * What a note's model is fitted to: at each fixing the swaptions on the rates that its coupon depends on, and at each
 * call the co-terminal. A model has one volatility for each expiry, so a coupon's swaptions together weigh as much as
 * the call's one.
 */
import type { Contract } from "../contracts/contract.js";
import { couponAt } from "../contracts/formula/evaluate.js";
import { alongForwardRates, forwardRates } from "../contracts/formula/forwards.js";
import type { Formula } from "../contracts/formula/parse.js";
import type { Option } from "../contracts/linear/form.js";
import { linearForm } from "../contracts/linear/linearise.js";
import { spreadCurve } from "../contracts/strips.js";
import { SAME_TIME } from "../market/dates/schedule.js";
import type { Market } from "../market/types.js";
import { dot, sumOf } from "../math/sums.js";
import { swapObserved } from "./observed-rates.js";
import { coterminals, matchingSwaptions, type MatchingSwaption } from "./swaptions.js";

/** The rates at which a formula is searched for its strikes. */
const SCAN = { from: -0.05, step: 0.0005, count: 500 };
const MOST_STRIKES = 4;
/** A fixing this soon after a call's decision is fitted on that day: two so near would let the volatility spike. */
const SAME_EXPIRY = 0.1;
/** A coupon's slope in a rate is taken over this much on each side. */
const REACH = 0.02;

const strikesFound = new WeakMap<Formula, number[]>();

/** Where a formula of one rate bends or jumps. One of several rates, or with a memory, has no strike of a swaption. */
function strikesOf(formula: Formula): number[] {
  if (formula.observed.length !== 1 || formula.usesPrevious) return [];
  if (strikesFound.has(formula)) return strikesFound.get(formula)!;
  const rates = Array.from({ length: SCAN.count }, (_, i) => SCAN.from + i * SCAN.step);
  const coupons = rates.map((rate) => couponAt(formula, [rate], 0, 2 * SCAN.step));
  const bends = coupons.map((coupon, i) => Math.abs(coupons[i - 1] - 2 * coupon + coupons[i + 1]) || 0);
  const isBend = (i: number): boolean => [-1, 0, 1].some((near) => bends[i + near] > 0.02 * SCAN.step);
  const strikes: number[] = [];
  for (let first = 0, end: number; first < rates.length; first = end + 1) {
    for (end = first; end < rates.length && isBend(end);) end++;
    const sizes = bends.slice(first, end);
    if (end > first) strikes.push(dot(sizes, rates.slice(first, end)) / sumOf(sizes));
  }
  strikesFound.set(formula, strikes.slice(0, MOST_STRIKES));
  return strikesFound.get(formula)!;
}

/**
 * The swaptions that stand for a period's coupon, expiring at `time`. A swap's rate is fitted at the money too, which
 * sets its convexity.
 */
function couponSwaptions(
  contract: Contract,
  period: number,
  time: number,
  previous: number,
  market: Market,
): MatchingSwaption[] {
  const { bounds, balances, accruals, payTimes } = contract.periods;
  const { formula } = contract.note!;
  const years = bounds[period + 1] - bounds[period];
  const forwards = forwardRates(contract, period, market);
  const payment = balances[period] * accruals[period] * market.discountCurve.discount(payTimes[period]);
  const strikes = strikesOf(formula);
  const all = formula.observed.flatMap((rate, i) => {
    const couponWith = (shift: number): number =>
      couponAt(formula, forwards.with(i, forwards[i] + shift), previous, REACH / 2);
    const slope =
      (Math.abs(couponWith(REACH) - couponWith(0)) + Math.abs(couponWith(-REACH) - couponWith(0))) / (2 * REACH);
    const swap = swapObserved(rate, { time, years }, market);
    const tenor = rate === "rate" ? years / market.quoted.year : rate;
    const atTheMoney = strikes.length === 0 || rate !== "rate";
    const offsets = [...(atTheMoney ? [0] : []), ...strikes.map((strike) => strike - swap.forward)];
    const notional = (payment * Math.max(slope, Number(strikes.length > 0))) / swap.annuity;
    return offsets.map((offset) => ({ right: 0, expiry: time, tenor, offset, swap, notional }));
  });
  return all.map((swaption) => ({ ...swaption, weight: 1 / Math.sqrt(all.length) }));
}

/** Whether a formula's coupon stays as it is however its rates move. */
function isFlat(formula: Formula): boolean {
  const couponWith = (i: number, rate: number): number =>
    couponAt(
      formula,
      formula.observed.map((_, j) => (i === j ? rate : 0.03)),
      0.03,
    );
  const moves = (i: number): boolean =>
    [-0.05, 0, 0.06, 0.2].some((rate) => couponWith(i, rate) !== couponWith(i, 0.03));
  return !formula.observed.some((_, i) => moves(i)) && strikesOf(formula).length === 0 && formula.ranges.length === 0;
}

/** The `option` that stands for a note's calls, and the swaptions to fit. At each expiry the coupon's come first. */
export function fittedToNote(
  contract: Contract,
  market: Market,
): { option: Option; swaptions(): MatchingSwaption[] | undefined } {
  const { rights, spread, floating } = contract;
  const { bounds, accruals } = contract.periods;
  const { formula, begun } = contract.note!;
  const fixed = alongForwardRates({ ...contract, note: { ...contract.note!, room: undefined } }, market);
  const rate = dot(fixed.rates, accruals) / sumOf(accruals) - (floating?.margin ?? 0);
  const calls = rights?.dates.length ? linearForm({ ...fixed, rights: { ...rights, rate } }, market).option : undefined;
  const plain = coterminals(bounds.at(-1)!, spreadCurve(market.discountCurve, spread));
  const isCap = !calls && formula.observed.join() === "rate";
  const option = calls ?? (isCap ? { ...plain, policy: { kind: "strip" as const } } : plain);

  function swaptions(): MatchingSwaption[] | undefined {
    const found: MatchingSwaption[] = [];
    const looksInside = formula.ranges.length > 0;
    // A range is looked at until its period ends, so the last bound counts as a fixing too.
    const lastFixing = looksInside ? accruals.length : accruals.length - 1;
    const varies = !isFlat(formula);
    for (let j = begun; varies && j <= lastFixing; j++) {
      const decided = rights?.dates.find(({ time, period }) => period === j && time > bounds[j] - SAME_EXPIRY)?.time;
      const [time, period] = [decided ?? bounds[j], Math.min(j, accruals.length - 1)];
      if (time > SAME_TIME && contract.periods.balances[period] > 0)
        found.push(...couponSwaptions(contract, period, time, fixed.rates[period - 1] ?? 0, market));
    }
    if (calls) found.push(...matchingSwaptions({ option: calls, market, spread }));
    return found.length > 0 ? found.sort((a, b) => a.swap.time - b.swap.time) : undefined;
  }
  return { option, swaptions };
}
