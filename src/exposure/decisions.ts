/**
 * Takes options through their own dates on a set's paths. The value of going on comes from a backward induction, or for
 * a payoff that remembers its path, from a regression.
 */
import type { Device, DeviceBuffer } from "../../kernels/device.js";
import { recordOf } from "../../kernels/record.js";
import type { Kernel, Reader } from "../../kernels/trace.js";
import { Float, Int } from "../../kernels/values.js";
import type { Settlement } from "../contracts/rule.js";
import { groupsOf } from "../math/groups.js";
import { exactly, type Estimate } from "../methods/montecarlo/estimate.js";
import { fitStrategies } from "../methods/montecarlo/fit.js";
import { PathSource } from "../methods/montecarlo/path-source.js";
import { dateWidth, pack, type KernelShape, type Plan } from "../methods/montecarlo/plan.js";
import type { Pricing } from "../methods/montecarlo/price.js";
import { ExercisePolicy, fitWidth, type Basis } from "../methods/montecarlo/strategy.js";
import { settleAt } from "../methods/montecarlo/walk.js";
import { induce, settleWith } from "./induction.js";
import { DECIDED, pointAt } from "./kernels.js";
import { nodesOf, STATE_GRID, valueOnGrid } from "./state-grid.js";

/** What options are solved with. `cpu` runs the inductions. */
export interface Fitting {
  readonly source: PathSource;
  readonly cpu: Device;
  readonly pricing: Pricing;
}

/** A set holds `weight` of the option for each unit of its `trade`. */
export interface DecidedOption {
  readonly plan: Plan;
  /** The places of the plan's dates in the field `record`. */
  readonly dates: readonly number[];
  readonly firstSlot: number;
  readonly trade: number;
  readonly spread: number;
  readonly weight: number;
}

/** By date: the mean of an option's deflated value and past cash, less its value today. Right values make it 0. */
export interface DriftCheck extends Pick<DecidedOption, "trade" | "weight"> {
  readonly drifts: Estimate[];
}

/** A kernel that fills the store with what some options decide. It tallies the drifts of each row's check. */
export interface Deciding {
  readonly kernel: Kernel;
  readonly rows: number;
  readonly params: Uint32Array;
  readonly tallies?: number;
  readonly tables: Readonly<Record<string, DeviceBuffer>>;
  readonly checks?: readonly DriftCheck[];
}

/** An option's date in the field `record`, and what its spread discounts by until then. */
const PLACE = recordOf("date", "discount");

/** Where a row's plan, solution, places and slots start. */
const DECIDING = recordOf("datesAt", "solutionAt", "placesAt", "firstSlot", "count");

const isRegressed = ({ payoff }: KernelShape): boolean => payoff.memory > 0;

/** One date of an induction is its grid, and then its values. */
const inducedWidth = ({ dynamics }: KernelShape): number => STATE_GRID.width + nodesOf(dynamics).count;

const decidingKernel = (shape: KernelShape, basis: Basis): Kernel => ({
  key: `decisions: ${shape.key}, ${basis.key}`,
  trace(g) {
    const { datesAt, solutionAt, placesAt, firstSlot, count } = g.params(DECIDING);
    const solutions = g.floats("solutions");

    function decide(
      k: Int,
      state: Float[],
      memory: Float[],
    ): Record<"cash" | "keep" | "goingOn", Float> &
      Pick<Settlement, "memory" | "ledger" | "toCome"> & { carries?: Float } {
      const date = g.floats("plans")(k.mul(dateWidth(shape)).add(datesAt));
      if (isRegressed(shape)) {
        const settled = settleAt(shape, date, state, memory);
        const fit = solutions(k.mul(fitWidth(shape, basis)).add(solutionAt));
        const policy = new ExercisePolicy(shape, basis, fit, { ...settled, exercise: settled.strips[0] });
        return {
          ...policy.settle(settled.given),
          goingOn: policy.continuation,
          memory: settled.memory,
          ledger: settled.ledger,
          toCome: settled.toCome,
          carries: settled.record.carries,
        };
      }
      const at = k.mul(inducedWidth(shape)).add(solutionAt);
      const values = (index: Int): Reader => solutions(at.add(STATE_GRID.width).add(index));
      const goingOn = valueOnGrid(shape.dynamics, STATE_GRID.read(solutions(at)), values, state);
      return { ...settleWith(shape, date, state, goingOn), goingOn };
    }

    const blank = Array.from({ length: shape.payoff.memory }, () => g.float(0));
    g.scan(count, [g.float(1), g.float(0), g.float(0), ...blank], (k, [before, paid, owed, ...remembered]) => {
      const place = PLACE.read(g.floats("places")(k.mul(PLACE.width).add(placesAt)));
      const { state, deflator } = pointAt(g, shape, place.date.toInt());
      const { cash, keep, goingOn, memory = [], ledger, toCome, carries } = decide(k, state, remembered);
      const alive = before.mul(keep);
      const continuation = shape.payoff.optimal ? goingOn.max(0) : goingOn;
      // A loan's or a note's rule counts cash before it is paid. So its slot also takes the cash that is counted but
      // still to come, on the share that stays and on shares that have left.
      const stillOwed = toCome ? owed.mul(carries!).add(before.sub(alive).mul(toCome.leaving)) : owed;
      const stored = toCome ? continuation.add(toCome.staying).mul(alive).add(stillOwed) : continuation;
      g.fieldRecords("store", DECIDED, firstSlot).store(k, { alive, continuation: stored });
      if (ledger?.defaulted)
        g.field("store").store(firstSlot.add(count.mul(DECIDED.width)).add(k), alive.mul(ledger.defaulted));
      const discount = deflator.mul(place.discount);
      const paidSoFar = paid.add(before.mul(cash).mul(discount));
      g.tally(k, paidSoFar.add(alive.mul(continuation).mul(discount)));
      return [alive, paidSoFar, stillOwed, ...memory];
    });
    return [];
  },
});

