/**
 * Hull-White: dx = (y − κx) dt + σ(t) dW, dy = (σ² − 2κy) dt, with the short rate at today's forward plus x.
 * Under the measure that rolls a bond from each date to the next, a step of any length Δ is exact:
 *
 *     deflator ×= P(t, t+Δ)        x′ = e^{−κΔ} (x + B_κ(Δ) y) + √V Z        V = y′ − e^{−2κΔ} y
 */
import { polynomial } from "../../../kernels/values.js";
import { knotBelow } from "../../math/interpolation.js";
import { decayIntegral, hermiteMoments, reachOf, termsFor, toPowers } from "../gaussian-bonds.js";
import type { Dynamics, PathModel, Simulation } from "../model.js";

/** Of a bond's value. An option feels a tenth of it. */
const SERIES_TOLERANCE = 2e-5;

/** One step: P(t, t+Δ) is its forward value times exp(−b x − convexity), and x′ = decay · x + drift + deviation · Z. */
interface GaussianStep {
  readonly b: number;
  readonly convexity: number;
  readonly decay: number;
  readonly drift: number;
  readonly deviation: number;
}

const DYNAMICS: Dynamics = {
  key: "hull-white",
  states: 1,
  stepWidth: 5,
  substeps: false,
  step: ([x], record, z) => ({
    logDiscount: x.mul(record(0)).add(record(1)),
    state: [x.mul(record(2)).add(z.mul(record(4)).add(record(3)))],
  }),
  bond: ([x], _, series, terms) =>
    polynomial(
      x,
      Array.from({ length: terms }, (_, n) => series(n)),
    ),
};

export class HullWhite implements PathModel {
  readonly name = "hull-white";
  /** y at each of `starts`. */
  private readonly variances = [0];

  /** The volatility is `sigmas[i]` from `starts[i]` on. The first start is 0. */
  constructor(
    readonly meanReversion: number,
    readonly starts: readonly number[],
    readonly sigmas: readonly number[],
  ) {
    for (let i = 1; i < starts.length; i++) this.variances.push(this.varianceFrom(i - 1, starts[i]));
  }

  static constant(meanReversion: number, sigma: number): HullWhite {
    return new HullWhite(meanReversion, [0], [sigma]);
  }

  /** y(t), the variance of x. */
  variance(years: number): number {
    return this.varianceFrom(knotBelow(this.starts, years), years);
  }

  step(from: number, to: number): GaussianStep {
    const y = this.variance(from);
    const b = decayIntegral(this.meanReversion, to - from);
    const decay = Math.exp(-this.meanReversion * (to - from));
    const added = this.variance(to) - decay * decay * y;
    return {
      b,
      convexity: (b * b * y) / 2,
      decay,
      drift: decay * b * y,
      deviation: added > 1e-12 * y ? Math.sqrt(added) : 0,
    };
  }

  simulation(dates: readonly number[], horizon: number, tolerance = SERIES_TOLERANCE): Simulation {
    const deviations = dates.map((time) => Math.sqrt(this.variance(time)));
    const terms = termsFor(reachOf(this.meanReversion, dates, deviations, horizon), tolerance);
    return {
      dynamics: DYNAMICS,
      start: [0],
      transitions: dates.slice(1).map((to, k) => {
        const { b, convexity, decay, drift, deviation } = this.step(dates[k], to);
        return { steps: [[-b, -convexity, decay, drift, deviation]], shocks: [deviation] };
      }),
      lookup: [],
      deviations,
      data: deviations,
      terms,
      series: (flows, strips, curve) =>
        hermiteMoments(flows, strips, curve, this.meanReversion, terms).map((moments, k) => ({
          mean: moments[0],
          slope: moments[1],
          coefficients: toPowers(moments, this.variance(strips[k].time)),
        })),
    };
  }

  private varianceFrom(i: number, years: number): number {
    const elapsed = years - this.starts[i];
    const twice = 2 * this.meanReversion;
    return Math.exp(-twice * elapsed) * this.variances[i] + this.sigmas[i] ** 2 * decayIntegral(twice, elapsed);
  }
}
