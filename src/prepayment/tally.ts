/** Prepayment rates from loan-by-month records, in one pass (Casamassima et al., section 3.3). */
import { prepaidOver } from "../contracts/decrements.js";
import type { LoanRecords } from "../contracts/loan-records.js";
import { LIMITS } from "../limits.js";

/** The yearly rate of a monthly one (eq. 3.7), and the way back. */
export const cprOf = (smm: number): number => prepaidOver(12, smm);
export const smmOf = (cpr: number): number => prepaidOver(1 / 12, cpr);

export const WEIGHTINGS = ["count", "balance"] as const;

export interface Binning {
  /** Equal bins of incentive. */
  readonly from: number;
  readonly to: number;
  readonly count: number;
  /** Whether each record counts once, as in the paper, or by its balance. */
  readonly weighting: (typeof WEIGHTINGS)[number];
  /** The share of the loans that is held out. */
  readonly holdOut: number;
  /** Records from this period on are kept out of the bins, for a back-test. */
  readonly testFrom?: number;
}

/** A yearly prepayment rate at one incentive. Only rates from records know their standard error. */
export interface RatePoint {
  readonly incentive: number;
  readonly cpr: number;
  readonly weight: number;
  readonly standardError?: number;
}

/** A bin with no records has no rates. `incentive` is the mean of its records, or else its middle. */
export interface Bin extends Partial<RatePoint> {
  readonly incentive: number;
  readonly from?: number;
  readonly to?: number;
  readonly records?: number;
  readonly smm?: number;
}

export interface PeriodRate {
  /** `2024-03`, or the file's own count. */
  readonly period: string;
  readonly records: number;
  readonly balance: number;
  readonly prepaid: number;
  readonly smm: number;
  readonly cpr: number;
}

export interface RecordCounts {
  readonly read: number;
  /** In the rates over time; those outside the range are not in the bins. */
  readonly used: number;
  readonly noBalance: number;
  readonly prepaidAboveBalance: number;
  readonly negativePrepaid: number;
  readonly outsideRange: number;
}

/** A bin's sums, with w a record's weight and s its share prepaid: 1, w, wε, ws, w², w²s, w²s². */
const BIN_SUMS = 7;
/** A period's sums: records, balance, prepaid. */
const PERIOD_SUMS = 3;
const PERIODS = 100 * (LIMITS.lastYear + 1);

export const isMonth = (period: number): boolean => period >= 10_000;
/** A period as a count that rises by 1 from each month to the next. */
export const monthCount = (period: number): number =>
  isMonth(period) ? 12 * Math.floor(period / 100) + (period % 100) : period;

export const periodText = (period: number): string =>
  isMonth(period) ? `${Math.floor(period / 100)}-${String(period % 100).padStart(2, "0")}` : String(period);

/** The inverse of `periodText`. It also takes `202403`, and any date in the month. */
export function periodOfText(text: string | number): number | undefined {
  if (/^\d{1,4}$/.test(String(text))) return Number(text);
  const [, year, month] = /^(\d{4})-?(0[1-9]|1[0-2])(?:-\d\d)?$/.exec(String(text)) ?? [];
  return year ? Number(year + month) : undefined;
}

export const isUsable = (balance: number, prepaid: number): boolean =>
  balance > 0 && prepaid >= 0 && prepaid <= balance;

export class Tally {
  readonly counts = { read: 0, used: 0, noBalance: 0, prepaidAboveBalance: 0, negativePrepaid: 0, outsideRange: 0 };
  /** The bins of the loans that are kept, then of those held out. */
  private readonly binSums: Float64Array;
  private readonly periodSums = new Float64Array(PERIOD_SUMS * PERIODS);

  constructor(private readonly binning: Binning) {
    this.binSums = new Float64Array(2 * BIN_SUMS * binning.count);
  }

  add({ loan, period, balance, prepaid }: LoanRecords, incentives: ArrayLike<number>): void {
    const { binSums, periodSums, counts } = this;
    const { from, to, count, weighting, holdOut, testFrom = PERIODS } = this.binning;
    const perBin = count / (to - from);
    const heldBelow = holdOut * 2 ** 32;
    const byBalance = weighting === "balance";
    counts.read += loan.length;
    for (let i = 0; i < loan.length; i++) {
      const owed = balance[i];
      const paid = prepaid[i];
      if (!isUsable(owed, paid)) {
        counts[!(owed > 0) ? "noBalance" : paid > owed ? "prepaidAboveBalance" : "negativePrepaid"]++;
        continue;
      }
      counts.used++;
      const slot = PERIOD_SUMS * period[i];
      periodSums[slot]++;
      periodSums[slot + 1] += owed;
      periodSums[slot + 2] += paid;
      if (period[i] >= testFrom) continue;

      const incentive = incentives[i];
      // An incentive on an edge belongs to the bin above it, however it was rounded.
      const place = (incentive - from) * perBin + 1e-9;
      if (!(place >= 0 && place < count + 2e-9)) {
        counts.outsideRange++;
        continue;
      }
      const at = BIN_SUMS * (Math.min(count - 1, place | 0) + (loan[i] < heldBelow ? count : 0));
      const weight = byBalance ? owed : 1;
      binSums[at]++;
      binSums[at + 1] += weight;
      binSums[at + 2] += weight * incentive;
      binSums[at + 4] += weight * weight;
      if (paid === 0) continue;
      const weighted = byBalance ? paid : paid / owed;
      binSums[at + 3] += weighted;
      binSums[at + 5] += weight * weighted;
      binSums[at + 6] += weighted * weighted;
    }
  }

  bins(loans: "all" | "kept" | "held out"): Bin[] {
    const { from, to, count } = this.binning;
    const edge = (bin: number): number => from + ((to - from) * bin) / count;
    return Array.from({ length: count }, (_, bin) => {
      const [records, weight, incentives, shares, w2, w2s, w2s2] = Array.from(
        { length: BIN_SUMS },
        (__, k) =>
          (loans === "held out" ? 0 : this.binSums[BIN_SUMS * bin + k]) +
          (loans === "kept" ? 0 : this.binSums[BIN_SUMS * (bin + count) + k]),
      );
      const place = { from: edge(bin), to: edge(bin + 1), records, weight };
      if (records === 0) return { incentive: edge(bin + 0.5), ...place };
      const smm = Math.min(1, shares / weight);
      const smmError = Math.sqrt(Math.max(0, w2s2 - 2 * smm * w2s + smm * smm * w2)) / weight;
      const standardError = 12 * (1 - smm) ** 11 * smmError;
      return { incentive: incentives / weight, ...place, smm, cpr: cprOf(smm), standardError };
    });
  }

  /** All that was prepaid over all that was owed (eq. 3.8), in order of time. */
  periods(): PeriodRate[] {
    const rates: PeriodRate[] = [];
    for (let period = 0; period < PERIODS; period++) {
      if (this.periodSums[PERIOD_SUMS * period] === 0) continue;
      const [records, balance, prepaid] = this.periodSums.subarray(PERIOD_SUMS * period);
      const smm = prepaid / balance;
      rates.push({ period: periodText(period), records, balance, prepaid, smm, cpr: cprOf(smm) });
    }
    return rates;
  }
}
