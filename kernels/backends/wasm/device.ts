import { byKernel, type Device } from "../../device.js";
import { yieldToEventLoop } from "../../event-loop.js";
import type { Program } from "../../graph.js";
import { beginComputing } from "../../kernel-clock.js";
import { Tracer, type Kernel } from "../../trace.js";
import { compile, LANES, WAYS } from "./compile.js";
import { ELEMENTARY } from "./elementary.js";
import { Heap, HeapBuffer } from "./heap.js";

/** Sums run in float32 over this many paths, and in float64 beyond. */
export const CHUNK_PATHS = 1024;

/** The floats from one slot to the next. A cache line of padding keeps a path's slots out of a single cache set. */
export const strideOf = (paths: number): number => paths + 16;

type Run = (frame: number, params: number, stride: number, from: number, to: number, tallies: number) => void;

/** The CPU back ends' limits. They decide how paths are cut into blocks, and so the order of the sums. */
export const CPU_LIMITS = { capacity: 1 << 20, stepBudget: 1 << 26 };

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

  return {
    ...CPU_LIMITS,
    table: (data) => heap.table(data),
    field: (slots, paths) => new HeapBuffer(heap, slots * strideOf(paths), slots, paths),
    async run(kernel, { rows, paths, groups = 1, tallies = 0, tapeLength = 0, params, buffers }) {
      await yieldToEventLoop();
      const { program, frame, run } = compiled(kernel);
      const count = program.sums.length;
      const rowParams = heap.table(params);
      const tallied = new HeapBuffer(heap, LANES * tallies);
      const bound = program.buffers.map((spec) =>
        spec.kind === "tape"
          ? new HeapBuffer(heap, spec.width * tapeLength * LANES * WAYS)
          : (buffers[spec.name] as HeapBuffer),
      );
      const { floats, ints } = heap;
      bound.forEach(({ address }, i) => (ints[frame / 4 + LANES * (count + i)] = address));
      const sums = new Float64Array(rows * groups * (count + tallies));
      const addLanes = (address: number, from: number, to: number): void => {
        for (let i = from, at = address / 4; i < to; i++, at += LANES)
          sums[i] += floats[at] + floats[at + 1] + floats[at + 2] + floats[at + 3];
      };
      const size = paths / groups;
      const endComputing = beginComputing();
      // Rows take turns on a chunk of paths, so that what they share is still in the cache.
      for (let group = 0; group < groups; group++) {
        const end = (group + 1) * size;
        for (let from = group * size; from < end; from += CHUNK_PATHS) {
          const to = Math.min(end, from + CHUNK_PATHS);
          for (let row = 0; row < rows; row++) {
            if (tallies > 0) floats.fill(0, tallied.address / 4, tallied.address / 4 + LANES * tallies);
            const own = rowParams.address + (4 * row * params.length) / rows;
            run(frame, own, 4 * strideOf(paths), from, to, tallied.address);
            const out = (row * groups + group) * (count + tallies);
            addLanes(frame, out, out + count);
            addLanes(tallied.address, out + count, out + count + tallies);
          }
        }
      }
      endComputing();
      const tapes = bound.filter((_, i) => program.buffers[i].kind === "tape");
      for (const buffer of [rowParams, tallied, ...tapes]) buffer.dispose();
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
