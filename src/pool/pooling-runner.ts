import { yieldToEventLoop } from "../../kernels/event-loop.js";
import type { Runner } from "../engine/job.js";
import type { LoanValuer } from "./loan-valuer.js";
import { isPoolTask, type PoolJob } from "./protocol.js";

/** Teaches a runner on this thread the pool's own tasks. The others pass through. */
export function pooling(runner: Runner): Runner {
  let valuer: LoanValuer | undefined;
  return {
    lanes: runner.lanes,
    async run(job, task) {
      if (!isPoolTask(task)) return runner.run(job, task);
      const { LoanValuer } = await import("./loan-valuer.js");
      await yieldToEventLoop();
      if (valuer?.job !== job) valuer = new LoanValuer(job as PoolJob);
      return valuer.run(task.trades);
    },
    close: () => runner.close(),
  };
}
