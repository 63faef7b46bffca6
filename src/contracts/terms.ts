/** A trade's terms with their defaults filled in. */
import { SAME_TIME, type Leg, type Schedule, type Timeline } from "../market/schedule.js";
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
};

export const frequencyOf = ({ frequency, type }: Trade): Frequency =>
  frequency ?? (LEG_KINDS[type] === "loan" ? "monthly" : "annual");

/** +1 for whoever receives the fixed rate, as a lender does. */
export const signOf = ({ side }: Trade): 1 | -1 => (side === "payer" ? -1 : 1);

export function legOf(trade: Trade): Leg {
  const { start, maturity, dayCount, calendar, businessDay, endOfMonth, stub, paymentLag } = trade;
  const kind = LEG_KINDS[trade.type];
  const perYear = PAYMENTS_PER_YEAR[frequencyOf(trade)];
  return { kind, start, maturity, perYear, dayCount, calendar, businessDay, endOfMonth, stub, paymentLag };
}

/** The first period whose payment is still to come; today's payments are taken as made. */
export function firstUnpaid({ payTimes }: Schedule): number {
  const index = payTimes.findIndex((time) => time > SAME_TIME);
  return index < 0 ? payTimes.length : index;
}

/** The balance during each period from `first` on, per unit of today's notional, and then 0. */
export function balancesOf(trade: Trade, timeline: Timeline, schedule: Schedule, first: number): number[] {
  const { rate, amortisation = "bullet", notionalSchedule } = trade;
  const balances = loanBalances(rate, amortisation, first === 0 ? schedule.accruals : schedule.accruals.slice(first));
  for (const { time, notional } of notionalSchedule ?? []) {
    const years = timeline.time(time, legOf(trade));
    // Steps that have passed are in today's notional already.
    if (years < SAME_TIME) continue;
    const from = schedule.bounds.findIndex((start) => start > years - SAME_TIME);
    if (from >= 0) balances.fill(Math.abs(notional / trade.notional), from - first, -1);
  }
  return balances;
}
