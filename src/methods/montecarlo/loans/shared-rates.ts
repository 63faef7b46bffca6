/**
 * One model's paths for a whole tape. They are simulated on a monthly grid, and kept as a few columns: the deflator,
 * and how far some swap rates lie from their forwards. A loan reads them between the months, and between the two swaps
 * that end around its own end. No loan's kernel knows the model.
 */
import { withBuffers, type Device, type DeviceBuffer } from "../../../../kernels/device.js";
import type { Draw } from "../../../../kernels/random/normals.js";
import { recordOf } from "../../../../kernels/record.js";
import type { Kernel } from "../../../../kernels/trace.js";
import { Int, type Float } from "../../../../kernels/values.js";
import type { Contract } from "../../../contracts/contract.js";
import type { Strip } from "../../../contracts/strips.js";
import type { Curve } from "../../../market/types.js";
import type { PathModel, Series, Simulation } from "../../../models/model.js";
import type { Payoff } from "../payoffs.js";
import { makePlan, pack, type KernelShape, type Plan } from "../plan.js";
import { deflatorAfter, STORING_WALK, walk, walkParams } from "../walk.js";
import type { PathRates } from "./roll.js";

const MONTHS = 12;

/** In years. A loan takes the first that holds its last payment, so its paths do not depend on other loans. */
const HORIZONS = [2, 8, 32, 48, 64, 96, 160];
export const horizonOf = ({ periods }: Contract): number => HORIZONS.find((years) => periods.payTimes.at(-1)! < years)!;

/** The stored columns are the short rate, then swap rates to `ENDS` evenly spaced end dates, then these indices. */
const ENDS = 8;
const INDEX_MONTHS = [3, 6, 12];

/** Every horizon orders its normals alike, so all loans see the same first years. */
const ORDERED_MONTHS = { steps: 32 * MONTHS, decay: 10 * MONTHS };

/** A column's record for one month. The deflator is over today's discount factor. */
const POINT = recordOf("deflator", "rate");

const RATE: Payoff<"forward"> = {
  key: "rate",
  optimal: false,
  strips: 2,
  record: recordOf("forward"),
  memory: 0,
  settle: () => ({}),
};

const storingKernel = (shape: KernelShape): Kernel => ({
  key: `shared rates: ${shape.key}`,
  trace(g) {
    const points = g.fieldRecords("shared", POINT, g.params(STORING_WALK).firstSlot);
    walk(g, shape, [g.float(1)], ({ date, strips: [floating, annuity], record, onward }, [deflator]) => {
      points.store(date, { deflator, rate: floating.div(annuity.max(1e-6)).sub(record.forward) });
      return [deflatorAfter({ onward }, deflator)];
    });
    return [];
  },
});

/** A loan's own numbers: the first slots of its three columns, and when the two swaps end. */
const READING = recordOf("earlier", "later", "index", "earlierEnd", "laterEnd");

/** Something that is known at the start of each month, at a time between two. */
export function betweenMonths(time: Float, atMonth: (month: Int) => Float): Float {
  const months = time.mul(MONTHS);
  const [before, after] = [months.toInt(), months.toInt().add(1)].map(atMonth);
  return after.sub(before).mul(months.sub(months.toInt().toFloat())).add(before);
}

/**
 * Reads the field `shared`. With `refitted`, the field `moved` holds the same paths under the model that is fitted to a
 * bumped curve, and an adjoint also gives the derivative in the direction of those.
 */
export const sharedRates = (refitted: boolean): PathRates => ({
  key: `shared ${refitted}`,
  trace(g, own, watch) {
    const { earlier, later, index, earlierEnd, laterEnd } = READING.read(own(g.int(0)));
    const along = watch(g.float(0), g.int(0));
    function read(column: Float, name: (typeof POINT.names)[number], time: Float): Float {
      const slotOf = (month: Int): Int => month.mul(POINT.width).add(column.toInt()).add(POINT.offsets[name]);
      const [now, moved] = (refitted ? ["shared", "moved"] : ["shared"]).map((field) =>
        betweenMonths(time, (month) => g.field(field).load(slotOf(month))),
      );
      return moved ? moved.sub(now).mul(along).add(now) : now;
    }
    const deflatorAt = (time: Float): Float => read(later, "deflator", time);
    return {
      start(time) {
        const factor = deflatorAt(time);
        return { factor, state: [factor] };
      },
      during(_, { start, end, paid, repaid, recovered, maturity }, [deflator]) {
        const inverse = g.float(1).div(deflator);
        const [next, near, far] = [deflatorAt(end), read(earlier, "rate", start), read(later, "rate", start)];
        // A swap that has ended stands for the short rate.
        const from = earlierEnd.max(start.add(1 / MONTHS));
        const share = maturity.sub(from).div(laterEnd.sub(from).max(1e-3)).clamp(0, 1);
        return {
          end: next.mul(inverse),
          paid: deflatorAt(paid).mul(inverse),
          repaid: deflatorAt(repaid).mul(inverse),
          recovered: deflatorAt(recovered).mul(inverse),
          swapRate: far.sub(near).mul(share).add(near),
          indexRate: read(index, "rate", start),
          state: [next],
        };
      },
    };
  },
});

