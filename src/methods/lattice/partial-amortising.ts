/**
 * The right to prepay part of any loan each year, by dynamic programming.
 *
 * A loan is re-amortised after a prepayment, so all its flows scale with u, its balance as a share of the scheduled
 * one. Prepaying x of a scheduled balance B lowers u by δ = x/B and gains δE, where E is the gain from prepaying the
 * scheduled loan in full. With a left of this year's allowance, the right is worth
 *
 *     W(node, u, a) = max over δ ≤ min(u, a/B) of  δE + W′(node, u − δ, a − δB)
 *
 * where W′ is the value of holding on. W is concave in u and a. So spending the allowance in whole parts, and
 * interpolating between points of u, both err low, and W rises to the linear program's value as the grid is refined.
 */
import { InputError } from "../../errors.js";
import { correctKinks } from "../../math/positive-part.js";
import { induct, type Exercise } from "./exercise.js";
import { exerciseRegion } from "./full-exercise.js";
import type { Lattice } from "./lattice.js";
import type { Allowance } from "./partial-interest-only.js";

export interface PartialGrid {
  /** The yearly allowance is spent in this many equal parts. */
  readonly parts: number;
  /** The balance is followed on this many equal intervals. */
  readonly intervals: number;
}

/** At one date: 256 MB. */
const MAX_VALUES = 32_000_000;

/** One right's values, in layers by parts left and then by point of u. */
class Table {
  constructor(
    readonly values: Float64Array,
    readonly payoffs: Float64Array,
    readonly intervals: number,
  ) {}

  offset(left: number, point: number): number {
    return (left * (this.intervals + 1) + point) * this.payoffs.length;
  }

  /** Writes the value at nodes `from` to `to` of prepaying `share` at a point of u, and having `left` parts left. */
  prepay(point: number, share: number, left: number, from: number, to: number, result: Float64Array): void {
    const { values, payoffs, intervals } = this;
    const rest = Math.max(0, point - share * intervals);
    const below = Math.min(intervals - 1, Math.floor(rest));
    const weight = rest - below;
    const prepaid = (point - rest) / intervals;
    const low = this.offset(left, below);
    const high = this.offset(left, below + 1);
    for (let i = from; i < to; i++) {
      result[i - from] = prepaid * payoffs[i] + (1 - weight) * values[low + i] + weight * values[high + i];
    }
  }
}

/** Rolls a table back over all rights. `spend` updates the layers with `left` parts, from those with fewer. */
function solve(
  lattice: Lattice,
  rights: readonly Exercise[],
  years: readonly number[],
  { parts, intervals }: PartialGrid,
  date: number,
  spend: (table: Table, left: number, k: number) => void,
): Float64Array {
  const widest = rights[rights.length - 1].payoffs.length;
  if ((parts + 1) * (intervals + 1) * widest > MAX_VALUES) {
    throw new InputError(
      `Partial prepayment on ${widest} nodes a date is past the limit of ${MAX_VALUES} values: ` +
        "lower --allowance-parts, --balance-intervals or --steps-per-year",
    );
  }
  const values = induct(lattice, rights, intervals + 1, date, (held, k) => {
    const { payoffs } = rights[k];
    const size = (intervals + 1) * payoffs.length;
    let values = held;
    // At the end of a year, what is left of its allowance makes no difference.
    if (years[k] !== years[k + 1]) {
      values = new Float64Array((parts + 1) * size);
      for (let left = 0; left <= parts; left++) values.set(held, left * size);
    }
    const table = new Table(values, payoffs, intervals);
    const opensYear = years[k] !== years[k - 1];
    for (let left = parts; left >= (opensYear ? parts : 1); left--) spend(table, left, k);
    return opensYear ? values.subarray(parts * size) : values;
  });
  return values.slice(-values.length / (intervals + 1));
}

export function amortisingValues(
  lattice: Lattice,
  rights: readonly Exercise[],
  { allowance, years }: Allowance,
  grid: PartialGrid,
  date = 0,
): Float64Array {
  return solve(lattice, rights, years, grid, date, (table, left, k) => {
    const { values, payoffs } = table;
    const part = allowance / grid.parts / rights[k].balance;
    // Nothing is prepaid at a loss. The margin lets a kink at the edge be seen.
    const from = Math.max(0, payoffs.findIndex((payoff) => payoff > 0) - 2);
    const to = Math.min(payoffs.length, payoffs.findLastIndex((payoff) => payoff > 0) + 3);
    const [choice, previous, gains, corrections] = [0, 1, 2, 3].map(() => new Float64Array(to - from));
    for (let point = 1; point <= grid.intervals; point++) {
      const at = table.offset(left, point) + from;
      for (let i = 0; i < previous.length; i++) previous[i] = values[at + i];
      for (let spent = 1; spent <= left && (spent - 1) * part * grid.intervals < point; spent++) {
        table.prepay(point, spent * part, left - spent, from, to, choice);
        for (let i = 0; i < choice.length; i++) {
          if (choice[i] > values[at + i]) values[at + i] = choice[i];
          gains[i] = choice[i] - previous[i];
          previous[i] = choice[i];
        }
        if (lattice.continuous) correctKinks(corrections, gains);
      }
      if (!lattice.continuous) continue;
      for (let i = 0; i < corrections.length; i++) values[at + i] += corrections[i];
      corrections.fill(0);
    }
  });
}

/**
 * The heuristic of Kuijpers's section 6.6: prepay all that is allowed wherever a fully callable loan would be called,
 * and nothing elsewhere. A borrower can do this, so the right is worth at least as much.
 */
export function boundaryHeuristicValue(
  lattice: Lattice,
  rights: readonly Exercise[],
  { allowance, years }: Allowance,
  intervals: number,
): number {
  const region = exerciseRegion(lattice, rights);
  return solve(lattice, rights, years, { parts: 1, intervals }, 0, (table, left, k) => {
    const choice = new Float64Array(table.payoffs.length);
    for (let point = 1; point <= intervals; point++) {
      table.prepay(point, allowance / rights[k].balance, 0, 0, choice.length, choice);
      const at = table.offset(left, point);
      for (let i = 0; i < choice.length; i++) if (region[k][i]) table.values[at + i] = choice[i];
    }
  })[0];
}
