/**
 * CIR++: the short rate is x + φ(t), with dx = κ(θ − x) dt + σ √x dW, and φ gives back today's curve.
 *
 * With h = √(κ² + 2σ²), D = (1 − e^{−ht})/h and q = 1 − (h − κ) D/2, a bond of term t has the loading B = D/q on x, and
 * B′ = e^{−ht}/q². Under the measure of the bond that matures at t, x(t) is g = σ²B/2 times a gamma variable of shape
 * 2κθ/σ² + N, where N is Poisson with mean x(0) B′/g. With u = x(t) less its mean under that measure,
 *
 *     P(t,T) = P(0,T)/P(0,t) · exp(−B(T − t) u) / E[exp(−B(T − t) u)]
 *
 * so φ is never needed, and the short rate is today's forward plus u.
 */
import { poissonGammaCdf } from "../../math/poisson-gamma.js";
import { decayIntegral } from "../../math/decay.js";

export interface CirParameters {
  /** κ, σ, θ and x(0). */
  readonly meanReversion: number;
  readonly sigma: number;
  readonly mean: number;
  readonly start: number;
}

/** Keeps the formulas finite, and moves no price. */
const LEAST_SIGMA = 1e-9;

/** The distribution of x at one time, under that time's forward measure. */
class ForwardLaw {
  readonly mean: number;
  readonly deviation: number;

  /** `scale` is g. `fed` and `carried` are the parts of the mean that come from θ and from the start. */
  constructor(
    readonly scale: number,
    readonly fed: number,
    readonly carried: number,
  ) {
    this.mean = fed + carried;
    this.deviation = Math.sqrt(scale * (fed + 2 * carried));
  }

  /** ln E[exp(−b u)] */
  convexity(b: number): number {
    const tilt = b * this.scale;
    return tilt !== 0 ? b * (this.fed * (1 - Math.log1p(tilt) / tilt) + (this.carried * tilt) / (1 + tilt)) : 0;
  }

  /** The chance that u is below `level`, under the measure of the bond with loading b. */
  below(level: number, b: number): number {
    const { scale, fed, carried, mean } = this;
    const tilt = 1 + b * scale;
    return poissonGammaCdf(((level + mean) * tilt) / scale, fed / scale, carried / (scale * tilt));
  }
}

export class CirLaw {
  private readonly variance: number;
  private readonly h: number;

  constructor(readonly parameters: CirParameters) {
    this.variance = Math.max(parameters.sigma, LEAST_SIGMA) ** 2;
    this.h = Math.sqrt(parameters.meanReversion ** 2 + 2 * this.variance);
  }

  /** B, for a bond of this term. */
  loading(years: number): number {
    const d = decayIntegral(this.h, years);
    return d / (1 - ((this.h - this.parameters.meanReversion) * d) / 2);
  }

  /** The distribution of x after `years`, from `start`. */
  after(years: number, start = this.parameters.start): ForwardLaw {
    const { meanReversion, mean } = this.parameters;
    const b = this.loading(years);
    // Riccati's equation for B.
    const slope = Math.max(0, 1 - meanReversion * b - (this.variance * b * b) / 2);
    return new ForwardLaw((this.variance * b) / 2, meanReversion * mean * b, start * slope);
  }
}
