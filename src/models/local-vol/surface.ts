/**
 * A local variance σ²(t, x): constant in time between expiries, and in x piecewise linear in the bounded coordinate
 * d/(h + |d|), where d is x in standard deviations. So knots crowd near the money, and beyond the last it is flat:
 * no path can meet an exploding volatility.
 */
import { recordOf, type Fields } from "../../../kernels/record.js";
import type { Reader } from "../../../kernels/trace.js";
import type { Float, Int } from "../../../kernels/values.js";
import { SAME_TIME } from "../../market/dates/schedule.js";
import { normalPdf } from "../../math/normal.js";
import { dot, sumOf } from "../../math/sums.js";
import type { Transition } from "../model.js";

export const KNOTS = 13;
const MIDDLE = (KNOTS - 1) / 2;
const SOFTNESS = 1.5;
/** The outermost knots, in standard deviations. */
const KNOT_REACH = 3.5;
const KNOTS_PER_UNIT = (MIDDLE * (SOFTNESS + KNOT_REACH)) / KNOT_REACH;

/** Each knot's d. */
export const KNOT_PLACES = Array.from({ length: KNOTS }, (_, j) => {
  const t = (j - MIDDLE) / KNOTS_PER_UNIT;
  return (SOFTNESS * t) / (1 - Math.abs(t));
});

/** The local variance up to one expiry, from the one before. */
export interface Slice {
  readonly expiry: number;
  /** The rough standard deviation of x at the expiry. */
  readonly deviation: number;
  readonly variances: readonly number[];
}

/** How a model's state moves over one step: x′ = decay (x + B y) + √(unit σ²) Z, and y′ = decay² y + unit σ². */
export interface StepCoefficients {
  readonly B: number;
  readonly decay: number;
  readonly unit: number;
}

export type Process = (from: number, to: number) => StepCoefficients;

/** Where x lies among the knots, from 0 to KNOTS − 1. */
export function knotPosition(x: number, deviation: number): number {
  const position = MIDDLE + (KNOTS_PER_UNIT * x) / (SOFTNESS * deviation + Math.abs(x));
  return Math.min(KNOTS - 1, Math.max(0, position));
}

export function localVariance({ deviation, variances }: Slice, x: number): number {
  const position = knotPosition(x, deviation);
  const j = Math.min(KNOTS - 2, Math.floor(position));
  return variances[j] + (position - j) * (variances[j + 1] - variances[j]);
}

/** Where a step finds its local variance: h times the state's deviation, and the slice's first knot in the table. */
export const SLICE = recordOf("softScale", "firstKnot");
/** The two knots around a state. */
const KNOT_PAIR = recordOf("below", "above");

/** `localVariance` in a kernel. */
export function tracedVariance(
  x: Float,
  { softScale, firstKnot }: Fields<typeof SLICE, Float>,
  lookup: (index: Int) => Reader,
): Float {
  const bounded = x.div(x.abs().add(softScale));
  const withinSlice = bounded
    .mul(KNOTS_PER_UNIT)
    .add(MIDDLE)
    .clamp(0, KNOTS - 1);
  const position = withinSlice.add(firstKnot);
  const knot = position.toInt();
  const { below, above } = KNOT_PAIR.read(lookup(knot));
  return above.sub(below).mul(position.sub(knot.toFloat())).add(below);
}

/** The kernels' table. A last knot's neighbour is read with weight 0. */
const sliceTable = (slices: readonly Slice[]): number[] => [...slices.flatMap(({ variances }) => variances), 0];

const KNOT_WEIGHTS = KNOT_PLACES.map((d, j) => normalPdf(d) * ((KNOT_PLACES[j + 1] ?? d) - (KNOT_PLACES[j - 1] ?? d)));
const WEIGHT_SUM = sumOf(KNOT_WEIGHTS);

/** The variance that a typical path meets. */
export const meanVariance = ({ variances }: Slice): number => dot(variances, KNOT_WEIGHTS) / WEIGHT_SUM;

/** One volatility for all times and states. It needs no steps between dates. */
export const constantSlice = (sigma: number): Slice => ({
  expiry: Infinity,
  deviation: 1,
  variances: new Array<number>(KNOTS).fill(sigma * sigma),
});

/** The slice in force just before `years`. */
export function sliceBefore(expiries: readonly number[], years: number): number {
  const index = expiries.findIndex((expiry) => years < expiry + SAME_TIME);
  return index < 0 ? expiries.length - 1 : index;
}

/** The fewest steps up to each expiry, and the longest step in years. Coarser steps could not produce a smile. */
const [STEPS_TO_EXPIRY, LONGEST_STEP] = [12, 0.25];

const between = (times: readonly number[], from: number, to: number): number[] =>
  times.filter((time) => time > from + SAME_TIME && time < to - SAME_TIME);

/** The ends of the steps from one time to a later one, with `refinement` times as many as usual. */
export function stepEnds(expiries: readonly number[], from: number, to: number, refinement = 1): number[] {
  const stops = [...between(expiries, from, to), to];
  return stops.flatMap((end, i) => {
    const start = stops[i - 1] ?? from;
    const expiry = expiries[sliceBefore(expiries, end)];
    const longest = Math.min(LONGEST_STEP, Math.max(end, expiry) / STEPS_TO_EXPIRY) / refinement;
    // Calendars make a year a few days long, which is no reason for another step.
    const count = expiry === Infinity ? 1 : Math.max(1, Math.ceil((end - start) / longest - 0.1));
    return Array.from({ length: count }, (_, j) => (j + 1 === count ? end : start + ((j + 1) * (end - start)) / count));
  });
}

/**
 * A local-volatility model's steps between dates, each with its slice, and the rough variance of x at each date. A step
 * also ends at each of `stops`.
 */
export function layOut(
  process: Process,
  slices: readonly Slice[],
  dates: readonly number[],
  refinement = 1,
  stops: readonly number[] = [],
): { transitions: Transition[]; deviations: number[]; lookup: number[] } {
  const expiries = slices.map(({ expiry }) => expiry);
  const typical = slices.map(meanVariance);
  const deviations = [0];
  const transitions = dates.slice(1).map((date, k) => {
    let variance = deviations[k] ** 2;
    let shocks: number[] = [];
    const ends = [...between(stops, dates[k], date), date].flatMap((end, i, all) =>
      stepEnds(expiries, all[i - 1] ?? dates[k], end, refinement),
    );
    const steps = ends.map((to, i) => {
      const from = ends[i - 1] ?? dates[k];
      const step = process(from, to);
      const slice = sliceBefore(expiries, to);
      variance = step.decay ** 2 * variance + step.unit * typical[slice];
      shocks = [...shocks.map((shock) => shock * step.decay), Math.sqrt(step.unit * typical[slice])];
      const { B, decay, unit } = step;
      const softScale = SOFTNESS * slices[slice].deviation;
      return { from, softScale, firstKnot: slice * KNOTS, B, decay, decaySquared: decay * decay, unit };
    });
    deviations.push(Math.sqrt(variance));
    return { steps, shocks };
  });
  return { transitions, deviations, lookup: sliceTable(slices) };
}
