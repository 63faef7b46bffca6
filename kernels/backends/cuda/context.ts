/** What the back end needs of a card. Work goes to one stream, in order, and no call but `finish` waits for it. */
import type { CudaSource } from "./source.js";

/** A driver's call that did not succeed. */
export class CudaError extends Error {
  constructor(
    message: string,
    readonly outOfMemory: boolean,
  ) {
    super(message);
  }
}

export interface CudaFunction {
  /**
   * Launches the kernel on a grid of blocks of `BLOCK` threads. Each argument is an address or a 32-bit whole number.
   */
  launch(grid: readonly [x: number, y: number], args: readonly number[]): void;
  unload(): void;
}

/** Page-locked memory, which the card reads and writes while the host goes on. */
export interface Pinned {
  readonly memory: ArrayBuffer;
  upload(address: number, offset: number, bytes: number): void;
  download(address: number, bytes: number): void;
}

export interface CudaContext {
  readonly totalBytes: number;
  allocate(bytes: number): number;
  free(address: number): void;
  pin(bytes: number): Pinned;
  clear(address: number, words: number): void;
  /** Compiles a source, or finds it compiled. */
  load(source: CudaSource): Promise<CudaFunction>;
  isIdle(): boolean;
  finish(): void;
  /** Frees all of the context's memory and modules. It never throws. */
  close(): void;
}
