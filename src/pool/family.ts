/** Chooses a family's representatives: it adds loans of the tape until others, which it holds out, are met. */
import type { Trade } from "../contracts/trade.js";
import type { Valued } from "../engine/job.js";
import { solveFactored } from "../math/cholesky.js";
import { deviationOf, quantileOf } from "../math/statistics.js";
import { dot, sumOf, sumOfSquares } from "../math/sums.js";
import { summarise } from "../methods/montecarlo/estimate.js";
import { matern, squaredDistance } from "./kernel.js";
import { FEATURES, type FamilyFit } from "./protocol.js";
import {
  covarianceFactor,
  firstShape,
  leastKnown,
  likeliestShape,
  pick,
  varianceLeft,
  weighted,
} from "./regression.js";
import type { Points, Shape } from "./regression.js";
import type { Sketch } from "./sketch.js";
import { moveToPrice } from "./spread-search.js";

/** A loan of the sample, without its price, and its sketch. */
export interface Candidate {
  readonly trade: Trade;
  readonly features: Float64Array;
  readonly scale: number;
  readonly sketched: number;
}

/** The pool's errors on the loans that were held out, per unit of notional, with those loans' scales. */
export interface Trial {
  readonly errors: readonly number[];
  readonly scales: readonly number[];
}

export interface Family {
  readonly geometry: Omit<FamilyFit, "value" | "risk">;
  /** In the order in which they were chosen, so that any first few cover the family too. */
  readonly representatives: readonly Candidate[];
  readonly valued: readonly Valued[];
  /** Of their covariance. */
  readonly factor: Float64Array;
  readonly trial: Trial;
  /** Whether the trial met its aim. */
  readonly met: boolean;
}

const REPRESENTATIVES = { first: 24, growth: 1.4, tuned: 260, most: 1200 };
/**
 * In tolerances. A few dozen loans that are held out give only a rough error, and the worst of a tape is five or six
 * times its root mean square, so the aim lies well inside the tolerance.
 */
const AIM = { rms: 0.6, worst: 2.5, mean: 0.15, unlike: 2.5 };
/** A feature's range leaves out this share of the sample at each end, and then widens by `margin` of itself. */
const RANGE = { trimmed: 0.001, margin: 0.25, rounding: 1e-9 };

const rmsOf = (values: readonly number[]): number => Math.sqrt(sumOfSquares(values) / values.length);

/** A loan with a price stands twice: at its own spread, for its value, and near its price, for its risk. */
export function candidatesOf(sample: readonly Trade[], sketch: Sketch): Candidate[] {
  return sample.flatMap((priced) => {
    if (!sketch.read(priced) || sketch.exact) return [];
    const trade = { ...priced, price: undefined };
    const note = (terms: Trade): Candidate => ({
      trade: terms,
      features: sketch.features.slice(),
      scale: sketch.scale,
      sketched: sketch.value,
    });
    const own = note(trade);
    if (priced.price === undefined || moveToPrice(sketch, () => sketch.value) === undefined) return [own];
    const { spread } = sketch.loan;
    return spread >= -0.5 && spread <= 1 ? [own, note({ ...trade, spread })] : [own];
  });
}

function rangesOf(candidates: readonly Candidate[]): Pick<FamilyFit, "lowest" | "highest"> {
  const trimmed = Math.floor(RANGE.trimmed * candidates.length);
  const ranges = Array.from({ length: FEATURES }, (_, d) => {
    const sorted = Float64Array.from(candidates, ({ features }) => features[d]).sort();
    const [low, high] = [sorted[trimmed], sorted[sorted.length - 1 - trimmed]];
    const margin = RANGE.margin * (high - low) + RANGE.rounding;
    return [low - margin, high + margin];
  });
  return { lowest: ranges.map(([low]) => low), highest: ranges.map(([, high]) => high) };
}

export function isWithin(features: Float64Array, { lowest, highest }: Pick<FamilyFit, "lowest" | "highest">): boolean {
  for (let d = 0; d < FEATURES; d++) if (!(features[d] >= lowest[d] && features[d] <= highest[d])) return false;
  return true;
}

/** The features that vary, each over its spread. One that is rarely different counts by its range. */
function standardised(candidates: readonly Candidate[]): { features: number[]; spreads: number[]; points: Points } {
  const all = Array.from({ length: FEATURES }, (_, d) => {
    const values = candidates.map(({ features }) => features[d]);
    return Math.max(deviationOf(values), (Math.max(...values) - Math.min(...values)) / 6);
  });
  const varying = all.flatMap((spread, d) => (spread > RANGE.rounding ? d : []));
  // Loans that are all alike still need a place.
  const features = varying.length > 0 ? varying : [0];
  const spreads = features.map((d) => (varying.length > 0 ? all[d] : 1));
  const values = Float64Array.from(candidates.flatMap((one) => features.map((d, k) => one.features[d] / spreads[k])));
  return { features, spreads, points: { size: features.length, values } };
}

