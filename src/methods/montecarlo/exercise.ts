/** When a fitted rule exercises, and at what state it turns from going on to exercising. */
import { withBuffers } from "../../../kernels/device.js";
import type { Kernel } from "../../../kernels/trace.js";
import type { Strategy } from "./coefficients.js";
import { summarise, type Estimate } from "./estimate.js";
import { GROUPS, STREAMS, type PathSource } from "./path-source.js";
import { DATE, dateWidth, type KernelShape, type Plan } from "./plan.js";
import type { Pricing } from "./price.js";
import { ExercisePolicy, fitWidth, type Basis } from "./strategy.js";
import { keptAt, meansOverPaths } from "./survival.js";
import { walk, walkParams } from "./walk.js";

export interface ExerciseDate {
  /** The share of paths that are exercised on this date, and not before. */
  readonly probability: Estimate;
  /** The model's first state where the rule turns, with its other states at their means. Undefined if out of reach. */
  readonly turn?: number;
}

/** The rule is read at so many states, out to so many standard deviations: a regression says little beyond its paths. */
const GRID = { points: 1024, reach: 3.5 };

/** Stores, for each date, the share that is exercised and then the states. */
const storingKernel = (shape: KernelShape, basis: Basis): Kernel => ({
  key: `exercise paths: ${shape.key}, ${basis.key}`,
  trace(g) {
    walk(g, shape, [g.float(1)], (here, [before]) => {
      const after = before.mul(keptAt(g, shape, basis, here));
      const values = [before.sub(after), ...here.state];
      values.forEach((value, i) => g.field("store").store(here.date.mul(values.length).add(i), value));
      return [after];
    });
    return [];
  },
});

/** A row for each date. It sums the first state's square, and then all that was stored. */
const summingKernel = (width: number): Kernel => ({
  key: `exercise sums: ${width}`,
  trace(g) {
    const values = Array.from({ length: width }, (_, i) => g.field("store").load(g.param(0).mul(width).add(i)));
    return [values[1].mul(values[1]), ...values];
  },
});

/** A row for each date, and a "path" for each point of the grid. `grids` holds each date's spacing and first point. */
const ruleKernel = (shape: KernelShape, basis: Basis): Kernel => ({
  key: `exercise rule: ${shape.key}, ${basis.key}`,
  trace(g) {
    const { dynamics, terms } = shape;
    const date = g.param(0);
    const grid = g.floats("grids")(date.mul(1 + dynamics.states));
    const state = Array.from({ length: dynamics.states }, (_, i) => grid(1 + i));
    state[0] = state[0].add(grid(0).mul(g.floats("places")(g.path)(0)));
    const record = g.floats("plans")(date.mul(dateWidth(shape)));
    const signal = dynamics.bond(state, record(DATE.bondParameter), (n) => record(DATE.strips + n), terms);
    const entry = g.floats("strategies")(date.mul(fitWidth(shape, basis)));
    const policy = new ExercisePolicy(basis, entry, signal, dynamics.secondary?.(state, record(DATE.bondParameter)));
    g.field("shares").store(date, policy.exercised());
    return [];
  },
});

/** For each of the plan's dates. `side` is +1 for a right that is used when rates are low, and −1 when they are high. */
export function exerciseDates(
  source: PathSource,
  plan: Plan,
  strategy: Strategy,
  side: 1 | -1,
  pricing: Pricing,
): Promise<ExerciseDate[]> {
  const { device } = source;
  const { shape, times } = plan;
  const width = 1 + shape.dynamics.states;
  const slots = width * times.length;
  const byDate = { rows: times.length, params: Uint32Array.from(times.keys()) };
  return withBuffers(async (keep) => {
    const [plans, strategies] = [plan.table, strategy].map((data) => keep(device.table(data)));
    const sampling = { ...pricing, stream: STREAMS.pricing, slots };
    const means = await meansOverPaths(source, plan, sampling, [times.length, 1 + width], (normals, paths) =>
      withBuffers(async (hold) => {
        const store = hold(device.field(slots, paths));
        await device.run(storingKernel(shape, pricing.basis), {
          rows: 1,
          paths,
          params: Uint32Array.from([...walkParams(plan, 0), 0]),
          buffers: { plans, strategies, normals, store },
        });
        return device.run(summingKernel(width), { ...byDate, paths, groups: GROUPS, buffers: { store } });
      }),
    );

    // Each grid starts out of the money, and runs into it.
    const grids = means.map((sums) => {
      const [square, , mean, ...others] = sums.map((sum) => summarise(sum).value);
      const reach = side * GRID.reach * Math.sqrt(Math.max(0, square - mean * mean));
      return [(-2 * reach) / (GRID.points - 1), mean + reach, ...others];
    });
    const shares = keep(device.field(times.length, GRID.points));
    await device.run(ruleKernel(shape, pricing.basis), {
      ...byDate,
      paths: GRID.points,
      buffers: {
        plans,
        strategies,
        shares,
        grids: keep(device.table(Float64Array.from(grids.flat()))),
        places: keep(device.table(Float64Array.from({ length: GRID.points }, (_, i) => i))),
      },
    });
    const all = await device.read(shares);
    return grids.map(([spacing, first], date) => {
      const row = all.subarray(date * GRID.points, (date + 1) * GRID.points);
      const i = row.findIndex((share) => share >= 0.5);
      const turn = i > 0 ? first + spacing * (i - (row[i] - 0.5) / (row[i] - row[i - 1])) : undefined;
      return { probability: means[date][1], turn };
    });
  });
}
