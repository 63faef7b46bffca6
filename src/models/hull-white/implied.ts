/** One quoted swaption under Hull-White, where its price depends on the volatility only through y at its expiry. */
import { bachelierPrice, bachelierVol } from "../../market/vols/option-formulas.js";
import type { Curve } from "../../market/types.js";
import type { MatchingSwaption } from "../swaptions.js";
import { BondOption, type PaymentsOption } from "./closed-form.js";
import { normalCdf, normalPdf } from "../../math/normal.js";

/** Below this a price has lost its digits, and `volPerDeviation` is used in its place. */
const LEAST_PRICE = 1e-200;

type Quoted = Pick<MatchingSwaption, "swap" | "expiry" | "offset">;
type Priced = Pick<PaymentsOption, "price" | "vega" | "exposure">;

/** Turns a swaption's normal volatility into the standard deviation of a model's state, and back. */
export class Implied<Bond extends Priced> {
  /** The side that is out of the money, whose price is all time value. */
  protected readonly side: number;
  /** The swaption's normal volatility per unit of the state's deviation, to first order. */
  readonly volPerDeviation: number;

  /** `bond` is the option on the swaption's own flows. */
  constructor(
    protected readonly swaption: Quoted,
    protected readonly bond: Bond,
  ) {
    const { swap, expiry, offset } = swaption;
    this.side = offset > 0 ? -1 : 1;
    this.volPerDeviation = Math.abs(bond.exposure) / (swap.annuity * Math.sqrt(expiry));
  }

  /** The deviation that gives the swaption the price of `vol`, by Newton's method on the price's logarithm. */
  deviationFor(vol: number): number {
    const { bond, side } = this;
    const { swap, expiry, offset } = this.swaption;
    const target = swap.annuity * bachelierPrice(0, offset, vol, expiry, side < 0);
    const guess = vol / this.volPerDeviation;
    let deviation = guess;
    for (let iteration = 0; iteration < 30 && target > LEAST_PRICE; iteration++) {
      const price = bond.price(deviation, side);
      if (!(price > 0 && bond.vega > 0)) return guess;
      const step = Math.min(0.5, Math.max(-0.3, (Math.log(target / price) * price) / (bond.vega * deviation)));
      deviation *= 1 + step;
      if (Math.abs(step) < 1e-5) break;
    }
    return deviation;
  }

  volFor(deviation: number): number {
    const { swap, expiry, offset } = this.swaption;
    const price = this.bond.price(deviation, this.side) / swap.annuity;
    return price > LEAST_PRICE
      ? bachelierVol(price, 0, offset, expiry, this.side < 0)
      : this.volPerDeviation * deviation;
  }
}

/** `Implied` under Hull-White, where the state's deviation is √y. `curve` is the market's discount curve. */
export class ImpliedDeviation extends Implied<BondOption> {
  constructor(swaption: Quoted, curve: Curve, meanReversion: number) {
    const { today, strip } = swaption.swap.struckAt(swaption.offset);
    super(swaption, new BondOption(today, strip, curve, meanReversion));
  }

  /**
   * The implicit function theorem at the solution: the deviation's derivatives by the bond's values, and by the terms
   * of the quoted price. Undefined where the price or its vega underflows.
   */
  slopes(
    vol: number,
    deviation: number,
  ): { values: number[]; annuity: number; offset: number; vol: number } | undefined {
    const { bond, side } = this;
    const { swap, expiry, offset } = this.swaption;
    const quoted = bachelierPrice(0, offset, vol, expiry, side < 0);
    const values = bond.slopes(deviation, side);
    const { vega } = bond;
    if (!(swap.annuity * quoted > LEAST_PRICE && vega > LEAST_PRICE)) return undefined;
    const distance = offset / (vol * Math.sqrt(expiry));
    return {
      values: values.map((slope) => -slope / vega),
      annuity: quoted / vega,
      offset: (swap.annuity * side * normalCdf(side * distance)) / vega,
      vol: (swap.annuity * Math.sqrt(expiry) * normalPdf(distance)) / vega,
    };
  }
}
