/**
 * The forward equation of a local-volatility model, for the very steps that its paths take. Each node of a grid in x
 * carries its Arrow–Debreu price, over today's discount factor, and three moments of y given x, as two points with
 * their chances. y is far from normal: a few paths meet a high volatility, and their drift carries them away.
 */
import { Stencil } from "../../math/gaussian-stencil.js";
import { localVariance, type Slice, type StepCoefficients } from "./surface.js";

export interface Density {
  /** The nodes are x = (i − centre) · spacing. */
  readonly spacing: number;
  readonly centre: number;
  readonly masses: Float64Array;
  readonly meanY: Float64Array;
  /** y lies this far above its mean, or that far below, with the chances that keep the mean. */
  readonly aboveY: Float64Array;
  readonly belowY: Float64Array;
}

export const AT_THE_START: Density = {
  spacing: 1,
  centre: 0,
  masses: Float64Array.of(1),
  meanY: Float64Array.of(0),
  aboveY: Float64Array.of(0),
  belowY: Float64Array.of(0),
};

const NEGLIGIBLE = 1e-13;
const stencil = new Stencil();

/** The chance of the higher y at a node. */
export const chanceAbove = ({ aboveY, belowY }: Density, i: number): number => belowY[i] / (aboveY[i] + belowY[i]) || 0;

/** One step on, onto a grid of `half` nodes on each side of 0. Its end nodes gather what would fall beyond them. */
export function stepDensity(
  from: Density,
  { B, decay, unit }: StepCoefficients,
  slice: Slice,
  spacing: number,
  half: number,
): Density {
  const last = 2 * half;
  // At first `meanY`, `aboveY` and `belowY` gather the sums of y, y² and y³. The last loop converts them.
  const [masses, meanY, aboveY, belowY] = [0, 1, 2, 3].map(() => new Float64Array(last + 1));
  let most = 0;
  function spread(x: number, y: number, added: number, before: number): void {
    const mass = before * Math.exp(-B * (x + (B * y) / 2));
    stencil.place((decay * (x + B * y)) / spacing + half, Math.sqrt(added) / spacing);
    const { first, count, weights } = stencil;
    const nextY = decay * decay * y + added;
    most = Math.max(most, nextY);
    for (let j = 0; j < count; j++) {
      const node = Math.min(last, Math.max(0, first + j));
      const weight = mass * weights[j];
      masses[node] += weight;
      meanY[node] += weight * nextY;
      aboveY[node] += weight * nextY * nextY;
      belowY[node] += weight * nextY * nextY * nextY;
    }
  }
  for (let i = 0; i < from.masses.length; i++) {
    if (Math.abs(from.masses[i]) < NEGLIGIBLE) continue;
    const x = (i - from.centre) * from.spacing;
    const added = unit * localVariance(slice, x);
    // Where y does not move x, only its mean is read.
    const chance = B > 0 ? chanceAbove(from, i) : 0;
    if (chance > 0) spread(x, from.meanY[i] + from.aboveY[i], added, chance * from.masses[i]);
    spread(x, from.meanY[i] - (chance > 0 ? from.belowY[i] : 0), added, (1 - chance) * from.masses[i]);
  }
  for (let i = 0; i <= last; i++) {
    const known = masses[i] > NEGLIGIBLE;
    // Where a stencil's weights nearly cancel, a ratio of sums could be anything.
    const mean = known ? Math.min(2 * most, Math.max(0, meanY[i] / masses[i])) : most / 2;
    const variance = known ? aboveY[i] / masses[i] - mean ** 2 : 0;
    const lean = (belowY[i] / masses[i] - mean ** 3 - 3 * mean * variance) / (2 * variance);
    const gap = Math.sqrt(variance + lean ** 2);
    const varies = variance > (1e-4 * mean) ** 2;
    meanY[i] = mean;
    aboveY[i] = varies ? Math.min(2 * most, gap + lean) : 0;
    belowY[i] = varies ? Math.min(mean, gap - lean) : 0;
  }
  return { spacing, centre: half, masses, meanY, aboveY, belowY };
}
