/** The market's rates that a rule observes, each as the ratio of two strips. */
import type { Observed } from "../contracts/formula/parse.js";
import type { Strip } from "../contracts/strips.js";
import type { Market } from "../market/types.js";
import type { Series, Simulation } from "./model.js";
import { QuotedSwap, quotedSwapOf } from "./quoted-swap.js";

/** A date on which rates are seen, and the length of the period that `rate` is for. */
export interface ObservedFixing {
  readonly time: number;
  readonly years: number;
}

/** The swap whose par rate is the observed rate. For the floating rate, it has one period. */
export const swapObserved = (rate: Observed, { time, years }: ObservedFixing, market: Market): QuotedSwap =>
  rate === "rate"
    ? new QuotedSwap(time, time, [time + years], market.quoted.floatingAccrual, market)
    : quotedSwapOf(market, time, time, rate);

/** The time of the last flow that any of the observed rates depends on. */
export function observedUntil(
  rates: readonly Observed[],
  fixings: readonly ObservedFixing[],
  { quoted }: Market,
): number {
  const longest = Math.max(0, ...rates.map((rate) => (rate === "rate" ? 0 : Math.ceil(rate) * quoted.year)));
  return fixings.reduce((last, { time, years }) => Math.max(last, time + Math.max(years, longest)), 0);
}

/** For each rate its floating leg and then its annuity, by fixing. */
export function observedLegs(
  rates: readonly Observed[],
  fixings: readonly ObservedFixing[],
  market: Market,
  simulation: Simulation,
): Series[][] {
  const curve = market.discountCurve;
  return rates.flatMap((rate) => {
    const [times, floating, annuities]: number[][] = [[], [], []];
    const strips = fixings.map((fixing): Strip => {
      const swap = swapObserved(rate, fixing, market);
      const firstFlow = times.length;
      swap.times.forEach((time, j) => {
        const discount = curve.discount(time);
        times.push(time);
        floating.push(-swap.floating[j] / discount);
        annuities.push(swap.annuities[j] / discount);
      });
      return { time: fixing.time, firstFlow, endFlow: times.length, strike: -swap.strike, strikeTime: swap.start };
    });
    const unstruck = strips.map((strip) => ({ ...strip, strike: 0 }));
    return [
      simulation.series({ times, amounts: floating }, strips, curve),
      simulation.series({ times, amounts: annuities }, unstruck, curve),
    ];
  });
}
