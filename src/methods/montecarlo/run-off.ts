/**
 * What the pricing paths say of a right's use. A strip is linear in its series, so the deflated means of the series'
 * own functions, weighted by a share of the contract, give the value of any flows on that share.
 */
import { withBuffers, type Device, type DeviceBuffer } from "../../../kernels/device.js";
import { recordOf } from "../../../kernels/record.js";
import type { Kernel } from "../../../kernels/trace.js";
import type { Flows } from "../../contracts/linear/form.js";
import { TAIL, type RunOff } from "../../contracts/run-off.js";
import { presentValue } from "../../contracts/strips.js";
import type { Curve } from "../../market/types.js";
import { quantileIn } from "../../math/statistics.js";
import { batchesByKernel, endToEnd, sharedSteps, slices } from "./batches.js";
import type { Strategy } from "./coefficients.js";
import { exactly, type Estimate } from "./estimate.js";
import { GROUPS, STREAMS, type PathSource } from "./path-source.js";
import { firstClaimDate, pack, type KernelShape, type Plan } from "./plan.js";
import { policyAt, PRICING, type Pricing } from "./price.js";
import { rowMeans } from "./row-means.js";
import type { Basis } from "./strategy.js";
import { keptAt } from "./survival.js";
import { deflatorAfter, walk, walkParams } from "./walk.js";

/**
 * The tallies of one date. The means for the share that stays or has gone follow, and then those for the share used.
 */
const TALLIES = recordOf("alive", "cash");
const widthOf = ({ terms }: KernelShape): number => TALLIES.width + 2 * terms;

/** The paths that give a percentile. */
const RANGE_PATHS = 1024;

export interface Exercised {
  readonly plan: Plan;
  readonly strategy: Strategy;
}

export interface RunOffOptions {
  /**
   * Whether to sum the share that stays, and not the share that has gone. A loan's flows are quieter that way, and an
   * option's the other.
   */
  readonly staying: boolean;
  /** Whether to take the percentiles too. */
  readonly ranges: boolean;
}

/** The 5th and 95th percentiles. */
export type Range = readonly [low: number, high: number];

export interface SimulatedRunOff extends RunOff {
  /** What a right pays by itself, as a caplet does. */
  cash(right: number): Estimate;
}

const SURVIVING = PRICING.extend("firstSlot");

const survivalKernel = (shape: KernelShape, basis: Basis): Kernel => ({
  key: `survival: ${shape.key}, ${basis.key}`,
  trace(g) {
    walk(g, shape, [g.float(1)], (here, [before]) => {
      const after = before.mul(keptAt(g, shape, basis, here));
      g.field("alive").store(
        here.date.add(g.params(SURVIVING).firstSlot),
        here.ledger ? after.mul(here.ledger.balance) : after,
      );
      return [after];
    });
    return [];
  },
});

/** The percentiles, by date, of some rows that share a kernel. */
function rangesTogether(
  device: Device,
  rows: readonly Exercised[],
  basis: Basis,
  normals: DeviceBuffer,
): Promise<Range[][]> {
  const plans = pack(rows.map(({ plan }) => plan.table));
  const strategies = pack(rows.map(({ strategy }) => strategy));
  const { starts, end } = endToEnd(rows.map(({ plan }) => plan.times.length));
  const params = SURVIVING.params(
    rows.map(({ plan }, i) => ({
      ...walkParams(plan, plans.starts[i]),
      strategiesAt: strategies.starts[i],
      firstSlot: starts[i],
    })),
  );
  return withBuffers(async (keep) => {
    const alive = keep(device.field(end, RANGE_PATHS));
    await device.run(survivalKernel(rows[0].plan.shape, basis), {
      rows: rows.length,
      paths: RANGE_PATHS,
      params,
      buffers: {
        plans: keep(device.table(plans.data)),
        strategies: keep(device.table(strategies.data)),
        normals,
        alive,
      },
    });
    const all = await device.read(alive);
    return rows.map(({ plan }, i) =>
      plan.times.map((_, date): Range => {
        const from = (starts[i] + date) * RANGE_PATHS;
        const shares = all.subarray(from, from + RANGE_PATHS);
        return [quantileIn(shares, TAIL), quantileIn(shares, 1 - TAIL)];
      }),
    );
  });
}

