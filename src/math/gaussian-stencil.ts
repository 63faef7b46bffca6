/** Weights on an even grid that stand for a normal distribution: exact steps for diffusion equations. */
import { normalPdf } from "./normal.js";
import { SUMS_NODE, twoSidedSums } from "./two-sided-sums.js";

/** From this standard deviation on, in grid spacings, sampling the density gives the variance to within 1e-4. */
export const MIN_SAMPLED = 0.85;
const REACH = 5.5;

/** eˣ by Padé's approximant, to 1e-10 where |x| < 0.18. */
function nearExp(x: number): number {
  const even = 120 + 12 * x * x;
  const odd = x * (60 + x * x);
  return (even + odd) / (even - odd);
}

/** The five weights, on −2 to 2, that have these moments. */
function setByMoments(weights: Float64Array, m0: number, m1: number, m2: number, m3: number, m4: number): void {
  weights[0] = (m4 - 2 * m3 - m2 + 2 * m1) / 24;
  weights[1] = (-m4 + m3 + 4 * m2 - 4 * m1) / 6;
  weights[2] = (m4 - 5 * m2 + 4 * m0) / 4;
  weights[3] = (-m4 - m3 + 4 * m2 + 4 * m1) / 6;
  weights[4] = (m4 + 2 * m3 - m2 - 2 * m1) / 24;
}

/**
 * Copies `values`, from the node `lowest` on, into `numbers` from `start` to `end`. Past either end, that end repeats.
 */
function pad(numbers: Float64Array, start: number, end: number, values: Float64Array, lowest: number): void {
  const last = values.length - 1;
  for (let j = start, node = lowest | 0; j < end; j++, node++)
    numbers[j] = values[node < 0 ? 0 : node > last ? last : node];
}

const { above: ABOVE, below: BELOW, middle: MIDDLE } = SUMS_NODE.offsets;

/**
 * `Stencil.convolve` for a wide distribution. With a mean f past a node, the weight j nodes on is e^{−f²/2σ²} · bellⱼ ·
 * tiltʲ, where bellⱼ = φ(j/σ)/σ and tilt = e^{f/σ²}. So a mean is two polynomials in the tilt.
 */
function sumUnderBells(
  values: Float64Array,
  means: Float64Array,
  mean: number,
  stride: number,
  deviation: number,
): void {
  const reach = Math.ceil(REACH * deviation - 0.5) | 0;
  const nearest = Math.floor(mean + 0.5);
  // One array holds the bell, then the padded values, then a record for each mean.
  const firstValue = reach + 1;
  const firstNode = (firstValue + Math.ceil(stride * means.length) + 2 * reach + 2) | 0;
  const end = firstNode + SUMS_NODE.width * means.length;
  const sums = twoSidedSums();
  const numbers = sums.reserve(end);
  pad(numbers, firstValue, firstNode, values, nearest - reach);

  const curvature = 1 / (deviation * deviation);
  const shrink = Math.exp(-curvature);
  const peak = normalPdf(0) / deviation;
  numbers[0] = peak;
  for (let j = 1, ratio = Math.sqrt(shrink); j <= reach; j++, ratio *= shrink) numbers[j] = numbers[j - 1] * ratio;

  const whole = Math.floor(stride) | 0;
  const turn = Math.exp(curvature * (stride - whole));
  let past = mean - nearest;
  let tilt = Math.exp(curvature * past);
  for (let i = 0, at = firstNode, middle = firstValue + reach; at < end; i++, at += SUMS_NODE.width) {
    numbers[at + ABOVE] = tilt;
    numbers[at + BELOW] = 1 / tilt;
    numbers[at + MIDDLE] = middle;
    means[i] = nearExp((-curvature * past * past) / 2);
    middle += whole;
    past += stride - whole;
    tilt *= turn;
    if (past < 0.5) continue;
    middle++;
    past--;
    tilt *= shrink;
  }
  sums.run(firstNode, end, reach);
  for (let i = 0, at = firstNode; at < end; i++, at += SUMS_NODE.width)
    means[i] *= numbers[at + ABOVE] + numbers[at + BELOW] + peak * numbers[numbers[at + MIDDLE] | 0];
}

export class Stencil {
  /** The node of the first weight, and how many there are. */
  first = 0;
  count = 0;
  weights = new Float64Array(64);

  /** Sets the weights for a distribution with this mean and standard deviation, in grid spacings. */
  place(mean: number, deviation: number): void {
    if (deviation < MIN_SAMPLED) return this.matchMoments(mean, deviation * deviation);
    this.first = Math.ceil(mean - REACH * deviation);
    this.count = Math.floor(mean + REACH * deviation) - this.first + 1;
    if (this.count > this.weights.length) this.weights = new Float64Array(2 * this.count);
    // The ratio of neighbouring weights is itself geometric.
    const { weights, count } = this;
    const curvature = 1 / (deviation * deviation);
    const distance = this.first - mean;
    const shrink = Math.exp(-curvature);
    let weight = normalPdf(distance / deviation) / deviation;
    let ratio = Math.exp(-curvature * (distance + 0.5));
    for (let j = 0; j < count; j++) {
      weights[j] = weight;
      weight *= ratio;
      ratio *= shrink;
    }
  }

  /**
   * Sets means[i] to the mean of `values` under the normal distribution around mean + i · stride. Past either end of
   * `values`, that end repeats.
   */
  convolve(values: Float64Array, means: Float64Array, mean: number, stride: number, deviation: number): void {
    if (deviation >= MIN_SAMPLED) return sumUnderBells(values, means, mean, stride, deviation);
    for (let i = 0; i < means.length; i++) means[i] = this.meanAt(values, mean + i * stride, deviation);
  }

  /** The mean of `values` under one distribution. */
  meanAt(values: Float64Array, mean: number, deviation: number): number {
    this.place(mean, deviation);
    const { first, count, weights } = this;
    const last = values.length - 1;
    let sum = 0;
    for (let j = 0; j < count; j++) sum += weights[j] * values[Math.min(last, Math.max(0, first + j))];
    return sum;
  }

  /** The derivatives of the weights that were last placed, by the mean and by the variance. */
  slopes(mean: number, deviation: number, byMean: Float64Array, byVariance: Float64Array): void {
    const { first, count, weights } = this;
    const variance = deviation * deviation;
    if (deviation < MIN_SAMPLED) {
      const m1 = mean - first - 2;
      const m2 = m1 * m1 + variance;
      setByMoments(byMean, 0, 1, 2 * m1, 3 * m2, 4 * m1 * (m2 + 2 * variance));
      return setByMoments(byVariance, 0, 0, 1, 3 * m1, 6 * m2);
    }
    for (let j = 0; j < count; j++) {
      const pull = (first + j - mean) / variance;
      byMean[j] = weights[j] * pull;
      byVariance[j] = (weights[j] * (pull * pull - 1 / variance)) / 2;
    }
  }

  /** Five weights with the right first four moments. With no variance, they interpolate. */
  private matchMoments(mean: number, variance: number): void {
    const middle = Math.round(mean);
    const m1 = mean - middle;
    const m2 = m1 * m1 + variance;
    const m3 = m1 * (m2 + 2 * variance);
    const m4 = m1 * m3 + 3 * variance * m2;
    setByMoments(this.weights, 1, m1, m2, m3, m4);
    this.first = middle - 2;
    this.count = 5;
  }
}
