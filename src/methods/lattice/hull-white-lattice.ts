/**
 * Hull-White as a lattice with one date per decision. The state is x = mean + z, where the mean takes the drift of the
 * model's step and z its noise. That step is exact.
 */
import type { Flows } from "../../contracts/linear/form.js";
import { InputError } from "../../errors.js";
import type { Curve } from "../../market/types.js";
import { decayIntegral } from "../../math/decay.js";
import type { HullWhite } from "../../models/hull-white/model.js";
import { nextGrid, ONE_NODE, type GaussianGrid } from "./gaussian-grid.js";
import { distinctTimes, type Lattice, type LatticeStep } from "./lattice.js";

/** Beyond this standard deviation of a logarithm, the grid is too coarse for a bond. */
const MAX_BOND_DEVIATION = 5;

export interface HullWhiteLattice extends Lattice {
  /** The state x at node i of date n. */
  stateAt(n: number, i: number): number;
}

/** A lattice with a date at each of `decisions`, which values flows up to `horizon`. `density` refines its grid. */
export function hullWhiteLattice(
  model: HullWhite,
  curve: Curve,
  decisions: readonly number[],
  horizon: number,
  density: number,
): HullWhiteLattice {
  const kappa = model.meanReversion;
  const times = distinctTimes(decisions);
  const grids: (GaussianGrid & { mean: number; variance: number })[] = [{ ...ONE_NODE, mean: 0, variance: 0 }];

  /** P(t,T) = P(0,T)/P(0,t) · exp(−B x − ½ B² y) */
  function presentValue(n: number, flows: Flows): Float64Array {
    const { spacing, lowest, nodes, mean, variance } = grids[n];
    const values = new Float64Array(nodes);
    flows.times.forEach((time, j) => {
      const b = decayIntegral(kappa, time - times[n]);
      const forward = (flows.amounts[j] * curve.discount(time)) / curve.discount(times[n]);
      const ratio = Math.exp(-b * spacing);
      let value = forward * Math.exp(-b * (mean + lowest * spacing) - 0.5 * b * b * variance);
      for (let i = 0; i < nodes; i++, value *= ratio) values[i] += value;
    });
    return values;
  }

  const steps = times.slice(1).map((time, n): LatticeStep => {
    const from = grids[n];
    const { decay, drift, deviation: move } = model.step(times[n], time);
    const mean = decay * from.mean + drift;
    const variance = model.variance(time);
    const deviation = Math.sqrt(variance);
    const tilt = mean + variance * decayIntegral(kappa, horizon - time);
    const bondDeviation = deviation * decayIntegral(kappa, horizon - time);
    if (!(bondDeviation <= MAX_BOND_DEVIATION)) {
      throw new InputError(
        `At ${time.toFixed(2)} years the model moves a bond's logarithm by ${bondDeviation.toPrecision(2)} in one ` +
          "standard deviation, too much to value: check the volatility and the mean reversion",
      );
    }
    const { grid, branching } = nextGrid(from, { decay, move, deviation, tilt }, density);
    grids.push({ ...grid, mean, variance });
    return { ...branching, discounts: presentValue(n, { times: [time], amounts: [1] }) };
  });
  const stateAt = (n: number, i: number): number => grids[n].mean + (grids[n].lowest + i) * grids[n].spacing;
  return { times, steps, continuous: true, presentValue, stateAt };
}
