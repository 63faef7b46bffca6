/**
 * A change of numeraire at one date, from one swap's annuity to the next one's. With w(x) the second over the first, a
 * path is weighted by w, and its state becomes the next swap's rate:
 *
 *     x′ = x − y · d ln w/dx
 *
 * Here y is the variance that the path has met, by which a curve with no mean reversion steepens. It is taken at its
 * mean given x, and x′ as the closest straight line in x, so no second state is needed.
 */
import { recordOf, type Fields } from "../../../kernels/record.js";
import { SAME_TIME } from "../../market/dates/schedule.js";
import { dot, sumOf } from "../../math/sums.js";
import type { Density } from "./density.js";

/** How the annuity runs off at one date: ln w is tilt · x + bend · x², up to a constant. */
export interface AnnuityRunOff {
  readonly time: number;
  readonly tilt: number;
  readonly bend: number;
}

/** A path at x is weighted by exp(level + tilt · x + bend · x²), and goes on from stretch · x + shift. */
export const ROLL = recordOf("level", "tilt", "bend", "stretch", "shift");
export type Roll = Fields<typeof ROLL> & AnnuityRunOff;
export const NO_ROLL: Fields<typeof ROLL> = { level: 0, tilt: 0, bend: 0, stretch: 1, shift: 0 };

export const rollWeight = ({ level, tilt, bend }: Fields<typeof ROLL>, x: number): number =>
  Math.exp(level + x * (tilt + bend * x));

/** The run-off or the roll at a time, if there is one. */
export function atTime<Dated extends AnnuityRunOff>(all: readonly Dated[], years: number): Dated | undefined {
  return all.find(({ time }) => Math.abs(time - years) <= SAME_TIME);
}

/**
 * The roll for a run-off, and the density after it. Weights have a mean of 1 under `density`, and the next swap rate
 * keeps its forward: today's curve is met.
 */
export function rollOver(runOff: AnnuityRunOff, density: Density): { roll: Roll; density: Density } {
  const { tilt, bend } = runOff;
  const states = density.masses.map((_, i) => (i - density.centre) * density.spacing);
  const weighted = density.masses.map((mass, i) => mass * rollWeight({ ...NO_ROLL, tilt, bend }, states[i]));
  const total = sumOf(weighted);
  const masses = weighted.map((mass) => mass / total);

  const mean = dot(states, masses);
  const covarianceWith = (values: Float64Array): number =>
    dot(
      masses,
      values.map((value, i) => value * (states[i] - mean)),
    );
  const variance = covarianceWith(states);
  const moves = states.map((x, i) => -density.meanY[i] * (tilt + 2 * bend * x));
  const stretch = variance > 0 ? 1 + covarianceWith(moves) / variance : 1;

  // The nodes move with the state.
  const centre = density.centre + (mean / density.spacing || 0);
  return {
    roll: { ...runOff, level: -Math.log(total), stretch, shift: -stretch * mean },
    density: { ...density, masses, centre, spacing: stretch * density.spacing },
  };
}
