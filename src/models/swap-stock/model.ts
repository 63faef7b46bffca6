/**
 * The swap rate à la stock (Gatarek and Jabłecki, 2020). The co-terminal swap rate S is the only state, and today's
 * curve does all the discounting:
 *
 *     dS = μ S dt + σ(t, S) dW,    μ = q − p = F′/F,    payoff = annuity today × (S − K)⁺
 *
 * F(t) is the forward rate of the real swap at each of its dates, log-linear in between. Where F comes near zero μ is
 * singular, so S + δ takes the place of S, with δ the least shift that keeps F + δ at 1% or more. The state here is
 * x = S − F(t), for which dx = μ x dt + σ dW.
 *
 * That freezes the annuity. A moving one lets x stand for a parallel move of today's curve, which says how much of each
 * right's annuity is left at the next, and how the next swap rate moves with this one. The first gives a weight at each
 * right (`../local-vol/roll.ts`), and the second takes the place of F′/F as μ.
 */
import { recordOf, type Fields } from "../../../kernels/record.js";
import type { Reader } from "../../../kernels/trace.js";
import type { Float, Int } from "../../../kernels/values.js";
import { stripValues } from "../../contracts/strips.js";
import type { PricingContext } from "../definition.js";
import { calibrateLocalVol, type LocalVolDiffusion, type LocalVolFit } from "../local-vol/calibrate.js";
import type { SmileQuote } from "../local-vol/quotes.js";
import { atTime, NO_ROLL, ROLL } from "../local-vol/roll.js";
import { layOut, SLICE, tracedVariance } from "../local-vol/surface.js";
import { dynamicsOf, type PathModel, type Transition } from "../model.js";
import { enteredRates } from "./entered-rates.js";
import type { RollingSwap } from "./rolling-swap.js";

/**
 * Time steps are this many times shorter than Cheyette's, about weekly, so that paths and the PDE can share one fit.
 */
const REFINEMENT = 12;

/** A right is worth its `forward` value, plus `slope` times x. */
const LINE = recordOf("forward", "slope");
const STEP = SLICE.extend("decay", "unit");

/**
 * Gatarek and Jabłecki's eq. 3.5, with σ and μ frozen over a step Δ:
 *
 *     x′ = e^{μΔ} x + √V Z        V = σ²(t, x) · unit,  unit = (e^{2μΔ} − 1)/2μ
 */
function diffuse(
  x: Float,
  { decay, unit, ...slice }: Fields<typeof STEP, Float>,
  z: Float,
  lookup: (index: Int) => Reader,
): Float {
  const V = tracedVariance(x, slice, lookup).mul(unit);
  return x.mul(decay).add(V.sqrt().mul(z));
}

const FROZEN = dynamicsOf({
  key: "swap-stock",
  states: 1,
  stepRecord: STEP,
  substeps: true,
  step: ([x], record, z, lookup) => ({ logDiscount: x.constant(0), state: [diffuse(x, record, z, lookup)] }),
  bond([x], _, series) {
    const { forward, slope } = LINE.read(series);
    return x.mul(slope).add(forward);
  },
});

/** A step that starts at a right begins with its roll. The weight joins the deflator. */
const MOVING = dynamicsOf({
  ...FROZEN,
  key: "swap-stock, moving annuity",
  stepRecord: STEP.extend(...ROLL.names),
  step: ([x], { level, tilt, bend, stretch, shift, ...record }, z, lookup) => ({
    logDiscount: x.mul(bend).add(tilt).mul(x).add(level),
    state: [diffuse(x.mul(stretch).add(shift), record, z, lookup)],
  }),
});

export function swapStock(
  { option, spec }: PricingContext,
  swap: RollingSwap,
  diffusion: LocalVolDiffusion,
): PathModel {
  const { process, slices, rolls } = diffusion;
  // Under one volatility a step is exact, however long.
  const refinement = spec.sigma === undefined ? REFINEMENT * (spec.stepFactor ?? 1) : 0;
  const rollTimes = rolls.map(({ time }) => time);
  return {
    stateRate: { name: "swap rate", level: swap.forward },
    simulation(dates) {
      const laid = layOut(process, slices, dates, refinement, rollTimes);
      const withRolls = ({ steps, shocks }: Transition): Transition => ({
        shocks,
        steps: steps.map((step) => ({ ...step, ...(atTime(rolls, step.from) ?? NO_ROLL) })),
      });
      return {
        ...laid,
        ...(rolls.length > 0
          ? { dynamics: MOVING, transitions: laid.transitions.map(withRolls) }
          : { dynamics: FROZEN }),
        start: [0],
        bondParameters: laid.deviations,
        terms: LINE.width,
        // The only strips that this model is asked for are the option's own, which lose one annuity per unit of rate.
        series(flows, strips, curve) {
          const annuities = new Map(enteredRates(option, curve).map(({ expiry, annuity }) => [expiry, annuity]));
          return stripValues(flows, strips, curve).map((value, k) => {
            const discount = curve.discount(strips[k].time);
            const mean = value / discount;
            const slope = (-option.side * (annuities.get(strips[k].time) ?? 0)) / discount;
            return { mean, slope, coefficients: LINE.table([{ forward: mean, slope }]) };
          });
        },
      };
    },
  };
}

/** `dates` are those that the paths will stop at. */
export function calibrateSwapStock(
  swap: RollingSwap,
  quotes: readonly SmileQuote[],
  dates: readonly number[],
  stepFactor = 1,
): LocalVolFit {
  const swaps = quotes.map(() => ({ slope: 1, at: (x: number) => [1, x] as const }));
  return calibrateLocalVol(swap.process, quotes, swaps, dates, REFINEMENT * stepFactor, swap.runOffs);
}
