/** Ascending from 0, and each once. */
export function gridTimes(wanted: Iterable<number>): number[] {
  const sorted = [0, ...new Set(wanted)].filter((time) => time >= 0).sort((a, b) => a - b);
  return sorted.filter((time, i) => i === 0 || time > sorted[i - 1] + SAME_TIME);
}

/** The one simulation that a netting set's trades share. */
import { NO_FLOWS } from "../contracts/linear/form.js";
import { SAME_TIME } from "../market/dates/schedule.js";
import type { Market } from "../market/types.js";
import { knotBelow } from "../math/interpolation.js";
import { flowsClaim } from "../methods/montecarlo/payoffs.js";
import { makePlan, type Plan } from "../methods/montecarlo/plan.js";
import { NO_SERIES, type PathModel, type Simulation } from "../models/model.js";

export class PathGrid {
  readonly plan: Plan;
  readonly simulation: Simulation;

  /** `horizon` is the time of the last payment, and `times` are all those at which something is valued, fixed or decided. */
  constructor(
    readonly model: PathModel,
    readonly market: Market,
    readonly horizon: number,
    readonly times: readonly number[],
  ) {
    this.simulation = model.simulation(times, horizon);
    const dates = times.map(() => ({ strips: [NO_SERIES], record: { amount: 0 }, focus: 0, sensitivity: 0 }));
    const claim = { ...flowsClaim(NO_FLOWS, market.discountCurve), times, horizon, dates: () => dates };
    this.plan = makePlan(claim, { simulation: () => this.simulation });
  }

  /** The last date that is no later. */
  dateOf(time: number): number {
    return Math.max(0, knotBelow(this.times, time + SAME_TIME));
  }
}
