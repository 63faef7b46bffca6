import { PATH_QUANTUM, withBuffers } from "../../../kernels/device.js";
import { recordOf } from "../../../kernels/record.js";
import type { Kernel } from "../../../kernels/trace.js";
import { sharedSteps } from "./batches.js";
import { STREAMS, type PathSource, type Sampling } from "./path-source.js";
import type { KernelShape, Plan } from "./plan.js";
import { deflatorAfter, stateFields, stateNames, STORING_WALK, walk, walkParams, withStates } from "./walk.js";

/** One path, date by date. */
export interface RecordedPath {
  readonly states: number[][];
  readonly deflators: number[];
}

/** What is recorded of a path at one date. The model's states follow the deflator. */
export const POINT = recordOf("deflator");

/** Stores each date's `POINT` in the field `record`, from the row's `firstSlot` on. */
export const recordingKernel = (shape: KernelShape): Kernel => ({
  key: `record: ${shape.key}`,
  trace(g) {
    const points = g.fieldRecords("record", withStates(POINT, shape), g.params(STORING_WALK).firstSlot);
    walk(g, shape, [g.float(1)], ({ date, state, onward }, [deflator]) => {
      points.store(date, { deflator, ...stateFields(state) });
      return [deflatorAfter({ onward }, deflator)];
    });
    return [];
  },
});

/** Brings paths back to the host, for those who want to see them. Pricing never does. */
export async function recordPaths(
  source: PathSource,
  plan: Plan,
  { paths, seed, sampler }: Sampling,
): Promise<RecordedPath[]> {
  const { device } = source;
  const steps = sharedSteps(plan.steps);
  const layout = withStates(POINT, plan.shape);
  const names = stateNames(plan.shape);
  const recorded: RecordedPath[] = [];
  for (const block of source.blocks(steps, Math.max(paths, PATH_QUANTUM), 0, 1)) {
    const { points } = block;
    const normals = await source.normals({ ...block, sampler, seed, steps, stream: STREAMS.pricing }, false);
    const values = await withBuffers(async (keep) => {
      const record = keep(device.field(layout.width * plan.times.length, points));
      const buffers = { plans: keep(device.table(plan.table)), normals, record };
      await device.run(recordingKernel(plan.shape), {
        rows: 1,
        paths: points,
        params: STORING_WALK.params([{ ...walkParams(plan, 0), firstSlot: 0 }]),
        buffers,
      });
      return device.read(record);
    });
    for (let path = 0; path < points && recorded.length < paths; path++) {
      const along = plan.times.map((_, date) =>
        layout.read((slot) => values[(layout.width * date + slot) * points + path]),
      );
      recorded.push({
        states: along.map((point) => names.map((name) => point[name])),
        deflators: along.map(({ deflator }) => deflator),
      });
    }
  }
  return recorded;
}
