/** A constant balance sheet: what runs off within the horizon is replaced by its like. */
import { isFloater } from "../../contracts/terms.js";
import type { Trade } from "../../contracts/trade.js";
import { tenorYears } from "../../market/dates/tenor.js";
import type { Curve } from "../../market/types.js";
import type { FlowWriter } from "./table.js";

/** A move's curve, and that of the unmoved market. */
export interface Curves {
  readonly moved: Curve;
  readonly today: Curve;
}

const forwardOf = (curve: Curve, from: number, to: number): number =>
  Math.log(curve.discount(from) / curve.discount(to)) / (to - from);

/**
 * The replacement has the trade's own original term, or rolls over until the horizon. It earns the forward rate for that
 * term, and a margin: a floater's own, or the trade's spread, or else what its rate is above today's for that term.
 */
export function renewalOf(
  writer: FlowWriter,
  trade: Trade,
  curves: Curves,
  [start, end]: readonly number[],
  coupon: number,
): (amount: number, time: number) => void {
  const { horizon = 0 } = writer.request;
  const floats = isFloater(trade.type);
  const term = floats ? 0 : end - (trade.age === undefined ? start : -tenorYears(trade.age));
  let margin = floats ? trade.floatSpread : trade.spread;
  return (amount, time) => {
    if (!(time < horizon) || amount === 0) return;
    const from = Math.max(0, time);
    margin ??= coupon - forwardOf(curves.today, 0, term);
    const rate = margin + forwardOf(curves.moved, from, Math.max(from + term, horizon));
    writer.earn(amount * rate * (horizon - from), from, horizon);
  };
}
