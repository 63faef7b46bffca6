/** A card's memory and its copies. Nothing waits for the card but a read, and a read tells of any failure. */
import { DeviceLostError, type DeviceBuffer } from "../../device.js";
import { capacityBelow } from "../gpu.js";
import { CudaError, type CudaContext, type Pinned } from "./context.js";

/** The size of each pinned staging buffer: one for uploads, and one for downloads. */
const STAGING_BYTES = 1 << 23;
/** A wait polls the card without a pause for this many milliseconds, and then once a millisecond. */
const EAGER_MS = 2;

export interface CardBuffer extends DeviceBuffer {
  readonly address: number;
  readonly words: number;
}

/** The block that holds so many words. There are eight sizes for each doubling, all multiples of 256 bytes. */
function blockBytes(words: number): number {
  const step = Math.max(256, 2 ** Math.floor(Math.log2(words) - 1));
  return step * Math.ceil((4 * words) / step);
}

const pause = (milliseconds: number): Promise<void> =>
  new Promise((resume) => (milliseconds > 0 ? setTimeout(resume, milliseconds) : setImmediate(resume)));

export class CudaStream {
  failure: DeviceLostError | undefined;
  /**
   * Freed blocks, by size. Allocating or freeing stalls the card, and the stream's order makes it safe to reuse at
   * once.
   */
  private readonly idle = new Map<number, number[]>();
  private idleBytes = 0;
  /** The most words that were asked for at once. */
  private largest = 0;
  private readonly staging: { readonly up: Pinned; readonly down: Pinned };
  /** The bytes of `up` that the card may not have read yet. */
  private staged = 0;

  constructor(
    private readonly context: CudaContext,
    private readonly mostIdleBytes: number,
  ) {
    this.staging = this.guarded(() => ({ up: context.pin(STAGING_BYTES), down: context.pin(STAGING_BYTES) }));
  }

  /** Runs some calls to the driver. After the first that fails, the device is lost. */
  guarded<T>(calls: () => T): T {
    if (this.failure) throw this.failure;
    try {
      return calls();
    } catch (error) {
      throw this.lostBy(error);
    }
  }

  lostBy(error: unknown): unknown {
    if (!(error instanceof CudaError)) return error;
    const smaller = error.outOfMemory ? capacityBelow(this.largest) : undefined;
    return (this.failure ??= new DeviceLostError(`the GPU reported: ${error.message}`, smaller));
  }

  /** A new buffer. It ends where its block does, so that a tool such as compute-sanitizer sees a read beyond it. */
  allocate(words: number): CardBuffer {
    const bytes = blockBytes(Math.max(1, words));
    this.largest = Math.max(this.largest, words);
    let block: number | undefined = this.guarded(() => this.idleBlock(bytes) ?? this.newBlock(bytes));
    return {
      address: block + bytes - 4 * Math.max(1, words),
      words,
      dispose: () => {
        if (block === undefined) return;
        if (!this.idle.has(bytes)) this.idle.set(bytes, []);
        this.idle.get(bytes)!.push(block);
        this.idleBytes += bytes;
        block = undefined;
      },
    };
  }

  /** Floats go as float32. */
  upload(data: Float64Array | Uint32Array): CardBuffer {
    const buffer = this.allocate(data.length);
    const { up } = this.staging;
    const Words = data instanceof Uint32Array ? Uint32Array : Float32Array;
    this.guarded(() => {
      for (let from = 0; from < data.length; from += STAGING_BYTES / 4) {
        const part = data.subarray(from, from + STAGING_BYTES / 4);
        if (this.staged + 4 * part.length > STAGING_BYTES) this.finish();
        new Words(up.memory, this.staged).set(part);
        up.upload(buffer.address + 4 * from, this.staged, 4 * part.length);
        this.staged += 4 * part.length;
      }
    });
    return buffer;
  }

  /** Waits for all that was queued, and fetches a buffer. Calls must not overlap. */
  async read(
    { address, words }: CardBuffer,
    As: Float32ArrayConstructor | Float64ArrayConstructor,
  ): Promise<Float64Array> {
    const { down } = this.staging;
    const values = new Float64Array((4 * words) / As.BYTES_PER_ELEMENT);
    for (let from = 0; from < 4 * words; from += STAGING_BYTES) {
      const bytes = Math.min(STAGING_BYTES, 4 * words - from);
      this.guarded(() => down.download(address + from, bytes));
      const eagerUntil = performance.now() + EAGER_MS;
      while (!this.guarded(() => this.context.isIdle())) await pause(performance.now() < eagerUntil ? 0 : 1);
      this.staged = 0;
      values.set(new As(down.memory, 0, bytes / As.BYTES_PER_ELEMENT), from / As.BYTES_PER_ELEMENT);
    }
    return values;
  }

  /** Frees the idle blocks. A failure is kept for the next call. */
  trim(): void {
    try {
      if (!this.failure) this.freeIdle();
    } catch (error) {
      this.lostBy(error);
    }
  }

  close(): void {
    this.failure ??= new DeviceLostError("the GPU device was closed");
    this.context.close();
  }

  private idleBlock(bytes: number): number | undefined {
    const block = this.idle.get(bytes)?.pop();
    if (block !== undefined) this.idleBytes -= bytes;
    return block;
  }

  private newBlock(bytes: number): number {
    if (this.idleBytes > this.mostIdleBytes) this.freeIdle();
    try {
      return this.context.allocate(bytes);
    } catch (error) {
      if (!(error instanceof CudaError && error.outOfMemory) || this.idleBytes === 0) throw error;
      this.freeIdle();
      return this.context.allocate(bytes);
    }
  }

  private freeIdle(): void {
    this.finish();
    for (const blocks of this.idle.values()) for (const block of blocks.splice(0)) this.context.free(block);
    this.idleBytes = 0;
  }

  private finish(): void {
    this.context.finish();
    this.staged = 0;
  }
}
