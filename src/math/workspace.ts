/** Views shorter than this are cached. */
const SHORT = 4096;

/** Memory that a hot loop uses again and again: a new typed array costs more than a short loop over it. */
export class Workspace {
  private buffer = new Float64Array(0);
  private byLength: (Float64Array | undefined)[] = [];

  /** An array of this length, with whatever it last held. The next call may overwrite it. */
  take(length: number): Float64Array {
    if (length > this.buffer.length) {
      this.buffer = new Float64Array(2 * length);
      this.byLength = new Array<undefined>(Math.min(SHORT, 2 * length + 1)).fill(undefined);
    }
    if (length >= SHORT) return this.buffer.subarray(0, length);
    return (this.byLength[length] ??= this.buffer.subarray(0, length));
  }
}
