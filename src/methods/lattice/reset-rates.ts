import { outcomesAt, type RateOutcome } from "./distribution.js";
import { dateAt, type Lattice } from "./lattice.js";
import { parRate } from "./par-rate.js";
import { spreadDiscountOver, type VariableLoan } from "./variable-loan.js";

/**
 * The rates at which the rest of a loan is worth par, with no right to prepay, right after so many `payments`
 * (Kuijpers, Figure 7.1).
 */
export function resetRates(lattice: Lattice, loan: VariableLoan, payments: number, guess: number): RateOutcome[] {
  const date = dateAt(lattice, loan.times[payments]);
  const bonds = loan.times
    .slice(payments + 1)
    .map((time) => lattice.presentValue(date, { times: [time], amounts: [1] }));
  function valueAt(node: number, rate: number): number {
    let [value, balance] = [0, 1];
    bonds.forEach((bond, j) => {
      const { payment, left } = loan.instalment(payments + j, rate);
      const due = j + 1 < bonds.length ? payment : payment + left;
      balance *= spreadDiscountOver(loan, payments + j);
      value += balance * due * bond[node];
      balance *= left;
    });
    return value;
  }
  return outcomesAt(lattice, date, (node) => parRate((rate) => valueAt(node, rate), 1, guess));
}
