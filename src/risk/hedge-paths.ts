/**
 * A loan's paths, as a hedge sees them. One kernel stores, at each right, the share of the loan that survives, the
 * deflated value of the next period of a receiver swap on one unit, and whether each swaption is exercised. Another sums
 * linear combinations of those. Only the sums come back.
 */
import { withBuffers } from "../../kernels/device.js";
import { recordOf } from "../../kernels/record.js";
import type { Kernel } from "../../kernels/trace.js";
import type { Flows, Period } from "../contracts/linear/form.js";
import { optionOnEachPeriod } from "../contracts/linear/linearise.js";
import type { Strip } from "../contracts/strips.js";
import { resolveTrade } from "../contracts/trade.js";
import type { ModelSpec } from "../engine/job.js";
import { claimOf, contextOf } from "../engine/methods.js";
import { modelOf } from "../engine/models.js";
import { growth } from "../market/curves/instruments.js";
import { slices } from "../methods/montecarlo/batches.js";
import type { Strategy } from "../methods/montecarlo/coefficients.js";
import type { Estimate } from "../methods/montecarlo/estimate.js";
import { fitStrategies } from "../methods/montecarlo/fit.js";
import { GROUPS, type PathSource } from "../methods/montecarlo/path-source.js";
import { makePlan, type KernelShape, type Plan } from "../methods/montecarlo/plan.js";
import { lonePricing, PRICING, type Pricing } from "../methods/montecarlo/price.js";
import type { Basis } from "../methods/montecarlo/strategy.js";
import { keptAt, meansOverPaths } from "../methods/montecarlo/survival.js";
import { walk } from "../methods/montecarlo/walk.js";
import { NO_SERIES, type Series } from "../models/model.js";
import type { Candidate, HedgedLoan } from "./hedge-instruments.js";

/** u = constant + Σ weight · slot, and a slot to multiply it by. */
export interface Combination {
  readonly constant?: number;
  readonly terms: readonly (readonly [slot: number, weight: number])[];
  readonly times: number;
}

/** The means of u, of u² and of u times its other slot. */
interface Moments {
  readonly mean: Estimate;
  readonly square: Estimate;
  readonly product: Estimate;
}

/** A loan at one right: the share of it that survives, and the deflated value of the next period of the swap. */
const AT_RIGHT = recordOf("surviving", "swaplet");

/** A date's last strips are its swaplet, then its swaptions. The table `slots` says where each of those goes. */
const storingKernel = (shape: KernelShape, basis: Basis, width: number): Kernel => ({
  key: `hedge paths: ${shape.key}, ${basis.key}`,
  trace(g) {
    walk(g, shape, [g.float(1), g.float(1)], (here, [before, deflator]) => {
      const [swaplet, ...swaps] = here.strips.slice(-1 - width);
      const surviving = before.mul(keptAt(g, shape, basis, here));
      g.fieldRecords("store", AT_RIGHT).store(here.date, { surviving, swaplet: swaplet.mul(deflator) });
      swaps.forEach((swap, i) => {
        const slot = g.array("slots")(here.date.mul(width).add(i)).toInt();
        g.field("store").store(slot, swap.neg().lt(0).select(1, 0));
      });
      return [surviving, here.onward ? deflator.mul(here.onward.discount) : deflator];
    });
    return [];
  },
});

/** Which of the table's terms are a combination's, and the slot that it is multiplied by. */
const COMBINATION = recordOf("index", "firstTerm", "termCount", "times");
const TERM = recordOf("slot", "weight");

