import { RecordLayout, recordOf, type Fields } from "../../../kernels/record.js";
import { firstOf, Tracer, type Reader } from "../../../kernels/trace.js";
import { Float, Int } from "../../../kernels/values.js";
import type { DateView, Settlement } from "../../contracts/rule.js";
import { DATE, dateWidth, payoffAt, stepRecordOf, stripAt, type KernelShape, type Plan } from "./plan.js";

/** Where in the table `plans` a row's dates, steps, first state and lookup table lie, and which dates it walks. */
export const WALK = recordOf("datesAt", "firstDate", "transitions", "stepsAt", "startAt", "lookupAt");

/** A walk that stores its paths in a field, from the row's `firstSlot` on. */
export const STORING_WALK = WALK.extend("firstSlot");

/** A walk that starts later than today, from a state and memory that lie at `startAt` in the batch's table. */
export interface Resumption {
  readonly date: number;
  readonly startAt: number;
}

/** For a plan whose table lies at `base` in the batch's. */
export function walkParams(plan: Plan, base: number, from?: Resumption): Fields<typeof WALK> {
  const { date, startAt } = from ?? { date: 0, startAt: base + plan.startAt };
  return {
    datesAt: base,
    firstDate: date,
    transitions: plan.times.length - 1 - date,
    stepsAt: base + plan.stepsAt,
    startAt,
    lookupAt: base + plan.lookupAt,
  };
}

/** Marks a number of one date's records, by name, for an adjoint. It gives the same number back. */
export type AdjointWatch = (name: string, value: Float) => Float;
export const UNWATCHED: AdjointWatch = (_, value) => value;

/** The name under which a coefficient of a strip's series is watched. */
export const termName = (strip: number, term: number): string => `strip ${strip}, term ${term}`;

/** Standard normals: one that sums up the draws between two dates, and under two factors the second one. */
export interface Shocks {
  readonly shock: Float;
  readonly cross?: Float;
}

/** One path at one date. */
export interface PathState extends Omit<Settlement, "memory">, Pick<DateView, "record"> {
  /** Counted from today, and from the start of the walk. */
  readonly date: Int;
  readonly index: Int;
  readonly state: readonly Float[];
  /** What the rule remembered on arrival. */
  readonly remembered: readonly Float[];
  readonly watch: AdjointWatch;
  /** The values of the date's strips. The first is the regressor, and under optimal exercise what exercise pays. */
  readonly strips: readonly Float[];
  readonly secondary?: Float;
  readonly bondParameter: Float;
  /** The way to the next date, if there is one: its discount factor, and its shocks. */
  readonly onward?: Shocks & { readonly discount: Float };
}

/** A path's deflator at the next date, from that at this one. On the last date it stays as it is. */
export const deflatorAfter = ({ onward }: Pick<PathState, "onward">, deflator: Float): Float =>
  onward ? deflator.mul(onward.discount) : deflator;

/** What a state is worth at the date whose record `record` reads. */
export function valuesAt(
  shape: KernelShape,
  record: Reader,
  state: readonly Float[],
  watch = UNWATCHED,
): Pick<PathState, "strips" | "secondary" | "bondParameter"> {
  const { dynamics, payoff, terms } = shape;
  const { bondParameter } = DATE.read(record);
  const strips = Array.from({ length: payoff.strips }, (_, i) =>
    dynamics.bond(state, bondParameter, (n) => watch(termName(i, n), record(stripAt(shape, i) + n)), terms),
  );
  return { strips, bondParameter, secondary: dynamics.secondary?.(state, bondParameter) };
}

/** The values of a date's strips in a state, and what the payoff's rule settles from them. */
export function settleAt(
  shape: KernelShape,
  date: Reader,
  state: readonly Float[],
  memory: readonly Float[],
  watch = UNWATCHED,
): ReturnType<typeof valuesAt> & Settlement & Pick<DateView, "record"> {
  const { payoff } = shape;
  const values = valuesAt(shape, date, state, watch);
  const record = payoff.record.read((offset) => date(payoffAt(shape) + offset));
  return { ...values, record, ...payoff.settle({ strips: values.strips, record, memory }) };
}

/**
 * Takes a path through a row's dates, and folds `visit` over them. It reads the table `plans` and the field `normals`.
 */
