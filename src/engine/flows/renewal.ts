/** A constant balance sheet: what runs off within the horizon is replaced by its like, at the market's rate. */
import type { Renewal } from "../../contracts/contract.js";
import { forwardParRate } from "../../market/curves/forward-rate.js";
import { SAME_TIME } from "../../market/dates/schedule.js";
import type { Curve } from "../../market/types.js";
import type { FlowWriter } from "./table.js";

/** A move's curve, and that of the unmoved market. */
export interface Curves {
  readonly moved: Curve;
  readonly today: Curve;
}

/** What is lent or borrowed for less than a month rolls over monthly. */
const SHORTEST_TERM = 1 / 12;

/** The replacement earns the forward par rate for its term and today's margin, and is renewed in its turn. */
export function renewalOf(
  writer: FlowWriter,
  renewal: Renewal,
  curves: Curves,
): (amount: number, time: number) => void {
  const { horizon = 0 } = writer.request;
  const { perYear, deposit } = renewal;
  const term = Math.max(SHORTEST_TERM, renewal.years);
  const margin = deposit ? deposit.rate - forwardParRate(curves.today, 0, term, perYear) : renewal.margin;
  return (amount, time) => {
    if (amount === 0) return;
    for (let from = Math.max(0, time); from < horizon - SAME_TIME; from += term) {
      const rate = Math.max(deposit?.floor ?? -Infinity, margin + forwardParRate(curves.moved, from, term, perYear));
      writer.earn(amount * rate * term, from, from + term);
    }
  };
}
