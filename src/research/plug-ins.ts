/** A researcher's own basis or model step, written over traced tensors and run on any back end. */
import { recordOf } from "../../kernels/record.js";
import { Float } from "../../kernels/values.js";
import { InputError } from "../errors.js";
import { newKey } from "../contracts/plug-in.js";
import { tensorsIn } from "../methods/montecarlo/plug-in-claim.js";
import type { Basis } from "../methods/montecarlo/strategy.js";
import type { HullWhite } from "../models/hull-white/model.js";
import type { PathModel } from "../models/model.js";
import { dynamicsOf } from "../models/model.js";
import { decayIntegral } from "../math/decay.js";

/** The regression's functions of t, a standardised exercise value squeezed into (−1, 1). The first should be 1. */
export interface BasisPlugIn {
  readonly size: number;
  functions(t: Float): Float[];
}

/**
 * One step of Hull-White's state x, which is the short rate less today's forward and has the variance y. The path's
 * deflator is multiplied by today's forward discount factor and by exp(logDiscount).
 */
export type StepPlugIn = (
  x: Float,
  z: Float,
  step: { readonly years: Float; readonly y: Float; readonly sigma: Float; readonly meanReversion: Float },
) => { readonly x: Float; readonly logDiscount: Float };

const STEP = recordOf("years", "y", "sigma", "meanReversion");

export function withFunctions({ hedges }: Basis, { size, functions }: BasisPlugIn): Basis {
  function checked(t: Float): Float[] {
    const all = functions(t);
    if (all?.length !== size) throw new InputError(`a basis of size ${size} must return a list of as many functions`);
    return all.map((value) => tensorsIn("a basis", { function: value }, ["function"], t).function);
  }
  return { key: newKey(), size, functions: checked, hedges: hedges.map((count) => Math.min(count, size)) };
}

/**
 * Hull-White with a user's step. The step's `sigma` is the constant volatility that adds the model's variance over it.
 */
export function withStep(model: HullWhite, step: StepPlugIn, stepsPerYear: number): PathModel {
  return {
    simulation(dates, horizon) {
      const exact = model.simulation(dates, horizon);
      return {
        ...exact,
        dynamics: dynamicsOf({
          ...exact.dynamics,
          key: newKey(),
          stepRecord: STEP,
          substeps: true,
          step([x], record, z) {
            const next = tensorsIn("a step", step(x, z, record), ["x", "logDiscount"], x);
            return { state: [next.x], logDiscount: next.logDiscount };
          },
        }),
        transitions: dates.slice(1).map((to, k) => {
          const count = Math.max(1, Math.ceil(stepsPerYear * (to - dates[k]) - 1e-6));
          const years = (to - dates[k]) / count;
          const starts = Array.from({ length: count }, (_, i) => dates[k] + i * years);
          const shocks = starts.map((from) => model.step(from, from + years).deviation);
          const unit = Math.sqrt(decayIntegral(2 * model.meanReversion, years));
          return {
            shocks,
            steps: starts.map((from, i) => ({
              years,
              y: model.variance(from),
              sigma: shocks[i] / unit,
              meanReversion: model.meanReversion,
            })),
          };
        }),
      };
    },
  };
}
