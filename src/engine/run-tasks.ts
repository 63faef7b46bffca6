/** Keeps a runner busy with a book's tasks, and gives the results back in order. */
import type { Trade } from "../contracts/trade.js";
import { InputError, type Problem } from "../errors.js";
import { LIMITS } from "../limits.js";
import type { Estimate } from "../methods/montecarlo/estimate.js";
import { GROUPS } from "../methods/montecarlo/path-source.js";
import { distinctProblems } from "./faults.js";
import type { Job, Outcome, Runner, Valued } from "./job.js";
import { followsPaths, sharesPaths } from "./loans/eligible.js";
import { tasksOf } from "./tasks.js";

/** From this many paths on, a trade's groups of paths are split over several tasks. */
const SPLITTING_PATHS = 2 ** 21;

/** Splits the groups of paths over 4 or 16 tasks, and takes each group's estimate from the task that ran it. */
async function shareOut(runner: Runner, job: Job, trades: readonly Trade[]): Promise<Outcome> {
  const size = GROUPS / (job.settings.paths >= 4 * SPLITTING_PATHS ? 16 : 4);
  const parts = await Promise.all(
    Array.from({ length: GROUPS / size }, (_, i) => runner.run(job, { trades, groups: [i * size, (i + 1) * size] })),
  );
  const failed = parts.find(({ problems }) => problems.length > 0);
  if (failed) return failed;
  const join = (pick: (part: Outcome) => Estimate | null): Estimate =>
    Float64Array.from({ length: GROUPS }, (_, group) => pick(parts[Math.floor(group / size)])?.[group] ?? 0);
  const valued = parts[0].valued.map((first, t) => ({
    ...first,
    value: join((part) => part.valued[t].value),
    measures: first.measures.map((measure, m) => measure && join((part) => part.valued[t].measures[m])),
  }));
  return { valued, problems: [] };
}

export interface ValuedTrades {
  readonly trades: readonly Trade[];
  readonly valued: readonly Valued[];
}

/** Values checked trades. After one that cannot be valued it yields no more, lists the others, and throws. */
export async function* runTasks(
  runner: Runner,
  job: Job,
  book: AsyncIterable<readonly Trade[]> | Iterable<readonly Trade[]>,
): AsyncGenerator<ValuedTrades> {
  const shareable =
    job.settings.paths >= SPLITTING_PATHS && !job.upperBound && !job.flows && job.tolerance === undefined;
  const pending: { trades: Trade[]; outcome: Promise<Outcome> }[] = [];
  const problems: Problem[] = [];

  async function* drain(keep: number): AsyncGenerator<ValuedTrades> {
    while (pending.length > keep) {
      const { trades, outcome } = pending.shift()!;
      const { valued, problems: found } = await outcome;
      problems.push(...found);
      if (problems.length === 0) yield { trades, valued };
    }
  }

  for await (const trades of tasksOf(job, book, runner.backend)) {
    const shared =
      shareable && trades.every((trade) => trade.price === undefined && !(sharesPaths(job) && followsPaths(trade)));
    const outcome = shared ? shareOut(runner, job, trades) : runner.run(job, { trades });
    // It is awaited in its turn. Until then, Node must not report a failure as an unhandled rejection.
    outcome.catch(() => undefined);
    pending.push({ trades, outcome });
    yield* drain(runner.lanes === 1 ? 0 : 4 * runner.lanes);
    if (problems.length >= LIMITS.problems) break;
  }
  yield* drain(0);
  if (problems.length > 0) throw new InputError(distinctProblems(problems).slice(0, LIMITS.problems));
}

/** The results of a few trades, all at once. `onDone` is told how many trades each task has valued. */
export async function valueAll(
  runner: Runner,
  job: Job,
  trades: readonly Trade[],
  onDone?: (count: number) => void,
): Promise<Valued[]> {
  const all: Valued[] = [];
  for await (const { valued } of runTasks(runner, job, [trades])) {
    all.push(...valued);
    onDone?.(valued.length);
  }
  return all;
}
