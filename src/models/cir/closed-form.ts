/**
 * Options on coupon bonds under CIR++, by Jamshidian's argument. The bond less its strike is positive below one u*, so
 *
 *     call = Σ valueⱼ Qⱼ(u < u*)
 *
 * where valueⱼ is flow j as worth today, and Qⱼ is the forward measure of its date: a non-central chi-square law.
 */
import type { Flows, Option } from "../../contracts/linear/form.js";
import { discounted, type Strip } from "../../contracts/strips.js";
import type { Curve } from "../../market/types.js";
import { findRoot } from "../../math/roots.js";
import { sumOf } from "../../math/sums.js";
import type { CirLaw } from "./law.js";
import { paymentsOf } from "../hull-white/closed-form.js";

const NODES = 12;
const CHEBYSHEV = Array.from({ length: NODES }, (_, k) => (1 - Math.cos((Math.PI * k) / (NODES - 1))) / 2);
const BARYCENTRIC = CHEBYSHEV.map((_, k) => (k % 2 === 0 ? 1 : -1) * (k === 0 || k === NODES - 1 ? 0.5 : 1));

interface Bonds {
  readonly loadings: number[];
  readonly values: number[];
}

/**
 * Replaces many flows by `NODES` at Chebyshev loadings. A flow's part in the price is smooth in its loading B, so its
 * value can be shared among those nodes by barycentric interpolation.
 */
function condensed(bonds: Bonds): Bonds {
  const longest = Math.max(...bonds.loadings);
  if (bonds.values.length <= NODES || !(longest > 0)) return bonds;
  const values = new Array<number>(NODES).fill(0);
  const weights = new Float64Array(NODES);
  bonds.loadings.forEach((loading, j) => {
    let sum = 0;
    for (let k = 0; k < NODES; k++) {
      weights[k] = BARYCENTRIC[k] / (loading / longest - CHEBYSHEV[k] || 1e-200);
      sum += weights[k];
    }
    for (let k = 0; k < NODES; k++) values[k] += (bonds.values[j] * weights[k]) / sum;
  });
  return { loadings: CHEBYSHEV.map((place) => place * longest), values };
}

/** `today` holds the flows as worth today. `side` is +1 for the call and −1 for the put. */
export function cirOption(law: CirLaw, today: Flows, strip: Strip, curve: Curve, side: number): number {
  const payments = paymentsOf(today, strip, curve);
  const { loadings, values } = condensed({
    loadings: payments.years.map((ahead) => law.loading(ahead)),
    values: payments.values,
  });
  const forward = sumOf(values);
  const atExpiry = law.after(strip.time);
  const { mean, deviation, scale } = atExpiry;
  const convexities = loadings.map((b) => atExpiry.convexity(b));
  const worth = (u: number): number =>
    values.reduce((sum, value, j) => sum + value * Math.exp(-loadings[j] * u - convexities[j]), 0);
  const boundary = findRoot(worth, Math.max(-mean, -12 * deviation), 12 * deviation + 40 * scale, 1e-9 * deviation);
  if (boundary === undefined || !(deviation > 0)) return Math.max(side * forward, 0);
  const call = values.reduce((sum, value, j) => sum + value * atExpiry.below(boundary, loadings[j]), 0);
  return Math.max(side > 0 ? call : call - forward, 0);
}

/** Each right as a European option of its own, in today's money. */
export function cirEuropeans(law: CirLaw, { flows, rights, side }: Option, curve: Curve): number[] {
  const today = discounted(flows, curve);
  return rights.map((right) => cirOption(law, today, right, curve, side));
}
