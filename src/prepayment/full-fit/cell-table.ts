/**
 * Sums over records that are nearly alike in incentive, age and burnout. A cell stands at its records' means, so what is
 * lost is of the second order in its width.
 */
import type { Circumstances } from "../monthly-share.js";

/** Where a cell's numbers lie, with w a record's weight and s its share prepaid. */
export const CELL = {
  key: 0,
  records: 1,
  weight: 2,
  /** Each times w. */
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
/** Older loans share their cells. */
export const OLDEST_MONTHS = 132;
export const INCENTIVE_CELLS_PER_UNIT = 1200;

const MOST_CELLS = 2 ** 20;
const COARSEST = 4;
const PLACES = 2 ** 24;
/** A number on an edge belongs to the cell above it, however it was rounded. */
const NUDGE = 1e-6;

export const hasAge = (ageMonths: number): boolean => ageMonths < NO_AGE / 2;

/** By the month in the first year, by the quarter up to five years, and then by the half year. */
function ageIndex(months: number): number {
  if (months < 12) return months;
  if (months < 60) return 12 + (months - 12) / 3;
  return hasAge(months) ? 28 + (Math.min(months, OLDEST_MONTHS) - 60) / 6 : 64;
}

/** 24 bits. Each level doubles the widths. */
function placeOf(incentive: number, ageMonths: number, burnt: number, level: number): number {
  const byIncentive = Math.min(1023, Math.max(0, 512 + INCENTIVE_CELLS_PER_UNIT * incentive + NUDGE)) >> level;
  const byAge = (ageIndex(ageMonths) + NUDGE) >> level;
  const byBurnt = Math.min(127, 6 * Math.sqrt(burnt) + NUDGE) >> level;
  return (byIncentive << 14) | (byAge << 7) | byBurnt;
}

export interface Cell extends Omit<Circumstances, "month"> {
  readonly segment: number;
  readonly records: number;
  readonly weight: number;
  /** Σ w·s */
  readonly prepaid: number;
}

export const segmentOfKey = (key: number): number => Math.floor(key / PLACES);

/** Records of different segments never share a cell. A table that grows too large widens its cells. */
export class CellTable {
  size = 0;
  sums = new Float64Array(CELL.length * 64);
  /** Open addressing. A slot holds a cell's number from 1. */
  private slots = new Int32Array(128);

  constructor(public level = 0) {}

  add(segment: number, { incentive, ageMonths, burnt }: Circumstances, weight: number, share: number): void {
    const at = this.find(segment, placeOf(incentive, ageMonths, burnt, this.level));
    const { sums } = this;
    sums[at + CELL.records]++;
    sums[at + CELL.weight] += weight;
    sums[at + CELL.incentive] += weight * incentive;
    sums[at + CELL.age] += weight * ageMonths;
    sums[at + CELL.burnt] += weight * burnt;
    sums[at + CELL.w2] += weight * weight;
    if (share > 0) {
      sums[at + CELL.share] += weight * share;
      sums[at + CELL.w2s] += weight * weight * share;
      sums[at + CELL.w2s2] += (weight * share) ** 2;
    }
    if (this.size === MOST_CELLS && this.level < COARSEST) Object.assign(this, this.widened(this.level + 1));
  }

  total(sum: Exclude<keyof typeof CELL, "key" | "length">): number {
    let total = 0;
    for (let cell = 0; cell < this.size; cell++) total += this.sums[CELL.length * cell + CELL[sum]];
    return total;
  }

  *cells(): Generator<Cell> {
    for (let cell = 0; cell < this.size; cell++) yield this.cell(cell);
  }

  /** Itself, if its cells are that wide already. */
  widened(level: number): CellTable {
    if (level <= this.level) return this;
    const wider = new CellTable(level);
    for (let cell = 0; cell < this.size; cell++) wider.absorb(this, cell, this.cell(cell).segment);
    return wider;
  }

  /** A table for each run of so many segments, which it numbers from 0. */
  split(segments: number): (CellTable | undefined)[] {
    const parts: CellTable[] = [];
    for (let cell = 0; cell < this.size; cell++) {
      const { segment } = this.cell(cell);
      (parts[Math.floor(segment / segments)] ??= new CellTable(this.level)).absorb(this, cell, segment % segments);
    }
    return parts;
  }

  private cell(cell: number): Cell {
    const { sums } = this;
    const at = CELL.length * cell;
    const weight = sums[at + CELL.weight];
    return {
      segment: segmentOfKey(sums[at + CELL.key]),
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

  /** Where a cell's sums start. A new cell is made. */
  private find(segment: number, place: number): number {
    let slot = this.slotOf(segment, place);
    if (this.slots[slot] === 0) {
      if (2 * this.size === this.slots.length) {
        this.grow();
        slot = this.slotOf(segment, place);
      }
      this.sums[CELL.length * this.size + CELL.key] = PLACES * segment + place;
      this.slots[slot] = ++this.size;
    }
    return CELL.length * (this.slots[slot] - 1);
  }

  private slotOf(segment: number, place: number): number {
    const { slots, sums } = this;
    const key = PLACES * segment + place;
    const mixed = Math.imul(place ^ Math.imul(segment, 0x85ebca6b), 0x9e3779b1);
    const mask = slots.length - 1;
    let slot = (mixed ^ (mixed >>> 15)) & mask;
    while (slots[slot] !== 0 && sums[CELL.length * (slots[slot] - 1) + CELL.key] !== key) slot = (slot + 1) & mask;
    return slot;
  }

  private grow(): void {
    const old = this.sums;
    this.sums = new Float64Array(2 * old.length);
    this.sums.set(old);
    this.slots = new Int32Array(2 * this.slots.length);
    for (let cell = 0; cell < this.size; cell++) {
      const key = old[CELL.length * cell + CELL.key];
      this.slots[this.slotOf(segmentOfKey(key), key % PLACES)] = cell + 1;
    }
  }
}
