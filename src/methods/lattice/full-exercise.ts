import { addScaled } from "../../math/sums.js";
import { induct, takeGains, type Exercise } from "./exercise.js";
import type { Lattice } from "./lattice.js";

/** One right is used, in full, at the best time (Kuijpers, eq. 4.19). `observe` sees what using each would gain. */
export function optimalValues(
  lattice: Lattice,
  rights: readonly Exercise[],
  date = 0,
  observe?: (gains: Float64Array, k: number) => void,
): Float64Array {
  return induct(lattice, rights, 1, date, (values, k) => {
    const gains = addScaled(rights[k].payoffs.slice(), values, -1);
    observe?.(gains, k);
    takeGains(lattice, values, 0, gains);
    return values;
  });
}

/** Every right is used if it pays. */
export function everyRightValues(lattice: Lattice, rights: readonly Exercise[], date = 0): Float64Array {
  return induct(lattice, rights, 1, date, (values, k) => {
    takeGains(lattice, values, 0, rights[k].payoffs);
    return values;
  });
}

/** For each right, whether using it in full is best at each node: the two sides of the full prepayment boundary. */
export function exerciseRegion(lattice: Lattice, rights: readonly Exercise[]): boolean[][] {
  const region: boolean[][] = [];
  optimalValues(lattice, rights, 0, (gains, k) => (region[k] = Array.from(gains, (gain) => gain > 0)));
  return region;
}
