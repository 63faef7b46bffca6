import { accruedToday } from "../contracts/linear/debt.js";
import { OAS_RANGE } from "../engine/oas.js";
import type { Sketch } from "./sketch.js";

const TOLERANCE = 1e-7;
const MAX_STEP = 0.05;
const MAX_ROUNDS = 30;

/**
 * Moves a priced loan's sketch to the spread at which it is worth its price, by secants. `valueOf` values the sketch as
 * it stands. Returns the price's derivative by the spread, or undefined if the search failed.
 */
export function moveToPrice(sketch: Sketch, valueOf: () => number): number | undefined {
  const { loan } = sketch;
  const { trade, debt } = loan;
  const dirty = trade.price! + (accruedToday(debt, () => loan.coupon) ?? 0);
  const missOf = (): number => valueOf() / sketch.settlementDiscount() - dirty;
  let slope = -Math.max(0.1, debt.bounds[loan.periods] - Math.max(0, debt.start)) / 2;
  for (let round = 0, miss = missOf(); round < MAX_ROUNDS; round++) {
    const step = Math.max(-MAX_STEP, Math.min(MAX_STEP, -miss / slope));
    const added = loan.spread + step - (trade.spread ?? 0);
    if (!(added >= OAS_RANGE.lowest && added <= OAS_RANGE.highest)) return undefined;
    // A known value is cheap, and its spread can be as exact as it is.
    if (Math.abs(step) < (sketch.exact ? TOLERANCE * TOLERANCE : TOLERANCE) && round > 0) return slope;
    if (!sketch.atSpread(loan.spread + step)) return undefined;
    const before = miss;
    miss = missOf();
    if (Math.abs(step) > TOLERANCE)
      slope = miss === before || (miss - before) / step > 0 ? slope / 4 : (miss - before) / step;
  }
  return undefined;
}
