/**
 * A European option on a strip, as seen from a later state. It is exercised on one side of a line ℓ·x = c in the
 * factors at its expiry T: exactly so under one factor and for a caplet, and otherwise the tangent at the likeliest
 * point of the boundary. With V the factors' covariance from t to T, and m their mean under the T-forward measure,
 *
 *     value = side · Σⱼ amountⱼ P(t,Tⱼ) Φ(side · (c − ℓ·m + ℓ·V Bⱼ) / √(ℓ·Vℓ)),      Bⱼ = B(Tⱼ − T)
 */
import type { Option, Right } from "../contracts/linear/form.js";
import { discounted } from "../contracts/strips.js";
import type { Curve } from "../market/types.js";
import { quadratic, rowTimes, times, type Vector } from "../math/small-matrix.js";
import { dot, sumOf } from "../math/sums.js";
import { addedCovariance, decaysOf, loadingsOf } from "../models/gaussian-factors.js";
import { paymentsOf } from "../models/hull-white/closed-form.js";
import type { GaussianFactors } from "../models/model.js";

/** One payment's part, in the terms of `GAUSSIAN`. */
export interface GaussianTerm {
  readonly amount: number;
  readonly distance: number;
  readonly loadings: Vector;
  readonly slopes: Vector;
}

/** A boundary beyond this many standard deviations is never reached. */
const FAR = 12;
const LEAST_DEVIATION = 1e-12;

export class European {
  /** By payment: today's value, and the years from expiry. */
  private readonly values: number[];
  private readonly years: number[];
  private readonly loadings: number[][];
  private readonly line: { readonly normal: Vector; readonly level: number };

  constructor(
    private readonly factors: GaussianFactors,
    private readonly option: Option,
    readonly right: Right,
    private readonly curve: Curve,
  ) {
    ({ values: this.values, years: this.years } = paymentsOf(discounted(option.flows, curve), right, curve));
    this.loadings = this.years.map((ahead) => loadingsOf(factors, ahead));
    this.line = this.boundary();
  }

  /** The option's value at a time before its expiry, as a term for each payment, in a simulation to `horizon`. */
  termsAt(time: number, horizon: number): GaussianTerm[] {
    const { factors, right } = this;
    const { side } = this.option;
    const { normal, level } = this.line;
    const wait = right.time - time;
    const [y, added, toFactors] = [
      factors.covariance(time),
      addedCovariance(factors, time, right.time),
      factors.factorsOf(time, horizon),
    ];
    const decayed = decaysOf(factors, wait).map((decay, i) => decay * normal[i]);
    const scale = side / Math.max(LEAST_DEVIATION, Math.sqrt(Math.max(0, quadratic(added, normal))));
    const room = level - quadratic(y, decayed, loadingsOf(factors, wait));
    const slopes = rowTimes(decayed, toFactors).map((slope) => scale * slope);
    const forward = side / this.curve.discount(time);
    return this.values.map((value, j) => {
      const B = loadingsOf(factors, wait + this.years[j]);
      return {
        amount: forward * value * Math.exp(-quadratic(y, B) / 2),
        distance: scale * (room + quadratic(added, normal, this.loadings[j])),
        loadings: rowTimes(B, toFactors),
        slopes,
      };
    });
  }

  /** Finds the exercise line by Newton's method along yℓ, where ℓ is the payments' loading on the factors. */
  private boundary(): European["line"] {
    const { values, loadings } = this;
    const y = this.factors.covariance(this.right.time);
    let point: Vector = y.map(() => 0);
    for (let iteration = 0; ; iteration++) {
      const worth = values.map(
        (value, j) => value * Math.exp(-dot(loadings[j], point) - quadratic(y, loadings[j]) / 2),
      );
      const normal = rowTimes(worth, loadings);
      const deviation = Math.sqrt(Math.max(0, quadratic(y, normal)));
      const wanted = sumOf(worth) + dot(normal, point);
      if (!(deviation > 0)) return { normal, level: wanted };
      const distance = Math.min(FAR, Math.max(-FAR, wanted / deviation));
      const moved = Math.abs(distance - dot(normal, point) / deviation);
      if (moved < 1e-7 || iteration === 50) return { normal, level: distance * deviation };
      point = times(y, normal).map((covariance) => (distance * covariance) / deviation);
    }
  }
}
