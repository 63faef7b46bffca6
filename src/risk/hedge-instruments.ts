/** The swap and the swaptions that may hedge one loan, as trades of their own. */
import { watchesRates, type Contract } from "../contracts/contract.js";
import { hasOwnRunOff } from "../contracts/decrements.js";
import type { LinearForm, Option } from "../contracts/linear/form.js";
import { linearForm } from "../contracts/linear/linearise.js";
import { neverResetting } from "../contracts/resolve/adjustable.js";
import { debtOn } from "../contracts/resolve/debt.js";
import { NEVER } from "../contracts/resolve/policy.js";
import {
  datedTerms,
  frequencyOf,
  hasDefaulted,
  isAdjustable,
  legOf,
  standsAlone,
  typeRow,
  type Trade,
  type TradeType,
} from "../contracts/trade.js";
import { formatDate, parseDate } from "../market/dates/dates.js";
import { SAME_TIME } from "../market/dates/schedule.js";
import { formatTenor } from "../market/dates/tenor.js";
import { timelineOf } from "../market/dates/timeline.js";
import type { Market, MarketData } from "../market/types.js";
import { knotBelow } from "../math/interpolation.js";
import { toDecimals } from "../math/rounding.js";

export type SwaptionSet = "none" | "single" | "diagonal" | "triangle";

/** A receiver swaption on one unit. It expires with one of the loan's rights, and covers periods up to `endPeriod`. */
export interface HedgeSwaption {
  readonly right: number;
  readonly firstPeriod: number;
  readonly endPeriod: number;
  readonly trade: Trade;
}

const LOANS: readonly TradeType[] = ["mortgage", "pass-through", "amortising-swap", "bond", "callable-bond"];

/** The triangle's swaps end on no more dates than this. */
const MOST_ENDS = 10;
/**
 * The days that are tried around a time: 0, 1, −1, 2, … The plain conventions' years drift from the calendar's by leap
 * days and months' lengths.
 */
const NEARBY_DAYS = Array.from({ length: 61 }, (_, i) => (i % 2 === 1 ? (i + 1) / 2 : -i / 2));

/** A trade whose notional runs off by a rule, by optimal exercise or on schedule, with a right before each period. */
export class HedgedLoan {
  readonly option: Option;
  /** The fixed rate of its hedges: the swap rate at which its borrowers break even. */
  readonly rate: number;

  private constructor(
    readonly trade: Trade,
    readonly linear: LinearForm,
    readonly data: MarketData,
    readonly market: Market,
    /**
     * The contract that the loan's rule runs, if it has no linear form. `linear` then gives only its schedule and
     * dates.
     */
    readonly ruled?: Contract,
  ) {
    this.option = linear.option!;
    const { policy } = this.option;
    const margin = (policy.kind === "behavioural" ? trade.mortgageSpread : undefined) ?? trade.spread ?? 0;
    this.rate = toDecimals(trade.rate - margin, 12);
  }

  /** Undefined for a trade that cannot be hedged in this way. */
  static of({ pullThrough = 1, ...given }: Trade, data: MarketData, market: Market): HedgedLoan | undefined {
    const timeline = timelineOf(data);
    const isOffer = given.start !== undefined && timeline.time(given.start, legOf(given)) > SAME_TIME;
    const trade = isOffer ? { ...given, notional: pullThrough * given.notional } : given;
    const irregular = trade.callSchedule ?? trade.exerciseDates ?? trade.lastExercise ?? trade.callStyle === "american";
    const isWhole = !trade.strip && !standsAlone(trade) && !hasDefaulted(trade) && trade.notional !== 0;
    if (!LOANS.includes(trade.type) || irregular || trade.rateSchedule || !isWhole || isAdjustable(trade))
      return undefined;
    const terms = datedTerms(trade, timeline);
    const { kind } = terms.prepayment;
    const [contract] = typeRow(trade.type).resolve!(kind === "none" ? { ...terms, prepayment: NEVER } : terms);
    const ruled = contract.adjustment ? contract : hasOwnRunOff(contract) ? neverResetting(terms, contract) : undefined;
    const plain = ruled ? { ...debtOn(terms, contract.periods), rights: contract.rights } : contract;
    const linear = linearForm(plain, market);
    if (kind === "partial" || !linear.option || (ruled && trade.notice)) return undefined;
    return new HedgedLoan(trade, linear, data, market, ruled);
  }

