import { dateAt, nodesAt, rollBack, type Lattice } from "./lattice.js";
import { spreadDiscountOver, type VariableLoan } from "./variable-loan.js";

interface Resets {
  /** The number of payments from one reset to the next. */
  readonly every: number;
  /** The most that the rate may rise, and fall, at one reset; Infinity for no limit. */
  readonly cap: number;
  readonly floor: number;
}

/** A floor below this rate never binds. */
const LOWEST_RATE = -0.5;

/**
 * The value of an adjustable-rate loan (Kuijpers, section 4.3.2). A reset sets the rate at which the rest of the loan
 * is worth par, or the nearest that the cap and floor allow. The value V rises with the rate, so after a reset from y
 * the loan is worth
 *
 *     min(V(y + cap), max(1, V(y − floor)))
 *
 * and only rates a whole number of caps and floors from the first are ever valued. A borrower who may prepay at a
 * reset does so free of penalty.
 */
export function adjustableValue(lattice: Lattice, loan: VariableLoan, resets: Resets, firstRate: number): number {
  const { every, cap, floor } = resets;
  const dates = loan.times.map((time) => dateAt(lattice, time));
  const payments = dates.length - 1;
  const known = new Map<string, Float64Array>();

  /** The value at each node at the start of period `first`, after the rate has hit so many caps and floors. */
  function fixedFrom(first: number, caps: number, floors: number): Float64Array {
    const key = `${first} ${caps}`;
    const cached = known.get(key);
    if (cached) return cached;
    const rate = firstRate + (caps && caps * cap) - (floors && floors * floor);
    const end = Math.min(payments, first + every);
    let values: Float64Array = new Float64Array(nodesAt(lattice, dates[end])).fill(1);
    if (end < payments) {
      const callable = loan.callPrice(end) < Infinity;
      const floored = callable || rate - floor < LOWEST_RATE ? undefined : fixedFrom(end, caps, floors + 1);
      const capped = cap < Infinity ? fixedFrom(end, caps + 1, floors) : undefined;
      values = values.map((par, i) => Math.min(capped?.[i] ?? Infinity, Math.max(par, floored?.[i] ?? par)));
    }
    for (let k = end - 1; k >= first; k--) {
      const { payment, left } = loan.instalment(k, rate);
      const discount = spreadDiscountOver(loan, k);
      const call = loan.callPrice(k + 1);
      const due = values.map((value) => discount * (payment + left * Math.min(value, call)));
      values = rollBack(lattice, due, dates[k + 1], dates[k]);
    }
    known.set(key, values);
    return values;
  }

  return rollBack(lattice, fixedFrom(0, 0, 0), dates[0], 0)[0];
}
