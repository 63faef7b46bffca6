/**
 * What the pricing paths say of a right's use. A strip is linear in its series, so the deflated means of the series' own
 * functions, weighted by a share of the contract, give the value of any flows on that share.
 */
import { withBuffers } from "../../../kernels/device.js";
import { recordOf } from "../../../kernels/record.js";
import type { Kernel } from "../../../kernels/trace.js";
import type { Flows } from "../../contracts/linear/form.js";
import { TAIL, type RunOff } from "../../contracts/run-off.js";
import { presentValue } from "../../contracts/strips.js";
import type { Curve } from "../../market/types.js";
import { quantileIn } from "../../math/statistics.js";
import { sharedSteps } from "./batches.js";
import type { Strategy } from "./coefficients.js";
import { exactly, type Estimate } from "./estimate.js";
import { GROUPS, STREAMS, type PathSource } from "./path-source.js";
import type { KernelShape, Plan } from "./plan.js";
import { lonePricing, policyAt, PRICING, type Pricing } from "./price.js";
import { rowMeans } from "./row-means.js";
import type { Basis } from "./strategy.js";
import { keptAt } from "./survival.js";
import { walk } from "./walk.js";

/** The tallies of one date. The means for the share that stays or has gone follow, and then those for the share used. */
const TALLIES = recordOf("alive", "cash");
const widthOf = ({ terms }: KernelShape): number => TALLIES.width + 2 * terms;

/** The paths that give a percentile. */
const RANGE_PATHS = 1024;

export interface Exercised {
  readonly plan: Plan;
  readonly strategy: Strategy;
  readonly curve: Curve;
  /**
   * Whether to sum the share that stays, and not the share that has gone. A loan's flows are quieter that way, and an
   * option's the other.
   */
  readonly staying: boolean;
}

export interface SimulatedRunOff extends RunOff {
  /** What a right pays by itself, as a caplet does. */
  cash(right: number): Estimate;
}

const survivalKernel = (shape: KernelShape, basis: Basis): Kernel => ({
  key: `survival: ${shape.key}, ${basis.key}`,
  trace(g) {
    walk(g, shape, [g.float(1)], (here, [before]) => {
      const after = before.mul(keptAt(g, shape, basis, here));
      g.field("alive").store(here.date, here.ledger ? after.mul(here.ledger.balance) : after);
      return [after];
    });
    return [];
  },
});

/** By the plan's date: the 5th and 95th percentiles of the share that is left, or with a ledger of the balance. */
export async function rangesOf(
  source: PathSource,
  { plan, strategy }: Pick<Exercised, "plan" | "strategy">,
  { basis, seed, sampler }: Pricing,
): Promise<(date: number) => readonly [low: number, high: number]> {
  const { device } = source;
  const block = { firstGroup: 0, groups: 1, firstPoint: 0, points: RANGE_PATHS };
  const normals = await source.normals({
    ...block,
    seed,
    sampler,
    steps: sharedSteps(plan.steps),
    stream: STREAMS.pricing,
  });
  return withBuffers(async (keep) => {
    const alive = keep(device.field(plan.times.length, RANGE_PATHS));
    await device.run(survivalKernel(plan.shape, basis), {
      rows: 1,
      paths: RANGE_PATHS,
      params: PRICING.params([lonePricing(plan)]),
      buffers: { plans: keep(device.table(plan.table)), strategies: keep(device.table(strategy)), normals, alive },
    });
    const all = await device.read(alive);
    return (date) => {
      const shares = all.subarray(date * RANGE_PATHS, (date + 1) * RANGE_PATHS);
      return [quantileIn(shares, TAIL), quantileIn(shares, 1 - TAIL)];
    };
  });
}

function runOffOf({ plan, curve, staying }: Exercised, means: Float64Array, range?: RunOff["range"]): SimulatedRunOff {
  const { shape, times, seriesOf, series } = plan;
  const idle = times.length - series.length;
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
    range: range && ((right) => range(right + idle)),
  };
}

/** One at a time, since each is large. With `ranges`, each has its percentiles. */
export async function simulatedRunOff(
  source: PathSource,
  own: Exercised,
  pricing: Pricing,
  ranges: boolean,
): Promise<SimulatedRunOff> {
  const { basis } = pricing;
  const [means] = await rowMeans(source, [own.plan], { strategies: [own.strategy] }, pricing, {
    key: `run-off ${own.staying}, ${basis.key}`,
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
        [own.staying ? after : after.neg().add(1), before.sub(after)].forEach((share, i) => {
          for (let n = 0; n < terms; n++) {
            const term = dynamics.bond(here.state, here.bondParameter, (m) => g.float(Number(m === n)), terms);
            g.tally(at.add(TALLIES.width + i * terms + n), share.mul(deflator).mul(term));
          }
        });
        return [after, here.onward ? deflator.mul(here.onward.discount) : deflator];
      });
      return g.float(0);
    },
  });
  return runOffOf(own, means, ranges ? await rangesOf(source, own, pricing) : undefined);
}
