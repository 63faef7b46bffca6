import { polynomial, type Float } from "./values.js";

/** Φ(x) in a kernel, by formula 26.2.17 of Abramowitz and Stegun: within 1e-7, and never 0. */
export function tracedNormalCdf(x: Float): Float {
  const size = x.abs().min(9);
  const t = x.constant(1).div(size.mul(0.2316419).add(1));
  const series = polynomial(t, [0.31938153, -0.356563782, 1.781477937, -1.821255978, 1.330274429]).mul(t);
  const tail = size
    .mul(size)
    .mul(-0.5)
    .exp()
    .mul(series)
    .mul(1 / Math.sqrt(2 * Math.PI));
  return x.lt(0).select(tail, tail.neg().add(1));
}
