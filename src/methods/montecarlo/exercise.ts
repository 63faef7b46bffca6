/** When a fitted rule exercises, and at what state it turns from going on to exercising. */
import { withBuffers } from "../../../kernels/device.js";
import { recordOf } from "../../../kernels/record.js";
import type { Kernel } from "../../../kernels/trace.js";
import type { Strategy } from "./coefficients.js";
import { summarise, type Estimate } from "./estimate.js";
import { GROUPS, STREAMS, type PathSource } from "./path-source.js";
import { dateWidth, type KernelShape, type Plan } from "./plan.js";
import type { Pricing } from "./price.js";
import { lonePricing, PRICING } from "./price.js";
import { ExercisePolicy, fitWidth, type Basis } from "./strategy.js";
import { keptAt, meansOverPaths } from "./survival.js";
import { stateFields, stateNames, valuesAt, walk, withStates } from "./walk.js";

export interface ExerciseOnDate {
  /** The share of paths that are exercised on this date, and not before. */
  readonly probability: Estimate;
  /** The model's first state where the rule turns, with its other states at their means. Undefined if out of reach. */
  readonly turn?: number;
}

/**
 * The rule is read at so many states, out to so many standard deviations: a regression says little beyond its paths.
 */
const GRID = { points: 1024, reach: 3.5 };

/**
 * A stored path's exercised share at a date, and the spacing of a date's grid. The model's states follow each record.
 */
const EXERCISED = recordOf("share");
const RULE_GRID = recordOf("spacing");
const BY_DATE = recordOf("date");

const storingKernel = (shape: KernelShape, basis: Basis): Kernel => ({
  key: `exercise paths: ${shape.key}, ${basis.key}`,
  trace(g) {
    const dates = g.fieldRecords("store", withStates(EXERCISED, shape));
    walk(g, shape, [g.float(1)], (here, [before]) => {
      const after = before.mul(keptAt(g, shape, basis, here));
      dates.store(here.date, { share: before.sub(after), ...stateFields(here.state) });
      return [after];
    });
    return [];
  },
});

/** A row for each date. It sums the first state's square, the share exercised, and the states. */
const summingKernel = (shape: KernelShape): Kernel => ({
  key: `exercise sums: ${shape.dynamics.states}`,
  trace(g) {
    const stored = g.fieldRecords("store", withStates(EXERCISED, shape)).load(g.params(BY_DATE).date);
    const [x, ...others] = stateNames(shape).map((name) => stored[name]);
    return [x.mul(x), stored.share, x, ...others];
  },
});

/** A row for each date, and a "path" for each point of its grid. */
const ruleKernel = (shape: KernelShape, basis: Basis): Kernel => ({
  key: `exercise rule: ${shape.key}, ${basis.key}`,
  trace(g) {
    const { date } = g.params(BY_DATE);
    const grid = g.records("grids", withStates(RULE_GRID, shape))(date);
    const [first, ...others] = stateNames(shape).map((name) => grid[name]);
    const x = first.add(grid.spacing.mul(g.array("places")(g.path)));
    const {
      strips: [exercise],
      secondary,
    } = valuesAt(shape, g.floats("plans")(date.mul(dateWidth(shape))), [x, ...others]);
    const fit = g.floats("strategies")(date.mul(fitWidth(shape, basis)));
    g.field("shares").store(date, new ExercisePolicy(shape, basis, fit, { exercise, secondary }).exercised());
    return [];
  },
});

/**
 * For each of the plan's dates. `side` is +1 for a right that is used when rates are low, and −1 when they are high.
 */
export function exerciseDates(
  source: PathSource,
  plan: Plan,
  strategy: Strategy,
  side: 1 | -1,
  pricing: Pricing,
): Promise<ExerciseOnDate[]> {
  const { device } = source;
  const { shape, times } = plan;
  const { width } = withStates(EXERCISED, shape);
  const slots = width * times.length;
  const byDate = { rows: times.length, params: BY_DATE.params(times.map((_, date) => ({ date }))) };
  return withBuffers(async (keep) => {
    const [plans, strategies] = [plan.table, strategy].map((data) => keep(device.table(data)));
    const sampling = { ...pricing, stream: STREAMS.pricing, slots };
    const means = await meansOverPaths(source, plan, sampling, [times.length, 1 + width], (normals, paths) =>
      withBuffers(async (hold) => {
        const store = hold(device.field(slots, paths));
        await device.run(storingKernel(shape, pricing.basis), {
          rows: 1,
          paths,
          params: PRICING.params([lonePricing(plan)]),
          buffers: { plans, strategies, normals, store },
        });
        return device.run(summingKernel(shape), { ...byDate, paths, groups: GROUPS, buffers: { store } });
      }),
    );

    // Each grid starts out of the money, and runs into it.
    const grids = means.map((sums) => {
      const [square, , mean, ...others] = sums.map((sum) => summarise(sum).value);
      const reach = side * GRID.reach * Math.sqrt(Math.max(0, square - mean * mean));
      return { spacing: (-2 * reach) / (GRID.points - 1), state: [mean + reach, ...others] };
    });
    const shares = keep(device.field(times.length, GRID.points));
    await device.run(ruleKernel(shape, pricing.basis), {
      ...byDate,
      paths: GRID.points,
      buffers: {
        plans,
        strategies,
        shares,
        grids: keep(
          device.table(
            withStates(RULE_GRID, shape).table(grids.map(({ spacing, state }) => ({ spacing, ...stateFields(state) }))),
          ),
        ),
        places: keep(device.table(Float64Array.from({ length: GRID.points }, (_, i) => i))),
      },
    });
    const all = await device.read(shares);
    return grids.map(({ spacing, state: [first] }, date) => {
      const row = all.subarray(date * GRID.points, (date + 1) * GRID.points);
      const i = row.findIndex((share) => share >= 0.5);
      const turn = i > 0 ? first + spacing * (i - (row[i] - 0.5) / (row[i] - row[i - 1])) : undefined;
      return { probability: means[date][1], turn };
    });
  });
}
