/**
 * Longstaff and Schwartz's backward pass ("Valuing American options by simulation", 2001), for many rows at once. Paths
 * stay on the device, and one round trip per date serves the whole batch. Each row has a regression of its own.
 */
import { withBuffers } from "../../kernels/device.js";
import { batchesOf, sharedSteps, slices, STREAMS, type PathSource, type Sampling } from "./path-source.js";
import { pack, type Guide, type Plan } from "./plan.js";
import { regressionKernel, regressionSolver, slotsPerDate, storingKernel } from "./regression.js";
import { continuationSize, ENTRY, entryWidth, type Basis } from "./strategy.js";
import { walkParams } from "./walk.js";

/** An entry for each of a plan's dates. */
export type Strategy = Float64Array;

export interface Fitting extends Omit<Sampling, "seed"> {
  readonly basis: Basis;
  /** The band over which exercise goes from none to all, in standard deviations of rates. */
  readonly band: number;
}

/** Over how many standard deviations of rates exercise goes from none to all: for a value, and for differences. */
export const BAND = { sharp: 0.02, smooth: 0.5 };

/** The most floats that one row's stored paths may take: half of the least buffer that WebGPU promises. */
const MAX_STORE = 1 << 24;
/** A standard deviation below this is rounding, per unit of notional. */
const NEGLIGIBLE = 1e-7;

const slotsOf = (plan: Plan): number => 1 + plan.times.length * slotsPerDate(plan.shape);

/** A quarter as many as price the row, within limits. It depends on nothing but the row's own size. */
function fittingPaths(paths: number, plan: Plan): number {
  const room = MAX_STORE / Math.max(slotsOf(plan), sharedSteps(plan.steps));
  return 2 ** Math.floor(Math.log2(Math.min(room, Math.max(1024, Math.min(1 << 16, paths / 4)))));
}

/** Sets where an entry's coordinate is centred, and how sharp its exercise is. */
function place(entry: Float64Array, { mean, deviation, focus, carry }: Guide, optimal: boolean, band: number): void {
  // The exercise boundary lies about that far in the money. Paths must lie on both sides of the centre.
  const wanted = focus + (optimal ? 1.25 * deviation : 0);
  const centre = Math.min(mean + 2 * deviation, Math.max(mean - 2 * deviation, wanted));
  entry[ENTRY.centre] = centre;
  entry[ENTRY.inverseDeviation] = deviation > NEGLIGIBLE ? 1 / deviation : 0;
  entry[ENTRY.level] = optimal ? Math.max(centre, 0) : focus;
  entry[ENTRY.inverseWidth] = 1 / Math.max(band * carry, NEGLIGIBLE);
}

const ratio = (unit: number, other: number): number => (other > NEGLIGIBLE ? unit / other : 0);

/** Takes over another entry's coefficients, scaled to this one's sizes. */
function inherit(entry: Float64Array, other: Float64Array, from: number, to: number, scale: number): void {
  for (let j = from; j < to; j++) entry[j] = other[j] * scale;
}