export function walk(
  g: Tracer,
  shape: KernelShape,
  initial: readonly Float[],
  visit: (here: PathState, carried: Float[]) => Float[],
  watchAt: (date: Int) => AdjointWatch = () => UNWATCHED,
): Float[] {
  const { dynamics, payoff } = shape;
  const { datesAt, firstDate, transitions, stepsAt, startAt, lookupAt } = g.params(WALK);
  const table = g.floats("plans");
  const normals = g.field("normals");
  const stepRecord = stepRecordOf(shape);
  const dateRecord = (index: Int): Reader => table(index.add(firstDate).mul(dateWidth(shape)).add(datesAt));
  const stepsBefore = DATE.read(dateRecord(g.int(0))).firstStep.toInt();

  function arrive(index: Int, state: Float[], memory: Float[]): PathState & Pick<Settlement, "memory"> {
    const date = index.add(firstDate);
    const watch = watchAt(date);
    return {
      date,
      watch,
      index,
      state,
      remembered: memory,
      ...settleAt(shape, dateRecord(index), state, memory, watch),
    };
  }

  /**
   * A step's shocks. Two factors take the sum and the difference of a pair of normals, so that the Brownian bridge
   * gives the best Sobol dimensions to the first factor.
   */
  function shocksOf(number: Int): Shocks {
    const drawn = number.sub(stepsBefore);
    if (!dynamics.twoFactors) return { shock: normals.load(drawn) };
    const [one, other] = [0, 1].map((i) => normals.load(drawn.mul(2).add(i)).mul(Math.SQRT1_2));
    return { shock: one.add(other), cross: one.sub(other) };
  }

  /** The logarithm of the discount, the shock, the new state, and any second shock. */
  function step(number: Int, state: readonly Float[], watch = UNWATCHED): Float[] {
    const numbers = table(number.mul(stepRecord.width).add(stepsAt));
    const { shockWeight, ...record } = stepRecord.read((offset) => watch(stepRecord.names[offset], numbers(offset)));
    const { shock: z, cross } = shocksOf(number);
    const next = dynamics.step(state, record, z, (index) => table(index.add(lookupAt)), cross);
    return [next.logDiscount, dynamics.substeps ? z.mul(shockWeight) : z, ...next.state, ...(cross ? [cross] : [])];
  }

  /** What `step` gives, over all the steps to the next date. */
  function transition({ index, state, watch }: PathState): Float[] {
    if (!dynamics.substeps) return step(index.add(stepsBefore), state, watch);
    const { firstStep, stepCount } = DATE.read(dateRecord(index));
    const first = firstStep.toInt();
    return g.scan(stepCount.toInt(), [g.float(0), g.float(0), ...state], (i, [logs, shocks, ...from]) => {
      const [log, shock, ...to] = step(first.add(i), from);
      return [logs.add(log), shocks.add(shock), ...to];
    });
  }

  const split = (all: Float[]): Float[][] => {
    const end = dynamics.states + payoff.memory;
    return [all.slice(0, dynamics.states), all.slice(dynamics.states, end), all.slice(end)];
  };
  const start = firstOf(table(startAt), dynamics.states + payoff.memory);
  const last = g.scan(transitions, [...start, ...initial], (index, all) => {
    const [state, memory, carried] = split(all);
    const here = arrive(index, state, memory);
    const [log, shock, ...next] = transition(here);
    const [cross] = next.splice(dynamics.states);
    const discount = here
      .watch("logDiscount", log)
      .exp()
      .mul(DATE.read(dateRecord(index)).discount);
    return [...next, ...(here.memory ?? []), ...visit({ ...here, onward: { discount, shock, cross } }, carried)];
  });
  const [state, memory, carried] = split(last);
  return visit(arrive(transitions, state, memory), carried);
}

/** A record that ends with the model's states. */
export const withStates = <Name extends string>(layout: RecordLayout<Name>, shape: KernelShape): RecordLayout<string> =>
  layout.extend(...stateNames(shape));

export const stateNames = ({ dynamics }: KernelShape): string[] =>
  Array.from({ length: dynamics.states }, (_, i) => `state${i}`);

/** A state as the fields that `withStates` adds. */
export const stateFields = <T>(state: readonly T[]): Record<string, T> =>
  Object.fromEntries(state.map((value, i) => [`state${i}`, value]));
