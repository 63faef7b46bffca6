/**
 * One kernel fills the slots of many loans' paths. Another sums linear combinations of those. Only the sums come back.
 */
import { withBuffers, type DeviceBuffer } from "../../kernels/device.js";
import { recordOf, type Fields } from "../../kernels/record.js";
import type { Kernel } from "../../kernels/trace.js";
import { batchesByKernel, batchesWithin, endToEnd } from "../methods/montecarlo/batches.js";
import type { Strategy } from "../methods/montecarlo/coefficients.js";
import type { Estimate } from "../methods/montecarlo/estimate.js";
import { fitStrategies } from "../methods/montecarlo/fit.js";
import { GROUPS, type PathSource } from "../methods/montecarlo/path-source.js";
import { pack, type KernelShape } from "../methods/montecarlo/plan.js";
import { PRICING, type Pricing } from "../methods/montecarlo/price.js";
import type { Basis } from "../methods/montecarlo/strategy.js";
import { keptAt, meansOverPaths } from "../methods/montecarlo/survival.js";
import { deflatorAfter, walk, walkParams } from "../methods/montecarlo/walk.js";
import { AT_RIGHT, type HedgePaths } from "./hedge-paths.js";

/** A linear combination of a path's slots, u = constant + Σ weight · slot. `times` is a slot to multiply u by. */
export interface Combination {
  readonly constant?: number;
  readonly terms: readonly (readonly [slot: number, weight: number])[];
  readonly times: number;
}

/** The means of u, of u² and of u times its other slot. */
export interface Moments {
  readonly mean: Estimate;
  readonly square: Estimate;
  readonly product: Estimate;
}

/** What is asked of one loan's paths, and what is made of the answer. */
export interface Query<T> {
  readonly combinations: readonly Combination[];
  resultOf(moments: Moments[]): T;
}

/** A loan's slots start at `firstSlot`, and its part of the table `slots` at `slotsAt`. */
const STORING = PRICING.extend("firstSlot", "slotsAt");

