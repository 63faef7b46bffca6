/**
 * A loan's paths, as a hedge sees them. Its slots hold, at each right, the share of the loan that survives, the
 * deflated value of the next period of a receiver swap on one unit, and whether each swaption is exercised.
 */
import { recordOf } from "../../kernels/record.js";
import type { Flows, Period } from "../contracts/linear/form.js";
import { optionOnEachPeriod } from "../contracts/linear/linearise.js";
import type { Strip } from "../contracts/strips.js";
import { resolveTrade } from "../contracts/trade.js";
import type { ModelSpec } from "../engine/job.js";
import { claimOf, contextOf } from "../engine/methods.js";
import { modelOf } from "../engine/models.js";
import { growth } from "../market/curves/instruments.js";
import { loanClaim } from "../methods/montecarlo/loan-claim.js";
import { firstClaimDate, makePlan, type Plan } from "../methods/montecarlo/plan.js";
import { NO_SERIES, type Series } from "../models/model.js";
import { loanSchedules } from "../prepayment/loan-dates.js";
import type { HedgeSwaption, HedgedLoan } from "./hedge-instruments.js";

/** A loan at one right: the share of it that survives, and the deflated value of the next period of the swap. */
export const AT_RIGHT = recordOf("surviving", "swaplet");

/** One period of the hedges' receiver swap, on one unit. A period that has begun counts from today. */
export function swapletOf({ rate, market }: HedgedLoan, period: Period, time: number): [Flows, Strip[]] {
  const { end } = period;
  const start = Math.max(0, period.start);
  const accrual = (period.accrual * (end - start)) / (end - period.start);
  const strike = growth(market.curve, start, end) / growth(market.discountCurve, start, end);
  return [
    { times: [end], amounts: [1 + rate * accrual] },
    [{ time, firstFlow: 0, endFlow: 1, strike, strikeTime: start }],
  ];
}

export class HedgePaths {
  readonly plan: Plan;
  /** The plan's date of each right. */
  private readonly dates: readonly number[];
  /** The swaptions that expire at each right. */
  private readonly expiring: HedgeSwaption[][];
  /** The most swaptions that expire at any one right. */
  readonly width: number;

  constructor(
    readonly loan: HedgedLoan,
    readonly candidates: readonly HedgeSwaption[],
    spec: ModelSpec,
  ) {
    const { linear, option, market, data, ruled } = loan;
    const context = contextOf({ linear, market, spec })!;
    const schedule = ruled && loanSchedules(ruled, true)[0][0];
    const model = modelOf(spec).fit({ ...context, stops: schedule && [...new Set(schedule.times)] }).paths!;
    const claim = schedule ? loanClaim(schedule, market) : claimOf(context);
    const dates = schedule ? schedule.dates.flatMap(({ right }, k) => (right ? k : [])) : [...option.rights.keys()];
    this.expiring = option.rights.map((_, k) => candidates.filter(({ right }) => right === k));
    const width = Math.max(...this.expiring.map(({ length }) => length));
    this.width = width;
    const { key, strips, record } = claim.payoff;
    /** The swaplet and the swaptions of a right. */
    const swapsAt = (k: number): [Flows, Strip[]][] => {
      const { time, firstPeriod } = option.rights[k];
      const swaps = this.expiring[k].map(({ trade }): [Flows, Strip[]] => {
        const { flows, rights } = optionOnEachPeriod(resolveTrade(trade, data, market), market)!;
        return [flows, [{ ...rights[0], time }]];
      });
      return [swapletOf(loan, option.periods[firstPeriod], time), ...swaps];
    };
    this.plan = makePlan(
      {
        ...claim,
        payoff: {
          ...claim.payoff,
          key: `${key} with ${width} swaptions`,
          strips: strips + 1 + width,
          record: schedule ? record.extend("scheduled") : record,
        },
        dates: (simulation) =>
          claim.dates(simulation).map((date, at) => {
            const swaps = dates.includes(at) ? swapsAt(dates.indexOf(at)) : [];
            const own = swaps.map((swap) => simulation.series(...swap, market.discountCurve)[0]);
            const scheduled = schedule && (option.periods[schedule.dates[at].period].balance || 1);
            return {
              ...date,
              record: scheduled ? { ...date.record, scheduled } : date.record,
              strips: [...date.strips, ...own, ...new Array<Series>(1 + width - own.length).fill(NO_SERIES)],
            };
          }),
      },
      model,
    );
    this.dates = dates.map((at) => at + firstClaimDate(this.plan));
  }

  survivalSlot(right: number): number {
    return AT_RIGHT.width * this.dates[right] + AT_RIGHT.offsets.surviving;
  }

  swapletSlot(right: number): number {
    return AT_RIGHT.width * this.dates[right] + AT_RIGHT.offsets.swaplet;
  }

  exerciseSlot(candidate: number): number {
    return AT_RIGHT.width * this.plan.times.length + candidate;
  }

  /** The number of slots. The last is a spare, which a date writes to if it has fewer swaptions than `width`. */
  get slots(): number {
    return this.exerciseSlot(this.candidates.length) + 1;
  }

  /** By date, the slot of each of `width` swaptions. */
  swaptionSlots(): Float64Array {
    const { width } = this;
    const places = new Float64Array(this.plan.times.length * width + 1).fill(this.slots - 1);
    this.candidates.forEach((candidate, j) => {
      const date = this.dates[candidate.right];
      places[date * width + this.expiring[candidate.right].indexOf(candidate)] = this.exerciseSlot(j);
    });
    return places;
  }
}
