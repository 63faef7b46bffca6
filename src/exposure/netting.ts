/** Simulates a book a block of paths at a time, and nets each set on the device. Only net exposures come back. */
import { withBuffers, type Device, type DeviceBuffer } from "../../kernels/device.js";
import { batchesByKernel, batchesWithin, sharedSteps } from "../methods/montecarlo/batches.js";
import { GROUPS, STREAMS } from "../methods/montecarlo/path-source.js";
import type { Plan } from "../methods/montecarlo/plan.js";
import { FULL } from "./batch.js";
import type { Fitting } from "./decisions.js";
import { LoadedSets, type Netted, type NettingSet } from "./loaded-sets.js";

/** The usual and the least number of paths in a block. Each block gives a quantile of its own. */
const BLOCK = { usual: 1024, least: 256 };
/** The most exposures that come back to the host at once. */
const MOST_READ = 2 ** 24;

/** The paths in a block, and the blocks in a group. */
export function blocksFor(paths: number): { points: number; blocks: number } {
  const points = Math.min(BLOCK.usual, Math.max(BLOCK.least, 2 ** Math.ceil(Math.log2(paths / GROUPS))));
  return { points, blocks: Math.ceil(paths / (GROUPS * points)) };
}

/** A set has no more dates than this, and takes about as many steps. */
const lengthOf = ({ plan }: { readonly plan: Plan }): number => plan.steps + 1;

/**
 * The groups of paths that a dispatch takes, and the dates of all its sets. A date takes up to eight slots of the
 * fields.
 */
function roomOn({ capacity }: Device, points: number, longest: number): { groups: number; dates: number } {
  const pathDates = Math.min(MOST_READ, capacity / 8);
  const paths = Math.min(pathDates / longest, capacity / (2 * FULL.slots));
  const groups = Math.min(GROUPS, Math.max(1, 2 ** Math.floor(Math.log2(paths / points))));
  return { groups, dates: pathDates / (groups * points) };
}

const largest = (sizes: readonly number[]): number => sizes.reduce((a, b) => Math.max(a, b));

/** PFE is the `quantile`, taken in each block of paths and then averaged. Without one, only EPE and ENE are found. */
export function netSets(sets: readonly NettingSet[], fitting: Fitting, quantile?: number): Promise<Netted[]> {
  const { source, pricing } = fitting;
  const { device } = source;
  const { seed, sampler } = pricing;
  const { points, blocks } = blocksFor(pricing.paths);
  // In this order, sets that share their normals follow one another.
  const rows = sets.map((set) => ({ set, plan: set.grid.plan })).sort((a, b) => lengthOf(a) - lengthOf(b));
  const { groups, dates } = roomOn(device, points, lengthOf(rows.at(-1)!));
  const paths = groups * points;
  return withBuffers(async (keep) => {
    const loaded: LoadedSets[] = [];
    for (const alike of batchesByKernel(rows)) {
      for (const together of batchesWithin(alike, lengthOf, dates))
        loaded.push(
          await LoadedSets.of(
            together.map(({ set }) => set),
            fitting,
            keep,
          ),
        );
    }
    const fieldOf = (name: keyof LoadedSets["slots"]): DeviceBuffer =>
      keep(device.field(largest(loaded.map(({ slots }) => slots[name])), paths));
    const fields = { record: fieldOf("record"), store: fieldOf("store"), net: fieldOf("net") };
    const weight = 1 / (blocks * points);

    for (let firstGroup = 0; firstGroup < GROUPS; firstGroup += groups) {
      for (let block = 0; block < blocks; block++) {
        const draw = { sampler, seed, stream: STREAMS.pricing, firstGroup, groups, firstPoint: block * points, points };
        for (const together of loaded) {
          const normals = await source.normals({ ...draw, steps: sharedSteps(together.plan.steps) }, false);
          await together.run({ ...fields, normals, firstGroup, groups, paths, weight }, quantile);
        }
      }
    }
    const results = new Map(loaded.flatMap((together) => [...together.results]));
    return sets.map((set) => results.get(set)!);
  });
}
