/** Least-squares curves, which smooth their quotes and do not meet them exactly (Kuijpers, section 2.4.3). */
import { InputError } from "../errors.js";
import { leastSquares } from "../math/least-squares.js";
import { findRoot } from "../math/roots.js";
import { meanOf } from "../math/statistics.js";
import { sumOf, sumOfSquares } from "../math/sums.js";
import { instrumentOf, type Instrument } from "./instruments.js";
import { timelineOf } from "./timeline.js";
import type { Curve, MarketData } from "./types.js";

/** The thesis's three, and more for longer curves. */
const BREAKPOINTS = [1, 3, 5, 10, 20, 30];
const SPLINE_PASSES = 50;
const NEWTON_PASSES = 6;

/** Nelson–Siegel's decay time γ is sought over these years. */
const DECAY_TIMES = Array.from({ length: 21 }, (_, i) => 0.1 * 300 ** (i / 20));

const maturitiesOf = (instruments: readonly Instrument[]): number[] =>
  [...new Set(instruments.map(({ years }) => years))].sort((a, b) => a - b);

/** A breakpoint is used where quotes on both sides pin it down. */
function breakpointsFor(maturities: readonly number[]): number[] {
  const between = (from: number, to: number): number => maturities.filter((t) => t > from && t <= to).length;
  // Lags and holidays put a quote a few days past its whole year.
  const slack = 0.04;
  const chosen: number[] = [];
  for (const point of BREAKPOINTS) {
    const before = between(chosen.length > 0 ? chosen[chosen.length - 1] + slack : 0, point + slack);
    if (before >= 2 && between(point + slack, Infinity) >= 2) chosen.push(point);
  }
  return chosen;
}

/**
 * The cubic spline on discount factors that minimises the quotes' squared price errors (eqs. 2.24 to 2.30):
 *
 *     P(t) = 1 + α₁t + α₂t² + α₃t³ + Σ α₃₊ₗ max(t − βₗ, 0)³
 *
 * Beyond the last quote, where a cubic would run away, the forward rate is held flat.
 */
export function splineCurve(instruments: readonly Instrument[], data: MarketData): Curve {
  const maturities = maturitiesOf(instruments);
  const last = maturities[maturities.length - 1];
  const breakpoints = breakpointsFor(maturities);
  const terms = [
    ...[1, 2, 3].slice(0, maturities.length).map((power) => ({ from: 0, power })),
    ...breakpoints.map((from) => ({ from, power: 3 })),
  ];
  const basis = terms.map((term) => (t: number) => Math.max(t - term.from, 0) ** term.power);
  const curveOf = (alphas: readonly number[]): Curve => {
    const inside = (t: number): number => alphas.reduce((sum, alpha, k) => sum + alpha * basis[k](t), 1);
    const slope = sumOf(terms.map(({ from, power }, k) => alphas[k] * power * (last - from) ** (power - 1)));
    const end = inside(last);
    return { discount: (t) => (t <= last ? inside(t) : end * Math.exp((slope / end) * (t - last))) };
  };

  const price = ({ flows }: Instrument, discount: (t: number) => number): number =>
    sumOf(flows.times.map((t, i) => flows.amounts[i] * discount(t)));
  const rows = instruments.map((instrument) => basis.map((term) => price(instrument, term)));
  let alphas = leastSquares(
    rows,
    instruments.map((instrument) => -price(instrument, () => 1)),
  );
  // With a second curve or payment lags, a price is not quite linear in P. These passes remove the difference.
  const bump = 1e-6;
  const bumped = instruments.map(({ quote }) => instrumentOf({ ...quote, rate: quote.rate + bump }, timelineOf(data)));
  for (let pass = 0; pass < SPLINE_PASSES; pass++) {
    const curve = curveOf(alphas);
    for (let t = 0; t < last + 0.1; t += 0.1) {
      if (curve.discount(Math.min(t, last)) > 0) continue;
      throw new InputError({
        file: instruments[0].quote.source?.file,
        message: `the spline's discount factor at ${t.toFixed(1)} years is not positive: check the quotes, or use another --fit`,
      });
    }
    const misses = instruments.map((instrument, i) => {
      const annuity = (price(bumped[i], curve.discount) - price(instrument, curve.discount)) / bump;
      return (instrument.parRate(curve) - instrument.quote.rate) * annuity;
    });
    const changes = leastSquares(rows, misses);
    alphas = changes.map((change, k) => alphas[k] + change);
    if (changes.every((change, k) => Math.abs(change * basis[k](last)) < 1e-10)) break;
  }
  const curve = curveOf(alphas);
  const parameters = Object.fromEntries([
    ...alphas.map((alpha, k) => [`alpha${k + 1}`, alpha] as const),
    ...breakpoints.map((years, l) => [`breakpoint${l + 1}`, years] as const),
    ["sumOfSquares", sumOf(instruments.map((instrument) => price(instrument, curve.discount) ** 2))] as const,
  ]);
  return { ...curve, parameters };
}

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
