/** The types of trade. All that depends on a trade's type is in its line of this table. */
import { InputError } from "../errors.js";
import type { Leg, Timeline } from "../market/dates/schedule.js";
import { timelineOf } from "../market/dates/timeline.js";
import type { Market, MarketData } from "../market/types.js";
import type { Contract } from "./contract.js";
import type { LinearForm } from "./linear/form.js";
import { linearForm } from "./linear/linearise.js";
import { parsePrepayment, type Prepayment } from "./prepayment-text.js";
import { needsRule } from "./resolve/borrowers.js";
import { cap, collar, corridor, floor } from "./resolve/caps.js";
import type { DatedTerms, Resolver } from "./resolve/dated-terms.js";
import { debt, defaultedLoan, floater, offerOf } from "./resolve/debt.js";
import { sightDeposit, termDeposit } from "./resolve/deposits.js";
import { amortisingSwap, bermudan, cancellableSwap, straddle, swap, swaption } from "./resolve/derivatives.js";
import { NEVER, neverRefinances } from "./resolve/policy.js";
import { floaterAdjusts, loanAdjusts } from "./resolve/terms.js";
import { PAYMENTS_PER_YEAR, type Frequency, type TradeTerms } from "./trade-terms.js";
import { newKey } from "./plug-in.js";
import { isNote, noteBy } from "./resolve/notes.js";

interface TypeRow {
  /** The kind of leg that it pays its rate on. */
  readonly leg: Leg["kind"];
  readonly resolve: Resolver;
  /** The terms of a right that it can have. */
  readonly terms?: readonly RightField[];
  /** Where its right comes from: the type's `own`, one that is `dated` by a call term, or a borrower's `prepayment`. */
  readonly right?: "own" | "dated" | "prepayment";
  /** Whether a trade of this type is always several contracts. */
  readonly parts?: true;
  /** Whether a coupon formula may take the place of its rate. */
  readonly formula?: true;
}

const EARLY_END = ["firstCall", "lastExercise", "exerciseDates", "penalty", "penaltySchedule"] as const;
const CALLS = [...EARLY_END, "prepayment", "callSchedule", "callStyle"] as const;
const PUTS = ["putSchedule", "callStyle", "lastExercise"] as const;
export const RIGHT_FIELDS = [...CALLS, "putSchedule"] as const;
export type RightField = (typeof RIGHT_FIELDS)[number];

const TYPES = {
  swap: { leg: "swap", resolve: swap, formula: true },
  swaption: { leg: "swap", resolve: swaption, right: "own" },
  bermudan: { leg: "swap", resolve: bermudan, right: "own", terms: ["lastExercise", "exerciseDates"], formula: true },
  cap: { leg: "floating", resolve: cap, right: "own" },
  floor: { leg: "floating", resolve: floor, right: "own" },
  bond: { leg: "bond", resolve: debt, formula: true },
  "callable-bond": { leg: "bond", resolve: debt, right: "own", terms: CALLS, formula: true },
  mortgage: { leg: "loan", resolve: debt, right: "prepayment", terms: CALLS },
  "amortising-swap": { leg: "swap", resolve: amortisingSwap, right: "prepayment", terms: ["prepayment"] },
  "pass-through": { leg: "loan", resolve: debt, right: "prepayment", terms: CALLS },
  straddle: { leg: "swap", resolve: straddle, right: "own", parts: true },
  collar: { leg: "floating", resolve: collar, right: "own", parts: true },
  corridor: { leg: "floating", resolve: corridor, right: "own", parts: true },
  "puttable-bond": { leg: "bond", resolve: debt, right: "own", terms: PUTS },
  "cancellable-swap": { leg: "swap", resolve: cancellableSwap, right: "own", terms: EARLY_END, formula: true },
  "floating-loan": { leg: "floating", resolve: floater, terms: CALLS },
  "floating-note": { leg: "floating", resolve: floater, right: "dated", terms: CALLS },
  "term-deposit": { leg: "bond", resolve: termDeposit },
  "sight-deposit": { leg: "bond", resolve: sightDeposit, parts: true },
} as const satisfies Record<string, TypeRow>;

export type TradeType = keyof typeof TYPES;
export const TRADE_TYPES = Object.keys(TYPES) as readonly TradeType[];

/** One row of a portfolio. Rates are decimals. A time is a tenor from today (`10Y`) or a date (`2031-03-21`). */
export interface Trade extends TradeTerms {
  readonly type: TradeType;
}

/** A type's line of the table. It is empty for an unknown type, which a reader may pass before it has been checked. */
export const typeRow = (type: TradeType): Partial<TypeRow> => TYPES[type] ?? {};
export const legKind = (type: TradeType): Leg["kind"] => typeRow(type).leg!;
export const isDebt = (type: TradeType): boolean => legKind(type) === "bond" || legKind(type) === "loan";
export const isFloater = (type: TradeType): boolean => typeRow(type).resolve === floater;

/** Whether its notional is lent or borrowed, at a fixed rate or a floating one. */
export const hasPrincipal = (type: TradeType): boolean => isDebt(type) || isFloater(type);

/** Whether a running period's floating rate bears on the trade. */
export const paysFloating = (type: TradeType): boolean => type.endsWith("swap") || legKind(type) === "floating";

