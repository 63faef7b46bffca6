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
import { sumOf } from "../../math/sums.js";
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

/** The most values that are held at one date: 256 MB. */
const MAX_VALUES = 32_000_000;

/**
 * The range of points of u that is stored for one number of parts left. Its layers start at `firstLayer`. No borrower's
 * balance can be below `lowest`. A balance above `highest` cannot all be prepaid, so W is constant there.
 */
interface Span {
  readonly lowest: number;
  readonly highest: number;
  readonly firstLayer: number;
}

const layerOf = ({ lowest, highest, firstLayer }: Span, point: number): number =>
  firstLayer + Math.min(highest, Math.max(lowest, point)) - lowest;

/** For each year of the rights, a span for each count of parts left. */
function spansOf(rights: readonly Exercise[], { allowance, years }: Allowance, grid: PartialGrid): Map<number, Span[]> {
  const { parts, intervals } = grid;
  // The most points by which one part lowers u in each year.
  const strides = new Map<number, number>();
  rights.forEach(({ balance }, k) => {
    const stride = Math.ceil((intervals * allowance) / parts / balance);
    strides.set(years[k], Math.max(stride, strides.get(years[k]) ?? 0));
  });
  let later = parts * sumOf([...strides.values()]);
  const reach = intervals - later;
  const spans = new Map<number, Span[]>();
  for (const [year, stride] of strides) {
    later -= parts * stride;
    const own: Span[] = [];
    for (let left = 0, firstLayer = 0; left <= parts; left++) {
      const usable = later + left * stride;
      const lowest = Math.max(0, reach + usable);
      const highest = Math.max(lowest, Math.min(intervals, usable));
      own.push({ lowest, highest, firstLayer });
      firstLayer += highest - lowest + 1;
    }
    spans.set(year, own);
  }
  return spans;
}

/** One right's values, in layers by parts left and then by point of u. */
export class AllowanceTable {
  constructor(
    readonly values: Float64Array,
    readonly payoffs: Float64Array,
    readonly spans: readonly Span[],
    readonly intervals: number,
  ) {}

  offset(left: number, point: number): number {
    return layerOf(this.spans[left], point) * this.payoffs.length;
  }

  /** Prepaying `share` at a point of u, and having `left` parts left, leads between the layers at `low` and `high`. */
  prepay(point: number, share: number, left: number): { prepaid: number; low: number; high: number; weight: number } {
    const { intervals } = this;
    const rest = Math.max(0, point - share * intervals);
    const below = Math.min(intervals - 1, Math.floor(rest));
    return {
      prepaid: (point - rest) / intervals,
      low: this.offset(left, below),
      high: this.offset(left, below + 1),
      weight: rest - below,
    };
  }

  /** By node: the value of prepaying `share` at a point of u, with nothing left for this year. */
  afterSpending(point: number, share: number): Float64Array {
    const { values } = this;
    const { prepaid, low, high, weight } = this.prepay(point, share, 0);
    return this.payoffs.map(
      (payoff, i) => prepaid * payoff + (1 - weight) * values[low + i] + weight * values[high + i],
    );
  }

  /**
   * By node: what `afterSpending` gains over holding on, for an allowance in one part. Nothing is prepaid at a loss.
   */
  gains(point: number, share: number): Float64Array {
    const held = this.offset(1, point);
    return this.afterSpending(point, share).map((choice, i) =>
      Math.min(this.payoffs[i], choice - this.values[held + i]),
    );
  }
}

/** Rolls a table back over all rights. `spend` updates the layers with `left` parts, from those with fewer. */
function solve(
  lattice: Lattice,
  rights: readonly Exercise[],
  policy: Allowance,
  grid: PartialGrid,
  date: number,
  spend: (table: AllowanceTable, left: number, k: number) => void,
): Float64Array {
  const { years } = policy;
  const { parts, intervals } = grid;
  const widest = rights[rights.length - 1].payoffs.length;
  if ((parts + 1) * (intervals + 1) * widest > MAX_VALUES) {
    throw new InputError(
      `Partial prepayment on ${widest} nodes a date is past the limit of ${MAX_VALUES} values: ` +
        "lower --allowance-parts, --balance-intervals or --steps-per-year",
    );
  }
  const byYear = spansOf(rights, policy, grid);
  // What is held as a year opens: its layers with every part left.
  let opening: Span = { lowest: 0, highest: 0, firstLayer: 0 };
  return induct(lattice, rights, 1, date, (held, k) => {
    const { payoffs } = rights[k];
    const nodes = payoffs.length;
    const spans = byYear.get(years[k])!;
    let values = held;
    // At the end of a year, what is left of its allowance makes no difference.
    if (years[k] !== years[k + 1]) {
      values = new Float64Array((layerOf(spans[parts], intervals) + 1) * nodes);
      for (const span of spans) {
        for (let point = span.lowest; point <= span.highest; point++) {
          const from = layerOf(opening, point) * nodes;
          values.set(held.subarray(from, from + nodes), layerOf(span, point) * nodes);
        }
      }
    }
    const table = new AllowanceTable(values, payoffs, spans, intervals);
    const opensYear = years[k] !== years[k - 1];
    for (let left = parts; left >= (opensYear ? parts : 1); left--) spend(table, left, k);
    if (!opensYear) return values;
    opening = { ...spans[parts], firstLayer: 0 };
    return values.subarray(spans[parts].firstLayer * nodes);
  });
}

