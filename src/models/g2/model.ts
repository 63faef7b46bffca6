/**
 * Two Gaussian factors (Brigo and Mercurio's G2++, "Interest rate models", section 4.2), in Cheyette's form:
 *
 *     r = f(0,t) + x₁ + x₂        dxᵢ = (Σⱼ yᵢⱼ − κᵢ xᵢ) dt + σᵢ(t) dWᵢ        dyᵢⱼ = (ρᵢⱼ σᵢ σⱼ − (κᵢ + κⱼ) yᵢⱼ) dt
 *     P(t,T) = P(0,T)/P(0,t) · exp(−B·x − ½ B·yB),      Bᵢ = B_κᵢ(T − t)
 *
 * Paths carry x in other coordinates: u, the mix of the factors that moves the longest bond, and v, a standard normal
 * that is independent of it. A strip then hardly depends on v, so its series in v is short.
 */
import { recordOf, type Fields } from "../../../kernels/record.js";
import { polynomial } from "../../../kernels/values.js";
import { discounted } from "../../contracts/strips.js";
import { knotBelow } from "../../math/interpolation.js";
import { quadratic, rowTimes, times, type Matrix } from "../../math/small-matrix.js";
import { addFlow, SERIES_TOLERANCE, termsFor, toPowers } from "../gaussian-bonds.js";
import { addedCovariance, decaysOf, loadingsOf } from "../gaussian-factors.js";
import { paymentsOf } from "../hull-white/closed-form.js";
import {
  dynamicsOf,
  type Dynamics,
  type GaussianFactors,
  type PathModel,
  type Series,
  type Simulation,
} from "../model.js";
import { frameOf, type FactorFrame } from "./frame.js";
import { decayIntegral } from "../../math/decay.js";
import { dot } from "../../math/sums.js";

/** What a calibration holds fixed. `volRatio` is σ₂/σ₁. */
export interface Structure {
  readonly reversions: readonly number[];
  readonly volRatio: number;
  readonly correlation: number;
}

/** What σ₁ = 1 adds to y in so many years. */
export function unitCovariance({ reversions: [a, b], volRatio, correlation }: Structure, years: number): Matrix {
  const shared = correlation * volRatio * decayIntegral(a + b, years);
  return [
    [decayIntegral(2 * a, years), shared],
    [shared, volRatio ** 2 * decayIntegral(2 * b, years)],
  ];
}

/** y after so many more years of a constant σ₁. */
export function covarianceAfter(structure: Structure, y: Matrix, sigma: number, years: number): Matrix {
  const decays = decaysOf(structure, years);
  return unitCovariance(structure, years).map((row, i) =>
    row.map((unit, j) => decays[i] * decays[j] * y[i][j] + sigma ** 2 * unit),
  );
}

export const NO_COVARIANCE: Matrix = [
  [0, 0],
  [0, 0],
];

/**
 * Under the measure that rolls a bond from each date to the next, a step of any length Δ is exact:
 *
 *     x′ = e^{−κΔ} (x + yB) + noise, whose covariance is y′ − e^{−κΔ} y e^{−κΔ}
 *
 * The record holds that in (u, v): `uv` is what u′ takes of v, `vz` what v′ takes of Z, and so on.
 */
const STEP = recordOf("Bu", "Bv", "convexity", "uu", "uv", "uDrift", "uz", "vu", "vv", "vDrift", "vz", "vCross");

/** A strip is Σₘ vᵐ pₘ(u). These are the lengths of the polynomials pₘ. */
const lengthsOf = (inU: number, inV: number): number[] => Array.from({ length: inV }, (_, m) => Math.max(2, inU - m));

const dynamicsFor = (lengths: readonly number[]): Dynamics =>
  dynamicsOf({
    key: `g2++ ${lengths.join(" ")}`,
    states: 2,
    stepRecord: STEP,
    substeps: false,
    twoFactors: true,
    step: ([u, v], { Bu, Bv, convexity, uu, uv, uDrift, uz, vu, vv, vDrift, vz, vCross }, z, _, cross) => ({
      logDiscount: u.mul(Bu).add(v.mul(Bv)).add(convexity).neg(),
      state: [
        u.mul(uu).add(v.mul(uv)).add(z.mul(uz).add(uDrift)),
        u
          .mul(vu)
          .add(v.mul(vv))
          .add(z.mul(vz).add(cross!.mul(vCross)).add(vDrift)),
      ],
    }),
    bond([u, v], _, series) {
      let next = 0;
      return polynomial(
        v,
        lengths.map((length) =>
          polynomial(
            u,
            Array.from({ length }, () => series(next++)),
          ),
        ),
      );
    },
    secondary: ([, v]) => v,
    span: {
      nodes: 6,
      state: (place) => place.mul(9).sub(4.5),
      place: (v) => v.add(4.5).div(9),
      typical: [4.5 / 9, 5.5 / 9],
    },
  });

/** The series are sized for the bonds that mature at these shares of the way to the horizon. */
const SHARES = [0.02, 0.05, 0.1, 0.2, 0.4, 0.7, 1];

export class TwoFactors implements PathModel, GaussianFactors {
  readonly gaussian: GaussianFactors = this;
  readonly reversions: readonly number[];
  /** y at each of `starts`. */
  private readonly covariances = [NO_COVARIANCE];

