/** Trades restated for a treasury's measures: without their commercial margin, or running on past their reset. */
import { forwardParRate } from "../market/curves/forward-rate.js";
import { SAME_TIME, type Timeline } from "../market/dates/schedule.js";
import type { Curve } from "../market/types.js";
import { isChoice } from "./contract.js";
import { renewalMarginOf } from "./resolve/dated-terms.js";
import { frequencyOf, hasPrincipal, isAdjustable, legKind, legOf, prepaymentOf, type Trade } from "./trade.js";

/** A trade that is valued at its own spread, and not at the one that its price implies. */
export const withoutPrice = (trade: Trade): Trade =>
  trade.price === undefined ? trade : { ...trade, price: undefined };

/**
 * A trade without its renewal margin or its discount spread, whose borrowers prepay as before. A derivative or a trade
 * with a coupon formula is returned as it is.
 */
export function withoutMargin(trade: Trade): Trade {
  if (!hasPrincipal(trade.type) || trade.couponFormula !== undefined) return trade;
  const bare = { ...trade, spread: undefined, price: undefined };
  const margin = trade.type === "sight-deposit" ? trade.spread : renewalMarginOf(trade);
  if (!margin) return bare;
  const isLoan = legKind(trade.type) === "loan";
  // Taking the margin off as a fee leaves the instalments and a rule's incentive alone. A borrower who prepays
  // optimally must see the lower rate instead, since the discount spread is gone too.
  if (isLoan && margin > 0 && !isChoice(prepaymentOf(trade)))
    return { ...bare, servicingFee: (trade.servicingFee ?? 0) + margin };
  const less = (rate: number | undefined): number | undefined => (rate === undefined ? undefined : rate - margin);
  return {
    ...bare,
    rate: trade.rate - margin,
    rateSchedule: trade.rateSchedule?.map(({ time, rate }) => ({ time, rate: rate - margin })),
    floatSpread: isLoan && !isAdjustable(trade) ? undefined : less(trade.floatSpread),
    mortgageSpread: (trade.mortgageSpread ?? 0) - margin,
    couponCap: less(trade.couponCap),
    couponFloor: less(trade.couponFloor),
    ...(isAdjustable(trade) && { resetFrequency: trade.resetFrequency ?? frequencyOf(trade) }),
  };
}

/**
 * A trade that would count as repaid at its reset, restated to run on to maturity at its renewal margin. A loan floats
 * from the reset. What cannot float, such as a bond or a loan with an allowance, takes today's forward rate for the
 * rest of its term.
 */
export function pastItsReset(trade: Trade, timeline: Timeline, curve: Curve): Trade {
  const { fixedPeriod } = trade;
  if (fixedPeriod === undefined || isAdjustable(trade)) return trade;
  const leg = legOf(trade);
  const [reset, maturity] = [fixedPeriod, trade.maturity].map((time) => timeline.time(time, leg));
  if (reset > maturity - SAME_TIME) return trade;
  const margin = renewalMarginOf(trade) ?? 0;
  const earlier = trade.rateSchedule?.filter(({ time }) => timeline.time(time, leg) < reset - SAME_TIME) ?? [];
  if (leg.kind === "loan" && prepaymentOf(trade).kind !== "partial")
    return { ...trade, floatSpread: margin, resetFrequency: frequencyOf(trade), rateSchedule: earlier[0] && earlier };
  const rate = margin + forwardParRate(curve, reset, maturity - reset, leg.perYear);
  return { ...trade, fixedPeriod: undefined, rateSchedule: [...earlier, { time: fixedPeriod, rate }] };
}
