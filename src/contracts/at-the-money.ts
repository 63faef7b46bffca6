import { toDecimals } from "../math/rounding.js";
import { InputError } from "../errors.js";
import type { Timeline } from "../market/dates/schedule.js";
import type { Market } from "../market/types.js";
import { findRoot } from "../math/roots.js";
import { linearForm } from "./linear/linearise.js";
import { presentValue, spreadCurve } from "./strips.js";
import { contractsOf, hasPrincipal, isFloater, type Trade } from "./trade.js";

/**
 * The fixed rate at which a swap is worth nothing, or a debt is worth par, ignoring any rights. It is 0 for a floater
 * or a trade with a coupon formula, which have no fixed rate.
 */
export function atTheMoney(trade: Trade, timeline: Timeline, market: Market): number {
  if (isFloater(trade.type) || trade.couponFormula !== undefined) return 0;
  function excess(rate: number): number {
    const [contract] = contractsOf({ ...trade, rate, withdrawal: undefined }, timeline);
    const kind = contract.kind === "cap" ? "swap" : contract.kind;
    const {
      flows,
      accrued = 0,
      settlement = 0,
    } = linearForm({ ...contract, kind, held: 1, rights: undefined }, market);
    const curve = spreadCurve(market.discountCurve, contract.spread);
    return presentValue(flows, curve) - (hasPrincipal(trade.type) ? curve.discount(settlement) + accrued : 0);
  }
  const rate = excess(0) === excess(1) ? undefined : findRoot(excess, -0.2, 1);
  if (rate === undefined)
    throw new InputError({ ...trade.source, message: `${trade.id} has no rate that is at the money: give rate_pct` });
  return toDecimals(rate, 12);
}
