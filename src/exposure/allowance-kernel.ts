/** Takes a yearly allowance through its dates. A path carries u, its balance as a share of the scheduled one. */
import { recordOf } from "../../kernels/record.js";
import type { Kernel } from "../../kernels/trace.js";
import type { Float, Int } from "../../kernels/values.js";
import type { KernelShape } from "../methods/montecarlo/plan.js";
import { DECIDED, pointAt } from "./kernels.js";

/** A table has the value of going on: with this year's allowance spent and then open, by point of u, by state. */
export const INTERVALS = 40;
export const STATES = 65;
export const TABLE_SIZE = 2 * (INTERVALS + 1) * STATES;

/**
 * Spending the allowance lowers u by `share`. The states of the date's `table` run from `lowest`, `spacing` apart. Each
 * date also has a boundary for each point of u: the state below which the borrower prepays.
 */
export const ALLOWANCE_DATE = recordOf("date", "opensYear", "share", "table", "lowest", "spacing");
export const ALLOWING = recordOf("firstDate", "firstSlot", "count");

/** Linear between `count` evenly spaced values, and beyond them. */
function between(place: Float, count: number, valueAt: (index: Int) => Float): Float {
  const below = place.clamp(0, count - 2).toInt();
  const low = valueAt(below);
  return low.add(valueAt(below.add(1)).sub(low).mul(place.sub(below.toFloat())));
}

export const allowanceKernel = (shape: KernelShape): Kernel => ({
  key: `allowances: ${shape.key}`,
  trace(g) {
    const { firstDate, firstSlot, count } = g.params(ALLOWING);
    g.scan(count, [g.float(1), g.float(1)], (k, [before, wasOpen]) => {
      const index = firstDate.add(k);
      const { date, opensYear, share, table, lowest, spacing } = g.records("dates", ALLOWANCE_DATE)(index);
      const [x] = pointAt(g, shape, date.toInt()).state;
      const nearest = before.mul(INTERVALS).add(0.5).toInt();
      const boundary = g.array("boundaries")(index.mul(INTERVALS + 1).add(nearest));
      const available = wasOpen.max(opensYear);
      const spent = x.lt(boundary).select(available, 0);
      const [alive, open] = [before.sub(spent.mul(share)).max(0), available.sub(spent)];
      const layers = table
        .toInt()
        .mul(2)
        .add(open.toInt())
        .mul(INTERVALS + 1);
      const continuation = between(alive.mul(INTERVALS), INTERVALS + 1, (point) =>
        between(x.sub(lowest).div(spacing), STATES, (state) =>
          g.array("values")(layers.add(point).mul(STATES).add(state)),
        ),
      );
      g.fieldRecords("store", DECIDED, firstSlot).store(k, { alive, continuation });
      return [alive, open];
    });
    return [];
  },
});
