/** The dates of a loan whose rate floats, with what its rule reads and observes on each. */
import { alongForwards, periodRecords } from "../contracts/adjustment.js";
import { principalPrice, watchesRates, type Contract, type ExerciseDate } from "../contracts/contract.js";
import { heldOf, sharesOver } from "../contracts/decrements.js";
import { loanShares } from "../contracts/envelope.js";
import { recoveredAt } from "../contracts/linear/certain.js";
import { debtForm, paymentOf, repaidAt } from "../contracts/linear/debt.js";
import { NO_FLOWS, periodList, rightOn, type Option } from "../contracts/linear/form.js";
import { premiumOf } from "../contracts/linear/holdings.js";
import { NEVER } from "../contracts/resolve/policy.js";
import type { ObservedStrips } from "../contracts/rule.js";
import { spreadDiscount } from "../contracts/strips.js";
import { InputError } from "../errors.js";
import { SAME_TIME } from "../market/dates/schedule.js";
import { knotBelow } from "../math/interpolation.js";
import { loanRule, type LoanField, type LoanRule, type LoanStrip } from "./loan-rule.js";
import { incentiveLegs, RULE, ruleRecords, watchedUntil } from "./rules.js";

/** A date on which a loan's rule runs. Several may fall at one time. */
export interface LoanDate {
  readonly time: number;
  /** The period that is running just after this date. */
  readonly period: number;
  readonly starts: boolean;
  readonly right?: ExerciseDate;
}

/** Today, the start of each period, each right's decision, and those of `others` that come before the last payment. */
export function loanDates({ periods: { bounds }, rights }: Contract, others: readonly number[] = []): LoanDate[] {
  const atOnce = ({ time, period }: ExerciseDate): boolean => Math.abs(time - bounds[period]) < SAME_TIME;
  const onStarts = new Map(rights?.dates.filter(atOnce).map((right) => [right.period, right]));
  const starts = bounds.slice(0, -1).map((start) => Math.max(0, start));
  const within = (time: number): number => knotBelow(starts, time + SAME_TIME);
  const own: LoanDate[] = [
    ...starts.map((time, period) => ({ time, period, starts: true, right: onStarts.get(period) })),
    ...(rights?.dates ?? [])
      .filter((right) => !atOnce(right))
      .map((right) => ({
        time: Math.max(right.time, starts[0] > right.time ? 0 : starts[within(right.time)]),
        period: within(right.time),
        starts: false,
        right,
      })),
  ].sort((a, b) => a.time - b.time);
  const times = own.map(({ time }) => time);
  const isNew = (time: number): boolean => Math.abs(times[knotBelow(times, time + SAME_TIME)] - time) > SAME_TIME;
  const between = [...new Set([0, ...others])].filter((time) => time < bounds.at(-1)! - SAME_TIME && isNew(time));
  return [...own, ...between.map((time) => ({ time, period: within(time), starts: false }))].sort(
    (a, b) => a.time - b.time,
  );
}

/** Whether a right repays the running period's own balance, and so ends that period early. */
export const endsPeriod = ({ starts, period, right }: LoanDate): boolean => !starts && right?.period === period;

/** Each right must be decided in the period that it ends, since the rule looks no further ahead. */
export function expectShortNotice(contract: Contract): void {
  const { bounds } = contract.periods;
  const isLong = ({ time, period, right }: LoanDate): boolean =>
    !!right && (time < bounds[period] - SAME_TIME || right.effective > bounds[period + 1] + SAME_TIME);
  if (loanDates(contract).some(isLong))
    throw new InputError("notice: this loan's right must be decided in the period that it ends: give a shorter notice");
}

/** Whether a loan's value depends on the path so far, other than in proportion to its balance. */
export function hasMemory(contract: Contract): boolean {
  const { periods, adjustment } = contract;
  const { resets, instalments } = adjustment!;
  const { remembers, memory } = loanRule(contract);
  const policy = contract.rights?.policy;
  const isLagged = memory > 3 + remembers;
  if (isLagged || (policy?.kind === "behavioural" && policy.rule.burnout)) return true;
  if (resets.length === 0) return false;
  const resetsEachPeriod = resets.length === periods.accruals.length - resets[0].period;
  const isLimited = resets.some(({ limit }, i) => limit < Infinity && periods.bounds[resets[i - 1]?.period] > 0);
  return (
    watchesRates(contract) || !!instalments || !resetsEachPeriod || isLimited || loanDates(contract).some(endsPeriod)
  );
}

