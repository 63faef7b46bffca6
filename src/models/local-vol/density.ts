/**
 * The forward equation of a local-volatility model, for the very steps that its paths take. Each node of a grid in x
 * carries its Arrow–Debreu price, over today's discount factor, and the mean and variance of y given x.
 */
import { Stencil } from "../../math/gaussian-stencil.js";
import { localVariance, type Slice, type StepCoefficients } from "./surface.js";

export interface Density {
  /** The nodes are x = (i − centre) · spacing. */
  readonly spacing: number;
  readonly centre: number;
  readonly masses: Float64Array;
  readonly meanY: Float64Array;
  readonly deviationY: Float64Array;
}

export const AT_THE_START: Density = {
  spacing: 1,
  centre: 0,
  masses: Float64Array.of(1),
  meanY: Float64Array.of(0),
  deviationY: Float64Array.of(0),
};

const NEGLIGIBLE = 1e-13;
const stencil = new Stencil();

/** One step on, onto a grid of `half` nodes on each side of 0. Its end nodes gather what would fall beyond them. */
export function stepForward(
  from: Density,
  { B, decay, unit }: StepCoefficients,
  slice: Slice,
  spacing: number,
  half: number,
): Density {
  const last = 2 * half;
  const [masses, meanY, deviationY] = [0, 1, 2].map(() => new Float64Array(last + 1));
  let most = 0;
  for (let i = 0; i < from.masses.length; i++) {
    if (Math.abs(from.masses[i]) < NEGLIGIBLE) continue;
    const x = (i - from.centre) * from.spacing;
    const added = unit * localVariance(slice, x);
    const y = from.meanY[i];
    const spreadY = from.deviationY[i] ** 2;
    const mass = from.masses[i] * Math.exp(-B * (x + (B * y) / 2));
    // Paths at one x differ in y, and so in their drift: to first order that adds variance, and ties y′ to x′.
    const variance = added + (decay * B) ** 2 * spreadY;
    const mean = (decay * (x + B * y)) / spacing + half;
    stencil.place(mean, Math.sqrt(variance) / spacing);
    const { first, count, weights } = stencil;
    const slope = (decay ** 3 * B * spreadY * spacing) / variance;
    const rest = decay ** 4 * spreadY * (added / variance);
    const nextY = decay * decay * y + added;
    most = Math.max(most, nextY);
    for (let j = 0, atNode = nextY + slope * (first - mean); j < count; j++, atNode += slope) {
      const node = Math.min(last, Math.max(0, first + j));
      const weight = mass * weights[j];
      masses[node] += weight;
      meanY[node] += weight * atNode;
      deviationY[node] += weight * (atNode * atNode + rest);
    }
  }
  for (let i = 0; i <= last; i++) {
    const known = masses[i] > NEGLIGIBLE;
    // Where a stencil's weights nearly cancel, a ratio of sums could be anything.
    meanY[i] = known ? Math.min(2 * most, Math.max(0, meanY[i] / masses[i])) : most / 2;
    deviationY[i] = known ? Math.min(meanY[i], Math.sqrt(Math.max(0, deviationY[i] / masses[i] - meanY[i] ** 2))) : 0;
  }
  return { spacing, centre: half, masses, meanY, deviationY };
}
