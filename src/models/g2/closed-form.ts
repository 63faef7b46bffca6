/**
 * Options on coupon bonds under two factors (Brigo and Mercurio, theorem 4.2.3). Given v, Jamshidian's argument holds
 * in u, and the price is a mean over v. With u the mix that moves the bond itself, that price is so smooth in v that
 * five points of quadrature are enough.
 */
import type { Flows, Option } from "../../contracts/linear/form.js";
import { discounted, type Strip } from "../../contracts/strips.js";
import type { Curve } from "../../market/types.js";
import { GAUSS_HERMITE } from "../../math/quadrature.js";
import { rowTimes, type Matrix } from "../../math/small-matrix.js";
import { dot } from "../../math/sums.js";
import { loadingsOf } from "../gaussian-factors.js";
import { paymentsOf, PaymentsOption } from "../hull-white/closed-form.js";
import type { GaussianFactors } from "../model.js";
import { frameOf } from "./frame.js";

/** A European option on one strip, as a function of u's deviation. The factors' covariance keeps the shape of `y`. */
export class TwoFactorOption {
  /** u is `mix` · x. */
  readonly mix: readonly number[];
  /** u's deviation under `y` itself. */
  readonly deviation: number;
  /** Minus the derivative by u of the strip's value. */
  readonly exposure: number;
  /** The derivative by the deviation at the last price, leaving out v's small part. */
  vega = 0;
  private readonly values: number[];
  private readonly onU: number[];
  /** Per unit of u's deviation. */
  private readonly onV: number[];

  /** `today` holds the flows as worth today. */
  constructor(today: Flows, strip: Strip, curve: Curve, factors: Pick<GaussianFactors, "reversions">, y: Matrix) {
    const { values, years } = paymentsOf(today, strip, curve);
    const loadings = years.map((ahead) => loadingsOf(factors, ahead));
    const [first, second] = rowTimes(values, loadings);
    this.mix = [1, second / first || 0];
    const { toFactors, deviation } = frameOf(y, this.mix);
    const own = loadings.map((B) => rowTimes(B, toFactors));
    this.values = values;
    this.deviation = deviation;
    this.onU = own.map(([a]) => a);
    this.onV = own.map(([, b]) => b / deviation || 0);
    this.exposure = dot(values, this.onU);
  }

  /** `side` is +1 for the call and −1 for the put. */
  price(deviation: number, side: number): number {
    let sum = 0;
    this.vega = 0;
    for (const [v, weight] of GAUSS_HERMITE[5]) {
      const values = this.values.map((value, j) => {
        const b = this.onV[j] * deviation;
        return value * Math.exp(-b * (v + b / 2));
      });
      const given = new PaymentsOption(values, this.onU);
      sum += weight * given.price(deviation, side);
      this.vega += weight * given.vega;
    }
    return sum;
  }
}

export function twoFactorPrice(model: GaussianFactors, today: Flows, strip: Strip, curve: Curve, side: number): number {
  const option = new TwoFactorOption(today, strip, curve, model, model.covariance(strip.time));
  return option.price(option.deviation, side);
}

/** Each right as a European option of its own, in today's money. */
export function twoFactorEuropeans(model: GaussianFactors, { flows, rights, side }: Option, curve: Curve): number[] {
  const today = discounted(flows, curve);
  return rights.map((right) => twoFactorPrice(model, today, right, curve, side));
}