async function solutionsOf(
  plans: readonly Plan[],
  gaussian: boolean,
  { source, cpu, pricing }: Fitting,
): Promise<Float64Array[]> {
  // Here a regression gives values and not only a rule, so it takes as many paths as a price does.
  if (isRegressed(plans[0].shape)) return fitStrategies(source, plans, { ...pricing, paths: 4 * pricing.paths });
  const solutions: Float64Array[] = [];
  for (const plan of plans) {
    const layers = await induce(cpu, plan, gaussian);
    solutions.push(pack(layers.flatMap((layer) => [STATE_GRID.table([layer.grid]), layer.values])).data);
  }
  return solutions;
}

/** Solves the options, and returns a dispatch for each shape of kernel among them. */
export async function decisionsOf(
  options: readonly DecidedOption[],
  gaussian: boolean,
  fitting: Fitting,
  upload: (numbers: ArrayLike<number>) => DeviceBuffer,
): Promise<Deciding[]> {
  const all: Deciding[] = [];
  for (const alike of groupsOf(options, ({ plan }) => plan.shape.key).values()) {
    const own = alike.map(({ plan }) => plan);
    const [plans, solutions, places] = [
      own.map(({ table }) => table),
      await solutionsOf(own, gaussian, fitting),
      alike.map(({ plan, dates, spread }) =>
        PLACE.table(plan.times.map((time, k) => ({ date: dates[k], discount: Math.exp(-spread * time) }))),
      ),
    ].map((parts) => pack(parts));
    const rows = alike.map(({ plan, firstSlot }, i) => ({
      datesAt: plans.starts[i],
      solutionAt: solutions.starts[i],
      placesAt: places.starts[i],
      firstSlot,
      count: plan.times.length,
    }));
    all.push({
      kernel: decidingKernel(own[0].shape, fitting.pricing.basis),
      rows: rows.length,
      params: DECIDING.params(rows),
      tallies: Math.max(...rows.map(({ count }) => count)),
      tables: { plans: upload(plans.data), solutions: upload(solutions.data), places: upload(places.data) },
      checks: alike.map(({ plan, trade, weight }) => ({ trade, weight, drifts: plan.times.map(() => exactly(0)) })),
    });
  }
  return all;
}

/** What a block's paths count for: they run group by group, and each has `weight` in its group's estimate. */
export interface PathShare {
  readonly firstGroup: number;
  readonly groups: number;
  readonly weight: number;
}

/** Adds one dispatch's tallies. */
export function addDrifts(checks: readonly DriftCheck[], sums: Float64Array, share: PathShare): void {
  const { firstGroup, groups, weight } = share;
  const width = sums.length / (checks.length * groups);
  checks.forEach((check, row) => {
    for (let i = 0; i < groups; i++) {
      const at = (row * groups + i) * width;
      check.drifts.forEach((drift, k) => (drift[firstGroup + i] += check.weight * weight * (sums[at + k] - sums[at])));
    }
  });
}
