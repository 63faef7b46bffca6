/** Terms that a trade of its type cannot honour. Each is refused, since ignoring it would value another trade. */
import { isCombination } from "./combinations.js";
import { LEG_KINDS } from "./terms.js";
import type { Trade } from "./trade.js";

export type Field = Exclude<keyof Trade, "source">;
export type Complain = (field: Field, message: string) => void;

/** The terms of the trades that are several options. */
function checkStrikes(trade: Trade, complain: Complain): void {
  const { type, rate, upperRate, rangeCoupon } = trade;
  const twoStrikes = type === "collar" || type === "corridor";
  if (twoStrikes && !(Number(upperRate) >= rate))
    complain("upperRate", `a ${type} needs an upper strike, no lower than its rate_pct`);
  if (!twoStrikes && upperRate !== undefined)
    complain("upperRate", `only a collar or a corridor has an upper strike, not a ${type}`);
  if (type !== "corridor" && rangeCoupon !== undefined)
    complain("rangeCoupon", `only a corridor has a range coupon, not a ${type}`);
  if (twoStrikes && trade.amortisation === "annuity")
    complain("amortisation", `a ${type} has no one rate for an annuity to follow: give a notional_schedule`);
  if (!isCombination(type)) return;
  if (trade.side !== undefined) complain("side", `a ${type} has no side: a negative notional sells it`);
  if (trade.price !== undefined) complain("price", `a ${type} has no option-adjusted spread: leave the price out`);
}

function checkCombinations(trade: Trade, complain: Complain): void {
  const { type, side, prepayment, callSchedule, notionalSchedule } = trade;
  const kind = LEG_KINDS[type];
  const debt = kind === "bond" || kind === "loan";
  const prepays = prepayment !== undefined && String(prepayment).toLowerCase() !== "none";
  if (kind === "swap" && side === undefined && type !== "straddle")
    complain("side", `a ${type} needs a side: payer or receiver of the fixed rate`);
  if (debt && side === "payer")
    complain(
      "side",
      `a ${type} is valued for the lender: leave the side out, and give a negative notional for the borrower`,
    );
  if (!debt || type === "bond") {
    const hint =
      type === "bond" ? ": use the type callable-bond" : type === "bermudan" ? ": its first exercise is its start" : "";
    if (prepays && type !== "amortising-swap") {
      complain("prepayment", `a ${type} cannot be prepaid${type === "swap" ? ": use the type amortising-swap" : hint}`);
    }
    for (const field of ["firstCall", "callSchedule", "penalty"] as const) {
      if (trade[field]) complain(field, `a ${type} cannot be called${hint}`);
    }
  }
  if (!debt && trade.fixedPeriod !== undefined)
    complain("fixedPeriod", `only a loan or a bond has a fixed period, not a ${type}`);
  if (trade.servicingFee && kind !== "loan" && type !== "amortising-swap")
    complain(
      "servicingFee",
      `only a pass-through, a mortgage or an amortising-swap has a servicing fee, not a ${type}`,
    );
  if (trade.notice !== undefined && type === "amortising-swap")
    complain("notice", "an amortising-swap takes no notice");
  if (callSchedule) {
    if (trade.firstCall !== undefined || trade.penalty)
      complain("callSchedule", "a call schedule sets the dates and prices: leave first_call and penalty_pct out");
    if (prepays && String(prepayment).toLowerCase() !== "optimal")
      complain("callSchedule", "a call schedule goes with optimal prepayment");
  }
  if (notionalSchedule) {
    if ((trade.amortisation ?? "bullet") !== "bullet")
      complain("notionalSchedule", "expected an amortisation or a notional schedule, found both");
    if (trade.notional === 0) complain("notional", "a trade with a notional schedule needs a notional other than 0");
  }
  if (trade.originalNotional === 0 && trade.notional !== 0)
    complain("originalNotional", "expected a first principal other than 0");
}

export function checkTerms(trade: Trade, complain: Complain): void {
  checkCombinations(trade, complain);
  checkStrikes(trade, complain);
}