  /** σ₁ is `sigmas[i]` from `starts[i]` on. The first start is 0. */
  constructor(
    readonly structure: Structure,
    readonly starts: readonly number[],
    readonly sigmas: readonly number[],
  ) {
    this.reversions = structure.reversions;
    for (let i = 1; i < starts.length; i++) this.covariances.push(this.covarianceFrom(i - 1, starts[i]));
  }

  covariance(years: number): Matrix {
    return this.covarianceFrom(knotBelow(this.starts, years), years);
  }

  factorsOf(years: number, horizon: number): Matrix {
    return this.frameAt(years, horizon).toFactors;
  }

  simulation(dates: readonly number[], horizon: number): Simulation {
    const frames = dates.map((time) => this.frameAt(time, horizon));
    let [reachU, reachV] = [0, 0];
    frames.forEach(({ toFactors, deviation }, k) => {
      for (const share of SHARES) {
        const [a, b] = rowTimes(loadingsOf(this, share * (horizon - dates[k])), toFactors);
        [reachU, reachV] = [Math.max(reachU, Math.abs(a) * deviation), Math.max(reachV, Math.abs(b))];
      }
    });
    const lengths = lengthsOf(
      termsFor(reachU, SERIES_TOLERANCE),
      reachV ** 3 < SERIES_TOLERANCE ? 3 : termsFor(reachV, SERIES_TOLERANCE),
    );
    const deviations = frames.map(({ deviation }) => deviation);
    return {
      dynamics: dynamicsFor(lengths),
      start: [0, 0],
      transitions: dates.slice(1).map((to, k) => {
        const step = this.step(dates[k], to, frames[k], frames[k + 1]);
        return { steps: [step], shocks: [step.uz] };
      }),
      lookup: [],
      deviations,
      bondParameters: deviations,
      terms: lengths.reduce((sum, length) => sum + length),
      series: (flows, strips, curve) => {
        const today = discounted(flows, curve);
        return strips.map((strip) => {
          const { values, years } = paymentsOf(today, strip, curve);
          return this.seriesOf(
            values,
            years,
            1 / curve.discount(strip.time),
            this.frameAt(strip.time, horizon),
            lengths,
          );
        });
      },
    };
  }

  private frameAt(years: number, horizon: number): FactorFrame {
    const [first, second] = loadingsOf(this, Math.max(horizon - years, 1e-3));
    return frameOf(this.covariance(years), [1, second / first]);
  }

  private step(from: number, to: number, { toFactors }: FactorFrame, { toStates }: FactorFrame): Fields<typeof STEP> {
    const y = this.covariance(from);
    const B = loadingsOf(this, to - from);
    const decays = decaysOf(this, to - from);
    const added = addedCovariance(this, from, to);
    const [Bu, Bv] = rowTimes(B, toFactors);
    const decayed = toStates.map((row) => row.map((weight, i) => weight * decays[i]));
    const [[uu, uv], [vu, vv]] = decayed.map((row) => rowTimes(row, toFactors));
    const [uDrift, vDrift] = times(decayed, times(y, B));
    const [ofU, ofV] = toStates;
    const variance = quadratic(added, ofU);
    const uz = variance > 1e-12 * quadratic(y, ofU) ? Math.sqrt(variance) : 0;
    const vz = uz && quadratic(added, ofU, ofV) / uz;
    const vCross = Math.sqrt(Math.max(0, quadratic(added, ofV) - vz * vz));
    return { Bu, Bv, convexity: dot(B, times(y, B)) / 2, uu, uv, uDrift, uz, vu, vv, vDrift, vz, vCross };
  }

  /** With a and b a payment's loadings on u and v, it adds (−a)ⁿ/n! · (−b)ᵐ/m! of its value to the term Hₙ(u) Hₘ(v). */
  private seriesOf(
    values: number[],
    years: number[],
    scale: number,
    frame: FactorFrame,
    lengths: readonly number[],
  ): Series {
    const [[u1, v1], [u2, v2]] = frame.toFactors;
    const [first, second] = this.reversions;
    const rows = lengths.map((length) => new Float64Array(length));
    values.forEach((value, j) => {
      const [b1, b2] = [decayIntegral(first, years[j]), decayIntegral(second, years[j])];
      const [a, b] = [b1 * u1 + b2 * u2, b1 * v1 + b2 * v2];
      let term = scale * value;
      rows.forEach((row, m) => {
        addFlow(row, term, a);
        term *= -b / (m + 1);
      });
    });
    const [mean, slope] = rows[0];
    for (const row of rows) toPowers(row, frame.deviation ** 2);
    for (let n = 0; n < lengths[0]; n++) {
      const column = rows.filter((row) => n < row.length);
      // Where v has no variance, b is 0 and so is all but the first row.
      toPowers(
        Float64Array.from(column, (row) => row[n]),
        1,
      ).forEach((value, m) => (column[m][n] = value));
    }
    return { mean, slope, coefficients: rows.flatMap((row) => [...row]) };
  }

  private covarianceFrom(i: number, years: number): Matrix {
    return covarianceAfter(this.structure, this.covariances[i], this.sigmas[i], years - this.starts[i]);
  }
}
