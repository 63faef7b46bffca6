/** Terms that a trade of its type cannot honour. Each is refused, since ignoring it would value another trade. */
import { loanAdjusts } from "../resolve/terms.js";
import { PAYMENTS_PER_YEAR } from "../trade-terms.js";
import {
  frequencyOf,
  hasParts,
  hasPrincipal,
  isDebt,
  isFloater,
  legKind,
  RIGHT_FIELDS,
  TRADE_TYPES,
  typeRow,
  type RightField,
  type Trade,
  type TradeType,
} from "../trade.js";
import { hasInstalments } from "../amortisation.js";

export type Field = Exclude<keyof Trade, "source" | "payoff">;
export type Complain = (field: Field, message: string) => void;

/** Checks the trades that are made of several options, such as collars, corridors and capped floaters. */
function checkStrikes(trade: Trade, complain: Complain): void {
  const { type, rate, upperRate, rangeCoupon } = trade;
  const twoStrikes = type === "collar" || type === "corridor";
  if (twoStrikes && !(Number(upperRate) >= rate))
    complain("upperRate", `a ${type} needs an upper strike, no lower than its rate_pct`);
  if (!twoStrikes && upperRate !== undefined)
    complain(
      "upperRate",
      `only a collar or a corridor has an upper strike, not a ${type}${isFloater(type) ? ": its cap is cap_pct" : ""}`,
    );
  if (type !== "corridor" && rangeCoupon !== undefined)
    complain("rangeCoupon", `only a corridor has a range coupon, not a ${type}`);
  if (twoStrikes && trade.amortisation === "annuity")
    complain("amortisation", `a ${type} has no one rate for an annuity to follow: give a notional_schedule`);
  if (typeRow(type).parts && !hasPrincipal(type) && trade.side !== undefined)
    complain("side", `a ${type} has no side: a negative notional sells it`);
  if (trade.price !== undefined && hasParts(trade))
    complain(
      "price",
      `a ${type}${isFloater(type) ? " with a cap or a floor" : ""} has no option-adjusted spread: leave the price out`,
    );
}

/** Checks floating loans and deposits. Messages are built only on failure, since every trade of a book comes here. */
function checkBankingTerms(trade: Trade, complain: Complain): void {
  const { type, couponCap, couponFloor, coreShare, depositCategory } = trade;
  const refuse = (fields: readonly Field[], message: string): void =>
    fields.forEach((field) => trade[field] !== undefined && complain(field, message));
  const floats = isFloater(type) || (legKind(type) === "loan" && trade.floatSpread !== undefined);
  if (
    !floats &&
    (couponCap ?? couponFloor ?? trade.firstCap ?? trade.periodicCap ?? trade.resetFrequency) !== undefined
  )
    refuse(
      [
        "couponCap",
        "firstCap",
        "periodicCap",
        "resetFrequency",
        ...(type === "sight-deposit" ? [] : (["couponFloor"] as const)),
      ],
      legKind(type) === "loan"
        ? `a ${type} floats only if it has a margin, even of 0: give float_spread_bp`
        : `only a floating-loan or a floating-note, or a mortgage with a margin, has limits on its coupon, or resets it, not a ${type}`,
    );
  if (floats && trade.resetFrequency && PAYMENTS_PER_YEAR[trade.resetFrequency] > PAYMENTS_PER_YEAR[frequencyOf(trade)])
    complain(
      "resetFrequency",
      `expected a rate that resets no more often than it is paid, which is ${frequencyOf(trade)}`,
    );
  if (floats && /^partial/i.test(String(trade.prepayment)) && (isFloater(type) || loanAdjusts(trade)))
    complain("prepayment", "a yearly allowance needs a fixed rate: a floating loan takes optimal or a rule");
  if (isFloater(type) && trade.floatSpread === undefined)
    complain(
      "floatSpread",
      `a ${type} needs its margin, even of 0: rate_pct is only the whole rate of its running period`,
    );
  if (Number(couponCap) < Number(couponFloor)) complain("couponCap", "expected a cap no lower than the floor");
  if (type === "sight-deposit") {
    if (coreShare === undefined)
      complain("coreShare", "a sight-deposit needs the share that stays and runs off until its maturity");
    refuse(
      ["start", "firstPayment", "fixedPeriod", "notionalSchedule"],
      "a sight-deposit runs off from today, by its amortisation",
    );
  } else if (coreShare !== undefined || depositCategory !== undefined)
    refuse(["coreShare", "depositCategory"], `only a sight-deposit has a core, not a ${type}`);
}

const prepays = ({ prepayment }: Trade): boolean => prepayment !== undefined && !/^none$/i.test(String(prepayment));

const RIGHTS_LACKED = new Map(
  TRADE_TYPES.map((type) => [type, RIGHT_FIELDS.filter((field) => !typeRow(type).terms?.includes(field))]),
);

