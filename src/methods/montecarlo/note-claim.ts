/** A note or a swap whose coupon is a formula, as something that Monte Carlo can value. */
import { numberOnHost } from "../../../kernels/on-host.js";
import type { Float } from "../../../kernels/values.js";
import type { Contract } from "../../contracts/contract.js";
import { hostLeaves, rangeMargins, SHARP } from "../../contracts/formula/evaluate.js";
import { forwardCoupons, forwardRates } from "../../contracts/formula/forwards.js";
import { feeOf, noteDates, notePeriods, type NoteDate, type NoteStream } from "../../contracts/formula/note-dates.js";
import { noteRule, numberField, widthField, type NoteRule } from "../../contracts/formula/note-rule.js";
import { paymentOf } from "../../contracts/linear/debt.js";
import { NO_FLOWS } from "../../contracts/linear/form.js";
import { spreadCurve } from "../../contracts/strips.js";
import { SAME_TIME } from "../../market/dates/schedule.js";
import type { Market } from "../../market/types.js";
import type { Series, Simulation } from "../../models/model.js";
import { observedLegs, observedUntil, type ObservedFixing } from "../../models/observed-rates.js";
import { levelsOf } from "./levels.js";
import { FLOATING_CARRY, type Claim, type Regressors } from "./payoffs.js";
import { powers } from "./strategy.js";

/**
 * A note's own regressors. Each number in its memory moves the continuation value, by an amount that depends on rates.
 * Under two factors, a coupon on a spread also makes that value curve in the second.
 */
const regressorsOf = ({ remembers }: NoteRule): Regressors => ({
  key: `a note's ${remembers.join(" ")}`,
  count: remembers.length,
  size: (hasSecondary) => 8 * remembers.length + (hasSecondary ? 5 + remembers.length : 0),
  hedging: 6 * remembers.length,
  functions(own, { t, inverseS, secondary }) {
    const square = (x: Float): Float => x.mul(x);
    const hedging = own.flatMap((x) => [...powers(t, 4).map((power) => power.mul(x)), square(x), square(x).mul(t)]);
    const bounded = own.flatMap((x) => [x, square(x)]);
    const second = secondary && [
      ...[
        secondary.mul(square(t)),
        square(secondary),
        square(secondary).mul(t),
        square(secondary).mul(secondary),
        secondary,
      ],
      ...own.map((x) => x.mul(secondary)),
    ];
    return [...hedging, ...[...bounded, ...(second ?? [])].map((x) => x.mul(inverseS))];
  },
});

/** For differences of values, an edge is spread over so many standard deviations of what crosses it. */
const SOFT = 0.3;
/** A spread between two rates moves by about this share of what their level does. */
const SPREAD_SHARE = 0.2;
/**
 * The first regressor is a fixed-rate bond on the note's dates. Any coupon will do, since it need only follow rates.
 */
const REGRESSOR_COUPON = 0.04;

/** Roughly how far some figures move when `count` rates move by one standard deviation: all together, or one alone. */
function deviationsOf(count: number, figuresAt: (moveOf: (rate: number) => number) => number[]): number[] {
  function halfRanges(moves: (rate: number) => boolean): number[] {
    const [up, down] = [1, -1].map((sign) => figuresAt((rate) => sign * Number(moves(rate))));
    return up.map((figure, i) => Math.abs(figure - down[i]) / 2);
  }
  const alone = Array.from({ length: count > 1 ? count : 0 }, (_, own) => halfRanges((rate) => rate === own));
  return halfRanges(() => true).map((size, i) => Math.max(size, ...alone.map((sizes) => SPREAD_SHARE * sizes[i])));
}

/** A note in one market, on its dates. `others` are times at which its value is wanted too. */
export class NoteSchedule {
  readonly dates: readonly NoteDate[];
  readonly times: readonly number[];
  readonly horizon: number;
  private readonly fixings: readonly ObservedFixing[];

  constructor(
    readonly contract: Contract,
    private readonly market: Market,
    others?: readonly number[],
  ) {
    const { bounds } = contract.periods;
    this.dates = noteDates(contract, market, others);
    this.times = this.dates.map(({ time }) => time);
    this.fixings = this.dates.map(({ time, period }) => {
      const own = Math.max(0, period);
      return { time, years: bounds[own + 1] - bounds[own] };
    });
    this.horizon = observedUntil(contract.note!.formula.observed, this.fixings, market);
  }

  /** `smooth` softens the edges of its ranges and of its target. */
  claim({ sign, cancels }: NoteStream, smooth = false): Claim {
    const { contract, market, dates, times } = this;
    const {
      periods: { bounds, balances },
      note,
    } = contract;
    const rule = noteRule(note!.formula, note!.room !== undefined, cancels);
    const curve = spreadCurve(market.discountCurve, contract.spread);
    return {
      payoff: { ...rule, optimal: false, regressors: regressorsOf(rule) },
      times,
      curve,
      horizon: Math.max(this.horizon, bounds.at(-1)!),
      dates: (simulation) => {
        const series = this.series(simulation);
        const records = this.records(sign, smooth ? simulation.deviations : undefined);
        const seen = dates.map(({ right }, k) => ({
          record: records[k],
          strips: series.map((all) => all[k]),
          closed: !(cancels && right),
        }));
        const levels = levelsOf(rule, times, seen, curve);
        const [up, down] = [0.01, -0.01].map((shift) => forwardCoupons(contract, market, () => shift));
        return dates.map(({ period, right }, k) => {
          const j = right?.period ?? Math.max(0, period);
          const fixedShare = Math.min(1, Math.max(FLOATING_CARRY, Math.abs(1 - (up[j] - down[j]) / 0.02)));
          const { mean, slope } = series[0][k];
          const wait = bounds[j + 1] - bounds[j];
          const ofCoupon = balances[j] * wait;
          // A bond's slope fades as it matures, but a range's coupon turns on rates until its last look.
          const sensitivity = Math.max(Math.abs(slope), note!.formula.ranges.length > 0 ? ofCoupon : 0);
          return { ...seen[k], level: levels[k], focus: mean, sensitivity, carry: ofCoupon * fixedShare, wait };
        });
      },
    };
  }

