import type { DeviceBuffer } from "../../device.js";
import { PAGE_BYTES } from "./encoding.js";
import { explainNoRoom } from "./room.js";

const CACHE_LINE = 64;
/** Addresses stay positive as signed 32-bit integers. */
const MAX_BYTES = 2 ** 31;

function withRoom<T>(take: () => T): T {
  try {
    return take();
  } catch (cause) {
    explainNoRoom(cause);
  }
}

/** Bytes in use, and the next such run by address. */
interface Run {
  readonly start: number;
  readonly end: number;
  next?: Run;
}

/** First-fit allocation in one WebAssembly memory. */
export class Heap {
  readonly memory = withRoom(() => new WebAssembly.Memory({ initial: 16, maximum: MAX_BYTES / PAGE_BYTES }));
  floats = new Float32Array(this.memory.buffer);
  ints = new Uint32Array(this.memory.buffer);
  /** An empty run, before all the others. */
  private readonly head: Run = { start: 0, end: 0, next: undefined };

  /** The byte address of room for `words` 32-bit numbers. Growth replaces `floats` and `ints`. */
  allocate(words: number): number {
    const bytes = Math.ceil((4 * words + 1) / CACHE_LINE) * CACHE_LINE;
    let before = this.head;
    while (before.next && before.next.start < before.end + bytes) before = before.next;
    const start = before.end;
    const end = start + bytes;
    if (end > MAX_BYTES) throw new Error("the work needs more than the 2 GiB that a CPU back end can address");
    if (end > this.memory.buffer.byteLength) {
      withRoom(() => this.memory.grow(Math.ceil((end - this.memory.buffer.byteLength) / PAGE_BYTES)));
      this.floats = new Float32Array(this.memory.buffer);
      this.ints = new Uint32Array(this.memory.buffer);
    }
    before.next = { start, end, next: before.next };
    return start;
  }

  table(data: Float64Array | Uint32Array): HeapBuffer {
    const buffer = new HeapBuffer(this, data.length);
    (data instanceof Uint32Array ? this.ints : this.floats).set(data, buffer.address / 4);
    return buffer;
  }

  free(address: number): void {
    let before = this.head;
    while (before.next && before.next.start !== address) before = before.next;
    before.next = before.next?.next;
  }
}

export class HeapBuffer implements DeviceBuffer {
  readonly address: number;

  constructor(
    private readonly heap: Heap,
    words: number,
    readonly slots = 0,
    readonly paths = 0,
  ) {
    this.address = heap.allocate(words);
  }

  dispose(): void {
    this.heap.free(this.address);
  }
}
