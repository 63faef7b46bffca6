/** A trade's terms with their defaults filled in. */
import { SAME_TIME, type Leg, type Schedule, type Timeline } from "../market/dates/schedule.js";
import { knotBelow } from "../math/interpolation.js";
import { loanBalances } from "./amortisation.js";
import { PAYMENTS_PER_YEAR, type Frequency, type Trade, type TradeType } from "./trade.js";

/** The kind of leg that each type of trade pays its rate on. */
export const LEG_KINDS: Readonly<Record<TradeType, Leg["kind"]>> = {
  swap: "swap",
  swaption: "swap",
  bermudan: "swap",
  cap: "floating",
  floor: "floating",
  bond: "bond",
  "callable-bond": "bond",
  mortgage: "loan",
  "amortising-swap": "swap",
  "pass-through": "loan",
  straddle: "swap",
  collar: "floating",
  corridor: "floating",
  "puttable-bond": "bond",
  "cancellable-swap": "swap",
  "floating-loan": "floating",
  "floating-note": "floating",
  "term-deposit": "bond",
  "sight-deposit": "bond",
};

export const isDebt = (type: TradeType): boolean => LEG_KINDS[type] === "bond" || LEG_KINDS[type] === "loan";

export const isFloater = (type: TradeType): boolean => type === "floating-loan" || type === "floating-note";

/** Whether its notional is lent or borrowed, at a fixed rate or a floating one. */
export const hasPrincipal = (type: TradeType): boolean => isDebt(type) || isFloater(type);

/** A floater's running period pays its `rate`, unless its fixing is given. */
export const withFixing = (trade: Trade): Trade => ({
  ...trade,
  currentFixing: trade.currentFixing ?? trade.rate - (trade.floatSpread ?? 0),
});

/** A floater's cap or floor. Its `rate` is the strike, so an annuity keeps the floater's own here. */
export interface CouponOption extends Trade {
  readonly annuityRate?: number;
}

/** The core of a sight deposit, or the rest of it. It is renewed at its own rate plus the market's move, down to a floor. */
export interface DepositPart extends Trade {
  readonly depositFloor?: number;
}

/** What a trade earns above the market's rate once it is renewed, if any of its terms says. */
export const renewalMarginOf = (trade: Trade): number | undefined =>
  trade.renewalMargin ?? trade.floatSpread ?? trade.mortgageSpread ?? trade.spread;

/** Whether a running period's floating rate bears on the trade. */
export const paysFloating = (type: TradeType): boolean => type.endsWith("swap") || LEG_KINDS[type] === "floating";

export const frequencyOf = ({ frequency, type }: Trade): Frequency =>
  frequency ?? (LEG_KINDS[type] === "loan" ? "monthly" : "annual");

/** +1 for whoever receives the fixed rate, as a lender does. */
export const signOf = ({ side }: Trade): 1 | -1 => (side === "payer" ? -1 : 1);

export function legOf(trade: Trade): Leg {
  const { start, maturity, dayCount, calendar, businessDay, endOfMonth, stub, paymentLag, paymentDelayDays } = trade;
  const kind = LEG_KINDS[trade.type];
  const perYear = PAYMENTS_PER_YEAR[frequencyOf(trade)];
  return {
    kind,
    start,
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

/** The first period whose payment is still to come; today's payments are taken as made. */
export function firstUnpaid({ payTimes }: Schedule): number {
  const index = payTimes.findIndex((time) => time > SAME_TIME);
  return index < 0 ? payTimes.length : index;
}

/** The first period that a borrower has yet to pay. What is only on its way to the holder has left the notional. */
export const firstDue = ({ bounds }: Schedule): number => knotBelow(bounds, SAME_TIME);

/** The trade's first period that is still to be valued. */
export const firstOpen = ({ type }: Trade, schedule: Schedule): number =>
  isDebt(type) ? firstDue(schedule) : firstUnpaid(schedule);

/** The first period that each step of a notional schedule sets: the number of periods, if none starts so late. */
export function stepPeriods(trade: Trade, timeline: Timeline, { bounds }: Schedule): number[] {
  return (trade.notionalSchedule ?? []).map(({ time }) => {
    const years = timeline.time(time, legOf(trade));
    const from = bounds.findIndex((start) => start > years - SAME_TIME);
    return from < 0 ? bounds.length - 1 : from;
  });
}

/** The balance during each period from `first` on, per unit of today's notional, and then 0. */
export function balancesOf(trade: CouponOption, timeline: Timeline, schedule: Schedule, first: number): number[] {
  const { annuityRate: rate = trade.rate, amortisation = "bullet", notionalSchedule } = trade;
  const balances = loanBalances(rate, amortisation, schedule.accruals, schedule.lengths, first);
  if (!notionalSchedule) return balances;
  stepPeriods(trade, timeline, schedule).forEach((from, i) => {
    // Steps that have taken effect are in today's notional already.
    const pending = from > first || schedule.bounds[from] > SAME_TIME;
    if (pending) balances.fill(Math.abs(notionalSchedule[i].notional / trade.notional), from - first, -1);
  });
  return balances;
}

/** The first principal per unit of today's notional: as given, or else as the trade's own schedule implies. */
export function originalShare(trade: Trade, timeline: Timeline): number {
  const { notional, originalNotional, rate, amortisation = "bullet", age } = trade;
  if (originalNotional !== undefined) return Math.abs(originalNotional / notional) || 1;
  const leg = legOf(trade);
  if (trade.notionalSchedule) {
    const past = trade.notionalSchedule.filter(({ time }) => timeline.time(time, leg) < 0);
    return Math.max(1, ...past.map((step) => Math.abs(step.notional / notional)));
  }
  const schedule = timeline.schedule(age === undefined ? leg : { ...leg, start: `-${age}` });
  return 1 / loanBalances(rate, amortisation, schedule.accruals, schedule.lengths)[firstOpen(trade, schedule)];
}
