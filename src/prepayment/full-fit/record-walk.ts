/** Gives each record its circumstances. Burnout needs a memory of each loan, whose records may lie far apart. */
import type { LoanRecords } from "../../contracts/loan-records.js";
import { LIMITS } from "../../limits.js";
import { burntInMonth, type Circumstances } from "../monthly-share.js";
import { isMonth, isUsable } from "../tally.js";
import { NO_AGE } from "./cell-table.js";

/** A loan's hash, its last period from 1, and what it has burnt, in 32 bits each. */
const SLOT = 3;
const MOST_LOANS = 12_000_000;
/** Two loans may share a hash, so a few records seem out of order in any large file. */
const MOST_OUT_OF_ORDER = 0.01;

/** One object serves every record in turn. */
export class WalkedRecord implements Circumstances {
  incentive = 0;
  ageMonths = 0;
  burnt = 0;
  month = 0;
  period = 0;
  group = 0;
  balance = 0;
  prepaid = 0;
}

export const monthOfYear = (period: number): number => (isMonth(period) ? (period % 100) - 1 : 0);

export class RecordWalk {
  readonly counts = { records: 0, withoutAge: 0, withoutMonth: 0, outOfOrder: 0 };
  private words = new Uint32Array(SLOT * 1024);
  private floats = new Float32Array(this.words.buffer);
  private loans = 0;

  /** Why the records' `burnt` cannot be relied on, if so. */
  get burnoutProblem(): string | undefined {
    const { records, outOfOrder } = this.counts;
    if (this.loans === MOST_LOANS) return `there are more than ${MOST_LOANS.toLocaleString("en")} loans to remember`;
    return outOfOrder > MOST_OUT_OF_ORDER * records
      ? `${outOfOrder} of ${records} records are no later than their loan's record before: sort the file by period`
      : undefined;
  }

  walk(records: LoanRecords, incentives: ArrayLike<number>, visit: (record: WalkedRecord) => void): void {
    const { loan, period, balance, prepaid, ageMonths, group } = records;
    const { counts } = this;
    const record = new WalkedRecord();
    for (let i = 0; i < loan.length; i++) {
      if (!isUsable(balance[i], prepaid[i]) || !Number.isFinite(incentives[i])) continue;
      const age = ageMonths ? ageMonths[i] : NaN;
      const isAge = Math.abs(age) <= 12 * LIMITS.termYears;
      counts.records++;
      if (!isAge) counts.withoutAge++;
      if (!isMonth(period[i])) counts.withoutMonth++;
      record.incentive = incentives[i];
      // The agencies count from the first payment, so a new loan's age may be −1.
      record.ageMonths = isAge ? Math.max(0, age) : NO_AGE;
      record.burnt = this.burn(loan[i], period[i], incentives[i]);
      record.month = monthOfYear(period[i]);
      record.period = period[i];
      record.group = group ? group.index[i] : 0;
      record.balance = balance[i];
      record.prepaid = prepaid[i];
      visit(record);
    }
  }

  /** Returns what the loan had burnt before this record. One that goes back in time starts afresh. */
  private burn(loan: number, period: number, incentive: number): number {
    if (4 * SLOT * this.loans > 3 * this.words.length) this.grow();
    const { words, floats } = this;
    const at = this.slotOf(loan);
    if (words[at + 1] === 0) {
      if (this.loans === MOST_LOANS) return 0;
      this.loans++;
      words[at] = loan;
    } else if (words[at + 1] > period) {
      this.counts.outOfOrder++;
      floats[at + 2] = 0;
    }
    const before = floats[at + 2];
    words[at + 1] = period + 1;
    floats[at + 2] = before + burntInMonth(incentive);
    return before;
  }

  private slotOf(loan: number): number {
    const { words } = this;
    const mask = (words.length / SLOT - 1) | 0;
    let slot = (Math.imul(loan, 0x9e3779b1) >>> Math.clz32(mask)) & mask;
    while (words[SLOT * slot + 1] !== 0 && words[SLOT * slot] !== loan) slot = (slot + 1) & mask;
    return SLOT * slot;
  }

  private grow(): void {
    const old = this.words;
    this.words = new Uint32Array(2 * old.length);
    this.floats = new Float32Array(this.words.buffer);
    for (let from = 0; from < old.length; from += SLOT) {
      if (old[from + 1] === 0) continue;
      const to = this.slotOf(old[from]);
      for (let k = 0; k < SLOT; k++) this.words[to + k] = old[from + k];
    }
  }
}
