import type { Kernel } from "./trace.js";

/** The number of paths in a group is a multiple of this. */
export const PATH_QUANTUM = 64;

/** Memory on a device: a table, or a field of one float per slot and path. */
export interface DeviceBuffer {
  dispose(): void;
}

export interface Dispatch {
  readonly rows: number;
  readonly paths: number;
  /** Sums are taken over this many equal runs of paths; 1 by default. */
  readonly groups?: number;
  /** The places that each row may tally at, and the most steps that its tapes must hold. None by default. */
  readonly tallies?: number;
  readonly tapeLength?: number;
  /** The rows' integers, row after row. */
  readonly params: Uint32Array;
  /** By the names that the kernel gave them. Fields must have been made for this many paths. */
  readonly buffers: Readonly<Record<string, DeviceBuffer>>;
}

/** A place where kernels run. It knows nothing of what they mean. */
export interface Device {
  /** The floats that a batch should keep in one field: what suits a cache, or what fills a GPU. */
  readonly capacity: number;
  /** The path steps that one dispatch may take. */
  readonly stepBudget: number;
  table(data: Float64Array | Uint32Array): DeviceBuffer;
  field(slots: number, paths: number): DeviceBuffer;
  /** Returns, by row and then by group, the kernel's sums followed by its tallies. Calls must not overlap. */
  run(kernel: Kernel, dispatch: Dispatch): Promise<Float64Array>;
  /**
   * Only on a device for which a read-back costs more than a dispatch: runs a kernel without waiting for it. Its sums
   * go to the field `sums`, as a table: by row, then sum. A kernel may read any field of this device as a table.
   */
  queue?(kernel: Kernel, dispatch: Dispatch, sums?: DeviceBuffer): Promise<void>;
  /** A field's contents, by slot, then path. */
  read(field: DeviceBuffer): Promise<Float64Array>;
  /** Only on a device without 32-bit integer ops: has a field made by one that has them, and takes it over. */
  borrow?(paths: number, make: (lender: Device) => Promise<DeviceBuffer>): Promise<DeviceBuffer>;
  close(): void;
}

/** The device failed, and all that it held is gone. The same work may succeed on a new one. */
export class DeviceLostError extends Error {
  override readonly name = "DeviceLostError";

  /** Where it was refused memory, `capacity` is what the new one should keep within. */
  constructor(
    message: string,
    readonly capacity?: number,
  ) {
    super(message);
  }
}

/** Runs `work`, then disposes of every buffer that it passed to `keep`. */
export async function withBuffers<T>(work: (keep: (buffer: DeviceBuffer) => DeviceBuffer) => Promise<T>): Promise<T> {
  const kept: DeviceBuffer[] = [];
  try {
    return await work((buffer) => {
      kept.push(buffer);
      return buffer;
    });
  } finally {
    for (const buffer of kept) buffer.dispose();
  }
}

/** Every plug-in is a kernel of its own, so a process that lives long must forget the oldest. */
const MOST_KERNELS = 256;

/** Compiles each kernel once. */
export function byKernel<T>(
  compile: (kernel: Kernel) => T,
  onForgotten?: (compiled: T) => void,
): (kernel: Kernel) => T {
  const cache = new Map<string, T>();
  return (kernel) => {
    if (!cache.has(kernel.key)) {
      if (cache.size === MOST_KERNELS) {
        const [[key, oldest]] = cache;
        cache.delete(key);
        onForgotten?.(oldest);
      }
      cache.set(kernel.key, compile(kernel));
    }
    return cache.get(kernel.key) as T;
  };
}
