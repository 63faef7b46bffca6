/**
 * A growing list of numbers in a typed array. On JavaScript's heap, garbage would take several times a long list's
 * size.
 */
export class NumberList {
  length = 0;
  private room = new Float64Array(1024);

  get values(): Float64Array {
    return this.room.subarray(0, this.length);
  }

  /** The number at a place, or NaN at a negative one. */
  at(place: number): number {
    return this.room[place] ?? NaN;
  }

  push(value: number): void {
    if (this.length === this.room.length) {
      const larger = new Float64Array(2 * this.length);
      larger.set(this.room);
      this.room = larger;
    }
    this.room[this.length++] = value;
  }
}

/** A growing list of texts with few distinct values, each stored as a code in a `NumberList`. */
export class LabelList {
  private readonly codes = new NumberList();
  private readonly labels: (string | undefined)[] = [];
  private readonly known = new Map<string | undefined, number>();

  get length(): number {
    return this.codes.length;
  }

  at(place: number): string | undefined {
    return this.labels[this.codes.at(place)];
  }

  push(label: string | undefined): void {
    if (!this.known.has(label)) this.known.set(label, this.labels.push(label) - 1);
    this.codes.push(this.known.get(label)!);
  }
}
