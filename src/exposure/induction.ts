/**
 * An option's value of going on at each of its dates, by backward induction on a grid of states. It takes the model's
 * own steps, each by quadrature, so it serves every model. It cannot serve a payoff that remembers its path.
 *
 * A regression would do for a rule of exercise. As a value it is tens of basis points out on single paths, and two
 * options that offset each other would show that as exposure.
 */
import { withBuffers, type Device } from "../../kernels/device.js";
import { recordOf } from "../../kernels/record.js";
import type { Kernel, Reader } from "../../kernels/trace.js";
import { Float } from "../../kernels/values.js";
import { DATE, dateWidth, payoffAt, type KernelShape, type Plan } from "../methods/montecarlo/plan.js";
import { settleAt, valuesAt } from "../methods/montecarlo/walk.js";
import { DRAW, GridMaker, type InductionStep } from "./grid-maker.js";
import { nodesOf, STATE_GRID, stateAt, valueOnGrid, type StateGrid } from "./state-grid.js";

/** The values of going on at a grid's nodes. `gains` are what exercise would add, where the grid is a date's. */
export interface Layer {
  readonly grid: StateGrid;
  readonly values: Float64Array;
  readonly gains: Float64Array;
}

/** Far from the paths a bond's series may give anything. No option is worth this many notionals. */
const MOST_VALUE = 1e4;

/** `cosine` and `sine` turn a draw into the model's two shocks. */
const STEP = recordOf("discount", "cosine", "sine");
const INDUCING = recordOf("stepAt", "dateAt", "nextDateAt", "lookupAt", "draws");
const INDUCED = recordOf("value", "gain");

/** What is paid at a date, and the share that lives on, given the value of going on. */
export function settleWith(
  shape: KernelShape,
  date: Reader,
  state: readonly Float[],
  goingOn: Float,
): { cash: Float; keep: Float } {
  const { strips, given, record } = settleAt(shape, date, state, []);
  if (given) return given;
  const used = goingOn.max(0).lt(strips[0]).select(record.open, 0);
  return { cash: used.mul(strips[0]), keep: used.neg().add(1) };
}

/** A "path" is a node of the grid at a step's start. The step `settles` if it ends on an open date. */
const inducingKernel = (shape: KernelShape, settles: boolean): Kernel => ({
  key: `induction: ${shape.key}, ${settles}`,
  trace(g) {
    const { dynamics, payoff } = shape;
    const { stepAt, dateAt, nextDateAt, lookupAt, draws } = g.params(INDUCING);
    const plans = g.floats("plans");
    const own = g.floats("step")(g.int(0));
    const { discount, cosine, sine } = STEP.read(own);
    const [from, to] = [0, STATE_GRID.width].map((at) => STATE_GRID.read((offset) => own(STEP.width + at + offset)));
    const { along } = nodesOf(dynamics);
    const row = g.path.toFloat().add(0.5).div(along).toInt().toFloat();
    const state = stateAt(dynamics, from, g.path.toFloat().sub(row.mul(along)), row);
    const record = dynamics.stepRecord.read(plans(stepAt));
    const [sum] = g.scan(draws, [g.float(0)], (q, [before]) => {
      const { along: one, across: other, weight } = g.records("draws", DRAW)(q);
      const [z, cross] = [one.mul(cosine).sub(other.mul(sine)), one.mul(sine).add(other.mul(cosine))];
      const next = dynamics.step(state, record, z, (index) => plans(index.add(lookupAt)), cross);
      const goingOn = valueOnGrid(dynamics, to, g.floats("later"), next.state);
      const settled = settles && settleWith(shape, plans(nextDateAt), next.state, goingOn);
      const value = settled ? settled.keep.mul(goingOn).add(settled.cash) : goingOn;
      return [before.add(value.mul(next.logDiscount.exp()).mul(weight))];
    });
    const value = sum.mul(discount).clamp(-MOST_VALUE, MOST_VALUE);
    const [exercise] = valuesAt(shape, plans(dateAt), state).strips;
    g.fieldRecords("induced", INDUCED).store(g.int(0), {
      value,
      gain: payoff.optimal ? exercise.sub(value) : exercise,
    });
    return [];
  },
});

/** By the plan's date. `device` should be a CPU's, since every step is read back. */
export function induce(device: Device, plan: Plan, gaussian: boolean): Promise<Layer[]> {
  const { shape, table, times, lookupAt } = plan;
  const { count } = nodesOf(shape.dynamics);
  const maker = new GridMaker(plan, gaussian);
  const width = dateWidth(shape);
  const isOpen = (date: number): boolean =>
    table[date * width + payoffAt(shape) + shape.payoff.record.offsets.open] > 0;

  return withBuffers(async (keep) => {
    const shared = { plans: keep(device.table(table)), induced: keep(device.field(INDUCED.width, count)) };

    /** One step back from `later`, in the period that starts on `date`. */
    async function stepBack(
      later: Layer,
      step: InductionStep,
      date: number,
      discount: number,
      settles: boolean,
    ): Promise<Layer> {
      const { grid, stepAt, draws } = step;
      const record = Float64Array.of(...STEP.table([{ ...step, discount }]), ...STATE_GRID.table([grid, later.grid]));
      const places = { stepAt, dateAt: date * width, nextDateAt: (date + 1) * width, lookupAt };
      await withBuffers((hold) =>
        device.run(inducingKernel(shape, settles), {
          rows: 1,
          paths: count,
          params: INDUCING.params([{ ...places, draws: draws.length / DRAW.width }]),
          buffers: {
            ...shared,
            draws: hold(device.table(draws)),
            later: hold(device.table(later.values)),
            step: hold(device.table(record)),
          },
        }),
      );
      const both = await device.read(shared.induced);
      return { grid, values: both.slice(0, count), gains: both.slice(count) };
    }

    const nothing = new Float64Array(count);
    const end = maker.afterLastDate();
    let layer = await stepBack({ grid: end.grid, values: nothing, gains: nothing }, end, times.length - 1, 0, false);
    const layers = [layer];
    for (let date = times.length - 2; date >= 0; date--) {
      if (isOpen(date + 1)) maker.meetRight(layer.grid, layer.gains);
      const { discount, stepCount } = DATE.read((offset) => table[date * width + offset]);
      for (let i = stepCount - 1; i >= 0; i--) {
        const arrives = i === stepCount - 1;
        const step = maker.stepTo(layer.grid, date, i);
        layer = await stepBack(layer, step, date, arrives ? discount : 1, arrives && isOpen(date + 1));
      }
      layers.push(layer);
    }
    return layers.reverse();
  });
}