  /** Swaptions expire a year apart, counted back from the end, or more often on a loan of under four years. */
  candidates(set: SwaptionSet): HedgeSwaption[] {
    const { policy, rights, periods } = this.option;
    if (set === "none" || (policy.kind === "behavioural" && !watchesRates(this.ruled ?? this.linear.contract)))
      return [];
    const end = periods.length;
    const stride = Math.max(1, Math.min(legOf(this.trade).perYear, Math.floor(end / 4)));
    const expiries = rights.flatMap(({ time, firstPeriod }, right) =>
      time > 0 && (end - firstPeriod) % stride === 0 ? [{ right, firstPeriod }] : [],
    );
    const middle = (expiries.length - 1) >> 1;
    const gap = stride * Math.ceil(expiries.length / MOST_ENDS);
    return (set === "single" ? expiries.slice(middle, middle + 1) : expiries).flatMap(({ right, firstPeriod }) => {
      const count = set === "triangle" ? Math.ceil((end - firstPeriod) / gap) : 1;
      return Array.from({ length: count }, (_, k) => {
        const endPeriod = end - (count - 1 - k) * gap;
        const [from, to] = [periods[firstPeriod].start, periods[endPeriod - 1].end];
        const name = [from, to - from].map((years) => formatTenor(Math.round(12 * years) / 12)).join("x");
        const { notice } = this.trade;
        const trade: Trade = {
          ...this.swap(name, from, to),
          type: "swaption",
          side: "receiver",
          ...(notice && { notice }),
        };
        return { right, firstPeriod, endPeriod, trade };
      });
    });
  }

  /** The payer swap whose notional in each of the loan's periods is `scale` times its level. */
  amortisingSwap(levels: readonly number[], scale: number): Trade {
    const { periods } = this.option;
    const swap = this.swap("swap", periods[0].start, periods.at(-1)!.end);
    const { bounds } = timelineOf(this.data).schedule(legOf(swap));
    const starts = periods.map(({ start }) => start);
    // Its own dates may lie a few days from the loan's.
    const steps = bounds.slice(0, -1).map((start, i) => ({
      time: this.textOf(start),
      notional: scale * levels[knotBelow(starts, (start + bounds[i + 1]) / 2)],
    }));
    const changes = steps.filter(({ notional }, i) => i > 0 && notional !== steps[i - 1].notional);
    return { ...swap, notional: steps[0].notional, ...(changes.length > 0 && { notionalSchedule: changes }) };
  }

  private swap(name: string, from: number, to: number): Trade {
    const { id, dayCount } = this.trade;
    return {
      id: `${id} ${name}`,
      type: "swap",
      side: "payer",
      notional: 1,
      rate: this.rate,
      ...(from > SAME_TIME && { start: this.textOf(from) }),
      maturity: this.textOf(to),
      frequency: frequencyOf(this.trade),
      ...(dayCount && { dayCount }),
    };
  }

  /**
   * The tenor or date that lies closest to a time. Under real dates a tenor counts from the spot date, so is not used.
   */
  private textOf(years: number): string {
    const { date, conventions = "plain" } = this.data;
    const today = date === undefined ? undefined : parseDate(date);
    const dates =
      today === undefined ? [] : NEARBY_DAYS.map((days) => formatDate(today + Math.round(365 * years) + days));
    const miss = (text: string): number => Math.abs(timelineOf(this.data).time(text, { kind: "swap" }) - years);
    return [...(conventions.startsWith("plain") ? [formatTenor(years)] : []), ...dates].reduce((best, text) =>
      miss(text) < miss(best) - SAME_TIME ? text : best,
    );
  }
}
