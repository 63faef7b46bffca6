/** A floating-rate loan or note: the floating leg of a swap, and its principal. */
import type { Timeline } from "../../market/dates/schedule.js";
import type { Market } from "../../market/types.js";
import { MATURED, type Contract } from "../contract.js";
import { flowsOf } from "../holdings.js";
import { withFixing } from "../terms.js";
import type { Trade } from "../trade.js";
import { SwapLegs } from "./swap-legs.js";

/** The lender holds the opposite of these: a swap that receives no fixed rate. */
export const floaterLegs = (trade: Trade, timeline: Timeline, market: Market): SwapLegs =>
  new SwapLegs(withFixing(trade), 0, timeline, market);

export function resolveFloater(trade: Trade, timeline: Timeline, market: Market): Contract {
  const legs = floaterLegs(trade, timeline, market);
  if (legs.periods.length === 0) return MATURED;
  const [{ start }] = legs.periods;
  const { payments, coupons } = legs.holdings();
  const interest = [...payments, ...coupons].map(({ time, amount }) => ({ time, amount: -amount }));
  return {
    flows: flowsOf([...interest, ...legs.repayments()]),
    spread: trade.spread ?? 0,
    ...(start < 0 && { accrued: -legs.accrued }),
    ...(start > 0 && { settlement: start }),
  };
}
