/** From a trade's `prepayment` to the policy by which its rights are used. */
import { SAME_TIME, type Timeline } from "../market/dates/schedule.js";
import { tenorYears } from "../market/dates/tenor.js";
import { ignoresRates, type Contract, type Policy, type Right, type Rule } from "./contract.js";
import { parsePrepayment, type Prepayment } from "./prepayment-text.js";
import { originalShare } from "./terms.js";
import type { Trade, TradeType } from "./trade.js";

/** Whether a rule or an allowance is one under which nothing is ever prepaid. */
function neverPrepays(prepayment: Prepayment): boolean {
  if (prepayment.kind === "behavioural") return prepayment.rule.kind === "constant" && prepayment.rule.cpr === 0;
  return prepayment.kind === "none" || (prepayment.kind === "partial" && prepayment.share === 0);
}

/** Whether a trade has a right of its own, whatever its `prepayment` says. */
export const hasOwnRight = ({ type, callSchedule }: Trade): boolean =>
  type === "callable-bond" || type === "puttable-bond" || callSchedule !== undefined;

/** How a checked trade can be repaid early. A callable bond stays callable under `none`, the default, or `cpr:0`. */
export function prepaymentOf(trade: Trade): Prepayment {
  const parsed = parsePrepayment(trade.prepayment ?? "none") as Prepayment;
  if (hasOwnRight(trade) && neverPrepays(parsed)) return { kind: "optimal" };
  return parsed.kind === "partial" && parsed.share === 0 ? { kind: "none" } : parsed;
}

/** In years, today. `start` is when the trade's first period begins. */
export const ageOf = ({ age }: Trade, start: number): number => (age === undefined ? 0 - start : tenorYears(age));

/** The year whose allowance a prepayment at `time` draws on: the calendar's, or without a date the loan's own. */
export const allowanceYear = (timeline: Timeline, age: number, time: number): number =>
  timeline.hasDate ? timeline.calendarYear(time) : Math.floor(age + time - SAME_TIME);

export function policyOf(
  prepayment: Prepayment,
  trade: Trade,
  timeline: Timeline,
  rights: readonly Right[],
  start: number,
): Policy {
  const age = ageOf(trade, start);
  if (prepayment.kind === "behavioural") {
    return { kind: "behavioural", rule: prepayment.rule, mortgageSpread: trade.mortgageSpread ?? 0, age };
  }
  if (prepayment.kind !== "partial") return { kind: "optimal" };
  return {
    kind: "partial",
    allowance: prepayment.share * originalShare(trade, timeline),
    years: rights.map(({ strikeTime }) => allowanceYear(timeline, age, strikeTime)),
  };
}

/** Whether any option in it is one that a counterparty prices, and not a borrower's right to prepay. */
export const hasExplicitOption = (type: TradeType): boolean =>
  !["mortgage", "pass-through", "amortising-swap"].includes(type);

/** A fixed speed, multiplied, up to 100% a year. A rule that reacts to rates stays as it is. */
export const fasterRule = (rule: Rule, speed: number): Rule =>
  rule.kind === "constant" && ignoresRates(rule) ? { ...rule, cpr: Math.min(1, speed * rule.cpr) } : rule;

export function withSpeed(contract: Contract, speed: number | undefined): Contract {
  const { option } = contract;
  if (speed === undefined || option?.policy.kind !== "behavioural") return contract;
  return {
    ...contract,
    option: { ...option, policy: { ...option.policy, rule: fasterRule(option.policy.rule, speed) } },
  };
}