/** `watch` is shown the values of holding on at each right, before the decision changes them. */
export function amortisingValues(
  lattice: Lattice,
  rights: readonly Exercise[],
  policy: Allowance,
  grid: PartialGrid,
  date = 0,
  watch?: (table: AllowanceTable, k: number) => void,
): Float64Array {
  return solve(lattice, rights, policy, grid, date, (table, left, k) => {
    if (left === grid.parts) watch?.(table, k);
    const { values, payoffs } = table;
    const part = policy.allowance / grid.parts / rights[k].balance;
    // Nothing is prepaid at a loss. The margin lets a kink at the edge be seen.
    const from = Math.max(0, payoffs.findIndex((payoff) => payoff > 0) - 2);
    const to = Math.min(payoffs.length, payoffs.findLastIndex((payoff) => payoff > 0) + 3);
    const [previous, gains, corrections] = [0, 1, 2].map(() => new Float64Array(to - from));
    const { lowest, highest } = table.spans[left];
    for (let point = Math.max(1, lowest); point <= highest; point++) {
      const at = table.offset(left, point) + from;
      for (let i = 0; i < previous.length; i++) previous[i] = values[at + i];
      for (let spent = 1; spent <= left && (spent - 1) * part * grid.intervals < point; spent++) {
        const { prepaid, low, high, weight } = table.prepay(point, spent * part, left - spent);
        for (let i = 0, node = from; node < to; i++, node++) {
          const choice = prepaid * payoffs[node] + (1 - weight) * values[low + node] + weight * values[high + node];
          if (choice > values[at + i]) values[at + i] = choice;
          gains[i] = choice - previous[i];
          previous[i] = choice;
        }
        if (lattice.continuous) correctKinks(corrections, gains);
      }
      if (!lattice.continuous) continue;
      for (let i = 0; i < corrections.length; i++) {
        values[at + i] += corrections[i];
        corrections[i] = 0;
      }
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
  policy: Allowance,
  intervals: number,
): number {
  const region = exerciseRegion(lattice, rights);
  return solve(lattice, rights, policy, { parts: 1, intervals }, 0, (table, left, k) => {
    const { lowest, highest } = table.spans[left];
    for (let point = Math.max(1, lowest); point <= highest; point++) {
      const at = table.offset(left, point);
      table.afterSpending(point, policy.allowance / rights[k].balance).forEach((choice, i) => {
        if (region[k][i]) table.values[at + i] = choice;
      });
    }
  })[0];
}

/**
 * The share of each node at which `gains` are positive. On a `continuous` grid, a node stands for half a step to each
 * side.
 */
function positiveShares(gains: Float64Array, continuous: boolean): Float64Array {
  const shares = gains.map((gain) => Number(gain > 0));
  for (let i = 0; continuous && i + 1 < gains.length; i++) {
    if (gains[i] > 0 === gains[i + 1] > 0) continue;
    const pastMiddle = gains[i] / (gains[i] - gains[i + 1]) - 0.5;
    shares[pastMiddle < 0 ? i : i + 1] += gains[i] > 0 ? pastMiddle : -pastMiddle;
  }
  return shares;
}

/**
 * The share of borrowers who spend a year's allowance, of those who still have it: by right, then by point of u, then
 * by node. It is spent whole, which changes a fair rate by under 0.02 bp from spending it in eighths.
 */
export function spendingRegions(
  lattice: Lattice,
  rights: readonly Exercise[],
  policy: Allowance,
  intervals: number,
): Float32Array[] {
  const regions = rights.map(({ payoffs }) => new Float32Array((intervals + 1) * payoffs.length));
  amortisingValues(lattice, rights, policy, { parts: 1, intervals }, 0, (table, k) => {
    const nodes = table.payoffs.length;
    const { lowest, highest } = table.spans[1];
    for (let point = Math.max(1, lowest); point <= highest; point++) {
      const gains = table.gains(point, policy.allowance / rights[k].balance);
      regions[k].set(positiveShares(gains, lattice.continuous), point * nodes);
    }
    for (let point = highest + 1; point <= intervals; point++)
      regions[k].copyWithin(point * nodes, highest * nodes, (highest + 1) * nodes);
  });
  return regions;
}
