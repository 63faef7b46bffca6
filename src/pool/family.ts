/**
 * Chooses a family's representatives: the loans that are valued in full, and from which the others are learnt. The
 * first are drawn at random, and the fit is cross-validated by leaving each of those out in turn. Loans are then added
 * where the fit is least certain, until that trial meets the tolerance.
 */
import type { Trade } from "../contracts/trade.js";
import type { Valued } from "../engine/job.js";
import { RESULT } from "../engine/loans/row.js";
import { solveFactored } from "../math/cholesky.js";
import { deviationOf, quantileOf } from "../math/statistics.js";
import { sumOf, sumOfSquares } from "../math/sums.js";
import { summarise } from "../methods/montecarlo/estimate.js";
import { FEATURE } from "./features.js";
import { squaredDistance } from "./matern.js";
import type { FamilyFit } from "./protocol.js";
import {
  covarianceFactor,
  firstHyperparameters,
  heldOutVariances,
  leastKnown,
  likeliestHyperparameters,
  pick,
  weightedPoints,
  type Points,
  type Hyperparameters,
} from "./regression.js";

/** A loan of the sample, without its price, and its sketch. */
export interface Candidate {
  readonly trade: Trade;
  readonly features: Float64Array;
  readonly scale: number;
  readonly row: Float64Array;
}

export interface Family {
  readonly geometry: Omit<FamilyFit, "value" | "risk" | "flows" | "ranges">;
  /**
   * Some that were drawn at random come first, and then each is the least known so far: any first few span the family.
   */
  readonly representatives: readonly Candidate[];
  readonly valued: readonly Valued[];
  /** The Cholesky factor of their covariance. Absent for loans on shared paths, which are not corrected. */
  readonly factor?: Float64Array;
  /** The pool's errors on those drawn at random, each held out in turn, per unit of notional. */
  readonly errors: readonly number[];
  /** The places, among the representatives, of those that were drawn at random. */
  readonly tried: readonly number[];
  /** Whether the cross-validation met the tolerance. */
  readonly met: boolean;
}

const REPRESENTATIVES = { fewestDrawn: 16, first: 32, growth: 1.3, most: 1200 };
/**
 * Tuning the hyperparameters is cubic in the points, so it takes the latest `first` of them in the first round and
 * `most` after that. It stops once more than `most` have been added to those drawn.
 */
const TUNED = { first: 160, most: 320 };
/**
 * Limits as multiples of the tolerance: on the held-out errors' root mean square, on the worst of them, on the root
 * mean square for the added loans, and on the predicted error beyond which a loan is unlike its family. A few dozen
 * held-out loans give only a rough error, and a tape's worst is five or six times its root mean square, so `rms` lies
 * well inside the tolerance.
 */
const AIM = { rms: 0.6, worst: 2.5, added: 1, unlike: 2.5 };
/**
 * A fit has stalled if its error is above this share of what it was so many rounds before. A family that is a minority
 * of the tape may then stay a little over the tolerance, which is for the whole.
 */
const STALL = { share: 0.9, rounds: 2, minority: 0.35, allowed: 1.25 };

/** How many are `drawn` at random, the family's `share` of the pooled loans, and its loans' mean size. */
export type Aim = Readonly<Record<"drawn" | "tolerance" | "share" | "meanNotional", number>>;
/** A feature's range leaves out this share of the sample at each end, and then widens by `margin` of itself. */
const RANGE = { trimmed: 0.001, margin: 0.25, rounding: 1e-9 };

const rmsOf = (values: readonly number[]): number => Math.sqrt(sumOfSquares(values) / values.length);

function rangesOf(candidates: readonly Candidate[]): Pick<FamilyFit, "lowest" | "highest"> {
  const trimmed = Math.floor(RANGE.trimmed * candidates.length);
  const ranges = Array.from({ length: FEATURE.width }, (_, d) => {
    const sorted = Float64Array.from(candidates, ({ features }) => features[d]).sort();
    const [low, high] = [sorted[trimmed], sorted[sorted.length - 1 - trimmed]];
    const margin = RANGE.margin * (high - low) + RANGE.rounding;
    return [low - margin, high + margin];
  });
  return { lowest: ranges.map(([low]) => low), highest: ranges.map(([, high]) => high) };
}

