/**
 * Options on coupon bonds, by Jamshidian's argument. At expiry x = √y u with u standard normal, so with bⱼ = Bⱼ √y the
 * bond less its strike is worth, in today's money, Σ valueⱼ exp(−bⱼ u − ½ bⱼ²). That is positive below one u*, and
 *
 *     call = Σ valueⱼ Φ(u* + bⱼ)          put = −Σ valueⱼ Φ(−u* − bⱼ)
 */
import type { Flows, Option } from "../../contracts/linear/form.js";
import { discounted, type Strip } from "../../contracts/strips.js";
import type { Curve } from "../../market/types.js";
import { normalCdf, normalPdf } from "../../math/normal.js";
import type { HullWhite } from "./model.js";
import { decayIntegral } from "../../math/decay.js";

/** Past this many standard deviations, Φ underflows. */
const FAR = 36;

/** A strip's strike, negated, and then its flows: what each is worth today, and the years from expiry to it. */
export function paymentsOf(today: Flows, strip: Strip, curve: Curve): { values: number[]; years: number[] } {
  const [values, years] = [[-strip.strike * curve.discount(strip.strikeTime)], [strip.strikeTime - strip.time]];
  for (let j = strip.firstFlow; j < strip.endFlow; j++) {
    values.push(today.amounts[j]);
    years.push(today.times[j] - strip.time);
  }
  return { values, years };
}

/** A European option on some payments, as a function of the state's standard deviation at its expiry. */
export class PaymentsOption {
  /** The payments' value today, and minus its derivative by x. */
  readonly forward: number = 0;
  readonly exposure: number = 0;
  /** The derivative by the deviation, at the last price. */
  vega = 0;
  /** The x at which the payments were worth nothing in the last pricing. The next search starts there. */
  private boundary: number;

  /** `values` are the payments as worth today, and `durations` their loadings Bⱼ. */
  constructor(
    private readonly values: readonly number[],
    private readonly durations: readonly number[],
  ) {
    for (let j = 0; j < values.length; j++) {
      this.forward += values[j];
      this.exposure += values[j] * durations[j];
    }
    this.boundary = this.forward / this.exposure || 0;
  }

  /** `side` is +1 for the call and −1 for the put. */
  price(deviation: number, side: number): number {
    this.vega = 0;
    if (!(deviation > 0)) return Math.max(side * this.forward, 0);
    const u = this.solve(deviation);
    let sum = 0;
    for (let j = 0; j < this.values.length; j++)
      sum += this.values[j] * normalCdf(side * (u + this.durations[j] * deviation));
    return Math.max(side * sum, 0);
  }

  /** The price's derivative by today's value of the strike, negated, and then of each flow. It is stationary in u*. */
  slopes(deviation: number, side: number): number[] {
    this.vega = 0;
    const u = deviation > 0 ? this.solve(deviation) : FAR * Math.sign(this.forward);
    return this.durations.map((duration) => side * normalCdf(side * (u + duration * deviation)));
  }

  /** u*, by Newton's method on the logarithm of what is received over what is paid, which is nearly linear. */
  private solve(deviation: number): number {
    const { values, durations } = this;
    const clamp = (u: number): number => Math.min(FAR, Math.max(-FAR, u));
    let u = clamp(this.boundary / deviation);
    for (let iteration = 0; iteration < 50; iteration++) {
      let received = 0;
      let paid = 0;
      let receivedSlope = 0;
      let paidSlope = 0;
      for (let j = 0; j < values.length; j++) {
        const b = durations[j] * deviation;
        const term = values[j] * Math.exp(-b * (u + b / 2));
        if (term > 0) {
          received += term;
          receivedSlope += term * durations[j];
        } else {
          paid -= term;
          paidSlope -= term * durations[j];
        }
      }
      if (received === 0 || paid === 0) return received > 0 ? FAR : -FAR;
      this.vega = normalPdf(u) * (receivedSlope - paidSlope);
      const slope = deviation * Math.abs(receivedSlope / received - paidSlope / paid);
      const next = clamp(u + (Math.log(received / paid) / slope || 0));
      // The price is stationary in u*, and the step's own error is of second order.
      const done = Math.abs(next - u) < 1e-3;
      u = next;
      if (done) break;
    }
    this.boundary = u * deviation;
    return u;
  }
}

/** The option on one strip. `today` holds the flows as worth today. */
export class BondOption extends PaymentsOption {
  constructor(today: Flows, strip: Strip, curve: Curve, meanReversion: number) {
    const { values, years } = paymentsOf(today, strip, curve);
    super(
      values,
      years.map((ahead) => decayIntegral(meanReversion, ahead)),
    );
  }
}

/** Each right as a European option of its own, in today's money. */
export function europeanValues(model: HullWhite, { flows, rights, side }: Option, curve: Curve): number[] {
  const today = discounted(flows, curve);
  return rights.map((right) =>
    new BondOption(today, right, curve, model.meanReversion).price(Math.sqrt(model.variance(right.time)), side),
  );
}
