/** From what a family's representatives are worth to the coefficients that give its other loans' results. */
import type { Valued } from "../engine/job.js";
import { solveFactored } from "../math/cholesky.js";
import { sumOf, sumOfSquares } from "../math/sums.js";
import { exactly, summarise, type Estimate } from "../methods/montecarlo/estimate.js";
import { GROUPS } from "../methods/montecarlo/path-source.js";
import type { Family } from "./family.js";
import { RISK_OUTPUTS, VALUE_OUTPUTS, type Coefficients } from "./protocol.js";
import { heldOutVariances } from "./regression.js";
import type { Sketch } from "./sketch.js";

/** One output. Its errors are per unit of a loan's scale. */
export interface Learnt {
  /** By representative: its coefficient, and then by group of paths how far that group's lies from it. */
  readonly coefficients: Float64Array;
  readonly deviations: Float64Array;
  /** The simulation's error. */
  readonly noise: number;
  /** The pool's error on one loan, and the part of it that does not average out over many. */
  readonly error: number;
  readonly bias: number;
}

type Residuals = readonly (readonly Estimate[])[];

/** `residuals` are by representative, for the family's first few, and then by output. */
function regress({ factor, representatives, errors }: Family, residuals: Residuals, width: number): Learnt[] {
  const count = residuals.length;
  const variances = heldOutVariances(factor, representatives.length, count);
  const scales = representatives.slice(0, count).map(({ scale }) => scale);
  // Only those that were drawn at random are like the family as a whole.
  const tried = Math.min(count, errors.length);
  const sizeOf = (values: readonly number[]): number => Math.sqrt(sumOfSquares(values.slice(0, tried)));
  const perScale = (sizes: readonly number[]): number => sizeOf(sizes) / sizeOf(scales) || 0;
  const solved = (targets: readonly number[]): Float64Array => {
    const x = Float64Array.from(targets, (target, i) => target / scales[i]);
    if (x.some((value) => value !== 0)) solveFactored(factor, representatives.length, x);
    return x;
  };
  return Array.from({ length: width }, (_, output) => {
    const figures = residuals.map((row) => summarise(row[output]));
    const coefficients = solved(figures.map(({ value }) => value));
    const deviations = new Float64Array(count * GROUPS);
    for (let group = 0; group < GROUPS; group++) {
      const own = solved(residuals.map((row, i) => row[output][group] - figures[i].value));
      own.forEach((value, i) => (deviations[i * GROUPS + group] = value));
    }
    const error = perScale(scales.map((scale, i) => scale * coefficients[i] * variances[i]));
    const noise = perScale(figures.map(({ standardError }) => standardError));
    return { coefficients, deviations, noise, error, bias: error / Math.sqrt(tried || 1) };
  });
}

const less = (estimate: Estimate | null | undefined, sketched: number): Estimate =>
  (estimate ?? exactly(0)).map((value) => value - sketched);

/** The outputs of `VALUE_OUTPUTS`, and of `RISK_OUTPUTS` and the measures. `risks` are of the first representatives. */
export function learn(family: Family, risks: readonly Valued[], sketch: Sketch): { value: Learnt[]; risk: Learnt[] } {
  const { representatives, valued } = family;
  const valueRows: Estimate[][] = [];
  const riskRows: Estimate[][] = [];
  representatives.forEach(({ trade }, i) => {
    const { value, life } = valued[i];
    sketch.read(trade);
    sketch.expect();
    valueRows.push([less(value, sketch.value), exactly(life ? life.value - sketch.flows.life() : 0)]);
    if (i >= risks.length) return;
    const { gap, owned, measures, position, scheduled } = risks[i];
    const beyondValue = owned?.map((worth, group) => worth - position * (risks[i].value[group] - scheduled));
    const shapes = sketch.shapesFor(measures.map((one) => (one ? summarise(one).value : 0)));
    sketch.measure(shapes);
    const missed = measures.map((one, m) => less(one, sketch.measures[m]));
    riskRows.push([less(gap, 0), less(beyondValue, 0), ...Array.from(shapes, exactly), ...missed]);
  });
  const [value, life] = regress(family, valueRows, VALUE_OUTPUTS.width);
  const lifeNoise =
    sumOf(valued.map((one) => one.life?.standardError ?? 0)) / sumOf(representatives.map((one) => one.scale));
  return {
    value: [value, { ...life, noise: lifeNoise }],
    risk: regress(family, riskRows, RISK_OUTPUTS.measures + sketch.measures.length),
  };
}

/** What a worker needs of them. */
export function coefficientsOf(outputs: readonly Learnt[]): Coefficients {
  const count = outputs[0].coefficients.length;
  const values = Array.from({ length: count }, (_, i) => outputs.map(({ coefficients }) => coefficients[i])).flat();
  return { count, width: outputs.length, values };
}
