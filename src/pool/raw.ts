/** Sketches that no fit has corrected, of the loans that a pool learns from. */
import type { Trade } from "../contracts/trade.js";
import type { GroupFlows } from "../engine/flows/table.js";
import type { Job, Runner } from "../engine/job.js";
import { resultWidth } from "../engine/loans/row.js";
import { TASK_TRADES } from "../engine/tasks.js";
import { InputError } from "../errors.js";
import { slices } from "../methods/montecarlo/batches.js";
import { isPoolOutcome, type PoolJob, type PoolOutcome, type PoolTask } from "./protocol.js";

export async function sketchRaw(
  runner: Runner,
  job: Job,
  trades: readonly Trade[],
): Promise<{ rows: Float64Array[]; flows?: GroupFlows[] }> {
  const [bare, width] = [{ ...job, pool: [] } satisfies PoolJob, resultWidth(job)];
  const tasks = [...slices(trades, TASK_TRADES / 4)].map((own): PoolTask => ({ trades: own, pooled: true, raw: true }));
  const outcomes = await Promise.all(tasks.map((task) => runPooled(runner, bare, task)));
  return {
    rows: outcomes.flatMap(({ rows }) =>
      Array.from({ length: rows.length / width }, (_, i) => rows.subarray(i * width, (i + 1) * width)),
    ),
    flows: outcomes.flatMap(({ flows = [] }) => flows),
  };
}

export async function runPooled(runner: Runner, job: PoolJob, task: PoolTask): Promise<PoolOutcome> {
  const outcome = await runner.run(job, task);
  if (!isPoolOutcome(outcome)) throw new InputError(outcome.problems);
  return outcome;
}