/** Whether any option in it is one that a counterparty prices, and not a borrower's right to prepay. */
export const hasExplicitOption = (type: TradeType): boolean => typeRow(type).right !== "prepayment";

const isGuaranteed = ({ type }: Trade): boolean => type === "pass-through";

/** Whether a trade is valued as its recovery alone. That needs a severity or a guarantee. */
export const hasDefaulted = (trade: Trade): boolean =>
  !!trade.defaulted && (trade.severity !== undefined || isGuaranteed(trade));

/** Whether its rate must be followed path by path. */
export const isAdjustable = (trade: Trade): boolean =>
  isFloater(trade.type)
    ? floaterAdjusts(trade, legOf(trade), prepaymentOf(trade))
    : legKind(trade.type) === "loan" && loanAdjusts(trade);

/** Whether a trade must be valued by itself: it has a formula, a payoff or a mean reversion of its own. */
export const standsAlone = (trade: Trade): boolean =>
  (trade.couponFormula ?? trade.payoff ?? trade.meanReversion) !== undefined;

/** Whether it has no linear form, so that only its rule can value it. */
export const isRuled = (trade: Trade): boolean =>
  isNote(trade) ||
  (!hasDefaulted(trade) && (isAdjustable(trade) || (isDebt(trade.type) && needsRule(trade, prepaymentOf(trade)))));

export const isWithdrawn = ({ type, withdrawal }: Trade): boolean => type === "term-deposit" && !!withdrawal;

export const passesRatesOn = ({ type, passThrough, passThroughDown }: Trade): boolean =>
  type === "sight-deposit" && !!(passThrough || passThroughDown);

export const hasParts = (trade: Trade): boolean =>
  typeRow(trade.type).parts ??
  (trade.pullThrough !== undefined ||
    isWithdrawn(trade) ||
    ((trade.couponCap ?? trade.couponFloor) !== undefined && isFloater(trade.type) && !isAdjustable(trade)));

/** When its last flow is due. */
export const endOf = (trade: Trade): string =>
  trade.fixedPeriod === undefined || isAdjustable(trade) ? trade.maturity : trade.fixedPeriod;

export const frequencyOf = ({ frequency, type }: Trade): Frequency =>
  frequency ?? (legKind(type) === "loan" ? "monthly" : "annual");

export function legOf(trade: Trade): Leg {
  const { start, maturity, dayCount, calendar, businessDay, endOfMonth, stub, paymentLag, paymentDelayDays } = trade;
  const [kind, perYear] = [legKind(trade.type), PAYMENTS_PER_YEAR[frequencyOf(trade)]];
  return {
    kind,
    start,
    firstPayment: trade.firstPayment,
    maturity,
    perYear,
    dayCount,
    calendar,
    businessDay,
    endOfMonth,
    stub,
    paymentLag,
    paymentDelayDays,
  };
}

/** How a checked trade can be repaid early. A callable bond stays callable under `none`, the default, or `cpr:0`. */
export function prepaymentOf(trade: Trade): Prepayment {
  const { type, prepayment = "none", callSchedule } = trade;
  if (hasDefaulted(trade)) return { kind: "none" };
  const parsed = parsePrepayment(prepayment) as Prepayment;
  const { moving } = parsed;
  const { right } = typeRow(type);
  const isDated = right === "dated" && (trade.firstCall ?? trade.exerciseDates) !== undefined;
  const isCallable = isDated || (isDebt(type) && right === "own") || callSchedule !== undefined;
  if (isCallable && neverRefinances(parsed)) return { kind: "optimal", ...(moving && { moving }) };
  if (parsed.kind !== "none" && !(parsed.kind === "partial" && parsed.share === 0)) return parsed;
  // Movers leave on a rule's dates, so a loan with movers alone gets a rule that never refinances.
  return moving ? { kind: "behavioural", rule: NEVER.rule, moving } : { kind: "none" };
}

export const datedTerms = (trade: Trade, timeline: Timeline): DatedTerms => ({
  trade,
  timeline,
  leg: legOf(trade),
  prepayment: prepaymentOf(trade),
  guaranteed: isGuaranteed(trade),
});

/** The contracts that a trade resolves to. It must have passed `checkTrades`. */
export function contractsOf(trade: Trade, timeline: Timeline): Contract[] {
  const terms = datedTerms(trade, timeline);
  if (hasDefaulted(trade)) return defaultedLoan(terms);
  const { resolve } = TYPES[trade.type];
  if (trade.couponFormula !== undefined) return noteBy(resolve, terms);
  if (trade.payoff) return [{ ...resolve(terms)[0], plugIn: { key: newKey(), payoff: trade.payoff } }];
  const contracts = resolve(terms);
  return trade.pullThrough === undefined ? contracts : offerOf(terms, contracts);
}

/** The linear form of a trade that is one contract. */
export function resolveTrade(trade: Trade, data: MarketData, market: Market): LinearForm {
  if (hasParts(trade))
    throw new InputError(`this ${trade.type} is several trades in one: give each as a trade of its own`);
  return linearForm(contractsOf(trade, timelineOf(data))[0], market);
}
