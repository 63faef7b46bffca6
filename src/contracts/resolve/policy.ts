/** From a trade's `prepayment` to the policy by which its rights are used. */
import { SAME_TIME, type Timeline } from "../../market/dates/schedule.js";
import {
  ignoresRates,
  type Behaviour,
  type Contract,
  type ExerciseDate,
  type Periods,
  type Policy,
  type Rule,
} from "../contract.js";
import type { Prepayment } from "../prepayment-text.js";
import { ageOf, type DatedTerms } from "./dated-terms.js";
import { originalShare } from "./periods.js";

export const OPTIMAL_POLICY: Policy = { kind: "optimal" };

/** It keeps a loan's rights, and uses none. */
export const NEVER: Behaviour = { kind: "behavioural", rule: { kind: "constant", cpr: 0 }, mortgageSpread: 0, age: 0 };

/** Whether a rule or an allowance is one under which nothing is ever prepaid. */
export function neverPrepays(prepayment: Prepayment): boolean {
  if (prepayment.kind === "behavioural") return prepayment.rule.kind === "constant" && prepayment.rule.cpr === 0;
  return prepayment.kind === "none" || (prepayment.kind === "partial" && prepayment.share === 0);
}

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

/** A fixed speed, multiplied, up to 100% a year. A rule that reacts to rates stays as it is. */
export const fasterRule = (rule: Rule, speed: number): Rule =>
  rule.kind === "constant" && ignoresRates(rule) ? { ...rule, cpr: Math.min(1, speed * rule.cpr) } : rule;

export function withSpeed(contract: Contract, speed: number | undefined): Contract {
  const { rights } = contract;
  if (speed === undefined || rights?.policy.kind !== "behavioural") return contract;
  return {
    ...contract,
    rights: { ...rights, policy: { ...rights.policy, rule: fasterRule(rights.policy.rule, speed) } },
  };
}
