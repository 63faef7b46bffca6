import { dateAt, nodesAt, shortRates, successors, type Lattice, type Reached } from "./lattice.js";
import { risingRoot } from "./par-rate.js";
import { spreadDiscountOver, type VariableLoan } from "./variable-loan.js";

/** How far the fair rate may rise above the contract rate, and fall below it, before the contract rate follows. */
interface Band {
  readonly rise: number;
  readonly fall: number;
}

/** Rates are followed on this many intervals on each side of a node's fair rate. */
const INTERVALS = 40;
/** Only in the far tails of a lattice is a fair rate beyond this. */
const HIGHEST_RATE = 1000;

/** Each node of date `to` that `node` of date `from` leads to. */
function reach(lattice: Lattice, from: number, to: number, node: number): Reached[] {
  let reached: Reached[] = [{ node, price: 1 }];
  for (let n = from; n < to; n++) {
    const prices = new Map<number, number>();
    for (const here of reached) {
      for (const next of successors(lattice.steps[n], here.node)) {
        prices.set(next.node, (prices.get(next.node) ?? 0) + here.price * next.price);
      }
    }
    reached = Array.from(prices, ([node, price]) => ({ node, price }));
  }
  return reached;
}

/**
 * The value today of a bandwidth loan, as a function of its first rate (Kuijpers, section 4.2.3). After each payment
 * the rate y moves as little as it must to lie from F − rise to F + fall, where F is the rate at which the rest of
 * this same loan is worth par. So a node needs its values only over that band.
 */
export function bandwidthValue(
  lattice: Lattice,
  loan: VariableLoan,
  { rise, fall }: Band,
  intervals = INTERVALS,
): (rate: number) => number {
  const dates = loan.times.map((time) => dateAt(lattice, time));
  const points = 2 * intervals + 1;

  /** The value at each node of one date, of a loan that arrives there with a rate. */
  type Arrival = (node: number, rate: number) => number;

  function holding(k: number, node: number, next: Arrival): (rate: number) => number {
    const reached = reach(lattice, dates[k], dates[k + 1], node);
    const discount = spreadDiscountOver(loan, k);
    return (rate) => {
      const { payment, left } = loan.instalment(k, rate);
      let sum = 0;
      for (const { node, price } of reached) sum += price * (payment + left * next(node, rate));
      return discount * sum;
    };
  }

  function arrival(k: number, next: Arrival): Arrival {
    const fair = shortRates(lattice, dates[k]);
    const values = new Float64Array(nodesAt(lattice, dates[k]) * points);
    for (let node = 0; node < fair.length; node++) {
      const value = holding(k, node, next);
      const guess = Math.min(HIGHEST_RATE, fair[node]);
      fair[node] = risingRoot((rate) => value(rate) - 1, guess, HIGHEST_RATE) ?? guess;
      for (let j = -intervals; j <= intervals; j++) {
        const gap = (j / intervals) * (j < 0 ? rise : fall);
        values[node * points + intervals + j] = gap === 0 ? 1 : value(fair[node] + gap);
      }
    }
    const call = loan.callPrice(k);
    return (node, rate) => {
      const gap = Math.min(fall, Math.max(-rise, rate - fair[node]));
      const position = intervals * (1 + (gap && gap / (gap < 0 ? rise : fall)));
      const below = Math.min(points - 2, Math.floor(position));
      const at = node * points + below;
      return Math.min(call, values[at] + (position - below) * (values[at + 1] - values[at]));
    };
  }

  let next: Arrival = () => 1;
  for (let k = dates.length - 2; k > 0; k--) next = arrival(k, next);
  return holding(0, 0, next);
}
