/**
 * The bonds that Hull-White and Cheyette share:
 *
 *     P(t,T) = P(0,T)/P(0,t) · exp(−B x − ½ B² y),      B = B_κ(T − t)
 *
 * That exponential generates the Hermite polynomials H₀ = 1, H₁ = x, Hₙ₊₁ = x Hₙ − n y Hₙ₋₁. So any strip of flows is
 * worth Σ mₙ Hₙ(x, y), with mₙ = Σⱼ amountⱼ P(0,Tⱼ)/P(0,t) (−Bⱼ)ⁿ/n!: a few terms per path in place of an exponential
 * per flow. The terms left out have mean zero under the forward measure.
 */
import type { Flows } from "../contracts/linear/form.js";
import type { Strip } from "../contracts/strips.js";
import { InputError } from "../errors.js";
import type { Curve } from "../market/types.js";
import { decayIntegral } from "../math/decay.js";

/** The error allowed in a series, as a share of a bond's value. An option's price errs by about a tenth of that. */
export const SERIES_TOLERANCE = 2e-5;

/** The lengths that a series may have. There are few, so that few kernels are compiled. */
const LENGTHS = [4, 6, 8, 10, 12, 16, 24, 32];

/**
 * How many terms leave a root mean square error below `tolerance` of a bond's value, where `reach` is the largest
 * standard deviation of a bond's logarithm.
 */
export function termsFor(reach: number, tolerance: number): number {
  let error = 1;
  for (let n = 1; n <= LENGTHS[LENGTHS.length - 1]; n++) {
    error *= reach / Math.sqrt(n);
    if (error < tolerance && LENGTHS.includes(n)) return n;
  }
  throw new InputError(
    `the model moves a bond's price by a factor of ${Math.exp(reach).toPrecision(2)} in one standard deviation, ` +
      "too much to value: check the volatility and the mean reversion",
  );
}

/** Adds value · (−b)ⁿ/n! to each moment. */
export function addFlow(moments: Float64Array, value: number, b: number): void {
  for (let n = 0; n < moments.length; n++) {
    moments[n] += value;
    value *= -b / (n + 1);
  }
}

/** Moves moments `years` earlier, by B(t,T) = B(t,s) + e^{−κ(s−t)} B(s,T). */
function moveBack(moments: Float64Array, meanReversion: number, years: number, scratch: Float64Array): void {
  addFlow(scratch.fill(0), 1, decayIntegral(meanReversion, years));
  const decay = Math.exp(-meanReversion * years);
  for (let n = 1, power = decay; n < moments.length; n++, power *= decay) moments[n] *= power;
  for (let n = moments.length - 1; n > 0; n--) {
    for (let i = 1; i <= n; i++) moments[n] += scratch[i] * moments[n - i];
  }
}

/** The mₙ of each strip. Strips that end together share their work, so a whole Bermudan takes one sweep. */
export function hermiteMoments(
  { times, amounts }: Flows,
  strips: readonly Strip[],
  curve: Curve,
  meanReversion: number,
  terms: number,
): Float64Array[] {
  const all = new Float64Array((strips.length + 2) * terms);
  const row = (k: number): Float64Array => all.subarray(k * terms, (k + 1) * terms);
  const running = row(strips.length);
  const scratch = row(strips.length + 1);
  const result = new Array<Float64Array>(strips.length);
  for (let k = strips.length - 1; k >= 0; k--) {
    const { time, firstFlow, endFlow, strike, strikeTime } = strips[k];
    const later: Strip | undefined = strips[k + 1];
    const continues = later?.endFlow === endFlow && later.firstFlow >= firstFlow;
    if (continues) moveBack(running, meanReversion, later.time - time, scratch);
    else running.fill(0);
    for (let j = firstFlow; j < (continues ? later.firstFlow : endFlow); j++) {
      addFlow(running, amounts[j] * curve.discount(times[j]), decayIntegral(meanReversion, times[j] - time));
    }
    const moments = row(k);
    result[k] = moments;
    moments.set(running);
    addFlow(moments, -strike * curve.discount(strikeTime), decayIntegral(meanReversion, strikeTime - time));
    const today = curve.discount(time);
    for (let n = 0; n < terms; n++) moments[n] /= today;
  }
  return result;
}

/** Rewrites Σ mₙ Hₙ(x, y), for a known y, as Σ cₙ xⁿ, in place. */
export function toPowers(moments: Float64Array, y: number): Float64Array {
  for (let j = 0; j < moments.length; j++) {
    for (let n = j + 2, k = 1, factor = 1; n < moments.length; n += 2, k++) {
      factor *= (-y * n * (n - 1)) / (2 * k);
      moments[j] += factor * moments[n];
    }
  }
  return moments;
}

/** The largest standard deviation of the logarithm of a bond that matures by `horizon`, over the dates. */
export function reachOf(
  meanReversion: number,
  dates: readonly number[],
  deviations: readonly number[],
  horizon: number,
): number {
  return dates.reduce(
    (most, time, k) => Math.max(most, decayIntegral(meanReversion, horizon - time) * deviations[k]),
    0,
  );
}

/** Σ mₙ Hₙ(x, y), by Clenshaw's recurrence. */
export function hermiteSum(moments: Float64Array, x: number, y: number): number {
  let sum = 0;
  for (let n = moments.length - 1, before = 0; n >= 0; n--) {
    const next = moments[n] + x * sum - (n + 1) * y * before;
    before = sum;
    sum = next;
  }
  return sum;
}
