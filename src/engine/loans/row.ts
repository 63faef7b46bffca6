/** A loan's results as a row of numbers, per unit of notional. The job's measures follow. What it lacks is NaN. */
import { recordOf } from "../../../kernels/record.js";
import type { Job, Valued } from "../job.js";

/**
 * `slope` is the price's derivative by the spread. Only a pool fills the first three fields: the place of the loan's
 * family in the job, its nearest representative, and its `errorScaleOf`.
 */
const RESULTS = recordOf(
  ...(["family", "nearest", "scale", "value", "scheduled", "position", "accrued", "life", "gap", "owned"] as const),
  ...(["oas", "slope", "atMarket", "yield", "modifiedDuration", "zSpread"] as const),
);

export const RESULT = { ...RESULTS.offsets, measures: RESULTS.width };

export const resultWidth = ({ measures }: Job): number => RESULT.measures + measures.length;

export const unlessNaN = (value: number): number | undefined => (Number.isNaN(value) ? undefined : value);

/** The parts of a result that have no error. */
export function knownIn(row: Float64Array): Pick<Valued, "scheduled" | "position" | "accrued" | "atMarket" | "yields"> {
  const rate = unlessNaN(row[RESULT.yield]);
  return {
    scheduled: unlessNaN(row[RESULT.scheduled]) ?? 0,
    position: row[RESULT.position],
    accrued: unlessNaN(row[RESULT.accrued]),
    atMarket: unlessNaN(row[RESULT.atMarket]),
    yields:
      rate === undefined
        ? undefined
        : { yield: rate, modifiedDuration: row[RESULT.modifiedDuration], zSpread: row[RESULT.zSpread] },
  };
}
