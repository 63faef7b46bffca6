/** What a pooled run adds to jobs, tasks and outcomes. All of it is plain data. */
import type { GroupFlows } from "../engine/flows/table.js";
import type { Job, Outcome, Task } from "../engine/job.js";
import { InputError } from "../errors.js";

/** What is learnt of some outputs: for each of a family's first `count` representatives, a row of coefficients. */
export interface Coefficients {
  readonly count: number;
  readonly width: number;
  readonly values: readonly number[];
}

/**
 * A loan's output is its sketch's, plus its scale times Σ coefficient · kernel(loan, representative). Loans on shared
 * paths have no coefficients: their representatives only say how large their errors are.
 */
export interface FamilyFit {
  readonly name: string;
  /** By feature: the range outside which a loan is unlike the family. */
  readonly lowest: readonly number[];
  readonly highest: readonly number[];
  /** The features that vary, the weight that multiplies each, and the representatives' weighted features. */
  readonly features: readonly number[];
  readonly weights: readonly number[];
  readonly points: readonly number[];
  readonly nugget: number;
  /** A loan within this squared distance of a representative is like it. */
  readonly near: number;
  /** Any other is unlike the family if its scale², times the variance that is left at it, exceeds this. */
  readonly mostVariance: number;
  /** `value` predicts the `VALUE_OUTPUTS`, and `risk` the `RISK_OUTPUTS` and then the job's measures. */
  readonly value: Coefficients;
  readonly risk: Coefficients;
  /** Predicts the surviving share, unscaled: by each move that flows are wanted under, and then by mark. */
  readonly flows: Coefficients;
  /**
   * How far the balance's percentiles lie from its mean: by representative of `flows`, then low and high, then by move
   * and mark.
   */
  readonly ranges: readonly number[];
}

export const VALUE_OUTPUTS = { value: 0, life: 1, width: 2 } as const;
/** How many shapes of flows stand for what a sketch misses of a loan's deltas. */
export const SHAPES = 3;
export const RISK_OUTPUTS = { gap: 0, owned: 1, shapes: 2, measures: 2 + SHAPES } as const;
/** A loan's run-off is learnt at this many of its rights, which are called its marks. */
export const MARKS = 10;

export interface PoolJob extends Job {
  readonly pool: readonly FamilyFit[];
}

/** Its trades are to be sketched, and unless it is `raw`, corrected by the job's fits. */
export interface PoolTask extends Task {
  readonly pooled: true;
  readonly raw?: true;
}

/** A row of `RESULT`s for each trade. One without a value must be valued in full, and one without a family is exact. */
export interface PoolOutcome extends Outcome {
  readonly rows: Float64Array;
  readonly flows?: readonly GroupFlows[];
}

export const isPoolTask = (task: Task): task is PoolTask => "pooled" in task;
export const isPoolOutcome = (outcome: Outcome): outcome is PoolOutcome => "rows" in outcome;

/** A worker's check of fits that came over the network. It trusts no type. */
export function checkFits(job: Job): void {
  const { pool, measures, flows } = job as PoolJob;
  const holds = (list: unknown, length: number): boolean =>
    Array.isArray(list) && list.length === length && list.every(Number.isFinite);
  const isSound = (fit: FamilyFit): boolean =>
    Array.isArray(fit?.features) &&
    Array.isArray(fit.lowest) &&
    fit.features.every((feature) => Number.isInteger(feature) && feature >= 0 && feature < fit.lowest.length) &&
    holds([fit.nugget, fit.near, fit.mostVariance], 3) &&
    [fit.lowest, fit.highest].every((range) => holds(range, fit.lowest.length)) &&
    holds(fit.weights, fit.features.length) &&
    fit.value?.width === VALUE_OUTPUTS.width &&
    fit.risk?.width === RISK_OUTPUTS.measures + measures.length &&
    fit.flows?.width === MARKS * (flows?.moves.length ?? 0) &&
    [fit.value, fit.risk, fit.flows].every(
      ({ count, width, values }) => Number.isInteger(count) && count <= fit.value.count && holds(values, count * width),
    ) &&
    holds(fit.ranges, 2 * fit.flows.values.length) &&
    holds(fit.points, fit.value.count * fit.features.length || fit.points?.length) &&
    Number.isInteger(fit.points.length / fit.features.length);
  if (!Array.isArray(pool) || !pool.every(isSound))
    throw new InputError("expected a pool's fits, with a row of numbers for each representative");
}
