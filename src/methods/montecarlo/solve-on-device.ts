/**
 * The backward pass on a GPU, queued whole: a second kernel solves each date's equations where their sums lie. Its
 * "paths" are the batch's rows. They are lined up at their last dates, so round r is r dates before each row's last.
 */
import { PATH_QUANTUM, withBuffers, type Device, type DeviceBuffer } from "../../../kernels/device.js";
import { recordOf } from "../../../kernels/record.js";
import type { Kernel } from "../../../kernels/trace.js";
import type { Float } from "../../../kernels/values.js";
import { passesHedgeOn, ratio } from "./coefficients.js";
import type { KernelShape } from "./plan.js";
import {
  equationsOf,
  REGRESSING,
  regressionKernel,
  RIDGE,
  type Equations,
  type NormalEquations,
} from "./regression.js";
import type { Stored } from "./solve-on-host.js";
import { FIT, fitWidth, type Basis } from "./strategy.js";

/**
 * What the host knows of a round beforehand: one over its step's unit (or 0, with nothing to hedge), whether it passes
 * its hedge on, and what scales its continuation, and a hedge of one unit, for the date before.
 */
const ROUND = recordOf("perStepUnit", "passesOn", "unitBefore", "stepUnitBefore");
const SOLVING = recordOf("round", "rows");

/**
 * By LDLᵀ, which takes no root. The ridge keeps every pivot above that share of its diagonal, so one that rounding
 * takes below half of it is held there. That is all that float32 needs, at any degree.
 */
function solve({ at, size, entries, prior }: NormalEquations, sum: (index: number) => Float): Float[] {
  const less = (from: Float, count: number, term: (k: number) => Float): Float =>
    Array.from({ length: count }, (_, k) => term(k)).reduce((rest, one) => rest.sub(one), from);
  const lower: Float[][] = [];
  const inversePivots: Float[] = [];
  const y: Float[] = [];
  for (let i = 0; i < size; i++) {
    const entry = (j: number): Float => sum(entries[i * size + j]).add(prior[i * size + j]);
    const scaled: Float[] = [];
    for (let j = 0; j < i; j++) scaled.push(less(entry(j), j, (k) => scaled[k].mul(lower[j][k])));
    lower.push(scaled.map((value, j) => value.mul(inversePivots[j])));
    const pivot = less(entry(i).mul(1 + RIDGE), i, (k) => scaled[k].mul(lower[i][k]));
    inversePivots.push(pivot.constant(1).div(pivot.max(entry(i).mul(RIDGE / 2))));
    y.push(less(sum(at + i), i, (k) => lower[i][k].mul(y[k])));
  }
  const x = new Array<Float>(size);
  for (let i = size - 1; i >= 0; i--)
    x[i] = less(y[i].mul(inversePivots[i]), size - 1 - i, (k) => lower[i + 1 + k][i].mul(x[i + 1 + k]));
  return x;
}

/**
 * Corrects a round's fit, and starts the next round's from it. The field `hedges` holds the latest hedge, for one unit.
 */
const solvingKernel = (shape: KernelShape, basis: Basis): Kernel => ({
  key: `solve: ${fitWidth(shape, basis)}, ${shape.payoff.regressors?.key}, ${basis.key}`,
  trace(g) {
    const { sumCount, systems } = equationsOf(shape, basis);
    const { round, rows } = g.params(SOLVING);
    const [fits, hedges] = [g.field("fits"), g.field("hedges")];
    const width = fitWidth(shape, basis);
    const slot = (ahead: number, offset: number): typeof round => round.add(ahead).mul(width).add(offset);
    const here = g.records("rounds", ROUND)(round.mul(rows).add(g.path));
    const sum = g.floats("sums")(g.path.mul(sumCount));
    const hedging = g.float(0).lt(here.perStepUnit);
    const passesOn = g.float(0).lt(here.passesOn);

    for (const system of systems) {
      solve(system, sum).forEach((correction, j) => {
        const offset = FIT.width + system.at + j;
        const provisional = fits.load(slot(0, offset));
        const fitted = provisional.add(correction.mul(1 / system.variance));
        fits.store(slot(0, offset), system.hedge ? hedging.select(fitted, provisional) : fitted);
        if (!system.hedge) return fits.store(slot(1, offset), fitted.mul(here.unitBefore));
        const latest = passesOn.select(fitted.mul(here.perStepUnit), hedges.load(g.int(offset)));
        hedges.store(g.int(offset), latest);
        fits.store(slot(1, offset), latest.mul(here.stepUnitBefore));
      });
    }
    return [];
  },
});

/** `rows` come longest first. It reads back once. */
export async function solveOnDevice(
  device: Device,
  rows: readonly Stored[],
  store: DeviceBuffer,
  paths: number,
  basis: Basis,
  { sumCount }: Equations,
): Promise<void> {
  const { shape } = rows[0].pass.plan;
  const width = fitWidth(shape, basis);
  const lanes = PATH_QUANTUM * Math.ceil(rows.length / PATH_QUANTUM);
  const dates = rows[0].pass.date + 1;
  const placeOf = (round: number, offset: number, row: number): number => (round * width + offset) * lanes + row;

  // `BackwardPass` has set each date's centre and scale. The coefficients start at 0, as the last date's stay.
  const start = new Float64Array((dates + 1) * width * lanes);
  const rounds = new Float64Array((dates + 1) * lanes * ROUND.width);
  rows.forEach(({ pass: { plan, strategy, date: last } }, row) => {
    plan.scales.forEach(({ unit, stepUnit }, date) => {
      const round = last - date;
      const before = plan.scales[Math.max(0, date - 1)];
      for (let offset = 0; offset < FIT.width; offset++)
        start[placeOf(round, offset, row)] = strategy[date * width + offset];
      ROUND.write(rounds, (round * lanes + row) * ROUND.width, {
        perStepUnit: ratio(1, stepUnit),
        passesOn: Number(passesHedgeOn(plan, date)),
        unitBefore: ratio(before.unit, unit),
        stepUnitBefore: before.stepUnit,
      });
    });
  });

  const solved = await withBuffers(async (keep) => {
    const zeros = (count: number): DeviceBuffer => keep(device.table(new Float64Array(count * lanes)));
    const buffers = {
      store,
      fits: keep(device.table(start)),
      rounds: keep(device.table(rounds)),
      hedges: zeros(width),
      sums: zeros(sumCount),
    };
    const [regression, solving] = [regressionKernel(shape, basis, true), solvingKernel(shape, basis)];
    for (let round = 1; round < dates; round++) {
      const active = rows.filter(({ pass }) => pass.date >= round);
      const params = REGRESSING.params(
        active.map(({ pass, firstSlot }, row) => ({
          firstSlot,
          date: pass.date - round,
          fitsAt: placeOf(round, 0, row),
          nextAt: placeOf(round - 1, 0, row),
          spacing: lanes,
        })),
      );
      await device.queue!(regression, { rows: active.length, paths, params, buffers }, buffers.sums);
      await device.queue!(solving, {
        rows: 1,
        paths: lanes,
        params: SOLVING.params([{ round, rows: lanes }]),
        buffers,
      });
    }
    return device.read(buffers.fits);
  });
  rows.forEach(({ pass: { strategy, date: last } }, row) => {
    for (let date = 0; date < last; date++) {
      for (let offset = FIT.width; offset < width; offset++)
        strategy[date * width + offset] = solved[placeOf(last - date, offset, row)];
    }
  });
}
