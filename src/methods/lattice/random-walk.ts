import { nextGrid, ONE_NODE } from "./gaussian-grid.js";
import type { Branching } from "./lattice.js";

/** A walk is followed this many standard deviations out. Beyond lies a probability of 1e-15. */
const REACH = 8;

/** The fewest heads in n tosses that are kept. The most is n less this. */
const fewest = (n: number): number => Math.max(0, Math.ceil((n - REACH * Math.sqrt(n)) / 2));
const width = (n: number): number => n - 2 * fewest(n) + 1;
const place = (n: number, heads: number): number => Math.min(width(n) - 1, Math.max(0, heads - fewest(n)));

/** Recombining random walks that start at 0. */
interface Walk {
  nodes(n: number): number;
  branching(n: number): Branching;
  /** Σ deviations[f] · S_f/√n at each node of step n, where S_f is a walk's position. */
  states(n: number, deviations: readonly number[]): Float64Array;
}

/** Up or down with equal chances (Kuijpers, eq. 3.1). Nodes ascend. */
export const ONE_FACTOR: Walk = {
  nodes: width,
  branching(n) {
    const targets = new Int32Array(2 * width(n));
    const shift = fewest(n) - fewest(n + 1);
    const last = width(n + 1) - 1;
    for (let i = 0; i < targets.length; i++) targets[i] = Math.min(last, Math.max(0, shift + ((i + 1) >> 1)));
    return { branches: 2, targets, probabilities: Float64Array.of(0.5, 0.5), nextNodes: last + 1 };
  },
  states(n, [deviation]) {
    const unit = deviation / Math.sqrt(n || 1);
    const lowest = 2 * fewest(n) - n;
    const states = new Float64Array(width(n));
    for (let i = 0; i < states.length; i++) states[i] = unit * (lowest + 2 * i);
    return states;
  },
};

/**
 * The Brownian motion that one walk tends to, at any `times`. A walk's steps all have one variance, so it gives a date
 * between two of them too much or too little, and its first few are too coarse for an option.
 */
export function brownianWalk(times: readonly number[]): Walk {
  const grids = [ONE_NODE];
  const branchings = times.slice(1).map((time, n) => {
    const deviation = Math.sqrt(time);
    const step = { decay: 1, move: Math.sqrt(time - times[n]), deviation, tilt: deviation };
    const { grid, branching } = nextGrid(grids[n], step, 1);
    grids.push(grid);
    return branching;
  });
  return {
    nodes: (n) => grids[n].nodes,
    branching: (n) => branchings[n],
    states(n, [deviation]) {
      const { lowest, nodes, spacing } = grids[n];
      const unit = n > 0 ? (deviation * spacing) / Math.sqrt(times[n]) : 0;
      return Float64Array.from({ length: nodes }, (_, i) => unit * (lowest + i));
    },
  };
}

/** Where the nodes with each number of falls start at step n, and then their total. */
function rowStarts(n: number): number[] {
  const starts = [0];
  for (let row = 0; row < width(n); row++) starts.push(starts[row] + width(fewest(n) + row));
  return starts;
}

/**
 * The first walk rises with probability ½; when it falls, the second rises or falls (eq. 3.17). A node is the number
 * of falls of the first, and the number of rises of the second among them.
 *
 * The second walk has half the variance of the first. Eq. 3.21 scales it up by √2, but the thesis's parameters give
 * its tables only without that factor, so it is left out.
 */
export const TWO_FACTORS: Walk = {
  nodes: (n) => rowStarts(n)[width(n)],
  branching(n) {
    const starts = rowStarts(n + 1);
    const targets = new Int32Array(3 * TWO_FACTORS.nodes(n));
    const locate = (falls: number): ((rises: number) => number) => {
      const row = place(n + 1, falls);
      const kept = fewest(n + 1) + row;
      const low = fewest(kept);
      const last = width(kept) - 1;
      return (rises) => starts[row] + Math.min(last, Math.max(0, rises - low));
    };
    for (let falls = fewest(n), at = 0; falls <= n - fewest(n); falls++) {
      const afterRise = locate(falls);
      const afterFall = locate(falls + 1);
      const low = fewest(falls);
      for (let rises = low; rises <= falls - low; rises++) {
        targets[at++] = afterRise(rises);
        targets[at++] = afterFall(rises);
        targets[at++] = afterFall(rises + 1);
      }
    }
    return { branches: 3, targets, probabilities: Float64Array.of(0.5, 0.25, 0.25), nextNodes: starts[width(n + 1)] };
  },
  states(n, deviations) {
    const [first, second] = deviations.map((deviation) => deviation / Math.sqrt(n || 1));
    const states = new Float64Array(TWO_FACTORS.nodes(n));
    for (let falls = fewest(n), at = 0; falls <= n - fewest(n); falls++) {
      const low = fewest(falls);
      for (let rises = low; rises <= falls - low; rises++) {
        states[at++] = first * (n - 2 * falls) + second * (2 * rises - falls);
      }
    }
    return states;
  },
};
