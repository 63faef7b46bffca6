import { RecordLayout, recordOf } from "../../../kernels/record.js";
import { Workspace } from "../../math/workspace.js";
import type { Dynamics, PathModel, Series, Simulation } from "../../models/model.js";
import type { Claim, Payoff } from "./payoffs.js";

/** All that decides a kernel's structure. Rows of one shape run in one dispatch. */
export interface KernelShape {
  readonly key: string;
  readonly dynamics: Dynamics;
  readonly payoff: Payoff;
  readonly terms: number;
}

/** The rough sizes at one date, which standardise its regression. All may be 0. */
export interface Scales {
  /** The regressor's mean and standard deviation, and the value at which its fit should be sharpest. */
  readonly mean: number;
  readonly deviation: number;
  readonly focus: number;
  /** The standard deviation of the value that remains, and of its change on the way to the next date. */
  readonly unit: number;
  readonly stepUnit: number;
  /** What one standard deviation of rates earns by waiting for the next date. */
  readonly carry: number;
  /** The years that it is earned over, or 0 on the last date. */
  readonly wait: number;
  readonly closed?: boolean;
  readonly level?: number;
}

/**
 * A claim under a model, as one row of a batch. The table holds a record for each date, then one for each step, then
 * the first state and memory, then the model's lookup table.
 */
export interface Plan {
  readonly shape: KernelShape;
  /** Gives the series of any other strips in this simulation. Its steps are not kept: a batch would hold millions. */
  readonly seriesOf: Simulation["series"];
  readonly table: Float64Array;
  /** The first is today. */
  readonly times: readonly number[];
  /** The normals that a path takes: one for each step and factor. */
  readonly steps: number;
  readonly stepsAt: number;
  readonly startAt: number;
  readonly lookupAt: number;
  readonly scales: readonly Scales[];
  /** The first state's rough standard deviation at each date. */
  readonly deviations: readonly number[];
  /** The strips of each of the claim's own dates. */
  readonly series: readonly (readonly Series[])[];
}

/**
 * A date's record starts with today's forward discount factor to the next date, and the steps that lead there. Its
 * strips' coefficients follow, and then the payoff's own record.
 */
export const DATE = recordOf("discount", "firstStep", "stepCount", "bondParameter");
export const stripAt = ({ terms }: KernelShape, strip: number): number => DATE.width + strip * terms;
export const payoffAt = (shape: KernelShape): number => stripAt(shape, shape.payoff.strips);
export const dateWidth = (shape: KernelShape): number => payoffAt(shape) + shape.payoff.record.width;

/** A step's record ends with its weight in the one normal that stands for the whole transition. */
export const stepRecordOf = ({ dynamics }: KernelShape): RecordLayout<string> =>
  dynamics.stepRecord.extend("shockWeight");

/** The plan's date of its claim's first: 1 where today had to be added before it, and else 0. */
export const firstClaimDate = ({ times, series }: Plan): number => times.length - series.length;

export function makePlan(claim: Claim, model: PathModel): Plan {
  const { payoff, curve } = claim;
  // Today is a date even where nothing can happen on it.
  const idle = claim.times[0] > 0 ? 1 : 0;
  const times = idle ? [0, ...claim.times] : claim.times;
  const simulation = model.simulation(times, claim.horizon);
  const { dynamics, terms, transitions, deviations } = simulation;
  const shape = { key: `${dynamics.key}, ${payoff.key}, ${terms}`, dynamics, payoff, terms };
  const dates = claim.dates(simulation);

  const width = dateWidth(shape);
  const steps = transitions.reduce((count, transition) => count + transition.steps.length, 0);
  const stepsAt = times.length * width;
  const stepRecord = stepRecordOf(shape);
  const startAt = stepsAt + steps * stepRecord.width;
  const lookupAt = startAt + dynamics.states + payoff.memory;
  const table = new Float64Array(lookupAt + simulation.lookup.length);
  table.set(simulation.start, startAt);
  table.set(simulation.lookup, lookupAt);

  let firstStep = 0;
  let discountSoFar = 1;
  const scales = times.map((_, k): Scales => {
    const at = k * width;
    const { steps: records = [], shocks = [] } = transitions[k] ?? {};
    const next = k < transitions.length ? curve.discount(times[k + 1]) : 0;
    const bondParameter = simulation.bondParameters[k];
    DATE.write(table, at, {
      discount: next && next / discountSoFar,
      firstStep,
      stepCount: records.length,
      bondParameter,
    });
    const shock = Math.hypot(...shocks);
    records.forEach((record, i) => {
      const place = stepsAt + (firstStep + i) * stepRecord.width;
      dynamics.stepRecord.write(table, place, record);
      table[place + stepRecord.offsets.shockWeight] = shock > 0 ? shocks[i] / shock : Math.sqrt(1 / records.length);
    });
    firstStep += records.length;
    discountSoFar = next;
    const stepUnit = k < transitions.length ? shock * dates[k + 1 - idle].sensitivity : 0;
    const wait = k < transitions.length ? (dates[k - idle]?.wait ?? times[k + 1] - times[k]) : 0;
    // A record of zeros pays nothing and keeps everything, except that an option must be out of the money.
    if (k < idle) {
      const mean = payoff.optimal ? -1 : 0;
      table[at + stripAt(shape, 0)] = mean;
      return { mean, deviation: 0, focus: 0, unit: 0, stepUnit, carry: 0, wait };
    }
    const { strips, record, focus, sensitivity, carry = 0, closed, level } = dates[k - idle];
    strips.forEach(({ coefficients }, i) => table.set(coefficients, at + stripAt(shape, i)));
    payoff.record.write(table, at + payoffAt(shape), record);
    const { mean, slope } = strips[0];
    const spread = deviations[k];
    return {
      mean,
      deviation: Math.abs(slope) * spread,
      focus,
      unit: sensitivity * spread,
      stepUnit,
      carry: carry * spread,
      wait,
      closed,
      level,
    };
  });
  return {
    shape,
    seriesOf: simulation.series,
    table,
    times,
    steps: dynamics.twoFactors ? 2 * steps : steps,
    stepsAt,
    startAt,
    lookupAt,
    scales,
    deviations,
    series: dates.map(({ strips }) => strips),
  };
}

/** Arrays laid end to end, with where each starts. One that appears twice is laid once. */
export function pack(arrays: readonly ArrayLike<number>[], room?: Workspace): { data: Float64Array; starts: number[] } {
  const places = new Map<ArrayLike<number>, number>();
  let length = 0;
  for (const array of arrays) {
    if (places.has(array)) continue;
    places.set(array, length);
    length += array.length;
  }
  const data = room?.take(length) ?? new Float64Array(length);
  for (const [array, start] of places) data.set(array, start);
  return { data, starts: arrays.map((array) => places.get(array) as number) };
}