async function fitBatch(
  source: PathSource,
  plans: readonly Plan[],
  paths: number,
  fitting: Fitting,
): Promise<Strategy[]> {
  const { device } = source;
  const { basis, sampler, band } = fitting;
  const { shape } = plans[0];
  const width = entryWidth(shape, basis);
  const hedgesAt = ENTRY.coefficients + continuationSize(shape, basis);
  const solver = regressionSolver(shape, basis);
  const kernel = regressionKernel(shape, basis);
  const block = { firstGroup: 0, groups: 1, firstPoint: 0, points: paths };
  const normals = await source.normals({
    ...block,
    sampler,
    seed: 0,
    stream: STREAMS.fitting,
    steps: sharedSteps(plans[0].steps),
  });

  let slots = 0;
  const rows = plans.map((plan) => {
    const strategy = new Float64Array(plan.times.length * width);
    const entry = (date: number): Float64Array => strategy.subarray(date * width, (date + 1) * width);
    const last = plan.times.length - 1;
    plan.guides.forEach((guide, date) => place(entry(date), guide, shape.payoff.optimal, band));
    entry(last)[ENTRY.level] = 0;
    slots += slotsOf(plan);
    return { plan, strategy, entry, date: last, hedged: last, firstSlot: slots - slotsOf(plan) };
  });

  await withBuffers(async (keep) => {
    const store = keep(device.field(slots, paths));
    const { data, starts } = pack(plans.map((plan) => plan.table));
    await device.run(storingKernel(shape), {
      rows: rows.length,
      paths,
      params: Uint32Array.from(rows.flatMap(({ plan, firstSlot }, i) => [...walkParams(plan, starts[i]), firstSlot])),
      buffers: { plans: keep(device.table(data)), normals, store },
    });

    for (let active = rows; (active = active.filter((row) => row.date-- > 0)).length > 0;) {
      const entries = new Float64Array(2 * width * active.length);
      const params = new Uint32Array(3 * active.length);
      active.forEach(({ plan: { guides }, strategy, entry, date, hedged, firstSlot }, i) => {
        const [here, guide] = [entry(date), guides[date]];
        inherit(here, entry(date + 1), ENTRY.coefficients, hedgesAt, ratio(guide.unit, guides[date + 1].unit));
        inherit(here, entry(hedged), hedgesAt, width, ratio(guide.stepUnit, guides[hedged].stepUnit));
        entries.set(strategy.subarray(date * width, (date + 2) * width), 2 * width * i);
        params[3 * i] = firstSlot;
        params[3 * i + 1] = date;
        params[3 * i + 2] = 2 * width * i;
      });
      const sums = await withBuffers((hold) =>
        device.run(kernel, {
          rows: active.length,
          paths,
          params,
          buffers: { store, entries: hold(device.table(entries)) },
        }),
      );
      active.forEach((row, i) => {
        const hedging = row.plan.guides[row.date].stepUnit > NEGLIGIBLE;
        solver.correct(row.entry(row.date), sums.subarray(i * solver.sumCount, (i + 1) * solver.sumCount), hedging);
        if (hedging) row.hedged = row.date;
      });
    }
  });
  return rows.map((row) => row.strategy);
}

/**
 * Each plan's exercise rule and hedge, from paths that no price is taken on. They are the same under every seed, so the
 * standard error of a price covers everything that the seed changes.
 */
export async function fitStrategies(source: PathSource, plans: readonly Plan[], fitting: Fitting): Promise<Strategy[]> {
  const strategies = new Array<Strategy>(plans.length);
  for (const batch of batchesOf(plans, (plan) => fittingPaths(fitting.paths, plan))) {
    const paths = fittingPaths(fitting.paths, plans[batch[0]]);
    const slots = batch.reduce((most, i) => Math.max(most, slotsOf(plans[i]), plans[i].steps), 0);
    for (const slice of slices(batch, source.device.capacity / (slots * paths))) {
      const fitted = await fitBatch(
        source,
        slice.map((i) => plans[i]),
        paths,
        fitting,
      );
      slice.forEach((index, i) => (strategies[index] = fitted[i]));
    }
  }
  return strategies;
}

/**
 * A strategy for the same claim in a slightly moved market, with no new regression: its coefficients are held fixed in
 * standardised terms. The boundary and the hedge then follow the move roughly, which keeps differences quiet.
 */
export function heldFixed(strategy: Strategy, fitted: Plan, moved: Plan, { basis, band }: Fitting): Strategy {
  const width = entryWidth(fitted.shape, basis);
  const hedgesAt = ENTRY.coefficients + continuationSize(fitted.shape, basis);
  const held = strategy.slice();
  moved.guides.forEach((guide, date) => {
    const entry = held.subarray(date * width, (date + 1) * width);
    const { unit, stepUnit } = fitted.guides[date];
    if (date < moved.guides.length - 1) place(entry, guide, moved.shape.payoff.optimal, band);
    inherit(entry, entry, ENTRY.coefficients, hedgesAt, ratio(guide.unit, unit) || 1);
    inherit(entry, entry, hedgesAt, width, ratio(guide.stepUnit, stepUnit));
  });
  return held;
}
