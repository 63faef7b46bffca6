import type { QuotedTerms } from "../dates/schedule.js";
import type { Curve, Market } from "../types.js";
import { growth } from "./instruments.js";

export const INSTANT = 1e-5;

/** The forward rate over the instant that starts at `years`. */
export const forwardRate = (curve: Curve, years: number): number =>
  Math.log(curve.discount(years) / curve.discount(years + INSTANT)) / INSTANT;

/** The simple forward rate for the month that starts at `years`. */
export const monthRateAt = (curve: Curve, years: number, { year, floatingAccrual }: QuotedTerms): number =>
  ((growth(curve, years, years + year / 12) - 1) * 12) / (year * floatingAccrual);

/**
 * The rate that `rateOn` gives for a fixing at `time`. Under a phased shift, only the share in force by then counts.
 */
export function rateSetAt(time: number, { curve, phased }: Market, rateOn: (curve: Curve) => number): number {
  if (!phased) return rateOn(curve);
  const unmoved = rateOn(phased.unmoved);
  return unmoved + phased.shareAt(time) * (rateOn(phased.whole) - unmoved);
}

/** Each curve caches its annuities for this many start dates. A tape's loans are renewed on only a few hundred. */
const MOST_STARTS = 4096;
const annuities = new WeakMap<Curve, Map<number, number[]>>();

/** Today's value of `count` payments of 1/`perYear`, made `perYear` times a year after `start`. */
function annuityOf(curve: Curve, start: number, count: number, perYear: number): number {
  if (!annuities.has(curve) || annuities.get(curve)!.size > MOST_STARTS) annuities.set(curve, new Map());
  const known = annuities.get(curve)!;
  // One number holds both, since no start is a thousand years away.
  const key = start + 1000 * perYear;
  if (!known.has(key)) known.set(key, [0]);
  const sums = known.get(key)!;
  for (let i = sums.length; i <= count; i++) sums.push(sums[i - 1] + curve.discount(start + i / perYear) / perYear);
  return sums[count];
}

/** The coupon at which a bullet that runs `term` years from `start` is worth par then. Any odd period comes last. */
export function forwardParRate(curve: Curve, start: number, term: number, perYear: number): number {
  const count = Math.floor(term * perYear);
  const atEnd = curve.discount(start + term);
  return (curve.discount(start) - atEnd) / (annuityOf(curve, start, count, perYear) + (term - count / perYear) * atEnd);
}
