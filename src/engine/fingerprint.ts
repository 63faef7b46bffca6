import { lastTime, periodList, type Flows } from "../contracts/linear/form.js";
import { watchedUntil } from "../prepayment/rules.js";
import type { Method } from "./job.js";
import { contextOf, type PricingRequest } from "./methods.js";
import { modelFreeValue } from "./model-free.js";
import { modelOf } from "./models.js";
import { needsOf } from "../methods/montecarlo/plug-in-claim.js";
import { observedUntil } from "../models/observed-rates.js";

/** Every market number that a contract's value depends on. Where a move changes none of them, it is skipped. */
export function fingerprint(request: PricingRequest, method: Method | undefined): number[] {
  const { linear, market, spec } = request;
  const numbers: number[] = [];
  const addTime = (time: number): void => {
    numbers.push(market.discountCurve.discount(time));
    if (market.curve !== market.discountCurve) numbers.push(market.curve.discount(time));
  };
  const addFlows = ({ times, amounts }: Flows): void => {
    times.forEach(addTime);
    numbers.push(...amounts);
  };

  const context = contextOf(request);
  if (linear.flows !== context?.option.flows) addFlows(linear.flows);
  if (!context) return numbers;
  numbers.push(spec.meanReversion);
  addFlows(context.option.flows);
  const { note, plugIn } = linear.contract;
  const observed = note?.formula.observed ?? (plugIn && needsOf(plugIn.payoff).observed);
  if (observed) {
    const until = observedUntil(observed, [{ time: linear.contract.periods.bounds.at(-1)!, years: 1 }], market);
    for (let month = 1; month < 12 * until + 1; month++) addTime(month / 12);
  }
  for (const { time, strike, strikeTime } of context.option.rights) {
    addTime(time);
    if (strikeTime !== time) addTime(strikeTime);
    numbers.push(strike);
  }
  // A lattice of equal steps is fitted to the curve between the contract's dates too.
  const horizon = lastTime(context.option.flows);
  if (spec.lattice) for (let month = 1; month < 12 * horizon; month++) addTime(month / 12);
  linear.contract.adjustment?.resets.forEach(({ until }) => addTime(until));
  const { periods, watched, defaults } = linear.contract;
  const watchedEnd = watchedUntil({ periods: watched ? periodList(periods) : [], watched });
  for (let years = Math.ceil(horizon); years < watchedEnd + 1 && watchedEnd > 0; years++)
    addTime(Math.min(years, watchedEnd));
  if (defaults) addTime(periods.payTimes.at(-1)! + defaults.lag);
  const free = (method ?? "analytic") === "analytic" && linear.option ? modelFreeValue(context) : undefined;
  return numbers.concat(free ?? modelOf(spec).inputs(context));
}

/** A bumped quote changes discount factors that it cannot reach by up to this: the bootstrap's rounding. */
export const BOOTSTRAP_NOISE = 1e-12;

export const sameFingerprint = (a: readonly number[], b: readonly number[]): boolean =>
  a.length === b.length && a.every((value, i) => Math.abs(value - b[i]) < BOOTSTRAP_NOISE);
