/**
 * The swap rate à la stock (Gatarek and Jabłecki, 2020). The co-terminal swap rate S is the only state, and today's
 * curve does all the discounting:
 *
 *     dS = μ S dt + σ(t, S) dW,    μ = q − p = F′/F,    payoff = annuity today × (S − K)⁺
 *
 * F(t) is the forward rate of the real swap at each of its dates, log-linear in between. Where F comes near zero μ is
 * singular, so S + δ takes the place of S, with δ the least shift that keeps F + δ at 1% or more. The state here is
 * x = S − F(t), for which dx = μ x dt + σ dW.
 */
import { recordOf } from "../../../kernels/record.js";
import type { Option, Period } from "../../contracts/contract.js";
import { stripValues, tailSums } from "../../contracts/strips.js";
import { InputError } from "../../errors.js";
import type { Curve } from "../../market/types.js";
import { interpolate } from "../../math/interpolation.js";
import { decayIntegral } from "../gaussian-bonds.js";
import { calibrateLocalVol, type LocalVolFit } from "../local-vol/calibrate.js";
import type { SmileQuote } from "../local-vol/quotes.js";
import { layOut, SLICE, tracedVariance, type Process, type Slice } from "../local-vol/surface.js";
import type { PathModel } from "../model.js";
import { dynamicsOf } from "../model.js";
import { ownRates } from "../swaptions.js";

const LEAST_SHIFTED_RATE = 0.01;
/** Steps are this many times shorter than Cheyette's, about weekly, so that paths and the PDE can share one fit. */
const REFINEMENT = 12;

/** A right is worth its `forward` value, plus `slope` times x. */
const LINE = recordOf("forward", "slope");

/**
 * Their eq. 3.5, with σ and μ frozen over a step Δ:
 *
 *     x′ = e^{μΔ} x + √V Z        V = σ²(t, x) · unit,  unit = (e^{2μΔ} − 1)/2μ
 */
const DYNAMICS = dynamicsOf({
  key: "swap-stock",
  states: 1,
  stepRecord: SLICE.extend("decay", "unit"),
  substeps: true,
  step([x], { decay, unit, ...slice }, z, lookup) {
    const V = tracedVariance(x, slice, lookup).mul(unit);
    return { logDiscount: x.constant(0), state: [x.mul(decay).add(V.sqrt().mul(z))] };
  },
  bond([x], _, series) {
    const { forward, slope } = LINE.read(series);
    return x.mul(slope).add(forward);
  },
});

/** The rolling swap rate of one trade. */
interface RollingSwap {
  readonly process: Process;
  forward(years: number): number;
}

function refuse(reason: string): never {
  throw new InputError(
    `--model swap-stock follows one swap rate, which cannot describe ${reason}: use --model cheyette`,
  );
}

/** Refuses a trade that is not an option on what remains of one bullet swap. */
export function rollingSwap({ policy, periods, rights }: Option, curve: Curve): RollingSwap {
  if (policy.kind === "strip") refuse("a cap or a floor");
  if (policy.kind !== "optimal") refuse("partial or behavioural prepayment");
  const entered = periods.slice(rights[0].firstPeriod);
  if (entered.some(({ balance }) => Math.abs(balance / entered[0].balance - 1) > 1e-9)) refuse("an amortising trade");

  // Before the first right, the swap is taken back to today in periods like its last.
  const model = entered[entered.length - 1];
  const length = model.end - model.start;
  const earlier: Omit<Period, "balance">[] = [];
  for (let end = entered[0].start; end > 1e-6; end -= length) {
    const start = Math.max(0, end - length);
    earlier.unshift({ start, end, accrual: (model.accrual * (end - start)) / length });
  }
  const all = [...earlier, ...entered];
  const annuities = tailSums(all.map(({ end, accrual }) => accrual * curve.discount(end)));
  const starts = all.map(({ start }) => Math.max(0, start));
  const rates = starts.map((start, i) => (curve.discount(start) - curve.discount(model.end)) / annuities[i]);
  const shift = Math.max(0, LEAST_SHIFTED_RATE - Math.min(...rates));
  const logs = rates.map((rate) => Math.log(rate + shift));
  return {
    forward: (years) => Math.exp(interpolate(starts, logs, years)) - shift,
    process(from, to) {
      const growth = interpolate(starts, logs, to) - interpolate(starts, logs, from);
      return { B: 0, decay: Math.exp(growth), unit: decayIntegral((-2 * growth) / (to - from), to - from) };
    },
  };
}

export function swapStock(option: Option, swap: RollingSwap, slices: readonly Slice[], stepFactor = 1): PathModel {
  return {
    stateRate: { name: "swap rate", level: swap.forward },
    simulation(dates) {
      const laid = layOut(swap.process, slices, dates, REFINEMENT * stepFactor);
      return {
        ...laid,
        dynamics: DYNAMICS,
        start: [0],
        bondParameters: laid.deviations,
        terms: LINE.width,
        // The only strips that this model is asked for are the option's own, which lose one annuity per unit of rate.
        series(flows, strips, curve) {
          const annuities = new Map(ownRates(option, curve).map(({ expiry, annuity }) => [expiry, annuity]));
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
  return calibrateLocalVol(swap.process, quotes, swaps, dates, REFINEMENT * stepFactor);
}
