/**
 * Cheyette's model with a local volatility (Jabłecki, section 4.1): Hull-White's equations with σ = σ(t, x), which
 * makes y a second state.
 */
import { sumOfProducts } from "../../../kernels/values.js";
import type { Curve } from "../../market/types.js";
import { hermiteMoments, hermiteSum, reachOf, SERIES_TOLERANCE, termsFor } from "../gaussian-bonds.js";
import { calibrateLocalVol, type LocalVolFit } from "../local-vol/calibrate.js";
import type { StateSwap } from "../local-vol/model-smile.js";
import type { SmileQuote } from "../local-vol/quotes.js";
import { layOut, SLICE, tracedVariance, type Process, type Slice } from "../local-vol/surface.js";
import { dynamicsOf, type PathModel } from "../model.js";
import { decayIntegral } from "../../math/decay.js";

/** A smile's tails are heavier than a normal's, so a bond's series is sized for a volatility this many times higher. */
const TAIL_ALLOWANCE = 1.6;

/**
 * With σ frozen over a step Δ, under the measure that rolls a bond from step to step,
 *
 *     P(t, t+Δ) = P(0,t+Δ)/P(0,t) · exp(−B x − ½ B² y)        B = B_κ(Δ)
 *     x′ = e^{−κΔ} (x + B y) + √V Z                           V = σ²(t, x) · unit,  unit = B_{2κ}(Δ)
 *     y′ = e^{−2κΔ} y + V
 *
 * and every deflated bond is a martingale at any step size.
 */
const DYNAMICS = dynamicsOf({
  key: "cheyette",
  states: 2,
  stepRecord: SLICE.extend("B", "decay", "decaySquared", "unit"),
  substeps: true,
  step([x, y], { B, decay, decaySquared, unit, ...slice }, z, lookup) {
    const V = tracedVariance(x, slice, lookup).mul(unit);
    const By = B.mul(y);
    return {
      logDiscount: By.mul(-0.5).sub(x).mul(B),
      state: [x.add(By).mul(decay).add(V.sqrt().mul(z)), y.mul(decaySquared).add(V)],
    };
  },
  // In units of x's standard deviation, the Hermite polynomials stay far from underflow.
  bond([x, y], inverseDeviation, series, terms) {
    const u = x.mul(inverseDeviation);
    const v = y.mul(inverseDeviation).mul(inverseDeviation);
    const hermites = [u.constant(1), u];
    for (let n = 1; n + 1 < terms; n++) hermites.push(u.mul(hermites[n]).sub(v.mul(n).mul(hermites[n - 1])));
    return sumOfProducts(hermites, series);
  },
  secondary: ([, y], inverseDeviation) => y.mul(inverseDeviation).mul(inverseDeviation).sub(1).clamp(-1, 2),
  // From a third of x's variance to eighteen times it, evenly in the logarithm.
  span: {
    nodes: 10,
    state: (place, deviation) => place.mul(4).sub(1.1).exp().mul(deviation.mul(deviation)),
    place: (y, deviation) => y.div(deviation.mul(deviation)).max(1e-9).log().add(1.1).div(4),
    typical: [1.1 / 4, 1.6 / 4],
  },
});

const processOf =
  (meanReversion: number): Process =>
  (from, to) => ({
    B: decayIntegral(meanReversion, to - from),
    decay: Math.exp(-meanReversion * (to - from)),
    unit: decayIntegral(2 * meanReversion, to - from),
  });

const unitOf = (deviation: number): number => Math.max(deviation, 1e-6);

/** A time step ends at each of `stops`, so that simulations on different dates discretise the model alike. */
export function cheyette(
  meanReversion: number,
  slices: readonly Slice[],
  stepFactor = 1,
  stops: readonly number[] = [],
): PathModel {
  return {
    simulation(dates, horizon) {
      const laid = layOut(processOf(meanReversion), slices, dates, stepFactor, stops);
      const allowance = slices[0].expiry === Infinity ? 1 : TAIL_ALLOWANCE;
      const terms = termsFor(allowance * reachOf(meanReversion, dates, laid.deviations, horizon), SERIES_TOLERANCE);
      const units = new Map(dates.map((date, k) => [date, unitOf(laid.deviations[k])]));
      return {
        ...laid,
        dynamics: DYNAMICS,
        start: [0, 0],
        bondParameters: laid.deviations.map((deviation) => 1 / unitOf(deviation)),
        terms,
        series: (flows, strips, curve) =>
          hermiteMoments(flows, strips, curve, meanReversion, terms).map((moments, k) => {
            const unit = units.get(strips[k].time) as number;
            const coefficients = moments
              .map((moment, n) => moment * unit ** n)
              .map((size) => (Math.abs(size) < 1e-25 ? 0 : size));
            return { coefficients, mean: moments[0], slope: moments[1] };
          }),
      };
    },
  };
}

export function stateSwap({ expiry, swap, vol }: SmileQuote, curve: Curve, meanReversion: number): StateSwap {
  const { today, strip } = swap.struckAt(0);
  const { times } = today;
  const end = times[times.length - 1];
  /** The Hermite moments of a leg whose flows are worth `values` today, divided by the annuity's forward value. */
  const momentsOf = (values: readonly number[], strike: number, terms: number): Float64Array => {
    const amounts = values.map((value, j) => value / curve.discount(times[j]));
    const [moments] = hermiteMoments({ times, amounts }, [{ ...strip, strike }], curve, meanReversion, terms);
    return moments.map((moment) => (moment * curve.discount(expiry)) / swap.annuity);
  };
  const legs = (terms: number): Float64Array[] => [
    momentsOf(swap.annuities, 0, terms),
    momentsOf(today.amounts, strip.strike, terms).map((moment) => -moment),
  ];
  const slope = legs(2)[1][1];
  const reach = (decayIntegral(meanReversion, end - expiry) * vol * Math.sqrt(expiry)) / slope;
  const [annuity, excess] = legs(termsFor(TAIL_ALLOWANCE * reach, SERIES_TOLERANCE / 20));
  return { slope, at: (x, y) => [hermiteSum(annuity, x, y), hermiteSum(excess, x, y)] };
}

/** `dates` are those that the paths will stop at. */
export function calibrateCheyette(
  quotes: readonly SmileQuote[],
  dates: readonly number[],
  curve: Curve,
  meanReversion: number,
  stepFactor = 1,
): LocalVolFit {
  const swaps = quotes.map((quote) => stateSwap(quote, curve, meanReversion));
  return calibrateLocalVol(processOf(meanReversion), quotes, swaps, dates, stepFactor);
}
