import { underAssumptions } from "../../contracts/assumptions.js";
import { hasExplicitOption, type Trade } from "../../contracts/trade.js";
import { tenorYears } from "../../market/dates/tenor.js";
import type { Market } from "../../market/types.js";
import { decayIntegral } from "../../math/decay.js";
import { dayTable, type DatedLoan, type PaymentDays } from "../../methods/montecarlo/loans/calendar.js";
import { gaussianReversion, type ModelSpec, type Move } from "../job.js";

/** Stands in for a model that states no normal volatility. */
const USUAL_VOL = 0.01;

/** The market under one move, as loans read it. */
export class View {
  private readonly tables = new WeakMap<PaymentDays, Float64Array>();

  constructor(
    readonly move: Move,
    readonly market: Market,
    readonly spec: ModelSpec,
  ) {}

  tableOf = (days: PaymentDays): Float64Array => {
    if (!this.tables.has(days)) this.tables.set(days, dayTable(days, this.market));
    return this.tables.get(days)!;
  };

  /** The same loans under the move's assumptions, such as a faster speed or a wider spread. */
  loans<Loan extends DatedLoan>(loans: readonly Loan[]): readonly Loan[] {
    const { stress } = this.move;
    return stress ? loans.map((loan) => ({ ...loan, contract: underAssumptions(loan.contract, stress) })) : loans;
  }

  /** About the volatility that a trade's model gives a swap's continuously compounded rate. */
  normalVol({ type }: Pick<Trade, "type">, expiry: number, tenor: number, offset: number): number {
    const { sigma, name, calibrationTenor } = this.spec;
    const scale = (hasExplicitOption(type) && this.move.stress?.volatility) || 1;
    // CIR++'s σ multiplies the root of a rate of about 4%.
    if (sigma !== undefined) {
      const reversion = gaussianReversion(this.spec);
      const damping =
        Math.sqrt(decayIntegral(2 * reversion, expiry) / expiry || 1) * Math.exp((-reversion * tenor) / 2);
      return scale * damping * (name === "cir++" ? sigma / 5 : sigma);
    }
    const { cube, curve, quoted } = this.market;
    if (!cube) return scale * USUAL_VOL;
    const vol = calibrationTenor
      ? cube.normalVol(expiry, tenorYears(calibrationTenor), 0)
      : cube.normalVol(expiry, tenor, offset);
    // A quoted rate compounds yearly, on its own day count.
    return (scale * vol * quoted.floatingAccrual * curve.discount(expiry + 1)) / curve.discount(expiry);
  }
}
