/**
 * Hull-White as a lattice with one date per decision. The state is x = mean + z, where the mean takes the drift of the
 * model's step and z its noise. That step is exact, and its branches sample the normal density on an even grid, which
 * integrates smooth values to many digits.
 */
import type { Flows } from "../contracts/contract.js";
import { InputError } from "../errors.js";
import type { Curve } from "../market/types.js";
import { decayed } from "../models/gaussian-bonds.js";
import type { HullWhite } from "../models/hull-white/model.js";
import { distinctTimes, type Branching, type Lattice, type Step } from "./lattice.js";

/** Half the width of the grid and of one node's branches, in standard deviations. */
const GRID_REACH = 5.5;
const BRANCH_REACH = 5;
/** The grid's spacing is at most this share of the state's standard deviation, and of the step's. */
const STATE_SPACING = 1 / 10;
const STEP_SPACING = 0.8;
/** A step that moves less than this share of the state's standard deviation does not refine the grid. */
const SMALL_STEP = 1 / 40;

/** Beyond this standard deviation of a logarithm, the grid is too coarse for a bond. */
const MAX_BOND_DEVIATION = 5;

/** The nodes z = (lowest + i) · spacing, for 0 ≤ i < nodes. */
interface Grid {
  readonly spacing: number;
  readonly lowest: number;
  readonly nodes: number;
  readonly mean: number;
  readonly variance: number;
}

/** Branches from each node to those around its mean, `weight` giving their odds by distance from it in nodes. */
function branch(from: Grid, to: Grid, decay: number, reach: number, weight: (distance: number) => number): Branching {
  const branches = 2 * reach + 1;
  const targets = new Int32Array(from.nodes * branches);
  const probabilities = new Float64Array(targets.length);
  for (let i = 0; i < from.nodes; i++) {
    const centre = to.spacing > 0 ? (decay * (from.lowest + i) * from.spacing) / to.spacing - to.lowest : 0;
    const first = Math.round(centre) - reach;
    let total = 0;
    for (let b = 0; b < branches; b++) {
      targets[i * branches + b] = Math.min(to.nodes - 1, Math.max(0, first + b));
      total += probabilities[i * branches + b] = weight(first + b - centre);
    }
    for (let b = 0; b < branches; b++) probabilities[i * branches + b] /= total;
  }
  return { branches, targets, probabilities, nextNodes: to.nodes };
}

/** A lattice with a date at each of `decisions`, which values flows up to `horizon`. `density` refines its grid. */
export function hullWhiteLattice(
  model: HullWhite,
  curve: Curve,
  decisions: readonly number[],
  horizon: number,
  density: number,
): Lattice {
  const kappa = model.meanReversion;
  const times = distinctTimes(decisions);
  const grids: Grid[] = [{ spacing: 0, lowest: 0, nodes: 1, mean: 0, variance: 0 }];

  /** P(t,T) = P(0,T)/P(0,t) · exp(−B x − ½ B² y) */
  function presentValue(n: number, flows: Flows): Float64Array {
    const { spacing, lowest, nodes, mean, variance } = grids[n];
    const values = new Float64Array(nodes);
    flows.times.forEach((time, j) => {
      const b = decayed(kappa, time - times[n]);
      const forward = (flows.amounts[j] * curve.discount(time)) / curve.discount(times[n]);
      const ratio = Math.exp(-b * spacing);
      let value = forward * Math.exp(-b * (mean + lowest * spacing) - 0.5 * b * b * variance);
      for (let i = 0; i < nodes; i++, value *= ratio) values[i] += value;
    });
    return values;
  }

  const steps = times.slice(1).map((time, n): Step => {
    const from = grids[n];
    const { decay, drift, deviation: move } = model.step(times[n], time);
    const mean = decay * from.mean + drift;
    const variance = model.variance(time);
    const deviation = Math.sqrt(variance);
    const small = move <= SMALL_STEP * deviation && move <= 0.8 * decay * from.spacing;
    const spacing = small ? decay * from.spacing : Math.min(STEP_SPACING * move, STATE_SPACING * deviation) / density;
    // Long bonds draw their value from low rates, so the grid reaches further down.
    const tilt = mean + variance * decayed(kappa, horizon - time);
    const bondDeviation = deviation * decayed(kappa, horizon - time);
    if (!(bondDeviation <= MAX_BOND_DEVIATION)) {
      throw new InputError(
        `At ${time.toFixed(2)} years the model moves a bond's logarithm by ${bondDeviation.toPrecision(2)} in one ` +
          "standard deviation, too much to value: check the volatility and the mean reversion",
      );
    }
    const count = (distance: number): number => (spacing > 0 ? Math.ceil(distance / spacing) : 0);
    const lowest = -count(GRID_REACH * deviation + tilt);
    const to = { spacing, lowest, nodes: count(GRID_REACH * deviation) - lowest + 1, mean, variance };
    grids.push(to);
    const spread = spacing > 0 ? move / spacing : 0;
    const branching = small
      ? branch(from, to, decay, 1, (distance) => (Math.abs(distance) < 0.5 ? 1 - spread ** 2 : spread ** 2 / 2))
      : branch(from, to, decay, Math.ceil(BRANCH_REACH * spread - 0.5), (d) => Math.exp(-0.5 * (d / spread) ** 2));
    return { ...branching, discounts: presentValue(n, { times: [time], amounts: [1] }) };
  });
  return { times, steps, continuous: true, presentValue };
}
