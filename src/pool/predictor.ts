import { isWithin } from "./family.js";
import { matern, squaredDistance } from "./matern.js";
import { VALUE_OUTPUTS, type FamilyFit } from "./protocol.js";
import { covarianceFactor, varianceLeft } from "./regression.js";
import type { Sketch } from "./sketch.js";

/** Corrects one sketch at a time by a family's fit. */
export class Predictor {
  /** Of the sketch that was last located: its kernel with each representative, and which of those is nearest. */
  readonly kernels: Float64Array;
  nearest = 0;
  private nearestDistance = 0;
  private readonly point: Float64Array;
  private readonly points: Float64Array;
  private readonly values: Float64Array;
  private readonly risks: Float64Array;
  private factor: Float64Array | undefined;

  constructor(
    readonly fit: FamilyFit,
    private readonly sketch: Sketch,
  ) {
    this.kernels = new Float64Array(fit.value.count);
    this.point = new Float64Array(fit.features.length);
    this.points = Float64Array.from(fit.points);
    this.values = Float64Array.from(fit.value.values);
    this.risks = Float64Array.from(fit.risk.values);
  }

  /** Places the sketch among the representatives, and returns the loan's value. */
  locate(): number {
    const { fit, sketch, point, points, kernels } = this;
    const size = point.length;
    for (let k = 0; k < size; k++) point[k] = sketch.features[fit.features[k]] * fit.weights[k];
    let least = Infinity;
    for (let i = 0; i < kernels.length; i++) {
      const distance = squaredDistance(point, 0, points, i * size, size);
      kernels[i] = matern(distance);
      if (distance >= least) continue;
      least = distance;
      this.nearest = i;
    }
    this.nearestDistance = least;
    return sketch.value + this.correction(VALUE_OUTPUTS.value);
  }

  /** Whether the representatives say enough of the loan that was last located. */
  isAlike(): boolean {
    const { fit, sketch } = this;
    if (!isWithin(sketch.features, fit)) return false;
    if (this.nearestDistance <= fit.near) return true;
    this.factor ??= covarianceFactor({ size: this.point.length, values: this.points }, fit.nugget);
    return sketch.scale * sketch.scale * varianceLeft(this.factor, this.kernels) <= fit.mostVariance;
  }

  /** What the sketch misses of one of `VALUE_OUTPUTS`. */
  correction(output: number): number {
    const { kernels, values } = this;
    let sum = 0;
    for (let i = 0; i < kernels.length; i++) sum += kernels[i] * values[i * VALUE_OUTPUTS.width + output];
    return this.sketch.scale * sum;
  }

  /** Writes what it misses of `RISK_OUTPUTS` and of the measures. */
  correctRisks(corrections: Float64Array): void {
    const { kernels, risks } = this;
    const { count, width } = this.fit.risk;
    corrections.fill(0);
    for (let i = 0; i < count; i++) {
      const weight = this.sketch.scale * kernels[i];
      for (let output = 0; output < width; output++) corrections[output] += weight * risks[i * width + output];
    }
  }
}
