import type { Flows } from "../../contracts/linear/form.js";
import { SAME_TIME } from "../../market/dates/schedule.js";
import { knotBelow } from "../../math/interpolation.js";

/** How the nodes of one date lead to those of the next. */
export interface Branching {
  readonly branches: number;
  /** The node that branch b of node i reaches, at i · branches + b. */
  readonly targets: Int32Array;
  /** Laid out as `targets`, or one row that every node shares. */
  readonly probabilities: Float64Array;
  readonly nextNodes: number;
}

export interface LatticeStep extends Branching {
  /** Each node's price of one unit paid at the next date. */
  readonly discounts: Float64Array;
}

/** Interest rates on a finite set of nodes, fitted to a curve. Step n leads from `times[n]` to `times[n + 1]`. */
export interface Lattice {
  /** Ascending from 0, where there is one node. */
  readonly times: readonly number[];
  readonly steps: readonly LatticeStep[];
  /** Whether the nodes are an even grid that samples a continuous state, so that a kink can lie between two. */
  readonly continuous: boolean;
  /** The value at each node of date n of flows paid then or later. */
  presentValue(n: number, flows: Flows): Float64Array;
}

/** How far apart two nodes' probabilities lie: 0 where all nodes share one row. */
const strideOf = ({ probabilities, branches }: Branching): number => (probabilities.length === branches ? 0 : branches);

export function nodesAt({ steps }: Pick<Lattice, "steps">, n: number): number {
  return n === 0 ? 1 : steps[n - 1].nextNodes;
}

/** The last date that is not after `time`. */
export const dateBefore = (times: readonly number[], time: number): number => knotBelow(times, time + SAME_TIME);

/** The date at `time`, which the lattice was built to hold. */
export function dateAt({ times }: Lattice, time: number): number {
  const n = dateBefore(times, time);
  if (Math.abs(times[n] - time) > SAME_TIME) throw new Error(`The lattice has no date at ${time} years`);
  return n;
}

/** Today and each of `times` once, ascending. */
export function distinctTimes(times: readonly number[]): number[] {
  return [0, ...times].sort((a, b) => a - b).filter((time, i, all) => i === 0 || time - all[i - 1] > SAME_TIME);
}

/** `stepBack` for four layers at once, so that each branch is read only once for the four. */
function stepFourBack(step: LatticeStep, values: Float64Array, result: Float64Array, layer: number): void {
  const { branches, targets, probabilities, nextNodes, discounts } = step;
  const nodes = discounts.length;
  const shared = strideOf(step) === 0;
  // Whole-number sums that are cut to 32 bits need no check for overflow.
  const first = (layer * nextNodes) | 0;
  const second = (first + nextNodes) | 0;
  const third = (second + nextNodes) | 0;
  const fourth = (third + nextNodes) | 0;
  for (let i = 0, b = 0; i < nodes; i++) {
    let s0 = 0;
    let s1 = 0;
    let s2 = 0;
    let s3 = 0;
    for (let end = (b + branches) | 0, odds = shared ? 0 : b; b < end; b = (b + 1) | 0, odds = (odds + 1) | 0) {
      const p = probabilities[odds];
      const target = targets[b];
      s0 += p * values[(first + target) | 0];
      s1 += p * values[(second + target) | 0];
      s2 += p * values[(third + target) | 0];
      s3 += p * values[(fourth + target) | 0];
    }
    const at = layer * nodes + i;
    result[at] = s0 * discounts[i];
    result[at + nodes] = s1 * discounts[i];
    result[at + 2 * nodes] = s2 * discounts[i];
    result[at + 3 * nodes] = s3 * discounts[i];
  }
}

/** Discounted expectations, one step back. `values` holds any number of layers, each with one entry per node. */
export function stepBack(step: LatticeStep, values: Float64Array): Float64Array {
  const { branches, targets, probabilities, nextNodes, discounts } = step;
  const nodes = discounts.length;
  const layers = values.length / nextNodes;
  const stride = strideOf(step);
  const result = new Float64Array(layers * nodes);
  let layer = 0;
  // Most of a walk's time is spent here, so its short sums are written out.
  for (; stride === 0 && branches <= 3 && branches > 1 && layer < layers; layer++) {
    const from = layer * nextNodes;
    const to = layer * nodes;
    const p0 = probabilities[0];
    const p1 = probabilities[1];
    const p2 = branches === 3 ? probabilities[2] : 0;
    for (let i = 0, at = 0; i < nodes; i++, at += branches) {
      const sum = p0 * values[from + targets[at]] + p1 * values[from + targets[at + 1]];
      result[to + i] = (p2 > 0 ? sum + p2 * values[from + targets[at + 2]] : sum) * discounts[i];
    }
  }
  for (; layer + 4 <= layers; layer += 4) stepFourBack(step, values, result, layer);
  for (; layer < layers; layer++) {
    for (let i = 0; i < nodes; i++) {
      let sum = 0;
      for (let b = 0; b < branches; b++) {
        sum += probabilities[i * stride + b] * values[layer * nextNodes + targets[i * branches + b]];
      }
      result[layer * nodes + i] = sum * discounts[i];
    }
  }
  return result;
}

/** Layers of values at date `from`, as seen from the earlier date `to`. */
export function rollBack(lattice: Lattice, values: Float64Array, from: number, to: number): Float64Array {
  for (let n = from - 1; n >= to; n--) values = stepBack(lattice.steps[n], values);
  return values;
}

/** Carries a weight on each node one step forward, split by probability and not discounted. */
export function stepForward(branching: Branching, weights: Float64Array): Float64Array {
  const { branches, targets, probabilities, nextNodes } = branching;
  const result = new Float64Array(nextNodes);
  const stride = strideOf(branching);
  for (let i = 0; i < weights.length; i++) {
    for (let b = 0; b < branches; b++) result[targets[i * branches + b]] += weights[i] * probabilities[i * stride + b];
  }
  return result;
}

/** A node, and the price at some earlier node of one unit paid there alone. */
export interface Reached {
  readonly node: number;
  readonly price: number;
}

/** Where each branch of a node leads. */
export function successors(step: LatticeStep, node: number): Reached[] {
  const { branches, targets, probabilities, discounts } = step;
  const row = node * strideOf(step);
  return Array.from({ length: branches }, (_, b) => ({
    node: targets[node * branches + b],
    price: discounts[node] * probabilities[row + b],
  }));
}

/** The continuously compounded rate over one step, at each node of date n. */
export function shortRates({ times, steps }: Lattice, n: number): Float64Array {
  return steps[n].discounts.map((discount) => -Math.log(discount) / (times[n + 1] - times[n]));
}
