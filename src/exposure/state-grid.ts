/**
 * A function of a model's state, as a table. Its first coordinate is a = x + shear · (the second state), so that an
 * exercise boundary lies along one value of it. Nodes crowd around that value: a = centre + scale · sinh ξ, for even ξ.
 */
import { recordOf, type Fields } from "../../kernels/record.js";
import type { Reader } from "../../kernels/trace.js";
import { sumOfProducts, type Float, type Int } from "../../kernels/values.js";
import type { Dynamics } from "../models/model.js";

/** `lowest` and `spacing` are of ξ, and `deviation` is the first state's. */
export const STATE_GRID = recordOf("centre", "scale", "lowest", "spacing", "shear", "deviation");
export type StateGrid<T = number> = Fields<typeof STATE_GRID, T>;

/** The nodes along a, and along any second state. */
export const nodesOf = ({ span }: Dynamics): { along: number; across: number; count: number } =>
  span ? { along: 96, across: span.nodes, count: 96 * span.nodes } : { along: 128, across: 1, count: 128 };

/** The state at node `i` along a, and `j` across. */
export function stateAt(dynamics: Dynamics, grid: StateGrid<Float>, i: Float, j: Float): Float[] {
  const grown = i.mul(grid.spacing).add(grid.lowest).exp();
  const a = grown.sub(grown.constant(1).div(grown)).mul(grid.scale.mul(0.5)).add(grid.centre);
  if (!dynamics.span) return [a];
  const second = dynamics.span.state(j.div(nodesOf(dynamics).across - 1), grid.deviation);
  return [a.sub(second.mul(grid.shear)), second];
}

/** The nodes that one value is read from. An induction reads again at every step, so its errors add up. */
const ORDER = { along: 6, across: 4 };

/**
 * Lagrange's weights on `order` of `count` evenly spaced nodes, from the `first` on. They stay flat beyond the nodes.
 */
function weightsAt(place: Float, count: number, order: number): { first: Int; weights: Float[] } {
  const within = place.clamp(0, count - 1);
  const first = within
    .sub(order / 2 - 1)
    .clamp(0, count - order)
    .toInt();
  const nodes = Array.from({ length: order }, (_, i) => i);
  const distances = nodes.map((node) => within.sub(first.toFloat()).sub(node));
  const productOf = (factors: Float[]): Float =>
    factors.reduce((product, factor) => product.mul(factor), place.constant(1));
  const weights = nodes.map((i) =>
    productOf(distances.slice(0, i))
      .mul(productOf(distances.slice(i + 1).reverse()))
      .mul(1 / nodes.reduce((product, node) => (node === i ? product : product * (i - node)), 1)),
  );
  return { first, weights };
}

/** `values` reads the table from a place in it. */
export function valueOnGrid(
  dynamics: Dynamics,
  grid: StateGrid<Float>,
  values: (index: Int) => Reader,
  [x, second]: readonly Float[],
): Float {
  const { along, across } = nodesOf(dynamics);
  const u = (second ? x.add(second.mul(grid.shear)) : x).sub(grid.centre).div(grid.scale);
  const size = u.abs().add(u.mul(u).add(1).sqrt()).log();
  const i = u.lt(0).select(size.neg(), size).sub(grid.lowest).div(grid.spacing);
  const { first, weights } = weightsAt(i, along, ORDER.along);
  if (!dynamics.span) return sumOfProducts(weights, values(first));
  const rows = weightsAt(dynamics.span.place(second, grid.deviation).mul(across - 1), across, ORDER.across);
  const corner = values(rows.first.mul(along).add(first));
  return sumOfProducts(rows.weights, (row) => sumOfProducts(weights, (offset) => corner(row * along + offset)));
}
