import type { Flows } from "../contracts/linear/form.js";
import type { Strip } from "../contracts/strips.js";
import type { Market } from "../market/types.js";

/**
 * A bond less its strike. `today` holds its flows as worth today, and the market's discount curve values its strike.
 */
export interface StruckBond {
  readonly today: Flows;
  readonly strip: Strip;
}

/**
 * A swap of the kind that volatilities are quoted on, as its receiver sees it, on one unit: no amortisation, spread or
 * penalty, and the market's own day count. As in every swap here, the basis between the curves is held at today's.
 */
export class QuotedSwap {
  /** Today's value of each fixed payment, for one unit of rate. */
  readonly annuities: number[] = [];
  /** Today's value of the flows at `times` that stand for paying the floating leg, and what is paid at the start. */
  readonly floating: number[] = [];
  readonly strike: number;
  readonly annuity: number;
  readonly forward: number;

  /**
   * The option on it is decided at `time`. The fixed leg pays at `times`, and accrues `accrualRate` a unit of time.
   * With a `lastShare` below 1, it is that much of this swap and the rest of one that ends a period sooner.
   */
  constructor(
    readonly time: number,
    readonly start: number,
    readonly times: readonly number[],
    accrualRate: number,
    { curve, discountCurve }: Market,
    readonly lastShare = 1,
  ) {
    let from = start;
    let discountFrom = discountCurve.discount(start);
    let projectedFrom = curve === discountCurve ? discountFrom : curve.discount(start);
    let [strike, annuity, interest] = [1, 0, 0];
    for (let i = 0; i < times.length; i++) {
      const discount = discountCurve.discount(times[i]);
      const projected = curve === discountCurve ? discount : curve.discount(times[i]);
      // A period's floating interest and balance are worth this much at its start.
      const paid = curve === discountCurve ? discountFrom : (projectedFrom / projected) * discount;
      const share = i === times.length - 1 ? lastShare : 1;
      if (i === 0) strike = paid / discountFrom;
      else this.floating[i - 1] -= share * paid;
      this.floating.push(share * discount);
      this.annuities.push(share * accrualRate * (times[i] - from) * discount);
      annuity += this.annuities[i];
      interest += share * (paid - discount);
      from = times[i];
      discountFrom = discount;
      projectedFrom = projected;
    }
    [this.strike, this.annuity, this.forward] = [strike, annuity, interest / annuity];
  }

  /** The swap as a bond less its strike, with its fixed rate `offset` above the forward. */
  struckAt(offset: number): StruckBond {
    const { time, start, times, strike } = this;
    const amounts = this.floating.map((value, i) => value + (this.forward + offset) * this.annuities[i]);
    return {
      today: { times, amounts },
      strip: { time, firstFlow: 0, endFlow: times.length, strike, strikeTime: start },
    };
  }

  /** Its dollar duration from its start is `atTheMoney + offset · perOffset`. */
  durations(): { atTheMoney: number; perOffset: number } {
    let [floating, perOffset] = [0, 0];
    for (let i = 0; i < this.times.length; i++) {
      floating += this.floating[i] * (this.times[i] - this.start);
      perOffset += this.annuities[i] * (this.times[i] - this.start);
    }
    return { atTheMoney: floating + this.forward * perOffset, perOffset };
  }
}

/** A tenor this near a whole number of years is that number. */
const ROUNDING = 1e-6;

/**
 * The swap whose volatility the cube gives at `tenor`. A quoted swap pays once if it lasts up to a year, and otherwise
 * yearly, counted back from its end. Between two whole years that have no quote between them, the cube interpolates
 * their two rates, so the swap is the mix of those two that has this rate.
 */
export function quotedSwapOf(market: Market, time: number, start: number, tenor: number): QuotedSwap {
  const { year } = market.quoted;
  const count = Math.max(1, Math.ceil(tenor - ROUNDING));
  const broken = count === 1 || market.cube?.tenors.some((quoted) => quoted > count - 1 && quoted < count);
  const end = start + year * (broken ? tenor : count);
  const times = new Array<number>(count);
  for (let i = 0; i < count; i++) times[i] = end - (count - 1 - i) * year;
  // A swap's weight in the rate goes with its annuity, and so nearly with its years.
  const weight = broken ? 1 : Math.min(1, tenor - (count - 1));
  return new QuotedSwap(
    time,
    start,
    times,
    market.cube?.accrualRate(time, tenor) ?? 1,
    market,
    weight === 1 ? 1 : (weight * (count - 1)) / (count - weight),
  );
}
