/** A note along today's forward rates. Yields, calibration and the scales of its simulation start from that. */
import { forwardParRate } from "../../market/curves/forward-rate.js";
import { growth } from "../../market/curves/instruments.js";
import type { Market } from "../../market/types.js";
import type { Contract } from "../contract.js";
import { couponAt } from "./evaluate.js";

/** The width over which a range's edge is smoothed, so that a small move of the curve moves these coupons little. */
const SOFT_EDGE = 0.01;

/** The forward value, at a period's start, of each rate that the formula observes. A swap rate is approximate. */
export function forwardRates({ periods: { bounds }, note }: Contract, period: number, market: Market): number[] {
  const { curve, quoted } = market;
  const [start, years] = [Math.max(0, bounds[period]), bounds[period + 1] - bounds[period]];
  return note!.formula.observed.map((tenor) =>
    tenor === "rate"
      ? (growth(curve, start, start + years) - 1) / (years * quoted.floatingAccrual)
      : forwardParRate(curve, start, tenor * quoted.year, 1) / (market.cube?.accrualRate(start, tenor) ?? 1),
  );
}

/** Each period's coupon rate, before any target. `shiftOf` moves one of the formula's rates in a period. */
export function forwardCoupons(
  contract: Contract,
  market: Market,
  shiftOf: (rate: number, period: number) => number = () => 0,
): number[] {
  const { formula, begun } = contract.note!;
  let { previous } = contract.note!;
  return contract.rates.map((known, period) => {
    if (period < begun) return known;
    const rates = forwardRates(contract, period, market).map((rate, i) => rate + shiftOf(i, period));
    previous = couponAt(formula, rates, previous, SOFT_EDGE);
    return previous;
  });
}

/** The fixed-rate contract that pays a note's forward coupons, until they reach any target. */
export function alongForwardRates(contract: Contract, market: Market): Contract {
  const { periods, note } = contract;
  const rates = forwardCoupons(contract, market);
  const balances = [...periods.balances];
  for (let j = note!.begun, room = note!.room ?? Infinity; j < rates.length; j++) {
    rates[j] = Math.min(rates[j], room / periods.accruals[j]);
    room -= rates[j] * periods.accruals[j];
    if (room > 1e-12) continue;
    balances.fill(0, j + 1);
    break;
  }
  return { ...contract, note: undefined, rates, periods: { ...periods, balances } };
}
