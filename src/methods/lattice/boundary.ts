import type { Option } from "../../contracts/linear/form.js";
import { exercises } from "./exercise.js";
import { optimalValues } from "./full-exercise.js";
import type { Lattice } from "./lattice.js";

export interface BoundaryPoint {
  readonly time: number;
  /** The continuously compounded rate up to the next payment, below which the loan is prepaid. */
  readonly shortRate: number;
}

/**
 * The full prepayment boundary on a one-factor lattice (Kuijpers, section 4.3.1), interpolated between nodes. A date
 * at which no node prepays is left out.
 */
export function prepaymentBoundary(lattice: Lattice, option: Option, spread: number): BoundaryPoint[] {
  const rights = exercises(lattice, option, spread);
  const points: BoundaryPoint[] = [];
  optimalValues(lattice, rights, 0, (gains, k) => {
    const node = gains.findLastIndex((gain) => gain > 0);
    if (node < 0) return;
    const { time, firstFlow } = option.rights[k];
    const next = option.flows.times[firstFlow];
    const bonds = lattice.presentValue(rights[k].date, { times: [next], amounts: [1] });
    const rate = (i: number): number => -Math.log(bonds[i]) / (next - time);
    const beyond =
      node + 1 < gains.length ? ((rate(node + 1) - rate(node)) * gains[node]) / (gains[node] - gains[node + 1]) : 0;
    points.push({ time, shortRate: rate(node) + beyond });
  });
  return points.reverse();
}
