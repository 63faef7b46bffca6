/** An outcome as JSON, for a checkpoint or a cluster. JSON gives every finite double back exactly. */
import type { Problem } from "../errors.js";
import { exactly, type Estimate } from "../methods/montecarlo/estimate.js";
import { GROUPS } from "../methods/montecarlo/path-source.js";
import type { Job, Outcome, Task, Valued } from "../engine/job.js";

/** An exact number is written once. */
const pack = (estimate: Estimate): number | number[] =>
  estimate.every((value) => value === estimate[0]) ? estimate[0] : Array.from(estimate);

function unpack(packed: unknown): Estimate {
  if (typeof packed === "number") return exactly(packed);
  if (Array.isArray(packed) && packed.length === GROUPS && packed.every(Number.isFinite)) {
    return Float64Array.from(packed);
  }
  throw new Error("a result holds something other than numbers");
}

export function packOutcome({ valued, problems }: Outcome): object {
  return {
    problems,
    valued: valued.map((trade) => ({
      ...trade,
      value: pack(trade.value),
      measures: trade.measures.map((measure) => measure && pack(measure)),
      gap: trade.gap && pack(trade.gap),
      owned: trade.owned && pack(trade.owned),
    })),
  };
}

/** Throws unless it answers every trade of the task and every measure of the job. */
export function unpackOutcome(packed: unknown, job: Job, task: Task): Outcome {
  const { valued, problems } = packed as { valued: Valued[]; problems: Problem[] };
  if (problems.length > 0) return { valued: [], problems };
  if (valued.length !== task.trades.length || valued.some(({ measures }) => measures.length !== job.measures.length)) {
    throw new Error("a result does not match its task");
  }
  return {
    problems,
    valued: valued.map((trade) => ({
      ...trade,
      value: unpack(trade.value),
      measures: trade.measures.map((measure) => (measure === null ? null : unpack(measure))),
      gap: trade.gap === undefined ? undefined : unpack(trade.gap),
      owned: trade.owned === undefined ? undefined : unpack(trade.owned),
    })),
  };
}
