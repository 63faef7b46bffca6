import { polynomial, type Float } from "../../kernels/values.js";

/** Φ(x), by formula 26.2.17 of Abramowitz and Stegun: within 1e-7. */
function normalCdf(x: Float): Float {
  const size = x.abs().min(12);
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

/**
 * What a Bachelier delta hedge gains, in units of the annuity, while the swap rate moves. `moneyness` and `move` are
 * signed so that the option pays max(moneyness, 0), and `precision` is 1/(σ√τ). With the annuity as numeraire, a hedge
 * in the swap finances itself (Jabłecki, section 3.1).
 */
export const hedgeGain = (moneyness: Float, move: Float, precision: Float): Float =>
  normalCdf(moneyness.mul(precision)).mul(move);
