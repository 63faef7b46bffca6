import type { Op } from "../../graph.js";

/**
 * What the op-by-op executor needs of a tensor library. Tensors are float32 matrices, and a side of length 1
 * broadcasts. Integers are whole floats, and masks are 0 or 1. Every call returns a new tensor, which the caller frees.
 */
export interface TensorLibrary<T> {
  upload(values: Float32Array, rows: number, columns: number): T;
  /** Throws for an op that it lacks. */
  apply(op: Op, args: readonly T[]): T;
  /** table[index + offset] for a table of one row, with the index held inside it. */
  gather(table: T, index: T, offset: number): T;
  /** The matrix whose i-th row is row `rows[i].row` of `rows[i].tensor`, or its only row. */
  stack(rows: readonly { readonly tensor: T; readonly row: number }[], columns: number): T;
  /** The sums of equal runs of `length` columns, row by row, for the tensor broadcast to [rows, columns]. */
  sum(tensor: T, rows: number, columns: number, length: number): Promise<ArrayLike<number>>;
  free(tensor: T): void;
  close(): void;
}

/** A tensor that is freed when its last holder lets go. */
export class Held<T> {
  private holders = 1;

  constructor(
    readonly tensor: T,
    private readonly library: TensorLibrary<T>,
  ) {}

  hold(): this {
    this.holders++;
    return this;
  }

  release(): void {
    if (--this.holders === 0) this.library.free(this.tensor);
  }
}

export class EagerTable<T> {
  private uploaded: T | undefined;

  constructor(
    readonly data: Float64Array | Uint32Array,
    private readonly library: TensorLibrary<T>,
  ) {}

  /** Most tables are only read by whole rows, on the host, and never need this. */
  get tensor(): T {
    return (this.uploaded ??= this.library.upload(Float32Array.from(this.data), 1, this.data.length));
  }

  dispose(): void {
    if (this.uploaded !== undefined) this.library.free(this.uploaded);
    this.uploaded = undefined;
  }
}

/** Tensors cannot be written to, so each slot points at a row of the tensor that was stored in it. */
export class EagerField<T> {
  readonly cells = new Map<number, { readonly held: Held<T>; readonly row: number }>();

  constructor(
    readonly slots: number,
    readonly paths: number,
  ) {}

  set(slot: number, held: Held<T>, row: number): void {
    held.hold();
    this.cells.get(slot)?.held.release();
    this.cells.set(slot, { held, row });
  }

  dispose(): void {
    for (const { held } of this.cells.values()) held.release();
    this.cells.clear();
  }
}
