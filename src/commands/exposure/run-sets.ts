/** Cuts netting sets and their moves into tasks, and gathers what comes back. */
import { isGpuBackend, type Runner } from "../../engine/job.js";
import { InputError } from "../../errors.js";
import {
  profilesIn,
  type ExposureJob,
  type ExposureOutcome,
  type ExposureTask,
  type Profile,
} from "../../exposure/protocol.js";
import { batchesWithin, slices } from "../../methods/montecarlo/batches.js";
import type { Estimate } from "../../methods/montecarlo/estimate.js";
import { GROUPS } from "../../methods/montecarlo/path-source.js";
import type { Counterparty } from "./counterparties.js";

/** The trade dates in a task, unless one set has more. Sets in one task share their dispatches, which a GPU needs. */
const TASK_DATES = { cpu: 2 ** 13, gpu: 2 ** 18 };
/** The most moves in a task. Each task fits its sets' models first, and that cost is shared among its moves. */
const TASK_MOVES = 24;

export interface SetResults {
  readonly profile: Profile;
  /** The set's CVA under each move that can change it. */
  readonly cvas: Map<number, Estimate>;
}

export async function gatherSets(
  runner: Runner,
  job: ExposureJob,
  sets: readonly Counterparty[],
  moves: readonly number[],
): Promise<SetResults[]> {
  const budget = TASK_DATES[isGpuBackend(runner.backend ?? job.settings.backend) ? "gpu" : "cpu"];
  const together = [...batchesWithin(sets, ({ times, trades }) => times.length * trades.length, budget)];
  const tasks = together.flatMap((some) => {
    const trades = some.flatMap((set) => set.trades);
    const orders = some.map(({ terms, trades: { length }, times }) => ({ terms, count: length, times }));
    return [[], ...slices(moves, TASK_MOVES)].map((own) => ({
      some,
      task: { trades, sets: orders, moves: own } satisfies ExposureTask,
    }));
  });
  const profiles = new Map<Counterparty, Profile>();
  const cvas = new Map(sets.map((set) => [set, new Map<number, Estimate>()]));
  let failed = false;
  async function take({ some, task }: (typeof tasks)[number]): Promise<void> {
    const { rows, problems } = (await runner.run(job, task)) as ExposureOutcome;
    if (problems.length > 0) throw new InputError(problems);
    if (task.moves.length === 0)
      return profilesIn(rows, task.sets).forEach((profile, i) => profiles.set(some[i], profile));
    task.moves.forEach((move, m) =>
      some.forEach((set, i) => {
        const cva = rows.subarray((m * some.length + i) * GROUPS).slice(0, GROUPS);
        if (!cva.every(Number.isNaN)) cvas.get(set)!.set(move, cva);
      }),
    );
  }
  const waiting = tasks.values();
  async function lane(): Promise<void> {
    for (const next of waiting) if (!failed) await take(next);
  }
  const lanes = Array.from({ length: runner.lanes === 1 ? 1 : 2 * runner.lanes }, lane);
  await Promise.all(lanes).finally(() => (failed = true));
  return sets.map((set) => ({ profile: profiles.get(set)!, cvas: cvas.get(set)! }));
}
