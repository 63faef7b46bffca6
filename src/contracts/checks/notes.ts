/** Checks of a trade that has a coupon formula, or a payoff written by the user. */
import { SAME_TIME, type Timeline } from "../../market/dates/schedule.js";
import { parseFormula } from "../formula/parse.js";
import { PLUG_IN_NEEDS_RIGHTS } from "../plug-in.js";
import { mayDefault } from "../resolve/borrowers.js";
import { formulaOf, isNote } from "../resolve/notes.js";
import { contractsOf, hasParts, TRADE_TYPES, typeRow, type Trade } from "../trade.js";
import type { Complain, Field } from "./terms.js";

export const NOTE_TYPES = TRADE_TYPES.filter((type) => typeRow(type).formula);

export function checkNote(trade: Trade, complain: Complain): void {
  const { type, couponFormula, target, paid } = trade;
  if (trade.payoff !== undefined && typeof trade.payoff !== "function")
    complain("type", "expected a function as the payoff");
  else if (trade.payoff && (couponFormula !== undefined || hasParts(trade) || !typeRow(type).right))
    complain("type", PLUG_IN_NEEDS_RIGHTS);
  if (typeof couponFormula !== "string" || typeof parseFormula(couponFormula) === "string") return;
  if (!typeRow(type).formula)
    return complain("couponFormula", `a ${type} takes no formula: it is for the types ${NOTE_TYPES.join(", ")}`);
  const clashes: Partial<Record<Field, unknown>> = {
    rateSchedule: trade.rateSchedule,
    rateCompounding: trade.rateCompounding,
    fixedPeriod: trade.fixedPeriod,
    exDividendDays: trade.exDividendDays,
    strip: trade.strip,
    defaulted: trade.defaulted,
    pullThrough: trade.pullThrough !== undefined,
    default: mayDefault(trade),
    amortisation: trade.amortisation === "annuity",
    callStyle: trade.callStyle === "american",
    settlement: (trade.settlement ?? "physical") !== "physical",
    penaltyRule: trade.penaltyRule === "make-whole",
    prepayment: !/^(none|optimal)$/i.test(trade.prepayment ?? "none"),
  };
  for (const [field, clash] of Object.entries(clashes))
    if (clash) complain(field as Field, "this term does not go with a coupon_formula");
  if (paid! >= target!) complain("paid", "its coupons have reached target_pct, so the note has ended: leave it out");
}

/** A note that has begun needs its running coupon and, if it has a target, the sum of its past coupons. */
export function checkSeasonedNote(trade: Trade, timeline: Timeline, complain: Complain): void {
  if (!isNote(trade)) return;
  const [{ periods, held }] = contractsOf({ ...trade, target: undefined }, timeline);
  if (periods.start > -SAME_TIME || periods.accruals.length === 0) return;
  const isRunning = periods.bounds[0] < 0 && (held !== 0 || trade.target !== undefined);
  if (trade.rate === undefined && (isRunning || formulaOf(trade)!.usesPrevious))
    complain("rate", "this note has begun: give the rate of its running coupon, or of the one that was paid today");
  if (trade.target !== undefined && trade.paid === undefined && periods.bounds[0] > periods.start + SAME_TIME)
    complain("paid", "this note has paid coupons, which count towards its target: give their sum");
}
