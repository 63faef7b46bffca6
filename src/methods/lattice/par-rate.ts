import { InputError } from "../../errors.js";
import { findRoot } from "../../math/roots.js";

/** Where the search for a contract rate starts, with nothing better known. */
export const FIRST_GUESS = 0.04;
const LOWEST_RATE = -0.9;
const TOLERANCE = 1e-10;

/** The root of `excess`, which rises with the rate, in a bracket that widens from `guess`. Undefined if none. */
export function risingRoot(excess: (rate: number) => number, guess: number, highest = 1): number | undefined {
  const seen = new Map<number, number>();
  const at = (rate: number): number => seen.get(rate) ?? seen.set(rate, excess(rate)).get(rate)!;
  let near = Math.min(highest, Math.max(LOWEST_RATE, guess));
  const rising = at(near) < 0;
  for (let width = 0.005 + 0.05 * Math.abs(near); near !== (rising ? highest : LOWEST_RATE); width *= 2) {
    const far = rising ? Math.min(highest, near + width) : Math.max(LOWEST_RATE, near - width);
    if (at(far) < 0 !== rising) return findRoot(at, near, far, TOLERANCE);
    near = far;
  }
  return undefined;
}

/** The contract rate at which `value` meets `price`. */
export function parRate(value: (rate: number) => number, price: number, guess: number): number {
  const rate = risingRoot((trial) => value(trial) - price, guess);
  if (rate !== undefined) return rate;
  throw new InputError(`No contract rate from -90% to 100% prices this loan at ${100 * price}% of its principal`);
}
