/** A least-squares spline, which smooths its quotes and does not meet them exactly (Kuijpers, section 2.4.3). */
import { InputError } from "../../errors.js";
import { leastSquares } from "../../math/least-squares.js";
import { sumOf } from "../../math/sums.js";
import { maturitiesOf, type Instrument } from "./instruments.js";
import { instrumentOf } from "./quotes.js";
import { timelineOf } from "../dates/timeline.js";
import type { Curve, MarketData } from "../types.js";

/** In years: Kuijpers's three breakpoints, and more for longer curves. */
const BREAKPOINTS = [1, 3, 5, 10, 20, 30];
const SPLINE_PASSES = 50;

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
