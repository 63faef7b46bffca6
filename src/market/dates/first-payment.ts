import { sumOf } from "../../math/sums.js";
import { countsForward, type Leg, type Schedule } from "./schedule.js";

/**
 * The schedule of a leg that names its first payment. The first period runs to that day, however long or short. The
 * others are counted on from it, so the last may be odd too.
 */
export function withFirstPayment(scheduleOf: (leg: Leg) => Schedule, { firstPayment, ...leg }: Leg): Schedule {
  if (firstPayment === undefined) return scheduleOf(leg);
  const front = scheduleOf({ ...leg, maturity: firstPayment, stub: "short-front" });
  const rest = scheduleOf({ ...leg, start: firstPayment, stub: countsForward(leg.stub) ? leg.stub : "short-back" });
  if (front.accruals.length === 0) return rest;
  return {
    bounds: [front.bounds[0], ...rest.bounds],
    accruals: [sumOf(front.accruals), ...rest.accruals],
    payTimes: [front.payTimes.at(-1)!, ...rest.payTimes],
    lengths: [sumOf(front.lengths), ...rest.lengths],
    accruedTo: (period, years) =>
      period > 0 ? rest.accruedTo(period - 1, years) : sumOf(front.accruals.map((_, i) => front.accruedTo(i, years))),
  };
}
