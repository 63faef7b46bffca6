/**
 * A loan's paths, as a hedge sees them. One kernel stores, at each right, the share of the loan that survives, the
 * deflated value of the next period of a receiver swap on one unit, and whether each swaption is exercised. Another sums
 * linear combinations of those. Only the sums come back.
 */
import { withBuffers } from "../../kernels/device.js";
import type { Kernel } from "../../kernels/trace.js";
import type { Flows, Period } from "../contracts/contract.js";
import { resolveTrade } from "../contracts/resolve/resolve.js";
import type { Strip } from "../contracts/strips.js";
import type { ModelSpec } from "../engine/job.js";
import { claimOf, contextOf, modelOf } from "../engine/methods.js";
import { growth } from "../market/curves/instruments.js";
import { slices } from "../methods/montecarlo/batches.js";
import type { Strategy } from "../methods/montecarlo/coefficients.js";
import type { Estimate } from "../methods/montecarlo/estimate.js";
import { fitStrategies } from "../methods/montecarlo/fit.js";
import { GROUPS, type PathSource } from "../methods/montecarlo/path-source.js";
import { makePlan, type KernelShape, type Plan } from "../methods/montecarlo/plan.js";
import type { Pricing } from "../methods/montecarlo/price.js";
import type { Basis } from "../methods/montecarlo/strategy.js";
import { keptAt, meansOverPaths } from "../methods/montecarlo/survival.js";
import { walk, walkParams } from "../methods/montecarlo/walk.js";
import type { Series } from "../models/model.js";
import type { Candidate, Loan } from "./hedge-instruments.js";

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

const NOTHING: Series = { coefficients: [], mean: 0, slope: 0 };

/** A date's last strips are its swaplet, then its swaptions. The table `slots` says where each of those goes. */
const storingKernel = (shape: KernelShape, basis: Basis, width: number): Kernel => ({
  key: `hedge paths: ${shape.key}, ${basis.key}`,
  trace(g) {
    const store = g.field("store");
    const first = shape.payoff.strips - width;
    walk(g, shape, [g.float(1), g.float(1)], (here, [before, deflator]) => {
      const surviving = before.mul(keptAt(g, shape, basis, here));
      store.store(here.date.mul(2), surviving);
      store.store(here.date.mul(2).add(1), here.strip(first - 1).mul(deflator));
      for (let i = 0; i < width; i++) {
        const swap = here.strip(first + i);
        store.store(g.floats("slots")(here.date.mul(width))(i).toInt(), swap.neg().lt(0).select(1, 0));
      }
      return [surviving, here.onward ? deflator.mul(here.onward.discount) : deflator];
    });
    return [];
  },
});

/** A row's params: where its constant and terms lie, how many terms it has, and its other slot. */
const COMBINING: Kernel = {
  key: "hedge sums",
  trace(g) {
    const store = g.field("store");
    const table = g.floats("terms");
    const [u] = g.scan(g.param(1), [table(g.param(0))(0)], (i, [sum]) => {
      const term = table(i.mul(2).add(g.param(0)));
      return [sum.add(store.load(term(1).toInt()).mul(term(2)))];
    });
    return [u, u.mul(u), u.mul(store.load(g.param(2)))];
  },
};

/** One period of the hedges' receiver swap, on one unit. A period that has begun counts from today. */
export function swapletOf({ rate, market }: Loan, period: Period, time: number): [Flows, Strip[]] {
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
    readonly loan: Loan,
    readonly candidates: readonly Candidate[],
    spec: ModelSpec,
    private readonly source: PathSource,
    readonly pricing: Pricing,
  ) {
    const { contract, option, market, data } = loan;
    const context = contextOf({ contract, market, spec })!;
    const model = modelOf(spec).fit(context).paths!;
    const claim = claimOf(context);
    this.expiring = option.rights.map((_, k) => candidates.filter(({ right }) => right === k));
    const width = (this.width = Math.max(...this.expiring.map(({ length }) => length)));
    const { key, strips } = claim.payoff;
    this.plan = makePlan(
      {
        ...claim,
        payoff: { ...claim.payoff, key: `${key} with ${width} swaptions`, strips: strips + 1 + width },
        dates: (simulation) =>
          claim.dates(simulation).map((date, k) => {
            const { time, firstPeriod } = option.rights[k];
            const swaps = this.expiring[k].map(({ trade }): [Flows, Strip[]] => {
              const { flows, rights } = resolveTrade({ ...trade, notice: undefined }, data, market).option!;
              return [flows, [{ ...rights[0], time }]];
            });
            const own = [swapletOf(loan, option.periods[firstPeriod], time), ...swaps].map(
              (swap) => simulation.series(...swap, market.discountCurve)[0],
            );
            return {
              ...date,
              strips: [...date.strips, ...own, ...new Array<Series>(width - swaps.length).fill(NOTHING)],
            };
          }),
      },
      model,
    );
  }

  survivalSlot(right: number): number {
    return 2 * (right + this.plan.times.length - this.expiring.length);
  }

  swapletSlot(right: number): number {
    return this.survivalSlot(right) + 1;
  }

  exerciseSlot(candidate: number): number {
    return 2 * this.plan.times.length + candidate;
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
      const date = this.survivalSlot(candidate.right) / 2;
      places[date * width + this.expiring[candidate.right].indexOf(candidate)] = this.exerciseSlot(j);
    });
    const numbers: number[] = [];
    const rows = combinations.map(({ constant = 0, terms, times }) => {
      const at = numbers.push(constant) - 1;
      for (const term of terms) numbers.push(...term);
      return [at, terms.length, times];
    });
    const longest = rows.reduce((most, [, count]) => Math.max(most, count), 1);

    const means = await withBuffers((keep) => {
      const [plans, strategies, slots, terms] = [plan.table, this.strategy!, places, Float64Array.from(numbers)].map(
        (table) => keep(device.table(table)),
      );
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
              params: Uint32Array.from([...walkParams(plan, 0), 0]),
              buffers: { plans, strategies, slots, normals, store },
            });
            const sums = new Float64Array(rows.length * GROUPS * 3);
            let at = 0;
            for (const slice of slices(rows, device.stepBudget / (paths * longest))) {
              const params = Uint32Array.from(slice.flat());
              const dispatch = { rows: slice.length, paths, groups: GROUPS, params, buffers: { store, terms } };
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
