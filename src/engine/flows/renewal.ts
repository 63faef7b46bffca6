/** A constant balance sheet: what runs off within the horizon is replaced by its like, at the market's rate. */
import { frequencyOf, isFloater, renewalMarginOf, type DepositPart } from "../../contracts/terms.js";
import { PAYMENTS_PER_YEAR } from "../../contracts/trade.js";
import { forwardParRate } from "../../market/curves/forward-rate.js";
import { SAME_TIME } from "../../market/dates/schedule.js";
import { tenorYears } from "../../market/dates/tenor.js";
import type { Curve } from "../../market/types.js";
import type { FlowWriter } from "./table.js";

/** A move's curve, and that of the unmoved market. */
export interface Curves {
  readonly moved: Curve;
  readonly today: Curve;
}

/** What is lent or borrowed for less than a month rolls over monthly. */
const SHORTEST_TERM = 1 / 12;

/**
 * The replacement has the trade's own frequency and original term, and is renewed in its turn. It earns the forward par
 * rate for that term and today's margin. A sight deposit's margin is what keeps its rate today, and it stops at a floor.
 */
export function renewalOf(
  writer: FlowWriter,
  trade: DepositPart,
  curves: Curves,
  [start, end]: readonly number[],
): (amount: number, time: number) => void {
  const { horizon = 0 } = writer.request;
  const { depositFloor: floor } = trade;
  const perYear = PAYMENTS_PER_YEAR[frequencyOf(trade)];
  const original = isFloater(trade.type)
    ? 1 / perYear
    : end - (trade.age === undefined ? start : -tenorYears(trade.age));
  const term = Math.max(SHORTEST_TERM, original);
  const margin =
    floor === undefined ? (renewalMarginOf(trade) ?? 0) : trade.rate - forwardParRate(curves.today, 0, term, perYear);
  return (amount, time) => {
    if (amount === 0) return;
    for (let from = Math.max(0, time); from < horizon - SAME_TIME; from += term) {
      const rate = Math.max(floor ?? -Infinity, margin + forwardParRate(curves.moved, from, term, perYear));
      writer.earn(amount * rate * term, from, from + term);
    }
  };
}
