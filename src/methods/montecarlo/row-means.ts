/**
 * The mean over paths of one number, or of its derivatives, that each row's walk gives, for many rows in a dispatch.
 */
import { withBuffers, type DeviceBuffer } from "../../../kernels/device.js";
import type { PathBlock } from "../../../kernels/random/normals.js";
import { RecordLayout } from "../../../kernels/record.js";
import type { Kernel, Tracer } from "../../../kernels/trace.js";
import type { Float } from "../../../kernels/values.js";
import { batchesByKernel, sharedSteps, slices, stepsAllowed } from "./batches.js";
import { GROUPS, groupSize, STREAMS, type PathSource, type Sampling } from "./path-source.js";
import { pack, type KernelShape, type Plan } from "./plan.js";
import { walkParams } from "./walk.js";

export interface Averaging extends Sampling {
  /** The groups to run, from and up to; all by default. The others' means are left at 0. */
  readonly groups?: readonly [number, number];
}

interface PathFigure {
  /** With the shape's key, this names the kernel's structure. */
  readonly key: string;
  /**
   * The fields of `WALK`, and for each further table NAME a field NAMEAt, where the row's part of that table starts.
   */
  readonly params: RecordLayout<string>;
  /** A figure that tallies must multiply each term by `counted`, which is 0 on the surplus paths of the last block. */
  trace(g: Tracer, shape: KernelShape, counted: Float): Float;
  /** How many numbers it tallies at each date. */
  talliesOf?(shape: KernelShape): number;
  /** Turns its kernel into the adjoint, if its tallies are derivatives. */
  adjointOf?(kernel: Kernel): Kernel;
}

/** `partial` is for the block that overshoots the paths asked for: the table `counted` then has a 0 or 1 per path. */
const kernelOf = (figure: PathFigure, shape: KernelShape, partial: boolean): Kernel => ({
  key: `${figure.key}: ${shape.key}, ${partial}`,
  trace(g) {
    const counted = partial ? g.array("counted")(g.path) : g.float(1);
    return [figure.trace(g, shape, counted).mul(counted)];
  },
});

function countedPaths({ firstGroup, groups, firstPoint, points }: PathBlock, paths: number): Float64Array | undefined {
  if (firstPoint + points <= groupSize(paths, GROUPS - 1)) return undefined;
  return Float64Array.from({ length: groups * points }, (_, path) =>
    Number(firstPoint + (path % points) < groupSize(paths, firstGroup + Math.floor(path / points))),
  );
}

/** Adds `count` sums, each over `paths`, to the means from `at` on. */
function addShares(
  means: Float64Array,
  at: number,
  sums: Float64Array,
  from: number,
  count: number,
  paths: number,
): void {
  for (let i = 0; i < count; i++) means[at + i] += sums[from + i] / paths;
}

/** Each of `tables` has a part for each plan. A row's means are by group: the figure's, and then its tallies'. */
export async function rowMeans(
  source: PathSource,
  plans: readonly Plan[],
  tables: Readonly<Record<string, readonly Float64Array[]>>,
  { paths, seed, sampler, groups: [firstGroup, endGroup] = [0, GROUPS] }: Averaging,
  figure: PathFigure,
): Promise<Float64Array[]> {
  const { talliesOf, adjointOf } = figure;
  const { device } = source;
  const all = plans.map((plan, index) => {
    const count = 1 + (talliesOf?.(plan.shape) ?? 0) * plan.times.length;
    return { plan, index, count, mean: new Float64Array(GROUPS * count) };
  });
  for (const batch of batchesByKernel(all)) {
    const { shape } = batch[0].plan;
    const steps = sharedSteps(batch[0].plan.steps);
    await withBuffers(async (keep) => {
      const shared: Record<string, DeviceBuffer> = {};
      const upload = (name: string, parts: readonly Float64Array[]): number[] => {
        const { data, starts } = pack(parts);
        shared[name] = keep(device.table(data));
        return starts;
      };
      const bases = upload(
        "plans",
        batch.map(({ plan }) => plan.table),
      );
      const rows = batch.map(({ plan, count, mean }, i) => ({
        count,
        mean,
        params: { ...walkParams(plan, bases[i]) } as Record<string, number>,
      }));
      for (const [name, parts] of Object.entries(tables)) {
        const own = batch.map(({ index }) => parts[index]);
        upload(name, own).forEach((start, i) => (rows[i].params[`${name}At`] = start));
      }
      for (const block of source.blocks(steps, groupSize(paths, 0), firstGroup, endGroup - firstGroup)) {
        const { groups } = block;
        const draw = { ...block, sampler, seed, steps, stream: STREAMS.pricing };
        const normals = await source.normals(draw, source.holds(steps, paths));
        const counted = countedPaths(block, paths);
        const buffers = { ...shared, normals, ...(counted && { counted: keep(device.table(counted)) }) };
        const plain = kernelOf(figure, shape, counted !== undefined);
        const budget = stepsAllowed(device, !!talliesOf);
        for (const slice of slices(rows, budget / (groups * block.points * steps))) {
          const most = slice.reduce((largest, { count }) => Math.max(largest, count), 0);
          const sums = await device.run(adjointOf?.(plain) ?? plain, {
            rows: slice.length,
            paths: groups * block.points,
            groups,
            tallies: most - 1,
            tapeLength: steps,
            params: figure.params.params(slice.map((row) => row.params)),
            buffers,
          });
          slice.forEach(({ count, mean }, row) => {
            for (let group = firstGroup; group < endGroup; group++) {
              const from = (row * groups + group - firstGroup) * most;
              addShares(mean, group * count, sums, from, count, groupSize(paths, group));
            }
          });
        }
      }
    });
  }
  return all.map(({ mean }) => mean);
}
