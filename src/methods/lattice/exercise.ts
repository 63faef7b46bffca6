import { ownBalanceAt, type Flows, type Option } from "../../contracts/linear/form.js";
import { discounted, spreadDiscount } from "../../contracts/strips.js";
import { addPositivePart } from "../../math/positive-part.js";
import { addScaled } from "../../math/sums.js";
import { dateAt, rollBack, type Lattice } from "./lattice.js";

/** One right as a lattice sees it. */
export interface Exercise {
  readonly date: number;
  /** What using it in full pays at each node. */
  readonly payoffs: Float64Array;
  /** The scheduled balance that using it in full repays. */
  readonly balance: number;
}

/**
 * A spread s is the same as a factor e^{−st} on every amount. So the lattice is fitted without it, and all values at
 * time t carry that factor.
 */
export const withSpread = (flows: Flows, spread: number): Flows =>
  discounted(flows, { discount: (years) => spreadDiscount(spread, years) });

export function exercises(lattice: Lattice, option: Option, spread: number): Exercise[] {
  const { flows, rights, side } = option;
  const { times, amounts } = withSpread(flows, spread);
  const result: Exercise[] = [];
  let later: { date: number; firstFlow: number; endFlow: number; bond: Float64Array } | undefined;
  for (let k = rights.length - 1; k >= 0; k--) {
    const { time, firstFlow, endFlow, strike, strikeTime } = rights[k];
    const date = dateAt(lattice, time);
    // Where the next right's bond is the tail of this one's, only the flows before it are new.
    const tail = later?.endFlow === endFlow && later.firstFlow >= firstFlow ? later : undefined;
    const end = tail?.firstFlow ?? endFlow;
    const head = { times: times.slice(firstFlow, end), amounts: amounts.slice(firstFlow, end) };
    const bond = lattice.presentValue(date, head);
    if (tail) addScaled(bond, rollBack(lattice, tail.bond, tail.date, date), 1);
    const paid = withSpread({ times: [strikeTime], amounts: [-side * strike] }, spread);
    const payoffs = addScaled(lattice.presentValue(date, paid), bond, side);
    result.push({ date, payoffs, balance: ownBalanceAt(option, k) });
    later = { date, firstFlow, endFlow, bond };
  }
  return result.reverse();
}

/** Adds each gain that is positive to `values`, from `offset` on. */
export function takeGains(lattice: Lattice, values: Float64Array, offset: number, gains: Float64Array): void {
  addPositivePart(values, gains, offset, !lattice.continuous);
}

/**
 * Backward induction over `rights`, to the nodes of `date`. `decide` turns the layers of values of holding on at
 * right k into those before the decision.
 */
export function induct(
  lattice: Lattice,
  rights: readonly Exercise[],
  layers: number,
  date: number,
  decide: (values: Float64Array, k: number) => Float64Array,
): Float64Array {
  let values: Float64Array = new Float64Array(layers * rights[rights.length - 1].payoffs.length);
  for (let k = rights.length - 1; k >= 0; k--) {
    values = rollBack(lattice, decide(values, k), rights[k].date, k > 0 ? rights[k - 1].date : date);
  }
  return values;
}