/**
 * The columns that a loan reads, as in `READING`. Its index is the one that is nearest to the time between its resets.
 */
function columnsOf({ periods: { bounds }, adjustment }: Contract, horizon: number): number[] {
  const earlier = Math.max(0, Math.floor((ENDS * bounds.at(-1)!) / horizon));
  const reset = adjustment?.resets[adjustment.resets.length >> 1];
  const months = reset ? MONTHS * (reset.until - bounds[reset.period]) : 0;
  const index = INDEX_MONTHS.findLastIndex((length) => months > 0.7 * length);
  return [earlier, earlier + 1, !reset ? earlier : index < 0 ? 0 : ENDS + 1 + index];
}

/** Where the columns that some loans read lie in their field. */
export class Columns {
  readonly used: readonly number[];
  readonly slots: number;
  private readonly numbers = new Map<number, Float64Array>();

  constructor(
    contracts: readonly Contract[],
    private readonly horizon: number,
  ) {
    this.used = [...new Set(contracts.flatMap((contract) => columnsOf(contract, horizon)))];
    this.slots = this.firstSlot(this.used.length);
  }

  firstSlot = (place: number): number => place * POINT.width * (MONTHS * this.horizon + 1);

  numbersOf(contract: Contract): Float64Array {
    const columns = columnsOf(contract, this.horizon);
    const key = columns[0] + (ENDS + 1) * columns[2];
    if (!this.numbers.has(key)) {
      const [earlier, later, index] = columns.map((column) => this.firstSlot(this.used.indexOf(column)));
      const [earlierEnd, laterEnd] = columns.map((column) => (column * this.horizon) / ENDS);
      this.numbers.set(key, READING.table([{ earlier, later, index, earlierEnd, laterEnd }]));
    }
    return this.numbers.get(key)!;
  }
}

/** A model laid out on the months up to a horizon. Each column's plan is made when it is first needed. */
export class MonthlyGrid {
  private readonly times: number[];
  private readonly simulation: Simulation;
  private readonly plans: Plan[] = [];

  /** `curve` projects the rates. */
  constructor(
    model: PathModel,
    private readonly curve: Curve,
    private readonly horizon: number,
  ) {
    this.times = Array.from({ length: MONTHS * horizon + 1 }, (_, month) => month / MONTHS);
    this.simulation = model.simulation(this.times, horizon + 1);
  }

  /** The normals that a path takes. */
  get draw(): Pick<Draw, "steps" | "ordering"> {
    const factors = this.simulation.dynamics.twoFactors ? 2 : 1;
    const ordering = { steps: factors * ORDERED_MONTHS.steps, decay: factors * ORDERED_MONTHS.decay };
    return { steps: this.planOf(0).steps, ordering };
  }

  /** Fills a field of `columns.slots`. */
  async store(
    device: Device,
    columns: Columns,
    normals: DeviceBuffer,
    shared: DeviceBuffer,
    paths: number,
  ): Promise<void> {
    const plans = columns.used.map((column) => this.planOf(column));
    const { data, starts } = pack(plans.map(({ table }) => table));
    const params = STORING_WALK.params(
      plans.map((plan, i) => ({ ...walkParams(plan, starts[i]), firstSlot: columns.firstSlot(i) })),
    );
    await withBuffers((keep) => {
      const buffers = { plans: keep(device.table(data)), normals, shared };
      return device.run(storingKernel(plans[0].shape), { rows: plans.length, paths, params, buffers });
    });
  }

  private planOf(column: number): Plan {
    if (this.plans[column]) return this.plans[column];
    const { times, simulation, curve, horizon } = this;
    const months: number | undefined = INDEX_MONTHS[column - ENDS - 1];
    const endOf = (month: number): number =>
      months ? month + months : Math.max(month + 1, (MONTHS * horizon * column) / ENDS);
    const paid = Array.from({ length: times.length + MONTHS }, (_, month) => (month + 1) / MONTHS);
    /** Pays `amount` in each month up to the end, or only in the last. */
    const leg = (amount: number, strike: number, monthly: boolean): Series[] => {
      const strips = times.map((time, month): Strip => {
        const endFlow = endOf(month);
        return { time, firstFlow: monthly ? month : endFlow - 1, endFlow, strike, strikeTime: time };
      });
      return simulation.series({ times: paid, amounts: paid.map(() => amount) }, strips, curve);
    };
    const [floating, annuity] = [leg(-1, -1, false), leg((months ?? 1) / MONTHS, 0, !months)];
    const dates = times.map((_, k) => ({
      strips: [floating[k], annuity[k]],
      record: { forward: floating[k].mean / annuity[k].mean },
      focus: 0,
      sensitivity: 0,
    }));
    const claim = { payoff: RATE, times, horizon, curve: { discount: () => 1 }, dates: () => dates };
    // The series and scales are dropped to save memory: a walk needs only the table, and a job may have hundreds of
    // markets.
    this.plans[column] = { ...makePlan(claim, { simulation: () => simulation }), series: [], scales: [] };
    return this.plans[column];
  }
}
