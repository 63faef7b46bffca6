/** The figures that tie a portfolio to the ledger. */
import type { Trade } from "../../contracts/trade.js";
import { parseDate } from "../../market/dates/dates.js";
import { parseTenor, yearsOf } from "../../market/dates/tenor.js";

export interface LedgerTotals {
  readonly count: number;
  /** Liabilities and short positions count as negative. */
  readonly balance?: number;
  /** Both are weighted by the sizes of the balances. The term runs to the maturity. */
  readonly meanRate?: number;
  readonly meanTermYears?: number;
}

/** A mean over the rows that have the figure. */
class WeightedMean {
  private sum = 0;
  private weight = 0;

  add(value: number | undefined, weight: number): void {
    if (!Number.isFinite(value) || !(weight > 0)) return;
    this.sum += weight * value!;
    this.weight += weight;
  }

  get value(): number | undefined {
    return this.weight > 0 ? this.sum / this.weight : undefined;
  }
}

/** It takes whatever could be read of each row. */
export class LedgerTally {
  private count = 0;
  private balance: number | undefined;
  private readonly rate = new WeightedMean();
  private readonly term = new WeightedMean();

  constructor(private readonly today: number) {}

  add({ notional, rate, maturity = "" }: Partial<Trade>): void {
    this.count++;
    if (notional === undefined) return;
    this.balance = (this.balance ?? 0) + notional;
    const tenor = parseTenor(maturity);
    this.rate.add(rate, Math.abs(notional));
    this.term.add(tenor ? yearsOf(tenor) : (parseDate(maturity)! - this.today) / 365.25, Math.abs(notional));
  }

  get totals(): LedgerTotals {
    return { count: this.count, balance: this.balance, meanRate: this.rate.value, meanTermYears: this.term.value };
  }
}
