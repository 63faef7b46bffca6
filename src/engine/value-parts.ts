/** Values straddles, capped floaters and the like part by part, on the same paths, and adds the parts up group by group. */
import { hasParts, partsOf, type Part } from "../contracts/combinations.js";
import { describeProblem } from "../errors.js";
import { addScaled, exactly, type Estimate } from "../methods/montecarlo/estimate.js";
import type { Outcome, Task, Valued } from "./job.js";

function sumOf(parts: readonly Part[], valued: readonly Valued[]): Valued {
  const sum = (pick: (part: Valued) => Estimate | null): Estimate | null =>
    valued.reduce<Estimate | null>((total, part, i) => {
      const term = pick(part);
      return term ? addScaled(total ?? exactly(0), term, parts[i][1]) : total;
    }, null);
  return {
    value: sum(({ value }) => value)!,
    measures: valued[0].measures.map((_, m) => sum(({ measures }) => measures[m])),
    method: (valued.find(({ method }) => method !== "analytic") ?? valued[0]).method,
    bumped: valued.find(({ bumped }) => bumped)?.bumped,
    paths: Math.max(...valued.map(({ paths }) => paths)),
    scheduled: valued.reduce((total, { scheduled }, i) => total + parts[i][1] * scheduled, 0),
    position: 0,
    accrued: valued[0].accrued && valued.reduce((total, { accrued = 0 }, i) => total + parts[i][1] * accrued, 0),
    flows: valued.some(({ flows }) => flows) ? valued.flatMap(({ flows = [] }) => flows) : undefined,
    matured: valued[0].matured,
    miss: Math.max(...valued.map(({ miss = 0 }) => miss)),
    missValue: Math.max(...valued.map(({ missValue = 0 }) => missValue)),
  };
}

export async function valueByParts(task: Task, run: (task: Task) => Promise<Outcome>): Promise<Outcome> {
  if (!task.trades.some(hasParts)) return run(task);
  const split = task.trades.map(partsOf);
  const trades = split.flat().map(([trade]) => trade);
  const { valued, problems } = await run({ ...task, trades, weights: split.flat().map(([, weight]) => weight) });
  if (problems.length > 0)
    return { valued, problems: [...new Map(problems.map((problem) => [describeProblem(problem), problem])).values()] };
  let next = 0;
  return {
    valued: split.map((parts) => {
      const own = valued.slice(next, next + parts.length);
      next += parts.length;
      return parts.length === 1 ? own[0] : sumOf(parts, own);
    }),
    problems,
  };
}
