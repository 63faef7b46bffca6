/**
 * Gives each record its incentive, age, burnout and month. Burnout needs a memory of each loan, whose records may lie
 * far apart.
 */
import type { LoanRecords } from "../../contracts/loan-records.js";
import { LIMITS } from "../../limits.js";
import { burntInMonth, type Circumstances } from "../monthly-share.js";
import { isMonth, isUsable } from "../tally.js";
import { NO_AGE } from "./cell-table.js";

/** The 32-bit words in a slot: a loan's hash, its last period plus 1 (0 marks a free slot), and its burnout so far. */
const SLOT = 3;
const MOST_LOANS = 8_000_000;
/** Two loans may share a hash, so a few records seem out of order in any large file. */
const MOST_OUT_OF_ORDER = 0.01;

const FETCHED_AHEAD = 64;

const firstSlot = (loan: number, shift: number): number => Math.imul(loan, 0x9e3779b1) >>> shift;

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
  /** There are 2^(32 − shift) slots. */
  private shift = 22;
  private words = new Int32Array(SLOT * 2 ** (32 - this.shift));
  private floats = new Float32Array(this.words.buffer);
  private loans = 0;
  /** Only so that the loads of `fetch` are not optimised away. */
  private fetched = 0;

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
    const oldest = 12 * LIMITS.termYears;
    for (let i = 0; i < loan.length; i++) {
      if (i % FETCHED_AHEAD === 0) this.fetch(loan, i);
      if (!isUsable(balance[i], prepaid[i]) || !Number.isFinite(incentives[i])) continue;
      const age = ageMonths ? ageMonths[i] : NaN;
      const isAge = Math.abs(age) <= oldest;
      counts.records++;
      if (!isAge) counts.withoutAge++;
      if (!isMonth(period[i])) counts.withoutMonth++;
      record.incentive = incentives[i];
      // The agencies count from the first payment, so a new loan's age may be −1.
      record.ageMonths = isAge ? Math.max(0, age) : NO_AGE;
      record.period = period[i];
      this.burn(loan[i] | 0, record);
      record.month = monthOfYear(period[i]);
      record.group = group ? group.index[i] : 0;
      record.balance = balance[i];
      record.prepaid = prepaid[i];
      visit(record);
    }
  }

  /** Sets a record's `burnt` from its loan's earlier records. A record that is out of order starts again from 0. */
  private burn(loan: number, record: WalkedRecord): void {
    const { period, incentive } = record;
    record.burnt = 0;
    if (2 * SLOT * this.loans > this.words.length) this.grow();
    const { words, floats } = this;
    const at = this.slotOf(loan);
    if (words[at + 1] === 0) {
      if (this.loans === MOST_LOANS) return;
      this.loans++;
      words[at] = loan;
    } else if (words[at + 1] > period) {
      this.counts.outOfOrder++;
      floats[at + 2] = 0;
    }
    record.burnt = floats[at + 2];
    words[at + 1] = period + 1;
    floats[at + 2] = record.burnt + burntInMonth(incentive);
  }

  /**
   * Prefetches the next loans' slots. In a file sorted by month they lie far apart, and loads issued together overlap.
   */
  private fetch(loans: Uint32Array, from: number): void {
    const { words, shift } = this;
    const end = Math.min(loans.length, from + FETCHED_AHEAD);
    let sum = 0;
    for (let i = from; i < end; i++) sum ^= words[SLOT * firstSlot(loans[i], shift) + 1];
    this.fetched ^= sum;
  }

  private slotOf(loan: number): number {
    const { words, shift } = this;
    const mask = -1 >>> shift;
    let slot = firstSlot(loan, shift);
    while (words[SLOT * slot + 1] !== 0 && words[SLOT * slot] !== loan) slot = (slot + 1) & mask;
    return SLOT * slot;
  }

  private grow(): void {
    const old = this.words;
    this.shift--;
    this.words = new Int32Array(2 * old.length);
    this.floats = new Float32Array(this.words.buffer);
    for (let from = 0; from < old.length; from += SLOT) {
      if (old[from + 1] === 0) continue;
      const to = this.slotOf(old[from]);
      for (let k = 0; k < SLOT; k++) this.words[to + k] = old[from + k];
    }
  }
}
