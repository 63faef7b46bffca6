/** From a trade's `prepayment` to the policy by which its rights are used. */
import { SAME_TIME, type Timeline } from "../market/schedule.js";
import { tenorYears } from "../market/tenor.js";
import type { Policy, Right } from "./contract.js";
import { parsePrepayment, type Prepayment } from "./prepayment-text.js";
import type { Trade } from "./trade.js";

/** How a checked trade can be repaid early. A callable bond is callable even under `none`, the column's default. */
export function prepaymentOf({ prepayment = "none", type, callSchedule }: Trade): Prepayment {
  const parsed = parsePrepayment(prepayment) as Prepayment;
  if (parsed.kind === "none" && (type === "callable-bond" || callSchedule)) return { kind: "optimal" };
  return parsed.kind === "partial" && parsed.share === 0 ? { kind: "none" } : parsed;
}

/** `start` is when the trade's first period begins. */
export function policyOf(
  prepayment: Prepayment,
  trade: Trade,
  timeline: Timeline,
  rights: readonly Right[],
  start: number,
): Policy {
  const age = trade.age === undefined ? 0 - start : tenorYears(trade.age);
  if (prepayment.kind === "behavioural") {
    return { kind: "behavioural", rule: prepayment.rule, mortgageSpread: trade.mortgageSpread ?? 0, age };
  }
  if (prepayment.kind !== "partial") return { kind: "optimal" };
  const { notional, originalNotional = notional } = trade;
  return {
    kind: "partial",
    allowance: prepayment.share * (Math.abs(originalNotional / notional) || 1),
    years: rights.map(({ strikeTime }) =>
      timeline.hasDate ? timeline.calendarYear(strikeTime) : Math.floor(age + strikeTime - SAME_TIME),
    ),
  };
}