const NO_RULE = RULE.read(() => 0);

export class LoanSchedule {
  readonly dates: readonly LoanDate[];
  readonly times: readonly number[];
  readonly rule: LoanRule;
  readonly horizon: number;

  /** Each date as a right on the rest of the periods, which is how a prepayment rule sees it. */
  private readonly asRights: Pick<Option, "rate" | "periods" | "rights" | "watched">;

  /** `passedOn` is the share of the servicer's fee and delay that is counted: 0 gives what the borrower pays. */
  constructor(
    readonly contract: Contract,
    private readonly passedOn = 1,
    others: readonly number[] = [],
  ) {
    const { periods } = contract;
    this.dates = loanDates(contract, others);
    this.times = this.dates.map(({ time }) => time);
    this.rule = loanRule(contract);

    const end = periods.accruals.length;
    const rights = this.dates.map(({ time, period, right }) =>
      rightOn(time, right?.period ?? period, end, 0, right?.effective),
    );
    const list = periodList(periods).map((period) => ({ ...period, end: Math.max(0, period.end) }));
    this.asRights = { rate: 0, periods: list, rights, watched: contract.watched };
    this.horizon = Math.max(recoveredAt(contract, end - 1), watchedUntil(this.asRights));
  }

  /**
   * When the payment of a period is counted as made. With all of the delay `passedOn`, that is when the holder has it.
   */
  paidAt(period: number, passedOn = this.passedOn): number {
    const { bounds, payTimes } = this.contract.periods;
    return Math.max(0, bounds[period + 1] + passedOn * (payTimes[period] - bounds[period + 1]));
  }

  repaidAt(right: ExerciseDate): number {
    return repaidAt(this.contract.periods, right, this.passedOn);
  }

  /** The strips that the rule observes, in its order. */
  observed(): ObservedStrips[] {
    const { periods, adjustment } = this.contract;
    const untils = new Map(adjustment!.resets.map(({ period, until }) => [period, until]));
    const bond = (curve: ObservedStrips["curve"], maturity: (date: LoanDate) => number): ObservedStrips => ({
      flows: NO_FLOWS,
      strips: this.dates.map((date) => ({
        time: date.time,
        firstFlow: 0,
        endFlow: 0,
        strike: -1,
        strikeTime: maturity(date),
      })),
      curve,
    });
    const leg = (name: "floating" | "annuity"): ObservedStrips => {
      const [flows, strips] = incentiveLegs(this.asRights)[name];
      return { flows, strips, curve: "curve" };
    };
    const all: Record<LoanStrip, () => ObservedStrips> = {
      regressor: () => this.regressor(),
      end: () => bond("discountCurve", ({ period }) => Math.max(0, periods.bounds[period + 1])),
      paid: () => bond("discountCurve", ({ period }) => this.paidAt(period)),
      repaid: () => bond("discountCurve", (date) => (date.right ? this.repaidAt(date.right) : this.movedAt(date))),
      index: () => bond("curve", ({ time, period, starts }) => (starts && untils.get(period)) || time),
      floating: () => leg("floating"),
      annuity: () => leg("annuity"),
      recovered: () => bond("discountCurve", ({ period }) => this.paidAt(period) + this.contract.defaults!.lag),
      whole: () => this.restOfFixedPeriod(),
    };
    return this.rule.observes.map((name) => all[name]());
  }

  /** When the holder gets what movers repay on a date. */
  private movedAt({ time, period, starts }: LoanDate): number {
    return starts && period > 0 && this.contract.movers ? this.paidAt(period - 1) : time;
  }

  /** Of a list with an entry for each observed strip: those of the swap rate's two legs, if the rule observes them. */
  swapLegsIn<T>(byStrip: readonly T[]): T[] {
    return (["floating", "annuity"] as const).map((name) => byStrip[this.rule.observes.indexOf(name)]);
  }