/** What the sketch misses of a loan's value, over its scale. */
const residualOf = ({ sketched, scale }: Candidate, { value }: Valued): number =>
  (summarise(value).value - sketched) / scale;

/** For each of `others`: its predicted residual, the variance that is left at it, and its nearest squared distance. */
function predict(
  known: Points,
  factor: Float64Array,
  residuals: Float64Array,
  { size, values }: Points,
): { residual: number; variance: number; nearest: number }[] {
  const coefficients = residuals.slice();
  solveFactored(factor, residuals.length, coefficients);
  return Array.from({ length: values.length / size }, (_, i) => {
    const distances = residuals.map((__, j) => squaredDistance(values, i * size, known.values, j * size, size));
    const covariances = distances.map(matern);
    const variance = varianceLeft(factor, covariances);
    return { residual: dot(covariances, coefficients), variance, nearest: Math.min(...distances) };
  });
}

/** `noise` is the simulation's own error, below which no fit can be seen to come. */
function meets({ errors }: Trial, tolerance: number, noise: number): boolean {
  const aim = Math.max(tolerance, (1.5 * noise) / AIM.rms);
  const rms = rmsOf(errors);
  return (
    rms <= AIM.rms * aim &&
    errors.every((error) => Math.abs(error) <= AIM.worst * aim) &&
    Math.abs(sumOf(errors)) / errors.length <= AIM.mean * aim + rms / Math.sqrt(errors.length)
  );
}

/** `sample` is in random order. Undefined where it has too few loans to hold some out. */
export async function chooseRepresentatives(
  name: string,
  sample: readonly Candidate[],
  { heldOut, tolerance }: { readonly heldOut: number; readonly tolerance: number },
  valueInFull: (trades: readonly Trade[]) => Promise<Valued[]>,
): Promise<Family | undefined> {
  if (sample.length === 0) return undefined;
  const ranges = rangesOf(sample);
  const usual = sample.filter(({ features }) => isWithin(features, ranges));
  const held = usual.slice(0, Math.min(heldOut, usual.length >> 2));
  if (held.length < 8) return undefined;
  const candidates = usual.slice(held.length);
  const { features, spreads, points: all } = standardised(usual);
  const heldPoints = { ...all, values: all.values.subarray(0, held.length * all.size) };
  const points = { ...all, values: all.values.subarray(held.length * all.size) };
  const importance = candidates.map(({ scale }) => scale * scale);
  const most = Math.min(REPRESENTATIVES.most, candidates.length);

  const truths = await valueInFull(held.map(({ trade }) => trade));
  const noise = rmsOf(truths.map(({ value }) => summarise(value).standardError));
  const valued: Valued[] = [];
  let shape: Shape = firstShape(all.size);
  let chosen: number[] = [];
  for (let count = Math.min(most, REPRESENTATIVES.first); ;) {
    chosen = leastKnown(weighted(points, shape), importance, shape.nugget, chosen, count);
    const representatives = chosen.map((i) => candidates[i]);
    valued.push(...(await valueInFull(representatives.slice(valued.length).map(({ trade }) => trade))));
    const residuals = Float64Array.from(representatives, (one, i) => residualOf(one, valued[i]));
    if (count <= REPRESENTATIVES.tuned) shape = likeliestShape(pick(points, chosen), residuals, shape);

    const known = weighted(pick(points, chosen), shape);
    const factor = covarianceFactor(known, shape.nugget);
    const predicted = predict(known, factor, residuals, weighted(heldPoints, shape));
    const scales = held.map(({ scale }) => scale);
    const errors = held.map((one, i) => one.scale * (predicted[i].residual - residualOf(one, truths[i])));
    const trial = { errors, scales };
    const met = meets(trial, tolerance, noise);
    if (!met && count < most) {
      count = Math.min(most, Math.ceil(count * REPRESENTATIVES.growth));
      continue;
    }

    // The trial says how large an error goes with a given variance.
    const variances = predicted.map(({ variance }, i) => scales[i] * scales[i] * (variance + shape.nugget));
    const allowed = (AIM.unlike * Math.max(tolerance, rmsOf(errors))) ** 2;
    const distances = predicted.map(({ nearest }) => nearest).sort((a, b) => a - b);
    const geometry = {
      name,
      ...ranges,
      features,
      weights: shape.weights.map((weight, k) => weight / spreads[k]),
      points: Array.from(known.values),
      nugget: shape.nugget,
      near: quantileOf(distances, 0.95),
      mostVariance: (allowed * sumOf(variances)) / Math.max(sumOfSquares(errors), 1e-6 * allowed),
    };
    return { geometry, representatives, valued, factor, trial, met };
  }
}