export function isWithin(features: Float64Array, { lowest, highest }: Pick<FamilyFit, "lowest" | "highest">): boolean {
  for (let d = 0; d < FEATURE.width; d++) if (!(features[d] >= lowest[d] && features[d] <= highest[d])) return false;
  return true;
}

/** The features that vary, each over its spread. One that is rarely different counts by its range. */
function standardised(candidates: readonly Candidate[]): { features: number[]; spreads: number[]; points: Points } {
  const all = Array.from({ length: FEATURE.width }, (_, d) => {
    const values = candidates.map(({ features }) => features[d]);
    return Math.max(deviationOf(values), (Math.max(...values) - Math.min(...values)) / 6);
  });
  const varying = all.flatMap((spread, d) => (spread > RANGE.rounding ? d : []));
  // If no feature varies, the first still serves as a coordinate.
  const features = varying.length > 0 ? varying : [0];
  const spreads = features.map((d) => (varying.length > 0 ? all[d] : 1));
  const values = Float64Array.from(candidates.flatMap((one) => features.map((d, k) => one.features[d] / spreads[k])));
  return { features, spreads, points: { size: features.length, values } };
}

/** What the sketch misses of a loan's value, over its scale. */
const residualOf = ({ row, scale }: Candidate, { value }: Valued): number =>
  (summarise(value).value - row[RESULT.value]) / scale;

/** Each point as the others predict it: the miss, its variance, and the nearest's squared distance. */
function heldOutInTurn(
  { size, values }: Points,
  factor: Float64Array,
  residuals: Float64Array,
): { miss: number; variance: number; nearest: number }[] {
  const coefficients = residuals.slice();
  solveFactored(factor, residuals.length, coefficients);
  const variances = heldOutVariances(factor, residuals.length);
  return variances.map((variance, i) => {
    const distances = residuals.map((__, j) =>
      j === i ? Infinity : squaredDistance(values, i * size, values, j * size, size),
    );
    return { miss: -coefficients[i] * variance, variance, nearest: Math.min(...distances) };
  });
}

/**
 * Whether the latest of a family's trials is good enough. `noise` is the simulation's own error, below which no fit can
 * be seen to come. Once more representatives have stopped helping, the tolerance itself will do. `added` are the errors
 * on the hardest loans, which show a rough corner that the few drawn at random may miss.
 */
function meets(
  trials: readonly (readonly number[])[],
  added: readonly number[],
  { tolerance, share }: Aim,
  noise: number,
): boolean {
  const aim = Math.max(tolerance, (1.5 * noise) / AIM.rms);
  const errors = trials[trials.length - 1];
  const rms = rmsOf(errors);
  const tame = errors.every((error) => Math.abs(error) <= AIM.worst * aim) && rmsOf(added) <= AIM.added * aim;
  if (rms <= AIM.rms * aim && tame) return true;
  const earlier = trials.at(-1 - STALL.rounds);
  return (
    rms <= aim * (share < STALL.minority ? STALL.allowed : 1) &&
    earlier !== undefined &&
    rms > STALL.share * rmsOf(earlier)
  );
}

/** Loans on shared paths are not corrected. A few of them on all the nets show how large one net's errors are. */
export async function sampleOf(
  name: string,
  representatives: readonly Candidate[],
  valueInFull: (trades: readonly Trade[]) => Promise<Valued[]>,
): Promise<Family | undefined> {
  if (representatives.length === 0) return undefined;
  const { features, spreads, points } = standardised(representatives);
  const weights = spreads.map((spread) => 1 / spread);
  const geometry = {
    name,
    ...rangesOf(representatives),
    features,
    weights,
    points: Array.from(points.values),
    nugget: 0,
    near: 0,
    mostVariance: 0,
  };
  return {
    geometry,
    representatives,
    valued: await valueInFull(representatives.map(({ trade }) => trade)),
    errors: [],
    tried: [],
    met: true,
  };
}

