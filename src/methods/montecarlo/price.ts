import type { Fields } from "../../../kernels/record.js";
import type { Tracer } from "../../../kernels/trace.js";
import type { Float, Int } from "../../../kernels/values.js";
import type { Strategy } from "./coefficients.js";
import type { Estimate } from "./estimate.js";
import type { PathSource } from "./path-source.js";
import type { KernelShape, Plan } from "./plan.js";
import { rowMeans, type Averaging } from "./row-means.js";
import { ExercisePolicy, fitWidth, type Basis } from "./strategy.js";
import type { Resumption } from "./walk.js";
import { walk, WALK, walkParams, type PathState, type AdjointWatch } from "./walk.js";

/** A walk under a strategy, which lies at `strategiesAt` in the table `strategies`. */
export const PRICING = WALK.extend("strategiesAt");

/** The strategy's view of a path at one date. */
export function policyAt(g: Tracer, shape: KernelShape, basis: Basis, here: PathState): ExercisePolicy {
  const { strategiesAt } = g.params(PRICING);
  const [exercise] = here.strips;
  const fit = g.floats("strategies")(here.date.mul(fitWidth(shape, basis)).add(strategiesAt));
  return new ExercisePolicy(shape, basis, fit, { ...here, exercise }, here.watch);
}

/** For a dispatch of one plan and its strategy, each in a table of its own. */
export const lonePricing = (plan: Plan, from?: Resumption): Fields<typeof PRICING> => ({
  ...walkParams(plan, 0, from),
  strategiesAt: 0,
});

/** A path's deflated cash under a strategy, less its hedge. With `waiting`, nothing is exercised on the first date. */
export function pathValue(
  g: Tracer,
  shape: KernelShape,
  basis: Basis,
  waiting = false,
  watchAt?: (date: Int) => AdjointWatch,
): Float {
  const visit = (here: PathState, [total, weight]: Float[]): Float[] => {
    const policy = policyAt(g, shape, basis, here);
    let { cash, keep } = policy.settle(here.given);
    if (waiting) {
      const first = here.index.lt(1);
      [cash, keep] = [first.select(0, cash), first.select(1, keep)];
    }
    if (!here.onward) return [total.add(weight.mul(cash)), weight];
    const paid = cash.sub(keep.mul(policy.hedge(here.onward)));
    return [total.add(weight.mul(paid)), weight.mul(keep.mul(here.onward.discount))];
  };
  return walk(g, shape, [g.float(0), g.float(1)], visit, watchAt)[0];
}

export interface Pricing extends Averaging {
  readonly basis: Basis;
}

/** Each plan's value under its strategy. */
export function priceRows(
  source: PathSource,
  plans: readonly Plan[],
  strategies: readonly Strategy[],
  pricing: Pricing,
): Promise<Estimate[]> {
  const { basis } = pricing;
  return rowMeans(source, plans, { strategies }, pricing, {
    key: `price, ${basis.key}`,
    params: PRICING,
    trace: (g, shape) => pathValue(g, shape, basis),
  });
}
