/** A note's cash by name: the means over the pricing paths of what its rule says on each date. */
import { recordOf, type Fields } from "../../../kernels/record.js";
import { when } from "../../contracts/adjustment.js";
import { GROUPS, type PathSource } from "./path-source.js";
import { PRICING, type Pricing } from "./price.js";
import { rowMeans } from "./row-means.js";
import type { Exercised } from "./run-off.js";
import { keptAt } from "./survival.js";
import { deflatorAfter, walk } from "./walk.js";

/**
 * `running` is the share of the note that starts a period on the date, and `called` the share that is called then. The
 * rest are present values: of the coupon that fixes, of one unit on the running share at the period's start and at its
 * end, and of one unit on the called share.
 */
const TALLIES = recordOf("couponValue", "running", "startValue", "endValue", "called", "calledValue");

/** By group of paths, and then by the plan's date. */
export type NoteMeans = readonly (readonly Fields<typeof TALLIES>[])[];

export async function noteMeansOf(
  source: PathSource,
  rows: readonly Exercised[],
  pricing: Pricing,
): Promise<NoteMeans[]> {
  const { basis } = pricing;
  const [plans, strategies] = [rows.map(({ plan }) => plan), rows.map(({ strategy }) => strategy)];
  const all = await rowMeans(source, plans, { strategies }, pricing, {
    key: `note's ledger, ${basis.key}`,
    params: PRICING,
    talliesOf: () => TALLIES.width,
    trace(g, shape, counted) {
      walk(g, shape, [counted, g.float(1)], (here, [before, deflator]) => {
        const { entering, living, end, opening, closing } = here.note!;
        const { atOnce } = here.record;
        const after = before.mul(keptAt(g, shape, basis, here));
        const starting = when(atOnce, after, before);
        const running = starting.mul(entering);
        const called = before.sub(after).mul(when(atOnce, entering, living));
        const tallies = {
          couponValue: starting.mul(opening).add(before.mul(closing)).mul(deflator),
          running,
          startValue: running.mul(deflator),
          endValue: running.mul(end).mul(deflator),
          called,
          calledValue: called.mul(when(atOnce, 1, end)).mul(deflator),
        };
        for (const name of TALLIES.names)
          g.tally(here.date.mul(TALLIES.width).add(TALLIES.offsets[name]), tallies[name]);
        return [after, deflatorAfter(here, deflator)];
      });
      return g.float(0);
    },
  });
  return all.map((means, i) =>
    Array.from({ length: GROUPS }, (_, group) => {
      const first = (group * means.length) / GROUPS + 1;
      return plans[i].times.map((__, date) => TALLIES.read((offset) => means[first + date * TALLIES.width + offset]));
    }),
  );
}
