import { tracedNormalCdf } from "../../kernels/normal-cdf.js";
import type { Float } from "../../kernels/values.js";

/**
 * What a Bachelier delta hedge gains, in units of the annuity, while the swap rate moves. `moneyness` and `move` are
 * signed so that the option pays max(moneyness, 0), and `precision` is 1/(σ√τ). With the annuity as numeraire, a hedge
 * in the swap finances itself (Jabłecki, section 3.1).
 */
export const hedgeGain = (moneyness: Float, move: Float, precision: Float): Float =>
  tracedNormalCdf(moneyness.mul(precision)).mul(move);
