/**
 * Sums over records that are nearly alike in incentive, age and burnout. A cell stands at its records' means, so what
 * is lost is of the second order in its width.
 */
import type { Circumstances } from "../monthly-share.js";

/** Where a cell's numbers lie, with w a record's weight and s its share prepaid. */
export const CELL = {
  segment: 0,
  records: 1,
  weight: 2,
  /** The sums of w times the incentive, the age, the burnout and s. */
  incentive: 3,
  age: 4,
  burnt: 5,
  share: 6,
  /** w², w²s and w²s². */
  w2: 7,
  w2s: 8,
  w2s2: 9,
  length: 10,
} as const;

/** The age of a record that gives none: any rule takes it as seasoned. */
export const NO_AGE = 1e6;
/** Loans older than this all fall in one band of age. */
export const OLDEST_MONTHS = 132;
export const INCENTIVE_CELLS_PER_UNIT = 1200;

const BATCH = 1024;
const MOST_CELLS = 2 ** 20 - BATCH;
const STARTS = new Int32Array(BATCH);
const COARSEST = 4;
const SLOT = 3;
/** A number on an edge belongs to the cell above it, however it was rounded. */
const NUDGE = 1e-6;

export const hasAge = (ageMonths: number): boolean => ageMonths < NO_AGE / 2;

/** By the month in the first year, by the quarter up to five years, and then by the half year. */
function ageIndex(months: number): number {
  if (months < 12) return months;
  if (months < 60) return 12 + (months - 12) / 3;
  return hasAge(months) ? 28 + (Math.min(months, OLDEST_MONTHS) - 60) / 6 : 64;
}

/** A cell's coordinates, packed in 24 bits. Each `level` doubles the cells' widths. */
function placeOf(incentive: number, ageMonths: number, burnt: number, level: number): number {
  const byIncentive = Math.min(1023, Math.max(0, 512 + INCENTIVE_CELLS_PER_UNIT * incentive + NUDGE)) >> level;
  const byAge = (ageIndex(ageMonths) + NUDGE) >> level;
  const byBurnt = Math.min(127, 6 * Math.sqrt(burnt) + NUDGE) >> level;
  return (byIncentive << 14) | (byAge << 7) | byBurnt;
}

export interface RecordCell extends Omit<Circumstances, "month"> {
  readonly segment: number;
  readonly records: number;
  readonly weight: number;
  /** Σ w·s */
  readonly prepaid: number;
}

/** Records of different segments never share a cell. A table that grows too large widens its cells. */
export class CellTable {
  size = 0;
  sums = new Float64Array(CELL.length * 64);
  /** Open addressing, at most half full. A slot holds a cell's number from 1, its segment and its place. */
  private slots = new Int32Array(SLOT * 128);
  private mask = 127;

  constructor(public level = 0) {}

  /**
   * Each of the first `count` rows is one record, laid out as a cell but not yet weighted. The work is split into three
   * short loops, so that the processor can overlap the cache misses on the cells.
   */
  add(rows: Float64Array, count: number): void {
    const starts = STARTS;
    for (let i = 0, row = 0; i < count; i++, row += CELL.length)
      starts[i] = placeOf(rows[row + CELL.incentive], rows[row + CELL.age], rows[row + CELL.burnt], this.level);
    for (let i = 0; i < count; i++) starts[i] = this.find(rows[CELL.length * i + CELL.segment] | 0, starts[i]);
    const { sums } = this;
    for (let i = 0, row = 0; i < count; i++, row += CELL.length) {
      const at = starts[i];
      const weight = rows[row + CELL.weight];
      const prepaid = weight * rows[row + CELL.share];
      sums[at + CELL.records]++;
      sums[at + CELL.weight] += weight;
      sums[at + CELL.incentive] += weight * rows[row + CELL.incentive];
      sums[at + CELL.age] += weight * rows[row + CELL.age];
      sums[at + CELL.burnt] += weight * rows[row + CELL.burnt];
      sums[at + CELL.w2] += weight * weight;
      if (prepaid === 0) continue;
      sums[at + CELL.share] += prepaid;
      sums[at + CELL.w2s] += weight * prepaid;
      sums[at + CELL.w2s2] += prepaid * prepaid;
    }
    if (this.size > MOST_CELLS && this.level < COARSEST) Object.assign(this, this.widened(this.level + 1));
  }

