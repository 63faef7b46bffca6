/**
 * Longstaff and Schwartz's backward pass ("Valuing American options by simulation", 2001), for many rows at once. Paths
 * stay on the device, and one dispatch per date serves the whole batch. Each row has a regression of its own.
 */
import { withBuffers, type DeviceBuffer } from "../../../kernels/device.js";
import { groupsOf } from "../../math/groups.js";
import { batchesByKernel, batchesWithin, endToEnd, sharedSteps, slices } from "./batches.js";
import { BAND, BackwardPass, type Strategy } from "./coefficients.js";
import { STREAMS, type PathSource, type Sampling } from "./path-source.js";
import { pack, type Plan } from "./plan.js";
import { equationsOf, regressionKernel, slotsOf, storingKernel } from "./regression.js";
import type { Basis } from "./strategy.js";
import { STORING_WALK, walkParams } from "./walk.js";
import { solveOnHost, type Stored } from "./solve-on-host.js";

interface Fitting extends Omit<Sampling, "seed"> {
  readonly basis: Basis;
}

/** The most floats that one row's stored paths may take: half of the least buffer that WebGPU promises. */
const MAX_STORE = 1 << 24;

/**
 * The paths that a regression is fitted on: a quarter of the pricing paths, within limits. The number depends only on
 * the row itself, so that a batch cannot change a result.
 */
function fittingPaths(paths: number, plan: Plan): number {
  const room = MAX_STORE / Math.max(slotsOf(plan), sharedSteps(plan.steps));
  return 2 ** Math.floor(Math.log2(Math.min(room, Math.max(1024, Math.min(1 << 16, paths / 4)))));
}

/** Fills the store. It takes a dispatch for each kind of walk, and waits for none. */
async function storePaths(
  source: PathSource,
  rows: readonly (Stored & { readonly plan: Plan })[],
  store: DeviceBuffer,
  { paths, sampler }: Fitting,
): Promise<void> {
  const { device } = source;
  const draw = { firstGroup: 0, groups: 1, firstPoint: 0, points: paths, sampler, seed: 0, stream: STREAMS.fitting };
  for (const alike of batchesByKernel(rows)) {
    const steps = sharedSteps(alike[0].plan.steps);
    const normals = await source.normals({ ...draw, steps });
    for (const slice of slices(alike, device.stepBudget / (paths * steps))) {
      const { data, starts } = pack(slice.map(({ plan }) => plan.table));
      const params = STORING_WALK.params(
        slice.map(({ plan, firstSlot }, i) => ({ ...walkParams(plan, starts[i]), firstSlot })),
      );
      await withBuffers((keep) =>
        device.run(storingKernel(alike[0].plan.shape), {
          rows: slice.length,
          paths,
          params,
          buffers: { plans: keep(device.table(data)), normals, store },
        }),
      );
    }
  }
}

/**
 * Each plan's exercise rule and hedge, from paths that no price is taken on. They are the same under every seed, so the
 * standard error of a price covers everything that the seed changes.
 */
export async function fitStrategies(
  source: PathSource,
  plans: readonly Plan[],
  fitting: Fitting,
  bands: readonly number[] = [],
): Promise<Strategy[]> {
  const { device } = source;
  const solve = device.queue ? (await import("./solve-on-device.js")).solveOnDevice : solveOnHost;
  const passes = plans.map((plan, i) => new BackwardPass(plan, fitting.basis, bands[i] ?? BAND.sharp));
  // Rows of like length go together, so that few round trips serve only a few.
  const byLength = passes.toSorted((a, b) => b.date - a.date);
  const kindOf = ({ plan }: BackwardPass): string =>
    `${regressionKernel(plan.shape, fitting.basis).key}, ${fittingPaths(fitting.paths, plan)}`;
  for (const alike of groupsOf(byLength, kindOf).values()) {
    const own = { ...fitting, paths: fittingPaths(fitting.paths, alike[0].plan) };
    const equations = equationsOf(alike[0].plan.shape, own.basis);
    for (const batch of batchesWithin(alike, ({ plan }) => slotsOf(plan), device.capacity / own.paths)) {
      const { starts, end: slots } = endToEnd(batch.map(({ plan }) => slotsOf(plan)));
      const rows = batch.map((pass, i) => ({ plan: pass.plan, pass, firstSlot: starts[i] }));
      await withBuffers(async (keep) => {
        const store = keep(device.field(slots, own.paths));
        await storePaths(source, rows, store, own);
        await solve(device, rows, store, own.paths, own.basis, equations);
      });
    }
  }
  return passes.map(({ strategy }) => strategy);
}