  /**
   * When a date's bond matures: at the end of the running period, or before the first period when a right takes effect.
   */
  endOf({ time, period, right }: NoteDate): number {
    return Math.max(time, period < 0 && right ? right.effective : this.contract.periods.bounds[period + 1]);
  }

  private series(simulation: Simulation): Series[][] {
    const { contract, market, dates } = this;
    const { periods, note } = contract;
    const curve = spreadCurve(market.discountCurve, contract.spread);
    const ends = periods.bounds.slice(1).map((end) => Math.max(0, end));
    const bond = { times: ends, amounts: ends.map((_, j) => paymentOf(periods, REGRESSOR_COUPON, j)) };
    const rest = dates.map(({ time, period }) => ({
      time,
      firstFlow: Math.max(0, period),
      endFlow: ends.length,
      strike: 0,
      strikeTime: time,
    }));
    const toEnd = dates.map((date) => ({
      time: date.time,
      firstFlow: 0,
      endFlow: 0,
      strike: -1,
      strikeTime: this.endOf(date),
    }));
    return [
      simulation.series(bond, rest, curve),
      simulation.series(NO_FLOWS, toEnd, curve),
      ...observedLegs(note!.formula.observed, this.fixings, market, simulation),
    ];
  }

  /** The rule's record for each date. Given the state's `deviations`, the edges of ranges and targets are smoothed. */
  private records(sign: number, deviations: readonly number[] | undefined): Record<string, number>[] {
    const { contract, market, dates } = this;
    const {
      periods: { bounds, balances, accruals },
      note,
      kind,
    } = contract;
    const { formula, previous, room = 0 } = note!;
    const periods = notePeriods(contract, market);
    const coupons = forwardCoupons(contract, market);
    const targetWidths = deviations && note!.room !== undefined ? this.targetWidths(deviations) : [];
    let [unseen, owedUntil] = [0, -1];
    return dates.map(({ time, period, starts, fixes, looks, right }, k) => {
      const own = Math.max(0, period);
      const { funded = 0, floats = 0, atEnd = 0 } = starts ? periods[period] : {};
      const fixed = fixes ?? own;
      unseen = starts ? 1 : unseen - looks;
      const carries = Number(owedUntil > time + SAME_TIME);
      if (right) owedUntil = right.effective;
      const record: Record<string, number> = {
        starts: Number(starts),
        funded: sign * funded,
        floats: sign * floats,
        atEnd: sign * atEnd,
        fixes: Number(fixes !== undefined),
        accrual: fixes === undefined ? 0 : accruals[fixes],
        worth: sign * balances[fixed] * periods[fixed].lag,
        looks,
        unseen,
        atOnce: Number(!!right && right.time > right.effective - SAME_TIME),
        fee: right ? feeOf(contract, right, periods) : 0,
        previousToday: previous,
        typical: coupons[own],
        room,
        targetWidth: Math.max(SHARP, targetWidths[fixed] ?? 0),
        late: kind === "swap" ? 0 : sign * balances[fixed + 1] * (periods[fixed].lag - 1),
        unpaid: Number(starts && period > 0 && bounds[period] <= 0),
        carries,
      };
      formula.numbers.forEach((number, i) => (record[numberField(i)] = number));
      const widths = deviations && looks > 0 ? this.rangeWidths(own, coupons[own], deviations[k]) : [];
      formula.ranges.forEach((_, i) => (record[widthField(i)] = Math.max(SHARP, widths[i] ?? 0)));
      return record;
    });
  }

  private rangeWidths(period: number, previous: number, deviation: number): number[] {
    const { formula } = this.contract.note!;
    const forwards = forwardRates(this.contract, period, this.market);
    const sizes = deviationsOf(forwards.length, (moveOf) => {
      const rates = forwards.map((rate, i) => rate + moveOf(i) * deviation);
      return rangeMargins(formula, hostLeaves(formula, rates, previous))
        .flat()
        .map(numberOnHost);
    });
    return formula.ranges.map((_, i) => SOFT * Math.max(sizes[2 * i], sizes[2 * i + 1]));
  }

  /** The width over which the target is smoothed in each period, from the spread of the sum of the coupons so far. */
  private targetWidths(deviations: readonly number[]): number[] {
    const { contract, market, dates } = this;
    const atStarts = deviations.filter((_, k) => dates[k].starts);
    const sizes = deviationsOf(contract.note!.formula.observed.length, (moveOf) => {
      const coupons = forwardCoupons(contract, market, (rate, period) => moveOf(rate) * atStarts[period]);
      let sum = 0;
      return coupons.map((coupon, j) => (sum += coupon * contract.periods.accruals[j]));
    });
    return sizes.map((size) => SOFT * size);
  }
}
