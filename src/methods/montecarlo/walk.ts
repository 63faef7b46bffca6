import type { Tracer } from "../../../kernels/trace.js";
import type { Float, Int } from "../../../kernels/values.js";
import type { Settlement } from "./payoffs.js";
import { DATE, dateWidth, stepWidth, type KernelShape, type Plan } from "./plan.js";

/** A walking kernel's rows start with these params. */
const [DATES_AT, FIRST_DATE, PASSAGES, STEPS_AT, START_AT, LOOKUP_AT] = [0, 1, 2, 3, 4, 5];
export const WALK_PARAMS = 6;

/** A walk that starts later than today, from a state that lies at `startAt` in the batch's table. */
export interface Resumption {
  readonly date: number;
  readonly startAt: number;
}

/** For a plan whose table lies at `base` in the batch's. */
export function walkParams(plan: Plan, base: number, from?: Resumption): number[] {
  const { date, startAt } = from ?? { date: 0, startAt: base + plan.startAt };
  return [base, date, plan.times.length - 1 - date, base + plan.stepsAt, startAt, base + plan.lookupAt];
}

/** One path at one date. */
export interface PathState extends Pick<Settlement, "given"> {
  /** Counted from today, and from the start of the walk. */
  readonly date: Int;
  readonly index: Int;
  readonly state: readonly Float[];
  /** The value of the date's i-th strip. */
  strip(i: number): Float;
  readonly secondary?: Float;
  /** The way to the next date, if there is one: its discount factor, and one standard normal that sums up its draws. */
  readonly onward?: { readonly discount: Float; readonly shock: Float };
}

/**
 * Takes a path through a row's dates, and folds `visit` over them. It reads the table `plans` and the field `normals`.
 */
export function walk(
  g: Tracer,
  shape: KernelShape,
  initial: readonly Float[],
  visit: (here: PathState, carried: Float[]) => Float[],
): Float[] {
  const { dynamics, payoff, terms } = shape;
  const table = g.floats("plans");
  const normals = g.field("normals");
  const recordOf = (index: Int): ReturnType<typeof table> =>
    table(index.add(g.param(FIRST_DATE)).mul(dateWidth(shape)).add(g.param(DATES_AT)));
  const firstStep = recordOf(g.int(0))(DATE.firstStep).toInt();

  function arrive(index: Int, state: Float[], memory: Float[]): PathState & Pick<Settlement, "memory"> {
    const record = recordOf(index);
    const bondParameter = record(DATE.bondParameter);
    const strip = (i: number): Float =>
      dynamics.bond(state, bondParameter, (n) => record(DATE.strips + i * terms + n), terms);
    const numbers = (n: number): Float => record(DATE.strips + payoff.strips * terms + n);
    const date = index.add(g.param(FIRST_DATE));
    const secondary = dynamics.secondary?.(state, bondParameter);
    return { date, index, state, strip, secondary, ...payoff.settle({ strip, numbers, memory }) };
  }

  /** The logarithm of the discount, the shock, then the new state. */
  function step(number: Int, state: readonly Float[]): Float[] {
    const record = table(number.mul(stepWidth(shape)).add(g.param(STEPS_AT)));
    const z = normals.load(number.sub(firstStep));
    const next = dynamics.step(state, record, z, (index) => table(index.add(g.param(LOOKUP_AT))));
    return [next.logDiscount, dynamics.substeps ? z.mul(record(dynamics.stepWidth)) : z, ...next.state];
  }

  function pass(index: Int, state: Float[]): Float[] {
    if (!dynamics.substeps) return step(index.add(firstStep), state);
    const record = recordOf(index);
    const first = record(DATE.firstStep).toInt();
    return g.scan(record(DATE.stepCount).toInt(), [g.float(0), g.float(0), ...state], (i, [logs, shocks, ...from]) => {
      const [log, shock, ...to] = step(first.add(i), from);
      return [logs.add(log), shocks.add(shock), ...to];
    });
  }

  const split = (all: Float[]): Float[][] => {
    const end = dynamics.states + payoff.memory;
    return [all.slice(0, dynamics.states), all.slice(dynamics.states, end), all.slice(end)];
  };
  const start = Array.from({ length: dynamics.states }, (_, i) => table(g.param(START_AT))(i));
  const blank = Array.from({ length: payoff.memory }, () => g.float(0));
  const last = g.scan(g.param(PASSAGES), [...start, ...blank, ...initial], (index, all) => {
    const [state, memory, carried] = split(all);
    const here = arrive(index, state, memory);
    const [log, shock, ...next] = pass(index, state);
    const discount = log.exp().mul(recordOf(index)(DATE.discount));
    return [...next, ...(here.memory ?? []), ...visit({ ...here, onward: { discount, shock } }, carried)];
  });
  const [state, memory, carried] = split(last);
  return visit(arrive(g.param(PASSAGES), state, memory), carried);
}
