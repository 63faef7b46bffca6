/** The one simulation that a netting set's trades share. */
import { NO_FLOWS } from "../contracts/linear/form.js";
import type { Market } from "../market/types.js";
import { dateBefore, distinctTimes } from "../methods/lattice/lattice.js";
import { flowsClaim } from "../methods/montecarlo/payoffs.js";
import { makePlan, type Plan } from "../methods/montecarlo/plan.js";
import { NO_SERIES, type PathModel, type Simulation } from "../models/model.js";

/** Today and each of the later times once, ascending. */
export const gridTimes = (wanted: Iterable<number>): number[] =>
  distinctTimes([...new Set(wanted)].filter((time) => time > 0));

export class PathGrid {
  readonly plan: Plan;
  readonly simulation: Simulation;

  /**
   * `horizon` is the time of the last payment, and `times` are all those at which something is valued, fixed or
   * decided.
   */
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
    return Math.max(0, dateBefore(this.times, time));
  }
}
