/** From a trade's `prepayment` to the policy by which its rights are used. */
import { SAME_TIME, type Timeline } from "../../market/dates/schedule.js";
import type { Behaviour, ExerciseDate, Periods, Policy } from "../contract.js";
import type { Prepayment } from "../prepayment-text.js";
import { ageOf, type DatedTerms } from "./dated-terms.js";
import { originalShare } from "./periods.js";

export const OPTIMAL_POLICY: Policy = { kind: "optimal" };

/** A rule that never prepays. A loan under it still has its dates of prepayment. */
export const NEVER: Behaviour = { kind: "behavioural", rule: { kind: "constant", cpr: 0 }, mortgageSpread: 0, age: 0 };

/** Whether a rule or an allowance is one under which nothing is ever prepaid. */
export function neverRefinances(prepayment: Prepayment): boolean {
  if (prepayment.kind === "behavioural") return prepayment.rule.kind === "constant" && prepayment.rule.cpr === 0;
  return prepayment.kind === "none" || (prepayment.kind === "partial" && prepayment.share === 0);
}

export const neverPrepays = (prepayment: Prepayment): boolean => !prepayment.moving && neverRefinances(prepayment);

/** The year whose allowance a prepayment at `time` draws on: the calendar's, or without a date the loan's own. */
export const allowanceYear = (timeline: Timeline, age: number, time: number): number =>
  timeline.hasDate ? timeline.calendarYear(time) : Math.floor(age + time - SAME_TIME);

export function policyOf(terms: DatedTerms, { start }: Periods, dates: readonly ExerciseDate[]): Policy {
  const { trade, timeline, prepayment } = terms;
  const age = ageOf(trade, start);
  if (prepayment.kind === "behavioural")
    return { kind: "behavioural", rule: prepayment.rule, mortgageSpread: trade.mortgageSpread ?? 0, age };
  if (prepayment.kind !== "partial") return OPTIMAL_POLICY;
  const years = dates.map(({ effective }) => allowanceYear(timeline, age, effective));
  return { kind: "partial", allowance: prepayment.share * originalShare(terms), years };
}
