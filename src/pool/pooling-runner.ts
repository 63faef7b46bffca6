import type { Runner } from "../engine/job.js";
import type { LocalRunner } from "../engine/local-runner.js";
import { isPoolTask, type PoolJob } from "./protocol.js";
import type { Sketcher } from "./sketch.js";

/** Teaches a runner on this thread the pool's own tasks. The others pass through. */
export function pooling(runner: LocalRunner): Runner {
  let sketcher: Sketcher | undefined;
  return {
    lanes: runner.lanes,
    run(job, task) {
      if (!isPoolTask(task)) return runner.run(job, task);
      return runner.inTurn(async () => {
        const { Sketcher } = await import("./sketch.js");
        if (sketcher?.job !== job) sketcher = new Sketcher(job as PoolJob, () => runner.source(job.settings.backend));
        return sketcher.run(task);
      });
    },
    close: () => runner.close(),
  };
}
