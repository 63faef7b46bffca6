/**
 * A yearly allowance on the book's paths. Its value depends on what the path has prepaid so far, which a regression on
 * the rates cannot see. So the lattice solves it, and each path reads its decisions and values from the lattice's
 * tables.
 */
import type { Fields } from "../../kernels/record.js";
import { envelopeOf } from "../contracts/envelope.js";
import { ownBalanceAt, type Option } from "../contracts/linear/form.js";
import { SAME_TIME } from "../market/dates/schedule.js";
import { interpolate } from "../math/interpolation.js";
import { exercises, type Exercise } from "../methods/lattice/exercise.js";
import { hullWhiteLattice, type HullWhiteLattice } from "../methods/lattice/hull-white-lattice.js";
import { dateAt, nodesAt } from "../methods/lattice/lattice.js";
import { amortisingValues, type AllowanceTable } from "../methods/lattice/partial-amortising.js";
import type { Allowance } from "../methods/lattice/partial-interest-only.js";
import type { HullWhite } from "../models/hull-white/model.js";
import { INTERVALS, STATES, TABLE_SIZE, type ALLOWANCE_DATE } from "./allowance-kernel.js";
import type { PathGrid } from "./grid.js";
import type { PositionPart } from "./position.js";
import { datesThrough } from "./through-dates.js";

/** One date of a loan, as `allowanceKernel` reads it. Only a date on which the loan is valued has `values`. */
export interface AllowanceDate extends Omit<Fields<typeof ALLOWANCE_DATE>, "table"> {
  readonly boundaries: Float64Array;
  readonly values?: Float64Array;
}

/** The lattice's density. An exercise boundary needs a finer lattice than a value does. */
const DENSITY = 3;
/** A table's states reach this many standard deviations to each side. */
const REACH = 4.5;
/** A state that no path reaches. */
const FAR = 1e6;

/** The state below which `gains` are positive. */
function boundaryOf(gains: Float64Array, states: readonly number[]): number {
  const i = gains.findLastIndex((gain) => gain > 0);
  if (i < 0) return -FAR;
  if (i === gains.length - 1) return FAR;
  return states[i] + ((states[i + 1] - states[i]) * gains[i]) / (gains[i] - gains[i + 1]);
}

/** Adds the values of holding on, times `weight`, to a date's table. `states` are those of the lattice's nodes. */
function addValues(
  { values, lowest, spacing }: AllowanceDate,
  weight: number,
  table: AllowanceTable,
  states: readonly number[],
): void {
  if (!values) return;
  let at = 0;
  for (const open of [0, 1]) {
    for (let point = 0; point <= INTERVALS; point++) {
      const layer = table.values.subarray(table.offset(open, point));
      for (let j = 0; j < STATES; j++) values[at++] += weight * interpolate(states, layer, lowest + j * spacing);
    }
  }
}

const statesAt = (lattice: HullWhiteLattice, n: number): number[] =>
  Array.from({ length: nodesAt(lattice, n) }, (_, i) => lattice.stateAt(n, i));

/** A loan's dates: those of its rights, and those of the valuation `times` that come before the last right. */
export function allowanceDates(
  option: Option,
  policy: Allowance,
  { curve, spread }: PositionPart,
  times: readonly number[],
  grid: PathGrid,
): AllowanceDate[] {
  const model = grid.model as HullWhite;
  const through = datesThrough(option, times);
  const decisions = through.map(({ time }) => time);
  const lattice = hullWhiteLattice(model, grid.market.discountCurve, decisions, grid.horizon, DENSITY);
  const years = through.map(({ right }) => policy.years[right]);
  const dates = through.map(({ right, time }, k): AllowanceDate => {
    const reach = REACH * Math.sqrt(model.variance(time));
    const valued = times.some((other) => Math.abs(other - time) < SAME_TIME);
    return {
      date: grid.dateOf(time),
      opensYear: Number(years[k] !== years[k - 1]),
      share: policy.allowance / ownBalanceAt(option, right),
      lowest: -reach,
      // Today there is one state, and any spacing will do.
      spacing: (2 * reach) / (STATES - 1) || 1,
      boundaries: new Float64Array(INTERVALS + 1).fill(-FAR),
      values: valued ? new Float64Array(TABLE_SIZE) : undefined,
    };
  });

  for (const [own, weight] of envelopeOf(option, curve, false)) {
    const open = exercises(lattice, own, spread);
    const rights = through.map(({ right, time, closed }): Exercise => {
      const date = dateAt(lattice, time);
      return closed ? { ...open[right], date, payoffs: new Float64Array(nodesAt(lattice, date)) } : open[right];
    });
    amortisingValues(lattice, rights, { ...policy, years }, { parts: 1, intervals: INTERVALS }, 0, (table, k) => {
      const { time, closed } = through[k];
      const states = statesAt(lattice, rights[k].date);
      // The lattice's values carry the spread's discount to their date.
      addValues(dates[k], weight * Math.exp(spread * time), table, states);
      if (own !== option || closed) return;
      const { boundaries, share } = dates[k];
      boundaries.set(boundaries.map((_, point) => boundaryOf(table.gains(Math.max(1, point), share), states)));
    });
  }
  return dates;
}
