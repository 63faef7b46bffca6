/**
 * Andersen and Broadie's dual bound ("Primal-dual simulation algorithm for pricing multidimensional American options",
 * 2004). Along an outer path let Eₖ be the deflated exercise value, Qₖ the deflated value of going on under the fitted
 * strategy, from inner paths, and Lₖ = pₖ Eₖ + (1 − pₖ) Qₖ for the share pₖ that the strategy exercises. The true value
 * exceeds the strategy's by at most the mean of
 *
 *     maxₖ [ Eₖ − Lₖ − Σ_{j<k} (Lⱼ − Qⱼ) ]
 *
 * Noise in Q only raises that, so the bound holds however few the inner paths.
 */
import { withBuffers } from "../../../kernels/device.js";
import { RecordLayout, recordOf, type Fields } from "../../../kernels/record.js";
import type { Kernel } from "../../../kernels/trace.js";
import { sharedSteps, slices } from "./batches.js";
import type { Strategy } from "./coefficients.js";
import type { Estimate } from "./estimate.js";
import { GROUPS, STREAMS, type PathSource } from "./path-source.js";
import type { KernelShape, Plan } from "./plan.js";
import { lonePricing, pathValue, policyAt, PRICING, type Pricing } from "./price.js";
import { placesFrom, type Basis } from "./strategy.js";
import { deflatorAfter, stateFields, walk, withStates } from "./walk.js";

/** An outer path at one date. The model's states follow, and then what the rule remembered on arrival. */
const OUTER = recordOf("exercise", "share", "deflator");
const memoryNames = ({ payoff }: KernelShape): string[] => placesFrom(0, payoff.memory).map((i) => `memory${i}`);
const outerRecord = (shape: KernelShape): RecordLayout<string> =>
  withStates(OUTER, shape).extend(...memoryNames(shape));
/** The inner path steps that a bound at the default accuracy may take, about a second of one core. */
const STEP_BUDGET = 2 ** 28;
const OUTER_POINTS = 64;

const outerKernel = (shape: KernelShape, basis: Basis): Kernel => ({
  key: `outer: ${shape.key}, ${basis.key}`,
  trace(g) {
    walk(g, shape, [g.float(1)], (here, [deflator]) => {
      // Cash that is paid either way moves both sides of the bound alike.
      const exercise = here.choice?.gain ?? here.strips[0];
      const memory = Object.fromEntries(memoryNames(shape).map((name, i) => [name, here.remembered[i]]));
      const share = policyAt(g, shape, basis, here).exercised();
      const outer = g.fieldRecords("outer", outerRecord(shape));
      outer.store(here.date, { exercise, share, deflator, ...stateFields(here.state), ...memory });
      return [deflatorAfter(here, deflator)];
    });
    return [];
  },
});

const innerKernel = (shape: KernelShape, basis: Basis): Kernel => ({
  key: `inner: ${shape.key}, ${basis.key}`,
  trace: (g) => [pathValue(g, shape, basis, true)],
});

/** How much more than the strategy's value an optimal holder could get, at most. */
export async function dualityGap(
  source: PathSource,
  plan: Plan,
  strategy: Strategy,
  { basis, seed, sampler, paths }: Pricing,
): Promise<Estimate> {
  const { device } = source;
  const { shape, times } = plan;
  const steps = sharedSteps(plan.steps);
  const { width } = outerRecord(shape);
  // Long schedules spend the budget on fewer outer paths first, since inner noise widens the bound and outer does not.
  const affordable = (STEP_BUDGET * (paths / 2 ** 14)) / (GROUPS * times.length * Math.max(1, plan.steps) * 0.25);
  const innerPaths = 2 ** Math.round(Math.log2(Math.min(1024, Math.max(256, affordable / 32))));
  const outerPoints = Math.min(OUTER_POINTS, Math.max(4, Math.floor(affordable / innerPaths)));
  const outerPaths = GROUPS * OUTER_POINTS;

  return withBuffers(async (keep) => {
    const strategies = keep(device.table(strategy));
    const draw = { sampler, seed, steps, firstPoint: 0 };
    const outer = keep(device.field(times.length * width, outerPaths));
    await device.run(outerKernel(shape, basis), {
      rows: 1,
      paths: outerPaths,
      params: PRICING.params([lonePricing(plan)]),
      buffers: {
        plans: keep(device.table(plan.table)),
        strategies,
        outer,
        normals: await source.normals({
          ...draw,
          stream: STREAMS.outer,
          firstGroup: 0,
          groups: GROUPS,
          points: OUTER_POINTS,
        }),
      },
    });
    const stored = await device.read(outer);
    const read = (path: number, date: number, slot: number): number =>
      stored[(date * width + slot) * outerPaths + path];

    const gaps = new Float64Array(GROUPS);
    for (let group = 0; group < GROUPS; group++) {
      // No one exercises out of the money, so only the other dates need inner paths.
      const states: number[] = [];
      const stops: { path: number; date: number; params: Fields<typeof PRICING>; waiting: number }[] = [];
      for (let path = group * OUTER_POINTS; path < group * OUTER_POINTS + outerPoints; path++) {
        for (let date = 0; date < times.length; date++) {
          const { exercise, share } = OUTER.read((slot) => read(path, date, slot));
          const isIdle = plan.scales[date].closed || (shape.payoff.optimal && exercise <= 0 && share === 0);
          if (isIdle && date < times.length - 1) continue;
          const params = lonePricing(plan, { date, startAt: plan.table.length + states.length });
          for (let slot = OUTER.width; slot < width; slot++) states.push(read(path, date, slot));
          stops.push({ path, date, params, waiting: 0 });
        }
      }
      const table = new Float64Array(plan.table.length + states.length);
      table.set(plan.table);
      table.set(states, plan.table.length);
      const normals = await source.normals({
        ...draw,
        stream: STREAMS.inner,
        firstGroup: group,
        groups: 1,
        points: innerPaths,
      });
      const buffers = { plans: keep(device.table(table)), strategies, normals };
      for (const slice of slices(stops, device.stepBudget / (innerPaths * steps))) {
        const params = PRICING.params(slice.map((stop) => stop.params));
        const sums = await device.run(innerKernel(shape, basis), {
          rows: slice.length,
          paths: innerPaths,
          params,
          buffers,
        });
        slice.forEach((stop, i) => (stop.waiting = sums[i] / innerPaths));
      }

      let worst = -Infinity;
      let spent = 0;
      for (const { path, date, waiting } of stops) {
        const { exercise, share, deflator } = OUTER.read((slot) => read(path, date, slot));
        const last = date === times.length - 1;
        const held = share * exercise + (1 - share) * waiting;
        const best = plan.scales[date].closed ? 0 : last ? Math.max(exercise, 0) : exercise;
        worst = Math.max(worst, deflator * (best - held) - spent);
        spent += deflator * (held - waiting);
        if (!last) continue;
        gaps[group] += Math.max(worst, 0) / outerPoints;
        [worst, spent] = [-Infinity, 0];
      }
    }
    return gaps;
  });
}
