/** How much of a prepayable contract lives on along each path: what average lives and hedges are made from. */
import type { DeviceBuffer } from "../../../kernels/device.js";
import type { Tracer } from "../../../kernels/trace.js";
import type { Float } from "../../../kernels/values.js";
import { sharedSteps } from "./batches.js";
import type { Strategy } from "./coefficients.js";
import { exactly, type Estimate } from "./estimate.js";
import { GROUPS, groupSize, type PathSource, type Sampling } from "./path-source.js";
import type { KernelShape, Plan } from "./plan.js";
import { policyAt, PRICING, type Pricing } from "./price.js";
import { rowMeans } from "./row-means.js";
import type { Basis } from "./strategy.js";
import { walk, type PathState } from "./walk.js";

/** The share that stays at a date: by the rule, or else by the strategy in the table `strategies`. */
export const keptAt = (g: Tracer, shape: KernelShape, basis: Basis, here: PathState): Float =>
  here.given?.keep ?? policyAt(g, shape, basis, here).settle().keep;

/**
 * The means, by group, of the `count` sums that `sumsOf` takes over each block of paths: by row, then group, then sum.
 * The paths are rounded up to whole blocks, which leave room for a field of `slots`.
 */
export async function meansOverPaths(
  source: PathSource,
  plan: Plan,
  { paths, seed, sampler, stream, slots = 0 }: Sampling & { readonly stream: number; readonly slots?: number },
  [rows, count]: readonly [rows: number, sums: number],
  sumsOf: (normals: DeviceBuffer, paths: number) => Promise<Float64Array>,
): Promise<Estimate[][]> {
  const steps = sharedSteps(plan.steps);
  const totals = new Float64Array(rows * GROUPS * count);
  let points = 0;
  for (const block of source.blocks(Math.max(steps, slots), groupSize(paths, 0), 0, GROUPS)) {
    const normals = await source.normals({ ...block, sampler, seed, steps, stream }, source.holds(steps, paths));
    (await sumsOf(normals, GROUPS * block.points)).forEach((sum, i) => (totals[i] += sum));
    points += block.points;
  }
  return Array.from({ length: rows }, (_, row) =>
    Array.from({ length: count }, (__, k) =>
      exactly(0).map((___, group) => totals[(row * GROUPS + group) * count + k] / points),
    ),
  );
}

const WEIGHING = PRICING.extend("weightsAt");

/** For each plan, the mean of Σ weightₖ · (the share of today's contract prepaid at right k), with no discounting. */
export function meansPrepaid(
  source: PathSource,
  plans: readonly Plan[],
  strategies: readonly Strategy[],
  byRight: readonly (readonly number[])[],
  pricing: Pricing,
): Promise<Estimate[]> {
  const { basis } = pricing;
  const weights = plans.map(({ times }, i) => {
    const byDate = new Float64Array(times.length);
    byDate.set(byRight[i], times.length - byRight[i].length);
    return byDate;
  });
  return rowMeans(source, plans, { strategies, weights }, pricing, {
    key: `prepaid, ${basis.key}`,
    params: WEIGHING,
    trace: (g, shape) =>
      walk(g, shape, [g.float(0), g.float(1)], (here, [total, before]) => {
        const after = before.mul(keptAt(g, shape, basis, here));
        const weight = g.array("weights")(here.date.add(g.params(WEIGHING).weightsAt));
        return [total.add(before.sub(after).mul(weight)), after];
      })[0],
  });
}
