/** FNV-1a, a step at a time. */
export const HASH_START = 0x811c9dc5 | 0;
export const hashStep = (hash: number, code: number): number => Math.imul(hash ^ code, 0x01000193);

/** Spreads the last characters over all the bits. */
export const hashEnd = (hash: number): number => Math.imul(hash ^ (hash >>> 16), 0x9e3779b1);

/** The words in a slot: two hashes and the row. */
const SLOT = 3;

/**
 * The row in which each id was first seen. It keeps 64 bits of hash and not the id, so a million cost 24 MB, and the
 * chance that any two of them are taken for the same is 3 in 100 million.
 */
export class IdSet {
  private slots = new Int32Array(SLOT * 1024);
  private count = 0;

  /** Records an id's row, and returns the row of an earlier use if there was one. Rows count from 1. */
  add(id: string, row: number): number | undefined {
    if (2 * SLOT * ++this.count > this.slots.length) this.grow();
    return this.visit(id, row);
  }

  rowOf(id: string): number | undefined {
    return this.visit(id, 0);
  }

  /**
   * Finds an id's row, or else stores `row` for it. A row of 0 marks a free slot, so passing 0 only looks the id up.
   */
  private visit(id: string, row: number): number | undefined {
    let first = HASH_START;
    let second = id.length;
    for (let i = 0; i < id.length; i++) {
      first = hashStep(first, id.charCodeAt(i));
      second = Math.imul(second + id.charCodeAt(i), 0x9e3779b1);
      second ^= second >>> 15;
    }
    return this.insert(first, second, row);
  }

  private insert(first: number, second: number, row: number): number | undefined {
    const { slots } = this;
    let at = SLOT * (second & (slots.length / SLOT - 1));
    for (; slots[at + 2] !== 0; at = (at + SLOT) % slots.length) {
      if (slots[at] === first && slots[at + 1] === second) return slots[at + 2];
    }
    slots[at] = first;
    slots[at + 1] = second;
    slots[at + 2] = row;
    return undefined;
  }

  private grow(): void {
    const old = this.slots;
    this.slots = new Int32Array(2 * old.length);
    for (let at = 0; at < old.length; at += SLOT) if (old[at + 2] !== 0) this.insert(old[at], old[at + 1], old[at + 2]);
  }
}
