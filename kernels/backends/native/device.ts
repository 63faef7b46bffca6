import { byKernel, type Device, type DeviceBuffer } from "../../device.js";
import { yieldToEventLoop } from "../../event-loop.js";
import { beginComputing } from "../../kernel-clock.js";
import { Tracer, type Kernel } from "../../trace.js";
import { LANES as QUARTET, WAYS } from "../wasm/compile.js";
import { CPU_LIMITS, strideOf } from "../wasm/device.js";
import { ELEMENTARY } from "../wasm/elementary.js";
import { Heap, HeapBuffer } from "../wasm/heap.js";
import { CALL, cSource, pathAt, type Lanes } from "./c-source.js";

/** What turns C into a function. */
export interface Toolchain {
  readonly lanes: Lanes;
  /** Compiles a source, or finds it compiled, and gives its `run`. */
  load(source: string): Promise<(call: number) => void>;
  /** Where some memory lies in the process. */
  addressOf(memory: ArrayBuffer): number;
}

/** Runs each kernel as compiled C, on the calling thread. */
export function openNative(toolchain: Toolchain): Device {
  const { lanes } = toolchain;
  // A WebAssembly memory is aligned to a page, and gives its room back when the device goes.
  const heap = new Heap();
  const compiled = byKernel(async (kernel: Kernel) => {
    const program = Tracer.run(kernel, ELEMENTARY);
    return { program, run: await toolchain.load(cSource(program, lanes)) };
  });

  let mapped: { memory: ArrayBuffer; base: number; words: BigUint64Array } | undefined;
  function mapping(): NonNullable<typeof mapped> {
    const memory = heap.memory.buffer;
    if (mapped?.memory !== memory)
      mapped = { memory, base: toolchain.addressOf(memory), words: new BigUint64Array(memory) };
    return mapped;
  }

  return {
    ...CPU_LIMITS,
    table: (data) => heap.table(data),
    field: (slots, paths) => new HeapBuffer(heap, slots * strideOf(paths), slots, paths),
    async run(kernel, { rows, paths, groups = 1, tallies = 0, tapeLength = 0, params, buffers }) {
      await yieldToEventLoop();
      const { program, run } = await compiled(kernel);
      const count = program.sums.length + tallies;
      const scratch: HeapBuffer[] = [heap.table(params)];
      const room = (words: number): HeapBuffer => {
        scratch.push(new HeapBuffer(heap, words));
        return scratch.at(-1)!;
      };
      const zeros = (words: number): HeapBuffer => {
        const buffer = room(words);
        heap.ints.fill(0, buffer.address / 4, buffer.address / 4 + words);
        return buffer;
      };
      const bound = program.buffers.map((spec) =>
        spec.kind === "tape" ? room(spec.width * tapeLength * WAYS * lanes) : (buffers[spec.name] as HeapBuffer),
      );
      const [partials, sums] = [zeros(QUARTET * count), zeros(2 * rows * groups * count)];
      const call = room(2 * (CALL.length + bound.length));

      const { memory, base, words } = mapping();
      const header = {
        rows,
        paths,
        groups,
        tallies,
        stride: strideOf(paths),
        paramCount: params.length / rows,
        params: base + scratch[0].address,
        partials: base + partials.address,
        sums: base + sums.address,
      };
      const all = [...CALL.map((name) => header[name]), ...bound.map(({ address }) => base + address)];
      all.forEach((word, i) => (words[call.address / 8 + i] = BigInt(word)));
      const endComputing = beginComputing();
      run(base + call.address);
      endComputing();
      for (const buffer of scratch) buffer.dispose();
      return new Float64Array(memory, sums.address, rows * groups * count).slice();
    },
    async read(field: DeviceBuffer) {
      const { address, slots, paths } = field as HeapBuffer;
      const values = new Float64Array(slots * paths);
      const order = Uint32Array.from({ length: paths }, (_, place) => pathAt(place, lanes));
      const { floats } = heap;
      for (let slot = 0, from = address / 4; slot < slots; slot++, from += strideOf(paths))
        for (let place = 0; place < paths; place++) values[slot * paths + order[place]] = floats[from + place];
      return values;
    },
    close() {},
  };
}
