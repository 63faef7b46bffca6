/** A constant balance sheet: what runs off within the horizon is replaced by its like, at the market's rate. */
import type { Renewal } from "../../contracts/contract.js";
import { forwardParRate, monthRateAt, rateSetAt } from "../../market/curves/forward-rate.js";
import { SAME_TIME } from "../../market/dates/schedule.js";
import type { Curve, Market } from "../../market/types.js";
import type { FlowWriter } from "./table.js";

/** A move's market, and the curve of the unmoved one. */
export interface RenewalCurves {
  readonly moved: Market;
  readonly today: Curve;
}

/** What is lent or borrowed for less than a month rolls over monthly. */
const SHORTEST_TERM = 1 / 12;

/** Books the interest on a deposit whose rate follows the market, less the rate `counted` that is booked already. */
export function earnPassedOn(
  writer: FlowWriter,
  { rate, floor, passThrough }: NonNullable<Renewal["deposit"]>,
  curves: RenewalCurves,
  { balance, from, to, counted = 0 }: Record<"balance" | "from" | "to", number> & { counted?: number },
): void {
  const { up, down, lagMonths } = passThrough!;
  const { quoted, monthRate } = curves.moved;
  const month = quoted.year / 12;
  const end = Math.min(to, writer.request.horizon ?? 0);
  for (let k = Math.max(0, Math.floor(from / month + SAME_TIME)); k * month < end - SAME_TIME; k++) {
    const set = (k - lagMonths) * month;
    const move = set < 0 ? 0 : rateSetAt(set, curves.moved, (curve) => monthRateAt(curve, set, quoted)) - monthRate;
    const paid = Math.max(floor, rate + (move > 0 ? up : down) * move);
    const [start, stop] = [Math.max(from, k * month), Math.min(end, (k + 1) * month)];
    writer.earn(balance * (paid - counted) * (stop - start), start, stop);
  }
}

/**
 * Gives a function that books the income from replacing an `amount` that runs off at a `time`. The replacement earns
 * the forward par rate for its term plus today's margin, and is replaced in turn as it matures.
 */
export function renewalOf(
  writer: FlowWriter,
  renewal: Renewal,
  curves: RenewalCurves,
): (amount: number, time: number) => void {
  const { horizon = 0, runOff } = writer.request;
  const { perYear, deposit } = renewal;
  if (runOff) return () => {};
  if (deposit?.passThrough)
    return (balance, from) => earnPassedOn(writer, deposit, curves, { balance, from, to: horizon });
  const term = Math.max(SHORTEST_TERM, renewal.years);
  const margin = deposit ? deposit.rate - forwardParRate(curves.today, 0, term, perYear) : renewal.margin;
  return (amount, time) => {
    if (amount === 0) return;
    for (let from = Math.max(0, time); from < horizon - SAME_TIME; from += term) {
      const market = rateSetAt(from, curves.moved, (curve) => forwardParRate(curve, from, term, perYear));
      writer.earn(amount * Math.max(deposit?.floor ?? -Infinity, margin + market) * term, from, from + term);
    }
  };
}
