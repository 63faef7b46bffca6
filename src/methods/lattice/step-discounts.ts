/**
 * What each node of one step of a walk discounts by. A rate r that compounds m times a year discounts a step of h years
 * by (1 + r/m)^(−mh). With m = 12 and monthly steps, that is Kuijpers's eq. 4.16.
 */
import { dot, sumOf } from "../../math/sums.js";
import { TIMES_A_YEAR, MONTHS_A_YEAR, USUAL_COMPOUNDING, type WalkModel } from "../../models/walk/model.js";

/** Each node's rate is base + level · shape, with one level for them all. */
interface Rates {
  readonly base: Float64Array;
  readonly shape: Float64Array;
}

const ratesOf = (name: WalkModel["name"], states: Float64Array): Rates =>
  name === "bdt"
    ? { base: new Float64Array(states.length), shape: states.map(Math.exp) }
    : { base: states.map((state) => MONTHS_A_YEAR * state), shape: new Float64Array(states.length).fill(1) };

/**
 * Discounts in proportion to those under which the state `prices` give `target`, the discount factor at the step's end.
 * The level is found by Newton's method, which nears the root from below. They are NaN if there is none.
 */
export function stepDiscounts(
  { name, compounding = USUAL_COMPOUNDING[name] }: WalkModel,
  states: Float64Array,
  prices: Float64Array,
  years: number,
  target: number,
): Float64Array {
  const m = TIMES_A_YEAR[compounding];
  const continuous = m === Infinity;
  // With continuous compounding the level only scales all discounts alike, and the caller scales them to the curve.
  if (name === "ho-lee" && continuous) return states.map((state) => Math.exp(-MONTHS_A_YEAR * state * years));

  const { base, shape } = ratesOf(name, states);
  const total = sumOf(prices);
  const forward = continuous ? Math.log(total / target) / years : m * ((total / target) ** (1 / (m * years)) - 1);
  const meanRate = name === "bdt" ? Math.max(0, forward) : forward;
  // By Jensen's inequality, the level that gives the forward rate on average is not above the root.
  let level = (meanRate * total - dot(prices, base)) / dot(prices, shape);
  const discounts = new Float64Array(states.length);
  for (let pass = 0; pass < 200; pass++) {
    let [value, slope] = [0, 0];
    for (let i = 0; i < shape.length; i++) {
      const rate = base[i] + level * shape[i];
      const growth = 1 + rate / m;
      discounts[i] = Math.exp(-years * (continuous ? rate : m * Math.log(growth)));
      value += prices[i] * discounts[i];
      slope += (prices[i] * discounts[i] * shape[i]) / growth;
    }
    if (!(value - target > 1e-8 * years * target)) return discounts;
    level += (value - target) / (years * slope);
  }
  return discounts.fill(NaN);
}
