/** Nelson and Siegel's curve, which smooths its quotes and does not meet them exactly (Kuijpers, section 2.4.3). */
import { InputError } from "../../errors.js";
import { leastSquares } from "../../math/least-squares.js";
import { findRoot } from "../../math/roots.js";
import { meanOf } from "../../math/statistics.js";
import { sumOfSquares } from "../../math/sums.js";
import { maturitiesOf, type Instrument } from "./instruments.js";
import type { Curve } from "../types.js";

const NEWTON_PASSES = 6;

/** Nelson–Siegel's decay time γ is sought over these years. */
const DECAY_TIMES = Array.from({ length: 21 }, (_, i) => 0.1 * 300 ** (i / 20));

/** Eq. 2.23, for continuously compounded zero rates: z(t) = β₀ + (β₁ + β₂)(1 − e^{−t/γ})/(t/γ) − β₂ e^{−t/γ}. */
function nelsonSiegel([beta0, beta1, beta2]: readonly number[], gamma: number): Curve {
  return {
    discount: (t) =>
      Math.exp(-beta0 * t + (beta1 + beta2) * gamma * Math.expm1(-t / gamma) + beta2 * t * Math.exp(-t / gamma)),
    parameters: { beta0, beta1, beta2, gamma },
  };
}

/** The Nelson–Siegel curve that minimises the quotes' squared rate errors. */
export function nelsonSiegelCurve(instruments: readonly Instrument[]): Curve {
  const file = instruments[0].quote.source?.file;
  const count = maturitiesOf(instruments).length;
  if (count < 4) {
    const message = `Nelson–Siegel has four parameters, and needs quotes at four maturities or more; found ${count}`;
    throw new InputError({ file, message });
  }
  const misses = (betas: readonly number[], gamma: number): number[] => {
    const curve = nelsonSiegel(betas, gamma);
    return instruments.map(({ quote, parRate }) => quote.rate - parRate(curve));
  };
  const squares = (betas: readonly number[], gamma: number): number => sumOfSquares(misses(betas, gamma));

  /** For one γ, rates are nearly linear in the βs, so Gauss–Newton needs few passes. */
  const bestBetas = (gamma: number): number[] => {
    const bump = 1e-7;
    let betas = [meanOf(instruments.map(({ quote }) => quote.rate)), 0, 0];
    for (let pass = 0; pass < NEWTON_PASSES; pass++) {
      const base = misses(betas, gamma);
      const moved = betas.map((beta, k) => misses(betas.with(k, beta + bump), gamma));
      const rows = base.map((miss, i) => moved.map((column) => (miss - column[i]) / bump));
      if (!rows.flat().every(Number.isFinite)) break;
      betas = leastSquares(rows, base).map((change, k) => betas[k] + change);
    }
    return betas;
  };
  // The error can have several minima in γ. Each lies where its slope turns from falling to rising.
  const slope = (gamma: number): number => {
    const betas = bestBetas(gamma);
    return squares(betas, gamma * (1 + 1e-6)) - squares(betas, gamma * (1 - 1e-6));
  };
  const slopes = DECAY_TIMES.map(slope);
  const candidates = DECAY_TIMES.map((gamma, i) =>
    slopes[i] < 0 && slopes[i + 1] > 0 ? (findRoot(slope, gamma, DECAY_TIMES[i + 1], 1e-9) ?? gamma) : gamma,
  );
  const [best] = candidates
    .map((gamma) => ({ gamma, betas: bestBetas(gamma) }))
    .map((fit) => ({ ...fit, error: squares(fit.betas, fit.gamma) }))
    .filter(({ error }) => Number.isFinite(error))
    .sort((a, b) => a.error - b.error);
  if (!best) throw new InputError({ file, message: "no Nelson–Siegel curve fits these quotes: check their sizes" });
  return nelsonSiegel(best.betas, best.gamma);
}
