/**
 * A straddle, a capped floater and the like are valued contract by contract on the same paths, and added group by
 * group.
 */
import { addScaled } from "../math/sums.js";
import { exactly, type Estimate } from "../methods/montecarlo/estimate.js";
import { distinctProblems } from "./faults.js";
import type { Outcome, Valued } from "./job.js";
import type { TradePart } from "./rows.js";

function combined(parts: readonly TradePart[], valued: readonly Valued[]): Valued {
  const sum = (pick: (part: Valued) => Estimate | null): Estimate | null =>
    valued.reduce<Estimate | null>((total, part, i) => {
      const term = pick(part);
      return term ? addScaled(total ?? exactly(0), term, parts[i].contract.weight) : total;
    }, null);
  return {
    value: sum(({ value }) => value)!,
    measures: valued[0].measures.map((_, m) => sum(({ measures }) => measures[m])),
    method: (valued.find(({ method }) => method !== "analytic") ?? valued[0]).method,
    bumped: valued.find(({ bumped }) => bumped)?.bumped,
    paths: Math.max(...valued.map(({ paths }) => paths)),
    scheduled: valued.reduce((total, { scheduled }, i) => total + parts[i].contract.weight * scheduled, 0),
    position: 0,
    accrued:
      valued[0].accrued && valued.reduce((total, { accrued = 0 }, i) => total + parts[i].contract.weight * accrued, 0),
    flows: valued.some(({ flows }) => flows) ? valued.flatMap(({ flows = [] }) => flows) : undefined,
    matured: valued[0].matured,
    miss: Math.max(...valued.map(({ miss = 0 }) => miss)),
    missValue: Math.max(...valued.map(({ missValue = 0 }) => missValue)),
  };
}

/** `split` holds each trade's parts, and the outcome is of all of them in turn. */
export function byTrade(split: readonly (readonly TradePart[])[], { valued, problems }: Outcome): Outcome {
  if (problems.length > 0) return { valued, problems: distinctProblems(problems) };
  let next = 0;
  return {
    valued: split.map((parts) => {
      const own = valued.slice(next, next + parts.length);
      next += parts.length;
      return parts.length === 1 ? own[0] : combined(parts, own);
    }),
    problems,
  };
}
