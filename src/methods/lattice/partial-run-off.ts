/** A yearly allowance, followed forwards through the lattice by the decisions that value it. */
import type { Flows } from "../../contracts/linear/form.js";
import { TAIL, type RunOff } from "../../contracts/run-off.js";
import { presentValue, spreadCurve } from "../../contracts/strips.js";
import { addScaled, dot, sumOf } from "../../math/sums.js";
import type { OptionInMarket } from "../../models/swaptions.js";
import { exercises, withSpread } from "./exercise.js";
import { stepForward, type LatticeStep } from "./lattice.js";
import { latticeFor, type LatticeModel } from "./model.js";
import { spendingRegions } from "./partial-amortising.js";
import type { Allowance } from "./partial-interest-only.js";

/** The intervals of the grid in u, the balance as a share of the scheduled one. */
const INTERVALS = 40;
const NO_MASS = 1e-9;

/** Weights on the nodes, by point of u: where this year's allowance is still open, and where it is spent. */
class Masses {
  private open: (Float64Array | undefined)[] = [];
  private spent: (Float64Array | undefined)[] = [];

  /** The weights are probabilities, or if `deflated` state prices: today's value of one unit paid at each node. */
  constructor(private readonly deflated: boolean) {
    this.open[INTERVALS] = Float64Array.of(1);
  }

  advance(step: LatticeStep): void {
    const carry = (layer?: Float64Array): Float64Array | undefined =>
      layer && stepForward(step, this.deflated ? layer.map((mass, i) => mass * step.discounts[i]) : layer);
    [this.open, this.spent] = [this.open.map(carry), this.spent.map(carry)];
  }

  newYear(): void {
    this.spent.forEach((layer, point) => {
      if (layer) this.open[point] = this.open[point] ? addScaled(this.open[point], layer, 1) : layer;
    });
    this.spent = [];
  }

  /** Lowers u by `share` in the region. What lands between two points is shared so as to keep its mean. */
  spend(region: Float32Array, share: number): void {
    this.open.forEach((layer, point) => {
      if (!layer) return;
      const moved = layer.map((mass, i) => mass * region[point * layer.length + i]);
      if (!(sumOf(moved) > NO_MASS)) return;
      const rest = Math.max(0, point - share * INTERVALS);
      const below = Math.floor(rest);
      addScaled(layer, moved, -1);
      for (const [landing, weight] of [
        [below, 1 + below - rest],
        [below + 1, rest - below],
      ])
        if (weight > 0) addScaled((this.spent[landing] ??= new Float64Array(layer.length)), moved, weight);
    });
  }

  /** Σ u · mass, by node. */
  balances(nodes: number): Float64Array {
    const sums = new Float64Array(nodes);
    for (const layers of [this.open, this.spent])
      layers.forEach((layer, point) => layer && addScaled(sums, layer, point / INTERVALS));
    return sums;
  }

  /** The least u that has this share of the mass at or below it. */
  quantile(share: number): number {
    let below = 0;
    for (let point = 0; point < INTERVALS; point++) {
      below += sumOf(this.open[point] ?? []) + sumOf(this.spent[point] ?? []);
      if (below >= share) return point / INTERVALS;
    }
    return 1;
  }
}

export function partialRunOff(
  { option, market, spread = 0 }: OptionInMarket,
  model: LatticeModel,
  policy: Allowance,
): RunOff {
  const lattice = latticeFor(model, market.discountCurve, [option]);
  const rights = exercises(lattice, option, spread);
  const regions = spendingRegions(lattice, rights, policy, INTERVALS);
  const [chances, prices] = [new Masses(false), new Masses(true)];
  const found = rights.map(({ date, balance, payoffs }, k) => {
    for (const masses of [chances, prices]) {
      for (let n = rights[k - 1]?.date ?? 0; n < date; n++) masses.advance(lattice.steps[n]);
      if (policy.years[k] !== policy.years[k - 1]) masses.newYear();
    }
    const before = prices.balances(payoffs.length);
    for (const masses of [chances, prices]) masses.spend(regions[k], policy.allowance / balance);
    const range = [chances.quantile(TAIL), chances.quantile(1 - TAIL)] as const;
    return { before, after: prices.balances(payoffs.length), alive: sumOf(chances.balances(payoffs.length)), range };
  });
  const atNodes = (k: number, flows: Flows): Float64Array =>
    lattice.presentValue(rights[k].date, withSpread(flows, spread));
  const curve = spreadCurve(market.discountCurve, spread);
  return {
    estimates: 1,
    alive: found.map(({ alive }) => [alive]),
    gone: (k, flows) => [presentValue(flows, curve) - dot(found[k].after, atNodes(k, flows))],
    used: (k, flows) => [dot(addScaled(found[k].before.slice(), found[k].after, -1), atNodes(k, flows))],
    range: (k) => found[k].range,
  };
}