const COMBINING: Kernel = {
  key: "hedge sums",
  trace(g) {
    const { index, firstTerm, termCount, times } = g.params(COMBINATION);
    const store = g.field("store");
    const [u] = g.scan(termCount, [g.array("constants")(index)], (i, [sum]) => {
      const { slot, weight } = g.records("terms", TERM)(i.add(firstTerm));
      return [sum.add(store.load(slot.toInt()).mul(weight))];
    });
    return [u, u.mul(u), u.mul(store.load(times))];
  },
};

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
  private readonly plan: Plan;
  /** The swaptions that expire at each right. */
  private readonly expiring: Candidate[][];
  private readonly width: number;
  private strategy: Strategy | undefined;

  constructor(
    readonly loan: HedgedLoan,
    readonly candidates: readonly Candidate[],
    spec: ModelSpec,
    private readonly source: PathSource,
    readonly pricing: Pricing,
  ) {
    const { linear, option, market, data } = loan;
    const context = contextOf({ linear, market, spec })!;
    const model = modelOf(spec).fit(context).paths!;
    const claim = claimOf(context);
    this.expiring = option.rights.map((_, k) => candidates.filter(({ right }) => right === k));
    const width = Math.max(...this.expiring.map(({ length }) => length));
    this.width = width;
    const { key, strips } = claim.payoff;
    this.plan = makePlan(
      {
        ...claim,
        payoff: { ...claim.payoff, key: `${key} with ${width} swaptions`, strips: strips + 1 + width },
        dates: (simulation) =>
          claim.dates(simulation).map((date, k) => {
            const { time, firstPeriod } = option.rights[k];
            const swaps = this.expiring[k].map(({ trade }): [Flows, Strip[]] => {
              const { flows, rights } = optionOnEachPeriod(resolveTrade(trade, data, market), market)!;
              return [flows, [{ ...rights[0], time }]];
            });
            const own = [swapletOf(loan, option.periods[firstPeriod], time), ...swaps].map(
              (swap) => simulation.series(...swap, market.discountCurve)[0],
            );
            return {
              ...date,
              strips: [...date.strips, ...own, ...new Array<Series>(width - swaps.length).fill(NO_SERIES)],
            };
          }),
      },
      model,
    );
  }

  private dateOf(right: number): number {
    return right + this.plan.times.length - this.expiring.length;
  }

  survivalSlot(right: number): number {
    return AT_RIGHT.width * this.dateOf(right) + AT_RIGHT.offsets.surviving;
  }

  swapletSlot(right: number): number {
    return AT_RIGHT.width * this.dateOf(right) + AT_RIGHT.offsets.swaplet;
  }

  exerciseSlot(candidate: number): number {
    return AT_RIGHT.width * this.plan.times.length + candidate;
  }

  async moments(combinations: readonly Combination[], stream: number): Promise<Moments[]> {
    const { source, plan, pricing, width } = this;
    const { device } = source;
    this.strategy ??= plan.shape.payoff.optimal
      ? (await fitStrategies(source, [plan], pricing))[0]
      : new Float64Array(1);
    const unused = this.exerciseSlot(this.candidates.length);
    const places = new Float64Array(plan.times.length * width + 1).fill(unused);
    this.candidates.forEach((candidate, j) => {
      const date = this.dateOf(candidate.right);
      places[date * width + this.expiring[candidate.right].indexOf(candidate)] = this.exerciseSlot(j);
    });
    // One more than is read, since a device has no empty tables.
    const allTerms = [{ slot: 0, weight: 0 }];
    const rows = combinations.map(({ terms, times }, index) => {
      const firstTerm = allTerms.length;
      for (const [slot, weight] of terms) allTerms.push({ slot, weight });
      return { index, firstTerm, termCount: terms.length, times };
    });
    const longest = rows.reduce((most, { termCount }) => Math.max(most, termCount), 1);

    const means = await withBuffers((keep) => {
      const [plans, strategies, slots] = [plan.table, this.strategy!, places].map((table) => keep(device.table(table)));
      const terms = keep(device.table(TERM.table(allTerms)));
      const constants = keep(device.table(Float64Array.from(combinations, ({ constant = 0 }) => constant)));
      return meansOverPaths(
        source,
        plan,
        { ...pricing, stream, slots: unused + 1 },
        [rows.length, 3],
        (normals, paths) =>
          withBuffers(async (hold) => {
            const store = hold(device.field(unused + 1, paths));
            await device.run(storingKernel(plan.shape, pricing.basis, width), {
              rows: 1,
              paths,
              params: PRICING.params([lonePricing(plan)]),
              buffers: { plans, strategies, slots, normals, store },
            });
            const sums = new Float64Array(rows.length * GROUPS * 3);
            let at = 0;
            for (const slice of slices(rows, device.stepBudget / (paths * longest))) {
              const params = COMBINATION.params(slice);
              const dispatch = {
                rows: slice.length,
                paths,
                groups: GROUPS,
                params,
                buffers: { store, terms, constants },
              };
              sums.set(await device.run(COMBINING, dispatch), at);
              at += slice.length * GROUPS * 3;
            }
            return sums;
          }),
      );
    });
    return means.map(([mean, square, product]) => ({ mean, square, product }));
  }
}