  /** The rule's record for each date. A step rule is smoothed over `stepWidth` of incentive. */
  records(stepWidth?: (date: number) => number): Record<LoanField, number>[] {
    const { contract, dates, passedOn } = this;
    const { periods, rights, fee, movers, defaults, makeWhole } = contract;
    const byPeriod = periodRecords(contract);
    const moving = movers && { ...NEVER, mortgageSpread: movers.mortgageSpread };
    const behaviour =
      rights?.policy.kind === "behavioural"
        ? { ...rights.policy, ...(movers?.lockin && { mortgageSpread: movers.mortgageSpread }) }
        : moving;
    const byRule = behaviour ? ruleRecords(this.asRights, behaviour, stepWidth) : [];
    const defaulting = defaults ? sharesOver(periods, defaults.rates) : [];
    const { ofRate, ofFee, ofPrincipal } = heldOf(contract);
    let owedUntil = -1;
    return dates.map((date, k) => {
      const { time, period, starts, right } = date;
      // Whether a repayment is still owed after this date. Today's value includes what is repaid today.
      const isOwed = (until: number): number => Number(time === 0 ? until >= 0 : until > time + SAME_TIME);
      const carries = isOwed(owedUntil);
      if (right) owedUntil = right.effective;
      const [own, ruled] = [byPeriod[period], byRule[k] ?? NO_RULE];
      // Written out, since a spread of so many fields takes ten times as long.
      return {
        known: own.known,
        fixedRate: own.fixedRate,
        resets: own.resets,
        limit: own.limit,
        margin: own.margin,
        lowest: own.lowest,
        highest: own.highest,
        grown: own.grown,
        indexAccrual: own.indexAccrual,
        accrual: own.accrual,
        perYear: own.perYear,
        compounding: own.compounding,
        left: own.left,
        instalments: own.instalments,

        breakEven: ruled.breakEven,
        base: ruled.base,
        range: ruled.range,
        slope: ruled.slope,
        shift: ruled.shift,
        period: ruled.period,
        burnout: ruled.burnout,

        starts: Number(starts),
        funded: Number(period > 0),
        opening: periods.balances[0],
        fee: passedOn * -ofFee * fee,
        uncountedFee: (1 - passedOn) * -ofFee * fee,
        premium: principalPrice(contract, period) - 1,

        open: Number(!!right),
        price: right?.price ?? 1,
        within: Number(endsPeriod(date)),
        accruedTo: endsPeriod(date) ? periods.accruedTo(period, right!.accruedTo ?? right!.effective) : 0,
        lingers: right ? isOwed(right.effective) : 0,
        carries,

        turnover: (starts && movers?.turnover[period - 1]) || 0,
        lockin: movers?.lockin ?? 0,
        defaulting: defaulting[period] ?? 0,
        performed: 1 - (defaulting[(right?.period ?? period) - 1] ?? 0),
        recovery: defaults?.recovery ?? 0,
        wholeScale: makeWhole && right ? Math.exp(makeWhole.spread * time) / periods.balances[right.period] : 0,
        ofRate: 1 + passedOn * (ofRate - 1),
        ofPrincipal: 1 + passedOn * (ofPrincipal - 1),
        heldRate: ofRate,
      };
    });
  }

  /**
   * What the borrower would still pay until the rate floats, with the balance then. Each amount is discounted by the
   * make-whole spread.
   */
  private restOfFixedPeriod(): ObservedStrips {
    const { contract } = this;
    const { periods, adjustment, makeWhole } = contract;
    const count = adjustment!.resets[0]?.period ?? periods.accruals.length;
    const { rates } = alongForwards(contract, { discount: () => 1 }).fixed;
    const times = periods.bounds.slice(1, count + 1);
    const amounts = times.map((time, j) => {
      const last = j < count - 1 ? 0 : count < rates.length ? periods.balances[count] : premiumOf(contract);
      return (paymentOf(periods, rates[j], j) + last) * spreadDiscount(makeWhole!.spread, time);
    });
    const strips = this.dates.map(({ time, period, right }) => ({
      time,
      firstFlow: Math.min(count, right?.period ?? period),
      endFlow: count,
      strike: 0,
      strikeTime: time,
    }));
    return { flows: { times, amounts }, strips, curve: "curve" };
  }

  /** The first regressor: the rest of the loan as if its rate stayed fixed, less its balance. */
  private regressor(): ObservedStrips {
    const { flows } = debtForm({ ...this.contract, rights: undefined });
    const { balances } = this.contract.periods;
    const strips = this.dates.map(({ time, period }) => ({
      time,
      firstFlow: period,
      endFlow: flows.times.length,
      strike: balances[period],
      strikeTime: time,
    }));
    return { flows, strips, curve: "discountCurve" };
  }
}

/** An adjustable loan's schedules, whose weighted values add up to it. */
export const loanSchedules = (
  contract: Contract,
  simulated: boolean,
  others?: readonly number[],
): (readonly [LoanSchedule, weight: number])[] =>
  loanShares(contract, simulated).map(([share, weight]) => [new LoanSchedule(contract, share, others), weight]);
