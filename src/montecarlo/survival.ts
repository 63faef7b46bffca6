/** How much of a prepayable contract lives on along each path: what average lives and hedges are made from. */
import { withBuffers, type DeviceBuffer } from "../../kernels/device.js";
import type { Kernel, Tracer } from "../../kernels/trace.js";
import type { Float } from "../../kernels/values.js";
import { exactly, type Estimate } from "./estimate.js";
import type { Strategy } from "./fit.js";
import { GROUPS, groupSize, sharedSteps, STREAMS, type PathSource, type Sampling } from "./path-source.js";
import type { Plan, Shape } from "./plan.js";
import { readingAt, type Pricing } from "./price.js";
import type { Basis } from "./strategy.js";
import { walk, walkParams, type Visit } from "./walk.js";

/** The share that stays at a date: by the rule, or else by the strategy in the table `strategies`. */
export const keptAt = (g: Tracer, shape: Shape, basis: Basis, here: Visit): Float =>
  here.given?.keep ?? readingAt(g, shape, basis, here).settle().keep;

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

const prepaidKernel = (shape: Shape, basis: Basis): Kernel => ({
  key: `prepaid: ${shape.key}, ${basis.key}`,
  trace(g) {
    const [sum] = walk(g, shape, [g.float(0), g.float(1)], (here, [total, before]) => {
      const after = before.mul(keptAt(g, shape, basis, here));
      return [total.add(before.sub(after).mul(g.floats("weights")(here.date)(0))), after];
    });
    return [sum];
  },
});

/** The mean of Σ weightₖ · (the share of today's contract that is prepaid at right k), with no discounting. */
export async function meanPrepaid(
  source: PathSource,
  plan: Plan,
  strategy: Strategy,
  weights: readonly number[],
  pricing: Pricing,
): Promise<Estimate> {
  const { device } = source;
  const byDate = new Float64Array(plan.times.length);
  byDate.set(weights, byDate.length - weights.length);
  return withBuffers(async (keep) => {
    const [plans, strategies, table] = [plan.table, strategy, byDate].map((data) => keep(device.table(data)));
    const params = Uint32Array.from([...walkParams(plan, 0), 0]);
    const [[mean]] = await meansOverPaths(
      source,
      plan,
      { ...pricing, stream: STREAMS.pricing },
      [1, 1],
      (normals, paths) =>
        device.run(prepaidKernel(plan.shape, pricing.basis), {
          rows: 1,
          paths,
          groups: GROUPS,
          params,
          buffers: { plans, strategies, weights: table, normals },
        }),
    );
    return mean;
  });
}
