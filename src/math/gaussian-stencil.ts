/** Weights on an even grid that stand for a normal distribution: exact steps for diffusion equations. */
import { normalPdf } from "./normal.js";

/** Sampling the density is exact to 1e-4 in variance from this standard deviation on, in grid spacings. */
export const MIN_SAMPLED = 0.85;
const REACH = 5.5;

export class Stencil {
  /** The node of the first weight, and how many there are. */
  first = 0;
  count = 0;
  weights = new Float64Array(64);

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

  /** Five weights with the right first four moments. With no variance, they interpolate. */
  private matchMoments(mean: number, variance: number): void {
    const middle = Math.round(mean);
    const m1 = mean - middle;
    const m2 = m1 * m1 + variance;
    const m3 = m1 * (m2 + 2 * variance);
    const m4 = m1 * m3 + 3 * variance * m2;
    const { weights } = this;
    weights[0] = (m4 - 2 * m3 - m2 + 2 * m1) / 24;
    weights[1] = (-m4 + m3 + 4 * m2 - 4 * m1) / 6;
    weights[2] = (m4 - 5 * m2 + 4) / 4;
    weights[3] = (-m4 - m3 + 4 * m2 + 4 * m1) / 6;
    weights[4] = (m4 + 2 * m3 - m2 - 2 * m1) / 24;
    this.first = middle - 2;
    this.count = 5;
  }
}
