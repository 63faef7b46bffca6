/** What a pooled run adds to jobs, tasks and outcomes. All of it is plain data. */
import type { Job, Outcome, Task } from "../engine/job.js";
import { InputError } from "../errors.js";
import type { GroupFlows } from "../engine/flows/table.js";

/** How many numbers describe a loan. */
export const FEATURES = 25;

/** What is learnt of some outputs: for each of a family's first `count` representatives, a row of coefficients. */
export interface Coefficients {
  readonly count: number;
  readonly width: number;
  readonly values: readonly number[];
}

/** A loan's output is its sketch's, plus its scale times Σ coefficient · kernel(loan, representative). */
export interface FamilyFit {
  readonly name: string;
  /** By feature: the range outside which a loan is unlike the family. */
  readonly lowest: readonly number[];
  readonly highest: readonly number[];
  /** The features that vary, what each is multiplied by, and the representatives' own, so multiplied. */
  readonly features: readonly number[];
  readonly weights: readonly number[];
  readonly points: readonly number[];
  readonly nugget: number;
  /** A loan within this squared distance of a representative is like it. */
  readonly near: number;
  /** Any other is unlike the family if its scale², times the variance that is left at it, exceeds this. */
  readonly mostVariance: number;
  /** Of `VALUE_OUTPUTS`, and of `RISK_OUTPUTS` and then the job's measures. */
  readonly value: Coefficients;
  readonly risk: Coefficients;
}

export const VALUE_OUTPUTS = { value: 0, life: 1, width: 2 } as const;
/** How many shapes of flows stand for what a sketch misses of a loan's deltas. */
export const SHAPES = 3;
export const RISK_OUTPUTS = { gap: 0, owned: 1, shapes: 2, measures: 2 + SHAPES } as const;

export interface PoolJob extends Job {
  readonly pool: readonly FamilyFit[];
}

/** Its trades are to be valued from their sketches and the job's fits. */
export interface PoolTask extends Task {
  readonly pooled: true;
}

/** A loan's row of results, per unit of notional. The job's measures follow. What it lacks is NaN. */
export const ROW = {
  /** Its family's place in the job, or `EXACT` or `IN_FULL`. */
  family: 0,
  nearest: 1,
  scale: 2,
  value: 3,
  scheduled: 4,
  position: 5,
  accrued: 6,
  life: 7,
  gap: 8,
  owned: 9,
  oas: 10,
  /** The size of the spread's derivative by the value. */
  oasPerValue: 11,
  atMarket: 12,
  yield: 13,
  modifiedDuration: 14,
  zSpread: 15,
  measures: 16,
} as const;
export const [EXACT, IN_FULL] = [-1, -2];

/** The sums over a task's loans of one group and family, each loan times its notional. */
export interface WeightSum {
  readonly group: string;
  readonly family: number;
  readonly count: number;
  /** The sum of the notionals' sizes. */
  readonly grossNotional: number;
  /** Of the scales, and of their squares. */
  readonly exposure: number;
  readonly squares: number;
  /** Of the value and then each measure. */
  readonly means: Float64Array;
  /** Of scale · kernel, by representative: where the loans are valued, and where their risk is taken. */
  readonly valueWeights: Float64Array;
  readonly riskWeights: Float64Array;
}

/** Of scale · kernel · notional, by representative, over the loans of one group, side and family. */
export interface FlowWeights extends Pick<GroupFlows, "group" | "side"> {
  readonly family: number;
  readonly weights: Float64Array;
}

export interface PoolFlows {
  readonly sketched: readonly GroupFlows[];
  readonly weights: readonly FlowWeights[];
}

export interface PoolOutcome extends Outcome {
  readonly flows?: PoolFlows;
  readonly rows: Float64Array;
  readonly sums: readonly WeightSum[];
}

export const isPoolTask = (task: Task): task is PoolTask => "pooled" in task;
export const isPoolOutcome = (outcome: Outcome): outcome is PoolOutcome => "rows" in outcome;

/** A worker's check of fits that came over the network. It trusts no type. */
export function checkFits(job: Job): void {
  const { pool } = job as PoolJob;
  const holds = (list: unknown, length: number): boolean =>
    Array.isArray(list) && list.length === length && list.every(Number.isFinite);
  const isSound = (fit: FamilyFit): boolean =>
    Array.isArray(fit?.features) &&
    fit.features.every((feature) => Number.isInteger(feature) && feature >= 0 && feature < FEATURES) &&
    holds([fit.nugget, fit.near, fit.mostVariance], 3) &&
    [fit.lowest, fit.highest].every((range) => holds(range, FEATURES)) &&
    holds(fit.weights, fit.features.length) &&
    fit.value?.width === VALUE_OUTPUTS.width &&
    fit.risk?.width === RISK_OUTPUTS.measures + job.measures.length &&
    fit.risk.count <= fit.value.count &&
    [fit.value, fit.risk].every(
      ({ count, width, values }) => Number.isInteger(count) && holds(values, count * width),
    ) &&
    holds(fit.points, fit.value.count * fit.features.length);
  if (!Array.isArray(pool) || !pool.every(isSound))
    throw new InputError("expected a pool's fits, with a row of numbers for each representative");
}