/** By row and then by its plan's date: the range of the share that is left, or with a ledger of the balance. */
export async function rangesOf(
  source: PathSource,
  rows: readonly Exercised[],
  { basis, seed, sampler }: Pricing,
): Promise<Range[][]> {
  const { device } = source;
  const draw = { firstGroup: 0, groups: 1, firstPoint: 0, points: RANGE_PATHS, seed, sampler, stream: STREAMS.pricing };
  const found = new Map<Exercised, Range[]>();
  for (const alike of batchesByKernel(rows)) {
    const steps = sharedSteps(alike[0].plan.steps);
    const normals = await source.normals({ ...draw, steps });
    for (const batch of slices(alike, device.capacity / (steps * RANGE_PATHS))) {
      const ranges = await rangesTogether(device, batch, basis, normals);
      batch.forEach((row, i) => found.set(row, ranges[i]));
    }
  }
  return rows.map((row) => found.get(row)!);
}

function runOffOf(
  plan: Plan,
  curve: Curve,
  staying: boolean,
  means: Float64Array,
  ranges?: readonly Range[],
): SimulatedRunOff {
  const { shape, times, seriesOf, series } = plan;
  const idle = firstClaimDate(plan);
  const stride = means.length / GROUPS;
  const placeOf = (right: number, offset: number): number => 1 + (right + idle) * widthOf(shape) + offset;
  const tally = (right: number, offset: number): Estimate =>
    exactly(0).map((_, group) => means[group * stride + placeOf(right, offset)]);
  function worth(right: number, flows: Flows, offset: number): Estimate {
    const time = times[right + idle];
    const strip = { time, firstFlow: 0, endFlow: flows.times.length, strike: 0, strikeTime: time };
    const [{ coefficients }] = seriesOf(flows, [strip], curve);
    const sums = exactly(0);
    for (let group = 0, at = placeOf(right, offset); group < GROUPS; group++, at += stride)
      for (let n = 0; n < coefficients.length; n++) sums[group] += coefficients[n] * means[at + n];
    return sums;
  }
  return {
    estimates: GROUPS,
    alive: series.map((_, right) => tally(right, TALLIES.offsets.alive)),
    cash: (right) => tally(right, TALLIES.offsets.cash),
    gone(right, flows) {
      const [summed, whole] = [worth(right, flows, TALLIES.width), presentValue(flows, curve)];
      return staying ? summed.map((stays) => whole - stays) : summed;
    },
    used: (right, flows) => worth(right, flows, TALLIES.width + shape.terms),
    range: ranges && ((right) => ranges[right + idle]),
  };
}

/** Each row's run-off, on the `curve` that discounts its flows. The results are large, so pass few rows at a time. */
export async function simulatedRunOffs(
  source: PathSource,
  rows: readonly (Exercised & { readonly curve: Curve })[],
  pricing: Pricing,
  { staying, ranges }: RunOffOptions,
): Promise<SimulatedRunOff[]> {
  const { basis } = pricing;
  const [plans, strategies] = [rows.map(({ plan }) => plan), rows.map(({ strategy }) => strategy)];
  const means = await rowMeans(source, plans, { strategies }, pricing, {
    key: `run-off ${staying}, ${basis.key}`,
    params: PRICING,
    talliesOf: widthOf,
    trace(g, shape, counted) {
      const { dynamics, terms } = shape;
      walk(g, shape, [g.float(1), counted], (here, [before, deflator]) => {
        const { cash, keep } = policyAt(g, shape, basis, here).settle(here.given);
        const after = before.mul(keep);
        const at = here.date.mul(widthOf(shape));
        g.tally(at.add(TALLIES.offsets.alive), after.mul(counted));
        g.tally(at.add(TALLIES.offsets.cash), cash.mul(before).mul(deflator));
        [staying ? after : after.neg().add(1), before.sub(after)].forEach((share, i) => {
          for (let n = 0; n < terms; n++) {
            const term = dynamics.bond(here.state, here.bondParameter, (m) => g.float(Number(m === n)), terms);
            g.tally(at.add(TALLIES.width + i * terms + n), share.mul(deflator).mul(term));
          }
        });
        return [after, deflatorAfter(here, deflator)];
      });
      return g.float(0);
    },
  });
  const found = ranges ? await rangesOf(source, rows, pricing) : [];
  return rows.map(({ plan, curve }, i) => runOffOf(plan, curve, staying, means[i], found[i]));
}