/** A date's last strips are its swaplet, then its swaptions. The table `slots` says where each of those goes. */
const storingKernel = (shape: KernelShape, basis: Basis, width: number): Kernel => ({
  key: `hedge paths: ${shape.key}, ${basis.key}`,
  trace(g) {
    const { firstSlot, slotsAt } = g.params(STORING);
    walk(g, shape, [g.float(1), g.float(1)], (here, [before, deflator]) => {
      const [swaplet, ...swaps] = here.strips.slice(-1 - width);
      const kept = before.mul(keptAt(g, shape, basis, here));
      // A rule's movers and defaults have left its balance.
      const surviving = here.ledger ? kept.mul(here.ledger.balance).div(here.record.scheduled) : kept;
      g.fieldRecords("store", AT_RIGHT, firstSlot).store(here.date, { surviving, swaplet: swaplet.mul(deflator) });
      swaps.forEach((swap, i) => {
        const slot = g.array("slots")(here.date.mul(width).add(i).add(slotsAt)).toInt().add(firstSlot);
        g.field("store").store(slot, swap.neg().lt(0).select(1, 0));
      });
      return [kept, deflatorAfter(here, deflator)];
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

/** The rows and tables of `COMBINING`, for loans whose slots start at `firstSlots`. */
function combinationTables(
  byLoan: readonly (readonly Combination[])[],
  firstSlots: readonly number[],
): { rows: Fields<typeof COMBINATION>[]; terms: Float64Array; constants: Float64Array } {
  const rows: Fields<typeof COMBINATION>[] = [];
  // One more than is read, since a device has no empty tables.
  const allTerms = [{ slot: 0, weight: 0 }];
  byLoan.forEach((combinations, i) => {
    for (const { terms, times } of combinations) {
      rows.push({
        index: rows.length,
        firstTerm: allTerms.length,
        termCount: terms.length,
        times: firstSlots[i] + times,
      });
      for (const [slot, weight] of terms) allTerms.push({ slot: firstSlots[i] + slot, weight });
    }
  });
  const constants = Float64Array.from(byLoan.flat(), ({ constant = 0 }) => constant);
  return { rows, terms: TERM.table(allTerms), constants };
}

/** The most floats in a batch's store. More would take more blocks of paths, and no fewer round trips. */
const MOST_STORED = 2 ** 25;

/** Loans that share a kernel and their normals. They are rows of the same dispatches. */
export class HedgeBatch {
  /** Every loan in some batch, with its strategy fitted. */
  static async *of(all: readonly HedgePaths[], source: PathSource, pricing: Pricing): AsyncGenerator<HedgeBatch> {
    const optimal = all.map(({ plan }) => plan).filter(({ shape: { payoff } }) => payoff.optimal || payoff.chooses);
    const fitted = await fitStrategies(source, optimal, pricing);
    const strategyOf = ({ plan }: HedgePaths): Strategy => fitted[optimal.indexOf(plan)] ?? new Float64Array(1);
    const room = Math.min(MOST_STORED, source.device.capacity) / pricing.paths;
    for (const alike of batchesByKernel(all)) {
      for (const loans of batchesWithin(alike, ({ slots }) => slots, room))
        yield new HedgeBatch(loans, loans.map(strategyOf), source, pricing);
    }
  }

  private constructor(
    readonly loans: readonly HedgePaths[],
    private readonly strategies: readonly Strategy[],
    private readonly source: PathSource,
    private readonly pricing: Pricing,
  ) {}

  /** Takes a query for each loan, in order. */
  async answer<T>(queries: readonly Query<T>[], stream: number): Promise<T[]> {
    const means = await this.meansOf(
      queries.map(({ combinations }) => combinations),
      stream,
    );
    const moments = means.map(([mean, square, product]) => ({ mean, square, product }));
    return queries.map(({ combinations, resultOf }) => resultOf(moments.splice(0, combinations.length)));
  }

  private meansOf(byLoan: readonly (readonly Combination[])[], stream: number): Promise<Estimate[][]> {
    const { loans, source, pricing } = this;
    const { device } = source;
    const [{ plan, width }] = loans;
    const { starts: firstSlots, end: slotCount } = endToEnd(loans.map(({ slots }) => slots));
    const [plans, strategies, slots] = [
      loans.map(({ plan }) => plan.table),
      this.strategies,
      loans.map((loan) => loan.swaptionSlots()),
    ].map((parts) => pack(parts));
    const walks = STORING.params(
      loans.map(({ plan }, i) => ({
        ...walkParams(plan, plans.starts[i]),
        strategiesAt: strategies.starts[i],
        slotsAt: slots.starts[i],
        firstSlot: firstSlots[i],
      })),
    );
    const { rows, terms, constants } = combinationTables(byLoan, firstSlots);

    return withBuffers((keep) => {
      const upload = (data: Float64Array): DeviceBuffer => keep(device.table(data));
      const storing = { plans: upload(plans.data), strategies: upload(strategies.data), slots: upload(slots.data) };
      const combining = { terms: upload(terms), constants: upload(constants) };
      return meansOverPaths(
        source,
        plan,
        { ...pricing, stream, slots: slotCount },
        [rows.length, 3],
        (normals, paths) =>
          withBuffers(async (hold) => {
            const store = hold(device.field(slotCount, paths));
            await device.run(storingKernel(plan.shape, pricing.basis, width), {
              rows: loans.length,
              paths,
              params: walks,
              buffers: { ...storing, normals, store },
            });
            const sums = new Float64Array(rows.length * GROUPS * 3);
            for (const slice of batchesWithin(rows, ({ termCount }) => termCount + 1, device.stepBudget / paths)) {
              const params = COMBINATION.params(slice);
              const dispatch = { rows: slice.length, paths, groups: GROUPS, params, buffers: { ...combining, store } };
              sums.set(await device.run(COMBINING, dispatch), slice[0].index * GROUPS * 3);
            }
            return sums;
          }),
      );
    });
  }
}
