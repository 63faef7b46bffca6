/** How likely a figure is across the nodes of one date, under the lattice's own probabilities. */
import { interpolate } from "../../math/interpolation.js";
import { dot, sumOf } from "../../math/sums.js";
import { stepForward, type Lattice } from "./lattice.js";

/** Nodes less likely than this are left out. */
const NEGLIGIBLE = 1e-5;

export interface RateOutcome {
  readonly rate: number;
  readonly probability: number;
}

/** The rate at each likely node of a date, ascending. The probabilities add up to 1. */
export function outcomesAt(lattice: Lattice, date: number, rateAt: (node: number) => number): RateOutcome[] {
  let chances: Float64Array = Float64Array.of(1);
  for (const step of lattice.steps.slice(0, date)) chances = stepForward(step, chances);
  const nodes = [...chances.keys()].filter((node) => chances[node] >= NEGLIGIBLE);
  const total = sumOf(nodes.map((node) => chances[node]));
  return nodes
    .map((node) => ({ rate: rateAt(node), probability: chances[node] / total }))
    .sort((a, b) => a.rate - b.rate);
}

export function rateDeviation(outcomes: readonly RateOutcome[]): number {
  const probabilities = outcomes.map(({ probability }) => probability);
  const rates = outcomes.map(({ rate }) => rate);
  const mean = dot(rates, probabilities);
  const squares = rates.map((rate) => (rate - mean) ** 2);
  return Math.sqrt(dot(squares, probabilities));
}

/** The rate below which a share of the probability lies. Half of a node's lies on each side of it. */
export function rateQuantile(outcomes: readonly RateOutcome[], share: number): number {
  let below = 0;
  const shares = outcomes.map(({ probability }) => {
    below += probability;
    return below - probability / 2;
  });
  const rates = outcomes.map(({ rate }) => rate);
  return interpolate(shares, rates, share);
}
