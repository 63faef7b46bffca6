/**
 * Hull and White's model, in Cheyette's form (Jabłecki, section 4.1, with a volatility that depends on time alone):
 *
 *     r = f(0,t) + x        dx = (y − κx) dt + σ(t) dW        dy = (σ² − 2κy) dt
 */
import { recordOf, type Fields } from "../../../kernels/record.js";
import { firstOf } from "../../../kernels/trace.js";
import { polynomial } from "../../../kernels/values.js";
import { knotBelow } from "../../math/interpolation.js";
import { hermiteMoments, reachOf, SERIES_TOLERANCE, termsFor, toPowers } from "../gaussian-bonds.js";
import { dynamicsOf, type GaussianFactors, type PathModel, type Simulation } from "../model.js";
import { decayIntegral } from "../../math/decay.js";

/**
 * Under the measure that rolls a bond from each date to the next, a step of any length Δ is exact:
 *
 *     P(t, t+Δ) = P(0,t+Δ)/P(0,t) · exp(−B x − ½ B² y)        B = B_κ(Δ)
 *     x′ = e^{−κΔ} x + e^{−κΔ} B y + √V Z                     V = y′ − e^{−2κΔ} y
 *
 * y does not depend on the path, so the host folds it into `convexity` = ½ B² y, `drift` and `deviation` = √V.
 */
const STEP = recordOf("B", "convexity", "decay", "drift", "deviation");

const DYNAMICS = dynamicsOf({
  key: "hull-white",
  states: 1,
  stepRecord: STEP,
  substeps: false,
  step([x], { B, convexity, decay, drift, deviation }, z) {
    const shock = z.mul(deviation).add(drift);
    return { logDiscount: x.mul(B).add(convexity).neg(), state: [x.mul(decay).add(shock)] };
  },
  bond: ([x], _, series, terms) => polynomial(x, firstOf(series, terms)),
});

export class HullWhite implements PathModel {
  readonly name = "hull-white";
  readonly gaussian: GaussianFactors;
  /** y at each of `starts`. */
  private readonly variances = [0];

  /** The volatility is `sigmas[i]` from `starts[i]` on. The first start is 0. */
  constructor(
    readonly meanReversion: number,
    readonly starts: readonly number[],
    readonly sigmas: readonly number[],
  ) {
    this.gaussian = {
      reversions: [meanReversion],
      covariance: (years) => [[this.variance(years)]],
      factorsOf: () => [[1]],
    };
    for (let i = 1; i < starts.length; i++) this.variances.push(this.varianceFrom(i - 1, starts[i]));
  }

  static constant(meanReversion: number, sigma: number): HullWhite {
    return new HullWhite(meanReversion, [0], [sigma]);
  }

  /** y(t), the variance of x. */
  variance(years: number): number {
    return this.varianceFrom(knotBelow(this.starts, years), years);
  }

  step(from: number, to: number): Fields<typeof STEP> {
    const y = this.variance(from);
    const B = decayIntegral(this.meanReversion, to - from);
    const decay = Math.exp(-this.meanReversion * (to - from));
    const added = this.variance(to) - decay * decay * y;
    return {
      B,
      convexity: (B * B * y) / 2,
      decay,
      drift: decay * B * y,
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
        const step = this.step(dates[k], to);
        return { steps: [step], shocks: [step.deviation] };
      }),
      lookup: [],
      deviations,
      bondParameters: deviations,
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