  total(sum: Exclude<keyof typeof CELL, "segment" | "length">): number {
    let total = 0;
    for (let cell = 0; cell < this.size; cell++) total += this.sums[CELL.length * cell + CELL[sum]];
    return total;
  }

  *cells(): Generator<RecordCell> {
    for (let cell = 0; cell < this.size; cell++) yield this.cell(cell);
  }

  /** The table with the cells of a coarser level: this table itself, if its cells are that wide already. */
  widened(level: number): CellTable {
    if (level <= this.level) return this;
    const wider = new CellTable(level);
    for (let cell = 0; cell < this.size; cell++) wider.absorb(this, cell, this.cell(cell).segment);
    return wider;
  }

  /** Splits the table into one for each run of `segments` consecutive segments, which each part numbers from 0. */
  split(segments: number): (CellTable | undefined)[] {
    const parts: CellTable[] = [];
    for (let cell = 0; cell < this.size; cell++) {
      const { segment } = this.cell(cell);
      (parts[Math.floor(segment / segments)] ??= new CellTable(this.level)).absorb(this, cell, segment % segments);
    }
    return parts;
  }

  private cell(cell: number): RecordCell {
    const { sums } = this;
    const at = CELL.length * cell;
    const weight = sums[at + CELL.weight];
    return {
      segment: sums[at + CELL.segment],
      records: sums[at + CELL.records],
      weight,
      prepaid: sums[at + CELL.share],
      incentive: sums[at + CELL.incentive] / weight,
      ageMonths: sums[at + CELL.age] / weight,
      burnt: sums[at + CELL.burnt] / weight,
    };
  }

  private absorb(other: CellTable, cell: number, segment: number): void {
    const { incentive, ageMonths, burnt } = other.cell(cell);
    const at = this.find(segment, placeOf(incentive, ageMonths, burnt, this.level));
    for (let k = CELL.records; k < CELL.length; k++) this.sums[at + k] += other.sums[CELL.length * cell + k];
  }

  /** The index at which a cell's sums start. The cell is made if it is new. */
  private find(segment: number, place: number): number {
    if (CELL.length * this.size === this.sums.length) this.grow();
    const { slots } = this;
    const at = this.slotOf(segment, place);
    if (slots[at] === 0) {
      this.sums[CELL.length * this.size + CELL.segment] = segment;
      slots[at] = ++this.size;
      slots[at + 1] = segment;
      slots[at + 2] = place;
    }
    return CELL.length * (slots[at] - 1);
  }

  private slotOf(segment: number, place: number): number {
    const { slots, mask } = this;
    const mixed = Math.imul(place ^ Math.imul(segment, 0x85ebca6b), 0x9e3779b1);
    for (let slot = (mixed ^ (mixed >>> 15)) & mask; ; slot = (slot + 1) & mask) {
      const at = SLOT * slot;
      if (slots[at] === 0 || (slots[at + 2] === place && slots[at + 1] === segment)) return at;
    }
  }

  private grow(): void {
    const { sums, slots } = this;
    this.sums = new Float64Array(2 * sums.length);
    this.sums.set(sums);
    this.slots = new Int32Array(2 * slots.length);
    this.mask = 2 * this.mask + 1;
    for (let from = 0; from < slots.length; from += SLOT) {
      if (slots[from] === 0) continue;
      const to = this.slotOf(slots[from + 1], slots[from + 2]);
      for (let k = 0; k < SLOT; k++) this.slots[to + k] = slots[from + k];
    }
  }
}

/** Takes records one at a time, and hands them to a table in batches. */
export class CellQueue {
  private readonly cells = new CellTable();
  private readonly rows = new Float64Array(CELL.length * BATCH);
  private count = 0;

  add(segment: number, record: Circumstances & { balance: number; prepaid: number }, byBalance: boolean): void {
    const { rows } = this;
    const row = CELL.length * this.count++;
    rows[row + CELL.segment] = segment;
    rows[row + CELL.weight] = byBalance ? record.balance : 1;
    rows[row + CELL.incentive] = record.incentive;
    rows[row + CELL.age] = record.ageMonths;
    rows[row + CELL.burnt] = record.burnt;
    rows[row + CELL.share] = record.prepaid / record.balance;
    if (this.count === BATCH) this.table();
  }

  /** Adds the waiting records, and returns the table. */
  table(): CellTable {
    this.cells.add(this.rows, this.count);
    this.count = 0;
    return this.cells;
  }
}
