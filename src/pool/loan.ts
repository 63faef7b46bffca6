/** A bond or loan in flat arrays: what `debtForm` gives, without an object for each period and right. */
import { ignoresRates, type Periods, type Rule } from "../contracts/contract.js";
import { paymentOf } from "../contracts/linear/debt.js";
import type { Prepayment } from "../contracts/prepayment-text.js";
import { ageOf, type DatedTerms } from "../contracts/resolve/dated-terms.js";
import { earliestUse, hasDefaultDates } from "../contracts/resolve/exercise-dates.js";
import { periodsOf } from "../contracts/resolve/periods.js";
import { repaymentDatesOf } from "../contracts/resolve/repayment.js";
import { datedTerms, type Trade } from "../contracts/trade.js";
import type { Timeline } from "../market/dates/schedule.js";
import { timelineOf } from "../market/dates/timeline.js";
import type { MarketData } from "../market/types.js";
import type { DatedCurves } from "./dated-curves.js";
import { sharingSchedules } from "./shared-schedules.js";

/** Whether a loan's prepayments are known today, so that it needs no model. */
export const isCertain = (prepayment: Prepayment): boolean =>
  prepayment.kind === "none" || (prepayment.kind === "behavioural" && ignoresRates(prepayment.rule));

/** e^x. Where x is as small as a spread over a month, its series is as exact and far quicker. */
const nearOne = (x: number): number =>
  Math.abs(x) < 0.005 ? 1 + x * (1 + x * (1 / 2 + x * (1 / 6 + x * (1 / 24 + x * (1 / 120))))) : Math.exp(x);

/** One loan at a time. Its arrays are reused, and only their first `periods` or `rights` entries count. */
export class Loan {
  trade!: Trade;
  terms!: DatedTerms;
  debt!: Periods;
  prepayment!: Prepayment;
  rule: Rule | undefined;
  age = 0;
  /** The rate that reaches the holder. */
  coupon = 0;
  spread = 0;

  periods = 0;
  /** By period: the holder's payment, its date's row among the curves, and e^{−spread·t} there. */
  readonly amounts: number[] = [];
  readonly rows: number[] = [];
  readonly spreadFactors: number[] = [];

  rights = 0;
  /** Whether a schedule gives its rights. */
  listed = false;
  /** By right: when it is decided, its period, the share of that period gone by, and its price with interest. */
  readonly times: number[] = [];
  readonly periodOf: number[] = [];
  readonly elapsed: number[] = [];
  readonly prices: number[] = [];

  readonly timeline: Timeline;
  private readonly remaining: Timeline;

  constructor(
    market: MarketData,
    private readonly curves: DatedCurves,
  ) {
    this.timeline = timelineOf(market);
    this.remaining = sharingSchedules(market);
  }

  /** False for a trade that has matured. */
  read(trade: Trade): boolean {
    const terms = datedTerms(trade, this.remaining);
    const debt = periodsOf(terms);
    if (debt.accruals.length === 0) return false;
    const { prepayment } = terms;
    this.terms = { ...terms, timeline: this.timeline };
    this.trade = trade;
    this.debt = debt;
    this.prepayment = prepayment;
    this.rule = prepayment.kind === "behavioural" ? prepayment.rule : undefined;
    this.age = ageOf(trade, debt.start);
    this.coupon = trade.rate - (trade.servicingFee ?? 0);
    this.periods = debt.accruals.length;
    for (let j = 0; j < this.periods; j++) {
      this.amounts[j] = paymentOf(debt, this.coupon, j);
      this.rows[j] = this.curves.rowOf(debt.payTimes[j]);
    }
    this.setSpread(trade.spread ?? 0);
    this.rights = 0;
    this.listed = (trade.callSchedule ?? trade.putSchedule ?? trade.exerciseDates) !== undefined;
    if (prepayment.kind !== "none") this.readRights(prepayment.kind !== "optimal");
    return true;
  }

  setSpread(spread: number): void {
    const { payTimes } = this.debt;
    this.spread = spread;
    for (let j = 0, factor = 1, time = 0; j < this.periods; time = payTimes[j++]) {
      factor *= nearOne(spread * (time - payTimes[j]));
      this.spreadFactors[j] = factor;
    }
  }

  /** How far a rule has risen towards its full rate at a time. */
  seasoningAt(time: number): number {
    const years = this.rule?.seasoningYears;
    return years ? Math.min(1, Math.max(0, this.age + time) / years) : 1;
  }

  /** Its mean over `span` years around a time. */
  meanSeasoning(time: number, span: number): number {
    const years = this.rule?.seasoningYears ?? 0;
    const young = years - this.age - time + span / 2;
    return years > 0 && young > 0 && young < span ? 1 - (young * young) / (2 * span * years) : this.seasoningAt(time);
  }

  private readRights(onPayments: boolean): void {
    const { trade, debt } = this;
    const { bounds, balances } = debt;
    if (hasDefaultDates(trade)) {
      const earliest = earliestUse(debt.firstPayment, onPayments);
      const price = 1 + (trade.penalty ?? 0);
      for (let j = 0; j < this.periods; j++) {
        if (bounds[j] >= earliest && balances[j] > 0) this.addRight(bounds[j], j, 0, price);
      }
      return;
    }
    for (const date of repaymentDatesOf(this.terms, debt)) {
      const { time, effective, accruedTo, price, period } = date;
      const interest = accruedTo === undefined ? 0 : this.coupon * debt.accruedTo(period, accruedTo);
      const elapsed = (effective - bounds[period]) / (bounds[period + 1] - bounds[period]);
      this.addRight(time, period, elapsed, price + interest);
    }
  }

  private addRight(time: number, period: number, elapsed: number, price: number): void {
    const k = this.rights++;
    this.times[k] = time;
    this.periodOf[k] = period;
    this.elapsed[k] = elapsed;
    this.prices[k] = price;
  }
}
