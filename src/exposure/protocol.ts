/** What an exposure run adds to jobs, tasks and outcomes. All of it is plain data. */
import type { Job, Outcome, Task } from "../engine/job.js";
import { InputError } from "../errors.js";
import { LIMITS } from "../limits.js";
import { sumOf } from "../math/sums.js";
import type { Estimate } from "../methods/montecarlo/estimate.js";
import { GROUPS } from "../methods/montecarlo/path-source.js";
import type { Miss } from "../models/misses.js";
import { termsProblem, type NettingSetTerms } from "./terms.js";

export interface ExposureJob extends Job {
  readonly exposure: { readonly quantile: number };
}

/** A netting set on its profile's `times`. It has the next `count` of its task's trades. */
export interface SetOrder {
  readonly terms: NettingSetTerms;
  readonly count: number;
  readonly times: readonly number[];
}

/** With no `moves`, it asks for each set's profile. With some, it asks for each set's CVA under each. */
export interface ExposureTask extends Task {
  readonly sets: readonly SetOrder[];
  readonly moves: readonly number[];
}

/**
 * `rows` holds the sets' profiles end to end, or their CVAs by move and then by set. A move that cannot affect a set
 * gives NaN.
 */
export interface ExposureOutcome extends Outcome {
  readonly rows: Float64Array;
}

export const isExposureTask = (task: Task): task is ExposureTask => "sets" in task;

export interface Profile extends Readonly<Record<"epe" | "ene" | "pfe", readonly Estimate[]>> {
  /** How far its model lies from its quotes, in money. */
  readonly miss: Miss;
  /** By trade: its value today, its options' drift per unit, and its parts of the CVA and of the mean EPE. */
  readonly trades: readonly { readonly value: number; readonly drift: number; readonly parts: readonly Estimate[] }[];
}

const PARTS = 2;

export const profileNumbers = ({ miss, epe, ene, pfe, trades }: Profile): ArrayLike<number>[] => [
  [miss.vol, miss.value],
  ...[...epe, ...ene, ...pfe],
  ...trades.flatMap(({ value, drift, parts }) => [[value, drift], ...parts]),
];

export function profilesIn(rows: Float64Array, sets: readonly SetOrder[]): Profile[] {
  let at = 0;
  function next(count: number): Float64Array {
    at += count;
    return rows.slice(at - count, at);
  }
  const estimates = (length: number): Estimate[] => Array.from({ length }, () => next(GROUPS));
  return sets.map(({ times, count }) => {
    const [vol, value] = next(2);
    const [epe, ene, pfe] = [0, 1, 2].map(() => estimates(times.length));
    const trades = Array.from({ length: count }, () => {
      const [own, drift] = next(2);
      return { value: own, drift, parts: estimates(PARTS) };
    });
    return { miss: { vol, value }, epe, ene, pfe, trades };
  });
}

/** How many numbers answer a task. */
export const answerLength = ({ sets, moves }: ExposureTask): number =>
  moves.length * sets.length * GROUPS ||
  sumOf(sets.map(({ times, count }) => 2 + 3 * GROUPS * times.length + count * (2 + PARTS * GROUPS)));

/** A worker's checks of what came over the network. They trust no type. */
export function checkRequest(job: Job): void {
  const quantile = (job as ExposureJob).exposure?.quantile;
  if (!(typeof quantile === "number" && quantile > 0 && quantile < 1))
    throw new InputError("expected an exposure's quantile");
}

export function checkSets({ sets, moves, trades }: ExposureTask, job: Job): void {
  const isSound = (set: SetOrder): boolean =>
    typeof set?.terms?.name === "string" &&
    !termsProblem(set.terms) &&
    Number.isInteger(set.count) &&
    set.count > 0 &&
    Array.isArray(set.times) &&
    set.times.every((time, k) => (k === 0 ? time === 0 : time > set.times[k - 1] && time < 2 * LIMITS.termYears));
  const valid =
    "exposure" in job &&
    Array.isArray(sets) &&
    sets.every(isSound) &&
    sumOf(sets.map(({ count }) => count)) === trades.length &&
    sumOf(sets.map(({ count, times }) => count * times.length)) <= LIMITS.exposureValues &&
    Array.isArray(moves) &&
    moves.every((move) => Number.isInteger(move) && job.moves[move]);
  if (!valid) throw new InputError("expected netting sets that hold the task's trades, under the job's moves");
}
