/** What a rule predicts of records beside what they prepaid, both by balance. */
import { monthlyShare, type Borrowers, type Circumstances } from "../monthly-share.js";
import { cprOf, periodText } from "../tally.js";
import { hasAge } from "./cell-table.js";

export interface BackTestRates {
  readonly records: number;
  readonly balance: number;
  readonly predictedCpr: number;
  readonly actualCpr: number;
}

export interface BackTests {
  readonly backTest: readonly (BackTestRates & { readonly period: string })[];
  /** From an age up to, but not at, the next. Empty where the records give no ages. */
  readonly backTestByAge: readonly (BackTestRates & { readonly fromMonths: number; readonly toMonths?: number })[];
  /** In bands of 1%, whose edges are decimals. */
  readonly backTestByIncentive: readonly (BackTestRates & { readonly from: number; readonly to: number })[];
  /** Each group under its own rule, where it has one. `pooledCpr` is then what the rule for all the loans predicts. */
  readonly backTestByGroup: readonly (BackTestRates & { readonly name: string; readonly pooledCpr?: number })[];
}

/** A record, or a cell of them. */
export interface Tested extends Circumstances {
  readonly period: number;
  readonly group: number;
  readonly balance: number;
  readonly prepaid: number;
}

/** In months. Each is an edge of the cell table's too, so no cell lies in two bands. */
const AGE_BANDS = [0, 12, 24, 36, 48, 60, 84, 108, 132];
const NUDGE = 1e-7;

class Breakdown {
  private readonly sums = new Map<number, { records: number; balance: number; prepaid: number; predicted: number }>();

  add(key: number, { balance, prepaid }: Tested, records: number, share: number): void {
    let sum = this.sums.get(key);
    if (!sum) {
      sum = { records: 0, balance: 0, prepaid: 0, predicted: 0 };
      this.sums.set(key, sum);
    }
    sum.records += records;
    sum.balance += balance;
    sum.prepaid += prepaid;
    sum.predicted += balance * share;
  }

  /** In the order of the keys. */
  rows<Label>(labelOf: (key: number) => Label): (Label & BackTestRates)[] {
    return [...this.sums]
      .sort(([a], [b]) => a - b)
      .map(([key, { records, balance, prepaid, predicted }]) => ({
        ...labelOf(key),
        records,
        balance,
        predictedCpr: cprOf(predicted / balance),
        actualCpr: cprOf(prepaid / balance),
      }));
  }
}

export class BackTest {
  private readonly byPeriod = new Breakdown();
  private readonly byAge = new Breakdown();
  private readonly byIncentive = new Breakdown();
  private readonly byGroup = new Breakdown();
  private readonly byGroupPooled = new Breakdown();

  constructor(
    private readonly borrowers: Borrowers,
    /** The groups that have rules of their own, by name. */
    private readonly ofGroups: ReadonlyMap<string, Borrowers>,
  ) {}

  add(tested: Tested, records: number, groupName: string | undefined): void {
    const { period, group, ageMonths, incentive } = tested;
    const share = monthlyShare(this.borrowers, tested);
    this.byPeriod.add(period, tested, records, share);
    this.byIncentive.add(Math.floor(100 * incentive + NUDGE), tested, records, share);
    if (hasAge(ageMonths)) {
      const band = AGE_BANDS.findLastIndex((from) => from <= ageMonths + NUDGE);
      this.byAge.add(band, tested, records, share);
    }
    if (groupName === undefined) return;
    const own = this.ofGroups.get(groupName);
    this.byGroup.add(group, tested, records, own ? monthlyShare(own, tested) : share);
    if (own) this.byGroupPooled.add(group, tested, records, share);
  }

  /** `names` are the groups', if there are any. */
  result(names: readonly string[]): BackTests {
    const named = (group: number): { name: string } => ({ name: names[group] });
    const pooled = new Map(this.byGroupPooled.rows(named).map(({ name, predictedCpr }) => [name, predictedCpr]));
    return {
      backTest: this.byPeriod.rows((period) => ({ period: periodText(period) })),
      backTestByAge: this.byAge.rows((band) => ({
        fromMonths: AGE_BANDS[band],
        ...(band + 1 < AGE_BANDS.length && { toMonths: AGE_BANDS[band + 1] }),
      })),
      backTestByIncentive: this.byIncentive.rows((band) => ({ from: band / 100, to: (band + 1) / 100 })),
      backTestByGroup: this.byGroup
        .rows(named)
        .map((row) => ({ ...row, ...(pooled.has(row.name) && { pooledCpr: pooled.get(row.name) }) }))
        .sort(byName),
    };
  }
}

export const byName = (a: { name: string }, b: { name: string }): number =>
  a.name.localeCompare(b.name, "en", { numeric: true });
