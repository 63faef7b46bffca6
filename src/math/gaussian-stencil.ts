/** Weights on an even grid that stand for a normal distribution: exact steps for diffusion equations. */
import { normalPdf } from "./normal.js";

/** Sampling the density is exact to 1e-4 in variance from this standard deviation on, in grid spacings. */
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

export class Stencil {
  /** The node of the first weight, and how many there are. */
  first = 0;
  count = 0;
  weights = new Float64Array(64);
  private padded = new Float64Array(512);

  /** For a distribution with this mean and standard deviation, in grid spacings. */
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
   * The means of `values` under the distributions around `count` points, from `mean` on and `stride` apart. Beyond
   * their ends, `values` stay as they are there.
   */
  convolve(values: Float64Array, count: number, mean: number, stride: number, deviation: number): Float64Array {
    const means = new Float64Array(count);
    const last = values.length - 1;
    if (deviation < MIN_SAMPLED) {
      for (let i = 0; i < count; i++) {
        this.place(mean + i * stride, deviation);
        for (let j = 0; j < this.count; j++)
          means[i] += this.weights[j] * values[Math.min(last, Math.max(0, this.first + j))];
      }
      return means;
    }

    // With the mean f past a node, the weight j nodes on is φ(f/σ)/σ · bellⱼ · tiltʲ, where tilt = e^{f/σ²}.
    const reach = Math.ceil(REACH * deviation - 0.5);
    const curvature = 1 / (deviation * deviation);
    if (reach >= this.weights.length) this.weights = new Float64Array(2 * reach);
    const bell = this.weights;
    const shrink = Math.exp(-curvature);
    bell[0] = normalPdf(0) / deviation;
    for (let j = 1, ratio = Math.sqrt(shrink); j <= reach; j++, ratio *= shrink) bell[j] = bell[j - 1] * ratio;

    let node = Math.floor(mean + 0.5);
    const lowest = node - reach;
    const length = Math.ceil(stride * count) + 2 * reach + 2;
    if (length > this.padded.length) this.padded = new Float64Array(2 * length);
    const { padded } = this;
    for (let j = 0; j < length; j++) padded[j] = values[Math.min(last, Math.max(0, lowest + j))];

    const whole = Math.floor(stride);
    const turn = Math.exp(curvature * (stride - whole));
    let past = mean - node;
    let tilt = Math.exp(curvature * past);
    for (let i = 0; i < count; i++) {
      const middle = node - lowest;
      const against = 1 / tilt;
      let above = 0;
      let below = 0;
      for (let j = reach; j > 0; j--) {
        above = (above + bell[j] * padded[middle + j]) * tilt;
        below = (below + bell[j] * padded[middle - j]) * against;
      }
      means[i] = (above + below + bell[0] * padded[middle]) * nearExp((-curvature * past * past) / 2);
      node += whole;
      past += stride - whole;
      tilt *= turn;
      if (past < 0.5) continue;
      node++;
      past--;
      tilt *= shrink;
    }
    return means;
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
