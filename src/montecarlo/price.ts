import { withBuffers } from "../../kernels/device.js";
import type { PathBlock } from "../../kernels/random/normals.js";
import type { Kernel, Tracer } from "../../kernels/trace.js";
import type { Float } from "../../kernels/values.js";
import type { Strategy } from "./fit.js";
import {
  batchesOf,
  GROUPS,
  groupSize,
  sharedSteps,
  slices,
  STREAMS,
  type PathSource,
  type Sampling,
} from "./path-source.js";
import { pack, type Plan, type Shape } from "./plan.js";
import { entryWidth, Reading, type Basis } from "./strategy.js";
import { walk, WALK_PARAMS, walkParams, type Visit } from "./walk.js";

/** The strategy's view of a visit. The table `strategies` holds the row's at its first param after the walk's. */
export function readingAt(g: Tracer, shape: Shape, basis: Basis, here: Visit): Reading {
  const entry = g.floats("strategies")(here.date.mul(entryWidth(shape, basis)).add(g.param(WALK_PARAMS)));
  return new Reading(basis, entry, here.strip(0), here.secondary);
}

/** A path's deflated cash under a strategy, less its hedge. With `waiting`, nothing is exercised on the first date. */
export function pathValue(g: Tracer, shape: Shape, basis: Basis, waiting = false): Float {
  const [value] = walk(g, shape, [g.float(0), g.float(1)], (here, [total, weight]) => {
    const reading = readingAt(g, shape, basis, here);
    let { cash, keep } = reading.settle(here.given);
    if (waiting) {
      const first = here.index.lt(1);
      [cash, keep] = [first.select(0, cash), first.select(1, keep)];
    }
    if (!here.onward) return [total.add(weight.mul(cash)), weight];
    const paid = cash.sub(keep.mul(reading.hedge(here.onward.shock)));
    return [total.add(weight.mul(paid)), weight.mul(keep.mul(here.onward.discount))];
  });
  return value;
}

/** `partial` is for the block that overshoots the paths asked for: the table `counted` then has a 0 or 1 per path. */
const pricingKernel = (shape: Shape, basis: Basis, partial: boolean): Kernel => ({
  key: `price: ${shape.key}, ${basis.key}, ${partial}`,
  trace(g) {
    const value = pathValue(g, shape, basis);
    return [partial ? value.mul(g.floats("counted")(g.path)(0)) : value];
  },
});

function countedPaths({ firstGroup, groups, firstPoint, points }: PathBlock, paths: number): Float64Array | undefined {
  if (firstPoint + points <= groupSize(paths, GROUPS - 1)) return undefined;
  return Float64Array.from({ length: groups * points }, (_, path) =>
    Number(firstPoint + (path % points) < groupSize(paths, firstGroup + Math.floor(path / points))),
  );
}

export interface Pricing extends Sampling {
  readonly basis: Basis;
  /** The groups to run, from and up to; all by default. The others' means are left at 0. */
  readonly groups?: readonly [number, number];
}

/** Each row's mean over each group of paths. A row's result depends on nothing else in the batch. */
export async function priceRows(
  source: PathSource,
  plans: readonly Plan[],
  strategies: readonly Strategy[],
  { paths, seed, sampler, basis, groups: [firstGroup, endGroup] = [0, GROUPS] }: Pricing,
): Promise<Float64Array[]> {
  const { device } = source;
  const means = plans.map(() => new Float64Array(GROUPS));
  for (const batch of batchesOf(plans)) {
    const { shape } = plans[batch[0]];
    const steps = sharedSteps(plans[batch[0]].steps);
    await withBuffers(async (keep) => {
      const tables = pack(batch.map((i) => plans[i].table));
      const entries = pack(batch.map((i) => strategies[i]));
      const shared = { plans: keep(device.table(tables.data)), strategies: keep(device.table(entries.data)) };
      const rows = batch.map((index, i) => ({
        index,
        params: [...walkParams(plans[index], tables.starts[i]), entries.starts[i]],
      }));

      for (const block of source.blocks(steps, groupSize(paths, 0), firstGroup, endGroup - firstGroup)) {
        const { groups } = block;
        const draw = { ...block, sampler, seed, steps, stream: STREAMS.pricing };
        const normals = await source.normals(draw, source.holds(steps, paths));
        const counted = countedPaths(block, paths);
        const buffers = { ...shared, normals, ...(counted && { counted: keep(device.table(counted)) }) };
        for (const slice of slices(rows, device.stepBudget / (groups * block.points * steps))) {
          const sums = await device.run(pricingKernel(shape, basis, counted !== undefined), {
            rows: slice.length,
            paths: groups * block.points,
            groups,
            params: Uint32Array.from(slice.flatMap((row) => row.params)),
            buffers,
          });
          sums.forEach((sum, i) => {
            const group = firstGroup + (i % groups);
            means[slice[Math.floor(i / groups)].index][group] += sum / groupSize(paths, group);
          });
        }
      }
    });
  }
  return means;
}
