/** CIR++ on paths. The state is u, x less its forward mean, and the measure rolls a bond from step to step. */
import { tracedNormalCdf } from "../../../kernels/normal-cdf.js";
import { recordOf } from "../../../kernels/record.js";
import { firstOf } from "../../../kernels/trace.js";
import { polynomial } from "../../../kernels/values.js";
import type { Flows } from "../../contracts/linear/form.js";
import { discounted, type Strip } from "../../contracts/strips.js";
import { InputError } from "../../errors.js";
import type { Curve } from "../../market/types.js";
import { dynamicsOf, type PathModel, type Series, type Transition } from "../model.js";
import type { CirLaw } from "./law.js";

const STEPS_PER_YEAR = 8;
const SWITCH = 1.5;

/**
 * The deflator is exact. x′ is drawn by Andersen's quadratic-exponential scheme ("Efficient simulation of the Heston
 * stochastic volatility model", 2008) from its exact mean m = fed + decay · x and ψ = variance/m²:
 *
 *     P(t, t+Δ) = P(0,t+Δ)/P(0,t) · exp(−B u − convexity)
 *     ψ ≤ 1.5:   x′ = m (√q + √(1 − q) Z)²,            q = √(1 − ψ/2)
 *     ψ > 1.5:   x′ = (m/p) · max(0, ln(p/Φ(−Z))),     p = 2/(1 + ψ)
 *
 * x is never negative, and has a mass at 0 where the Feller condition 2κθ ≥ σ² fails.
 */
const DYNAMICS = dynamicsOf({
  key: "cir++",
  states: 1,
  stepRecord: recordOf("meanBefore", "meanAfter", "B", "convexity", "scale", "fed", "decay"),
  substeps: true,
  step([u], { meanBefore, meanAfter, B, convexity, scale, fed, decay }, z) {
    const x = u.add(meanBefore).max(0);
    const carried = x.mul(decay);
    const m = carried.add(fed).max(1e-12);
    const halfPsi = m.add(carried).mul(scale.mul(0.5)).div(m.mul(m));

    const mild = halfPsi.min(SWITCH / 2);
    const q = mild.neg().add(1).sqrt();
    const oneLessQ = mild.div(q.add(1));
    const root = oneLessQ.sqrt().mul(z).add(q.sqrt());
    const quadratic = root.mul(root);

    const inverseP = halfPsi.add(0.5);
    const exponential = tracedNormalCdf(z.neg()).mul(inverseP).log().neg().max(0).mul(inverseP);

    const next = halfPsi
      .lt(SWITCH / 2)
      .select(quadratic, exponential)
      .mul(m);
    return { logDiscount: u.mul(B).add(convexity).neg(), state: [next.sub(meanAfter)] };
  },
  floor: ({ meanBefore }) => meanBefore.neg(),
  // See `stripSeries`.
  bond: ([u], minusBeta, series, terms) => polynomial(u.mul(minusBeta).exp().sub(1), firstOf(series, terms)),
});

/** `reach` is the largest standard deviation of a bond's logarithm. */
function termsFor(reach: number): number {
  if (reach < 3) return reach < 0.15 ? 6 : reach < 0.8 ? 10 : 16;
  throw new InputError("the model moves a bond's price too much to value: check the volatility and the mean reversion");
}

/**
 * With w = e^{−βu} − 1, a bond is e^{−Bu} = (1 + w)^{B/β}, whose binomial series is exact wherever B is a multiple of
 * β. β spreads those multiples over the date's loadings. Unlike powers of u, this stays bounded in x's long upper tail.
 */
function stripSeries(law: CirLaw, today: Flows, strip: Strip, curve: Curve, beta: number, terms: number): Series {
  const forward = law.after(strip.time);
  const inverseDiscount = 1 / curve.discount(strip.time);
  const coefficients = new Float64Array(terms);
  let [mean, slope] = [0, 0];
  const add = (time: number, value: number): void => {
    const b = law.loading(time - strip.time);
    mean += value;
    slope -= value * b;
    let term = value * Math.exp(-forward.convexity(b));
    for (let n = 0, power = b / beta; n < terms; n++, power--) {
      coefficients[n] += term;
      term *= power / (n + 1);
    }
  };
  add(strip.strikeTime, -strip.strike * curve.discount(strip.strikeTime) * inverseDiscount);
  for (let j = strip.firstFlow; j < strip.endFlow; j++) add(today.times[j], today.amounts[j] * inverseDiscount);
  return { coefficients, mean, slope };
}

function transition(law: CirLaw, from: number, to: number, stepFactor: number): Transition {
  const count = Math.max(1, Math.ceil(stepFactor * STEPS_PER_YEAR * (to - from) - 1e-6));
  const length = (to - from) / count;
  const loading = law.loading(length);
  const { scale, fed, carried: decay } = law.after(length, 1);
  const laws = Array.from({ length: count + 1 }, (_, i) => law.after(from + i * length));
  return {
    steps: laws.slice(1).map((after, i) => ({
      meanBefore: laws[i].mean,
      meanAfter: after.mean,
      B: loading,
      convexity: laws[i].convexity(loading),
      scale,
      fed,
      decay,
    })),
    shocks: laws.slice(0, -1).map(({ mean }, i) => law.after(length, mean).deviation * decay ** (count - 1 - i)),
  };
}

export function cirPaths(law: CirLaw, stepFactor = 1): PathModel {
  return {
    simulation(dates, horizon) {
      const deviations = dates.map((time) => law.after(time).deviation);
      const longest = (time: number): number => law.loading(Math.max(horizon - time, 0.1));
      const terms = termsFor(dates.reduce((most, time, k) => Math.max(most, longest(time) * deviations[k]), 0));
      const betaAt = (time: number): number => longest(time) / (terms - 1);
      return {
        dynamics: DYNAMICS,
        start: [0],
        transitions: dates.slice(1).map((to, k) => transition(law, dates[k], to, stepFactor)),
        lookup: [],
        deviations,
        bondParameters: dates.map((time) => -betaAt(time)),
        terms,
        series(flows, strips, curve) {
          const today = discounted(flows, curve);
          return strips.map((strip) => stripSeries(law, today, strip, curve, betaAt(strip.time), terms));
        },
      };
    },
  };
}
