/** The one simulation that a whole book shares. */
import { NO_FLOWS } from "../contracts/contract.js";
import { SAME_TIME } from "../market/dates/schedule.js";
import type { Market } from "../market/types.js";
import { knotBelow } from "../math/interpolation.js";
import { flowsClaim } from "../methods/montecarlo/payoffs.js";
import { makePlan, type Plan } from "../methods/montecarlo/plan.js";
import { NO_SERIES, type PathModel, type Simulation } from "../models/model.js";

export class Grid {
  /** Ascending from 0: every date on which something is valued, fixed or decided. */
  readonly times: readonly number[];
  readonly plan: Plan;
  readonly simulation: Simulation;

  /** `horizon` is the time of the book's last payment. */
  constructor(
    readonly model: PathModel,
    readonly market: Market,
    readonly horizon: number,
    wanted: Iterable<number>,
  ) {
    const sorted = [0, ...new Set(wanted)].filter((time) => time >= 0).sort((a, b) => a - b);
    const times = sorted.filter((time, i) => i === 0 || time > sorted[i - 1] + SAME_TIME);
    this.times = times;
    this.simulation = model.simulation(times, horizon);
    const dates = times.map(() => ({ strips: [NO_SERIES], record: { amount: 0 }, focus: 0, exposure: 0 }));
    const claim = { ...flowsClaim(NO_FLOWS, market.discountCurve), times, horizon, dates: () => dates };
    this.plan = makePlan(claim, { simulation: () => this.simulation });
  }

  /** The last date that is no later. */
  dateOf(time: number): number {
    return Math.max(0, knotBelow(this.times, time + SAME_TIME));
  }
}
