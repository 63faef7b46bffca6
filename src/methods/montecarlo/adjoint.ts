/**
 * A value's derivatives by every number of its plan that the market moves, from the adjoint of the pricing kernel. The
 * strategy follows the market as in `heldFixed`, so they are the limit of central bumps on the same paths, and the
 * control variate lowers their noise as it does a bump's.
 */
import { adjointOf } from "../../../kernels/adjoint.js";
import { RecordLayout } from "../../../kernels/record.js";
import { NO_CHANGE, type Change } from "../../math/tape.js";
import { MOVING_STEP, type TapedHullWhite, type TapedSeries } from "../../models/hull-white/adjoint.js";
import { tailChanges } from "../../models/taped-strips.js";
import { centreOf, NEGLIGIBLE, type Strategy } from "./coefficients.js";
import type { PathSource } from "./path-source.js";
import { firstClaimDate, type KernelShape, type Plan } from "./plan.js";
import { pathValue, PRICING, type Pricing } from "./price.js";
import { rowMeans } from "./row-means.js";
import { FIT, fitWidth, type Basis } from "./strategy.js";
import { termName } from "./walk.js";

const layouts = new Map<string, RecordLayout<string>>();

/** The derivatives that are tallied at each date. */
function watchedIn({ key, payoff, terms }: KernelShape): RecordLayout<string> {
  if (!layouts.has(key)) {
    const series = Array.from({ length: payoff.strips * terms }, (_, i) => termName(Math.floor(i / terms), i % terms));
    const rule = payoff.optimal ? ["level", "inverseWidth", "continuationScale"] : [];
    layouts.set(
      key,
      new RecordLayout([...series, ...MOVING_STEP, "centre", "inverseDeviation", "hedgeScale", ...rule]),
    );
  }
  return layouts.get(key)!;
}

/** For each plan, by group: its value, and then the record of derivatives of each date. */
export function derivativesOf(
  source: PathSource,
  plans: readonly Plan[],
  strategies: readonly Strategy[],
  pricing: Pricing,
): Promise<Float64Array[]> {
  const { basis } = pricing;
  return rowMeans(source, plans, { strategies }, pricing, {
    key: `watched price, ${basis.key}`,
    params: PRICING,
    adjointOf,
    talliesOf: (shape) => watchedIn(shape).width,
    trace(g, shape) {
      const { width, offsets } = watchedIn(shape);
      return pathValue(
        g,
        shape,
        basis,
        false,
        (date) => (name, value) => (name in offsets ? g.watch(value, date.mul(width).add(offsets[name])) : value),
      );
    },
  });
}

export interface Differentiated {
  readonly plan: Plan;
  readonly strategy: Strategy;
  readonly basis: Basis;
  /** From `derivativesOf`. */
  readonly derivatives: Float64Array;
}

/**
 * Seeds the tape, with a lane for each group, by `weight` times the value of a plan. `strips` holds the changes in each
 * of its strips by date, and `everyRight` says that all of its rights may be used, as a cap's are.
 */
export function seedPlan(
  taped: TapedHullWhite,
  strips: readonly (readonly TapedSeries[])[],
  everyRight: boolean,
  { plan, strategy, basis, derivatives }: Differentiated,
  weight: number,
): void {
  const { tape, model } = taped;
  const { shape, times, scales, series } = plan;
  const { width, offsets } = watchedIn(shape);
  const widthOfFit = fitWidth(shape, basis);
  const idle = firstClaimDate(plan);

  // The change in each date's `sensitivity`: that of the date's own right, or for a cap of the later ones too.
  const slopes = series.map(([{ slope }]) => slope);
  const sizes = strips[0].map(({ slope }, k) => tape.node(slope, Math.sign(slopes[k])));
  const sensitivities = everyRight ? tailChanges(tape, sizes) : sizes;

  const seed = (date: number, offset: number, change: Change, partial = 1): void =>
    tape.seed(change, weight * partial, derivatives, 1 + date * width + offset, 1 + times.length * width);

  for (let date = 0; date < times.length; date++) {
    const time = times[date];
    const k = date - idle;
    const scale = scales[date];
    const state = Math.sqrt(model.variance(time));
    const stateChange = taped.deviation(time);

    if (date < times.length - 1) {
      const step = taped.step(time, times[date + 1]);
      for (const name of MOVING_STEP) seed(date, offsets[name], step[name]);
      if (scale.stepUnit > NEGLIGIBLE) {
        const shock = model.step(time, times[date + 1]).deviation;
        seed(
          date,
          offsets.hedgeScale,
          tape.sum(step.deviation, 1 / shock, sensitivities[k + 1], shock / scale.stepUnit),
        );
      }
    }
    if (k < 0) continue;
    for (let i = 0; i < strips.length; i++) {
      const { coefficients } = strips[i][k];
      for (let n = 0; n < coefficients.length; n++) seed(date, i * shape.terms + n, coefficients[n]);
    }
    if (date === times.length - 1 || !(scale.deviation > NEGLIGIBLE)) continue;

    const fitAt = date * widthOfFit;
    const inverseDeviation = strategy[fitAt + FIT.offsets.inverseDeviation];
    const deviation = tape.sum(sizes[k], state, stateChange, Math.abs(slopes[k]));
    const { from, deviations } = centreOf(scale, shape.payoff.optimal);
    const centre = tape.sum(from === "mean" ? strips[0][k].mean : NO_CHANGE, 1, deviation, deviations);
    seed(date, offsets.centre, centre);
    seed(date, offsets.inverseDeviation, deviation, -(inverseDeviation ** 2));
    if (!shape.payoff.optimal) continue;
    if (strategy[fitAt + FIT.offsets.centre] > 0) seed(date, offsets.level, centre);
    seed(date, offsets.inverseWidth, stateChange, -strategy[fitAt + FIT.offsets.inverseWidth] / state);
    seed(date, offsets.continuationScale, deviation, inverseDeviation);
  }
}