function remedyFor(type: TradeType, field: RightField): string {
  if (field === "putSchedule") return type === "bond" ? ": use the type puttable-bond" : "";
  if (type === "bond") return ": use the type callable-bond";
  if (type === "swap") return `: use the type ${field === "prepayment" ? "amortising-swap" : "cancellable-swap"}`;
  if (type === "swaption" && typeRow("bermudan").terms!.includes(field)) return ": use the type bermudan";
  if (type === "puttable-bond") return ": its dates and prices are its put_schedule";
  return type === "bermudan" ? ": its first exercise is its start" : "";
}

const REFUSALS: Partial<Record<RightField, string>> = {
  prepayment: "cannot be prepaid",
  putSchedule: "cannot be put",
  lastExercise: "has no dates of exercise to choose from",
  exerciseDates: "has no dates of exercise to choose from",
};

function checkRights(trade: Trade, complain: Complain): void {
  const { type, callSchedule, exerciseDates, prepayment } = trade;
  for (const field of RIGHTS_LACKED.get(type)!) {
    // A file may fill a column with its default on every row.
    const given = field === "prepayment" ? prepays(trade) : trade[field] && trade[field] !== "dates";
    if (given) complain(field, `a ${type} ${REFUSALS[field] ?? "cannot be called"}${remedyFor(type, field)}`);
  }
  if (trade.settlement === "cash" && !["swaption", "bermudan", "straddle"].includes(type) && legKind(type) === "swap")
    complain("settlement", `only a swaption, a bermudan or a straddle settles in cash, not a ${type}`);
  if (trade.settlement === "par-yield" && type !== "swaption" && type !== "straddle")
    complain("settlement", `only a swaption or a straddle settles by its par yield, not a ${type}`);
  if (type === "puttable-bond" && !trade.putSchedule)
    complain("putSchedule", "a puttable-bond needs its dates and prices, such as 5Y:100|7Y:100");
  if (trade.notice !== undefined && type === "amortising-swap")
    complain("notice", "an amortising-swap takes no notice");
  if (callSchedule && (trade.firstCall !== undefined || trade.penalty || exerciseDates))
    complain(
      "callSchedule",
      `a call schedule sets the dates and prices: leave ${exerciseDates ? "exercise_dates, " : ""}first_call and penalty_pct out`,
    );
  if (callSchedule && trade.penaltySchedule)
    complain("callSchedule", "a call schedule sets the prices: leave penalty_schedule out");
  if (exerciseDates && trade.firstCall !== undefined)
    complain("exerciseDates", "exercise_dates lists every date: leave first_call out");
  if (!prepays(trade) || /^optimal\b/i.test(String(prepayment))) return;

  if (exerciseDates) complain("exerciseDates", "a list of exercise dates goes with optimal prepayment");
  if (trade.callStyle === "american") complain("callStyle", "an American right goes with optimal prepayment");
}

function checkLegs(trade: Trade, complain: Complain): void {
  const { type, side, notionalSchedule } = trade;
  const kind = legKind(type);
  const debt = isDebt(type);
  if (kind === "swap" && side === undefined && type !== "straddle")
    complain("side", `a ${type} needs a side: payer or receiver of the fixed rate`);
  if (hasPrincipal(type) && side === "payer")
    complain(
      "side",
      `a ${type} is valued for the lender: leave the side out, and give a negative notional for the borrower`,
    );
  if (kind === "bond" && trade.floatSpread) complain("floatSpread", `a ${type} has no floating leg`);
  if (!debt && trade.fixedPeriod !== undefined)
    complain("fixedPeriod", `only a loan or a bond has a fixed period, not a ${type}`);
  if (!debt && trade.paymentDelayDays)
    complain("paymentDelayDays", `a ${type} is paid late by business days: give payment_lag`);
  if (trade.servicingFee && kind !== "loan" && type !== "amortising-swap")
    complain(
      "servicingFee",
      `only a pass-through, a mortgage or an amortising-swap has a servicing fee, not a ${type}`,
    );
  const { amortisation = type === "sight-deposit" ? "linear" : "bullet" } = trade;
  if (trade.amortisationEnd !== undefined && !hasInstalments(amortisation))
    complain("amortisationEnd", "only instalments have an end: give an amortisation of annuity or linear");
  if (notionalSchedule) {
    if ((trade.amortisation ?? "bullet") !== "bullet")
      complain("notionalSchedule", "expected an amortisation or a notional schedule, found both");
    if (trade.notional === 0) complain("notional", "a trade with a notional schedule needs a notional other than 0");
  }
  if (trade.originalNotional === 0 && trade.notional !== 0)
    complain("originalNotional", "expected a first principal other than 0");
}

export function checkTerms(trade: Trade, complain: Complain): void {
  checkLegs(trade, complain);
  checkRights(trade, complain);
  checkStrikes(trade, complain);
  checkBankingTerms(trade, complain);
}
