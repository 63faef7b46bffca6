/**
 * The length of the bullet swap that is most like what a right enters: the one with the same convexity for its
 * duration. It is taken where exercise is decided, on a curve flat at the right's own yield, so a move of the market
 * leaves it alone.
 */
import type { Option, Period, Right } from "../contracts/linear/form.js";
import { tailSums } from "../contracts/strips.js";
import { decayIntegral } from "../math/decay.js";
import { toDecimals } from "../math/rounding.js";

/** The bounds on the flat rate at which a length is matched, and on a right's own yield. */
const RATES = { lowest: 0, highest: 0.15 };
const YIELDS = { lowest: -0.2, highest: 0.5 };

const within = ({ lowest, highest }: typeof RATES, rate: number): number => Math.min(highest, Math.max(lowest, rate));

/** The mean time of a unit that is outstanding for `years`, weighted by e^{−rate·t}, and its derivative by `years`. */
function meanTime(rate: number, years: number): { mean: number; slope: number } {
  const z = rate * years;
  if (Math.abs(z) < 1e-3) return { mean: years * (1 / 2 - z / 12), slope: 1 / 2 - z / 6 };
  const q = 1 / Math.expm1(z);
  return { mean: years * (1 / z - q), slope: q * (z * (1 + q) - 1) };
}

/** What is left of the period in which a right takes effect. */
function restOf(period: Period, { strikeTime }: Right): Period {
  const { start, end, accrual } = period;
  if (!(strikeTime > start)) return period;
  return { ...period, start: strikeTime, accrual: (accrual * (end - strikeTime)) / (end - start) };
}

/**
 * The yield y at which a right's flows are worth its price. With A the annuity of the balances at y, they are worth the
 * balance plus (rate − y) A. By Newton's method, from `guess`. It leaves each period's A in `annuities`.
 */
function yieldOf({ rate, periods }: Option, right: Right, guess: number, annuities: Float64Array): number {
  const { firstPeriod, endPeriod, premium = 0 } = right;
  const first = restOf(periods[firstPeriod], right);
  for (let y = guess, iteration = 0; ; iteration++) {
    let [annuity, slope] = [0, 0];
    for (let i = endPeriod - 1; i >= firstPeriod; i--) {
      const { balance, accrual } = i === firstPeriod ? first : periods[i];
      const discount = 1 / (1 + y * accrual);
      annuity = (annuity + balance * accrual) * discount;
      slope = (slope - accrual * annuity) * discount;
      annuities[i] = annuity;
    }
    const miss = (rate - y) * annuity - premium * first.balance;
    const next = within(YIELDS, y + (miss / (annuity - (rate - y) * slope) || 0));
    if (Math.abs(next - y) < 1e-5 || iteration === 50) return y;
    y = next;
  }
}

/**
 * The matching length of each right, in years. A right at a price other than par is the right at par on a balance that
 * accretes or runs off at its yield: so a zero-coupon bond's call is matched as its accreting swaption is.
 */
export function matchingLengths(option: Option, spread: number): number[] {
  const { rate, periods, rights } = option;
  const annuities = new Float64Array(periods.length);
  let yielded = rights[0].premium ? yieldOf(option, rights[0], within(YIELDS, rate), annuities) : rate;
  const flat = within(RATES, yielded);
  const own = flat + spread;
  const weightOf = ({ start, end }: Period): number => Math.exp(-own * start) * decayIntegral(own, end - start);
  const timeOf = ({ start, end }: Period): number => start + meanTime(own, end - start).mean;
  const [weights, times] = [periods.map(weightOf), periods.map(timeOf)];
  const durations = tailSums(periods.map(({ balance }, i) => balance * weights[i]));
  const convexities = tailSums(periods.map(({ balance }, i) => balance * weights[i] * times[i]));

  return rights.map((right) => {
    const { firstPeriod, endPeriod, premium } = right;
    const first = restOf(periods[firstPeriod], right);
    let duration = durations[firstPeriod + 1] - durations[endPeriod];
    let convexity = convexities[firstPeriod + 1] - convexities[endPeriod];
    if (premium) {
      yielded = yieldOf(option, right, yielded, annuities);
      for (let i = firstPeriod + 1; i < endPeriod; i++) {
        const added = (rate - yielded) * annuities[i] * weights[i];
        duration += added;
        convexity += added * times[i];
      }
    }
    const opening = weightOf(first) * (first.balance + (premium ? (rate - yielded) * annuities[firstPeriod] : 0));
    const wanted = (convexity + opening * timeOf(first)) / (duration + opening) - first.start;
    // A notional that grows can have a mean time that no bullet reaches.
    const longest = 2 * (periods[endPeriod - 1].end - first.start);
    let length = 2 * wanted;
    for (let step = Infinity; step > 1e-7 && length < longest; length += step) {
      const { mean, slope } = meanTime(flat, length);
      step = (wanted - mean) / slope;
    }
    return toDecimals(Math.min(length, longest), 9);
  });
}