/** `sample` starts in random order. Undefined where it has too few loans to try a fit on. */
export async function chooseRepresentatives(
  name: string,
  sample: readonly Candidate[],
  aim: Aim,
  valueInFull: (trades: readonly Trade[]) => Promise<Valued[]>,
): Promise<Family | undefined> {
  if (sample.length === 0) return undefined;
  const { drawn, tolerance, meanNotional } = aim;
  const ranges = rangesOf(sample);
  const candidates = sample.filter(({ features }) => isWithin(features, ranges));
  const tried = Math.min(drawn, candidates.length >> 2);
  if (tried < REPRESENTATIVES.fewestDrawn) return undefined;
  const { features, spreads, points } = standardised(candidates);
  const scales = candidates.slice(0, tried).map(({ scale }) => scale);
  // Every loan must keep the tolerance, and the large ones make the total.
  const importance = candidates.map(
    ({ scale, trade }) => scale * scale * (1 + (Math.abs(trade.notional) / meanNotional || 0)),
  );
  const most = Math.min(REPRESENTATIVES.most, candidates.length);

  const valued: Valued[] = [];
  const trials: number[][] = [];
  let tuning: Hyperparameters = firstHyperparameters(points.size);
  let chosen = [...scales.keys()];
  for (let count = Math.min(most, tried + REPRESENTATIVES.first); ;) {
    chosen = leastKnown(weightedPoints(points, tuning), importance, tuning.nugget, chosen, count);
    const representatives = chosen.map((i) => candidates[i]);
    valued.push(...(await valueInFull(representatives.slice(valued.length).map(({ trade }) => trade))));
    const residuals = Float64Array.from(representatives, (one, i) => residualOf(one, valued[i]));
    if (count - tried <= TUNED.most) {
      const latest = -(trials.length === 0 ? TUNED.first : TUNED.most);
      tuning = likeliestHyperparameters(pick(points, chosen.slice(latest)), residuals.slice(latest), tuning);
    }

    const known = weightedPoints(pick(points, chosen), tuning);
    const factor = covarianceFactor(known, tuning.nugget);
    const all = heldOutInTurn(known, factor, residuals);
    const misses = all.map(({ miss }, i) => representatives[i].scale * miss);
    const [held, errors] = [all.slice(0, tried), misses.slice(0, tried)];
    trials.push(errors);
    const noise = rmsOf(valued.slice(0, tried).map(({ value }) => summarise(value).standardError));
    const met = meets(trials, misses.slice(tried), aim, noise);
    if (!met && count < most) {
      count = Math.min(most, Math.ceil(count * REPRESENTATIVES.growth));
      continue;
    }

    // The held-out errors calibrate the fit's variances, and so give the variance beyond which a loan is unlike the
    // family.
    const variances = held.map(({ variance }, i) => scales[i] * scales[i] * variance);
    const allowed = (AIM.unlike * Math.max(tolerance, rmsOf(errors))) ** 2;
    const distances = held.map(({ nearest }) => nearest).sort((a, b) => a - b);
    const first = [...scales.keys()].slice(0, REPRESENTATIVES.fewestDrawn);
    const weights = chosen.map((i) => importance[i]);
    const order = leastKnown(known, weights, tuning.nugget, first, count);
    const spanning = pick(known, order);
    const geometry = {
      name,
      ...ranges,
      features,
      weights: tuning.weights.map((weight, k) => weight / spreads[k]),
      points: Array.from(spanning.values),
      nugget: tuning.nugget,
      near: quantileOf(distances, 0.95),
      mostVariance: (allowed * sumOf(variances)) / Math.max(sumOfSquares(errors), 1e-6 * allowed),
    };
    return {
      geometry,
      representatives: order.map((i) => representatives[i]),
      valued: order.map((i) => valued[i]),
      factor: covarianceFactor(spanning, tuning.nugget),
      errors,
      tried: order.flatMap((i, place) => (i < tried ? place : [])),
      met,
    };
  }
}
