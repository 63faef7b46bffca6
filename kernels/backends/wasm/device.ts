import { byKernel, type Device, type DeviceBuffer } from "../../device.js";
import { yieldToEventLoop } from "../../event-loop.js";
import type { Program } from "../../graph.js";
import { Tracer, type Kernel } from "../../trace.js";
import { compile, LANES } from "./compile.js";
import { ELEMENTARY } from "./elementary.js";
import { Heap } from "./heap.js";

/** Sums run in float32 over this many paths, and in float64 beyond. */
const CHUNK_PATHS = 1024;

/** Padded by a cache line, so that a path's slots do not all fall in one cache set. */
const strideOf = (paths: number): number => paths + 16;

type Run = (frame: number, params: number, stride: number, from: number, to: number) => void;

class HeapBuffer implements DeviceBuffer {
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

/** Shared by all of a thread's devices, so that a later call starts with code that V8 has already optimised. */
const built = byKernel((kernel: Kernel) => {
  const program = Tracer.run(kernel, ELEMENTARY);
  const { module, constants } = compile(program);
  return { program, constants, module: new WebAssembly.Module(module) };
});

/** Runs each kernel as one fused WebAssembly SIMD function, on the calling thread. */
export function openWasm(): Device {
  const heap = new Heap();

  const compiled = byKernel((kernel: Kernel): { program: Program; frame: number; run: Run } => {
    const { program, module, constants } = built(kernel);
    const header = LANES * (program.sums.length + program.buffers.length);
    const frame = heap.allocate(header + constants.length);
    heap.ints.set(constants, frame / 4 + header);
    const instance = new WebAssembly.Instance(module, { env: { memory: heap.memory } });
    return { program, frame, run: instance.exports.run as Run };
  });

  function table(data: Float64Array | Uint32Array): HeapBuffer {
    const buffer = new HeapBuffer(heap, data.length);
    (data instanceof Uint32Array ? heap.ints : heap.floats).set(data, buffer.address / 4);
    return buffer;
  }

  return {
    capacity: 1 << 20,
    stepBudget: 1 << 26,
    table,
    field: (slots, paths) => new HeapBuffer(heap, slots * strideOf(paths), slots, paths),
    async run(kernel, { rows, paths, groups = 1, params, buffers }) {
      await yieldToEventLoop();
      const { program, frame, run } = compiled(kernel);
      const count = program.sums.length;
      const rowParams = table(params);
      const { floats, ints } = heap;
      const first = frame / 4;
      program.buffers.forEach(({ name }, i) => {
        ints[first + LANES * (count + i)] = (buffers[name] as HeapBuffer).address;
      });
      const sums = new Float64Array(rows * groups * count);
      const size = paths / groups;
      // Rows take turns on a chunk of paths, so that what they share is still in the cache.
      for (let group = 0; group < groups; group++) {
        const end = (group + 1) * size;
        for (let from = group * size; from < end; from += CHUNK_PATHS) {
          const to = Math.min(end, from + CHUNK_PATHS);
          for (let row = 0; row < rows; row++) {
            run(frame, rowParams.address + (4 * row * params.length) / rows, 4 * strideOf(paths), from, to);
            const out = (row * groups + group) * count;
            for (let i = 0, at = first; i < count; i++, at += LANES) {
              sums[out + i] += floats[at] + floats[at + 1] + floats[at + 2] + floats[at + 3];
            }
          }
        }
      }
      rowParams.dispose();
      return sums;
    },
    async read(field) {
      const { address, slots, paths } = field as HeapBuffer;
      const values = new Float64Array(slots * paths);
      for (let slot = 0; slot < slots; slot++) {
        const start = address / 4 + slot * strideOf(paths);
        values.set(heap.floats.subarray(start, start + paths), slot * paths);
      }
      return values;
    },
    close() {},
  };
}
