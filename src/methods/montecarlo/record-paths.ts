import { PATH_QUANTUM, withBuffers } from "../../../kernels/device.js";
import { recordOf } from "../../../kernels/record.js";
import type { Kernel } from "../../../kernels/trace.js";
import { sharedSteps } from "./batches.js";
import { STREAMS, type PathSource, type Sampling } from "./path-source.js";
import type { KernelShape, Plan } from "./plan.js";
import { walk, WALK, walkParams } from "./walk.js";

/** One path, date by date. */
export interface RecordedPath {
  /** The model's first state. */
  readonly states: number[];
  readonly deflators: number[];
}

const POINT = recordOf("state", "deflator");

const recordingKernel = (shape: KernelShape): Kernel => ({
  key: `record: ${shape.key}`,
  trace(g) {
    walk(g, shape, [g.float(1)], ({ date, state, onward }, [deflator]) => {
      g.fieldRecords("record", POINT).store(date, { state: state[0], deflator });
      return [onward ? deflator.mul(onward.discount) : deflator];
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
  const recorded: RecordedPath[] = [];
  for (const block of source.blocks(steps, Math.max(paths, PATH_QUANTUM), 0, 1)) {
    const { points } = block;
    const normals = await source.normals({ ...block, sampler, seed, steps, stream: STREAMS.pricing }, false);
    const values = await withBuffers(async (keep) => {
      const record = keep(device.field(POINT.width * plan.times.length, points));
      const buffers = { plans: keep(device.table(plan.table)), normals, record };
      await device.run(recordingKernel(plan.shape), {
        rows: 1,
        paths: points,
        params: WALK.params([walkParams(plan, 0)]),
        buffers,
      });
      return device.read(record);
    });
    for (let path = 0; path < points && recorded.length < paths; path++) {
      const along = (slot: number): number[] =>
        plan.times.map((_, date) => values[(POINT.width * date + slot) * points + path]);
      recorded.push({ states: along(POINT.offsets.state), deflators: along(POINT.offsets.deflator) });
    }
  }
  return recorded;
}
