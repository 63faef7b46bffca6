/** Net interest income, from a book's flows. */
import { bucketCount, estimateOf, type FlowSum } from "../engine/flows/table.js";
import type { Timeline } from "../market/dates/schedule.js";
import { addScaled } from "../math/sums.js";
import { exactly, type Estimate } from "../methods/montecarlo/estimate.js";

/** The years to a tenor, unadjusted for business days. Buckets end at such times, so a horizon ends with a bucket. */
export const horizonIn = (timeline: Timeline, horizon: string): number =>
  timeline.time(horizon, { kind: "bond", businessDay: "unadjusted" });

/** The net interest income over the whole horizon. */
export function incomeIn(flows: FlowSum): Estimate {
  const sum = exactly(0);
  for (let bucket = 0; bucket < bucketCount(flows); bucket++) addScaled(sum, estimateOf(flows, bucket, "income"), 1);
  return sum;
}
