/** Rules for the mean of a function of one standard normal. */
import { normalPdf } from "./normal.js";
import { sumOf } from "./sums.js";

export type Quadrature = readonly (readonly [node: number, weight: number])[];

const [INNER, OUTER] = [-1, 1].map((side) => Math.sqrt(5 + side * Math.sqrt(10)));

/** By their number of nodes. */
export const GAUSS_HERMITE: Readonly<Record<1 | 3 | 5, Quadrature>> = {
  1: [[0, 1]],
  3: [-Math.sqrt(3), 0, Math.sqrt(3)].map((node) => [node, 2 / (3 * (node ** 2 - 1) ** 2)]),
  5: [-OUTER, -INNER, 0, INNER, OUTER].map((node) => [node, 24 / (5 * (node ** 4 - 6 * node ** 2 + 3) ** 2)]),
};

/** Out to five standard deviations. It is exact for a smooth function, and of second order across a kink. */
export function trapezoids(spacing: number): Quadrature {
  const half = Math.round(5 / spacing);
  const nodes = Array.from({ length: 2 * half + 1 }, (_, i) => (i - half) * spacing);
  const total = sumOf(nodes.map(normalPdf));
  return nodes.map((node) => [node, normalPdf(node) / total]);
}
