import { byKernel, withBuffers, type DeviceBuffer, type Dispatch } from "../../device.js";
import type { Program } from "../../graph.js";
import { Tracer, type Kernel } from "../../trace.js";
import { limitsFor, takingTurns, dispatchWindows, type GpuDevice } from "../gpu.js";
import type { CudaContext, CudaFunction } from "./context.js";
import { BLOCK, cudaSource, SIZES, TOTALS, WARP, type CudaSource } from "./source.js";
import { CudaStream, type CardBuffer } from "./stream.js";

/**
 * The card's bytes for each float of capacity, so that a field takes up to an eighth of the card. Total memory is used
 * and not free memory, so that cards of one model cut their batches alike.
 */
const BYTES_PER_FLOAT = 32;

type Keep = (buffer: DeviceBuffer) => DeviceBuffer;
const addressOf = (buffer: DeviceBuffer): number => (buffer as CardBuffer).address;

/** Runs each kernel as one fused CUDA kernel. `most` limits the floats of a batch. The device closes the context. */
export function openCuda(context: CudaContext, most = Infinity): GpuDevice {
  const limits = limitsFor(Math.min(most, 2 ** Math.floor(Math.log2(context.totalBytes / BYTES_PER_FLOAT))));
  const stream = new CudaStream(context, 4 * limits.capacity);
  const inTurn = takingTurns();

  const load = (source: CudaSource): Promise<CudaFunction> =>
    stream.guarded(() => context.load(source)).catch((error: unknown) => Promise.reject(stream.lostBy(error)));
  let adding: Promise<CudaFunction> | undefined;
  const compiled = byKernel(
    async (kernel: Kernel): Promise<{ program: Program; code: CudaFunction }> => {
      const program = Tracer.run(kernel);
      return { program, code: await load(cudaSource(kernel.key, program)) };
    },
    // A failure here is met again at the next call.
    (forgotten) => void forgotten.then(({ code }) => stream.guarded(() => code.unload())).catch(() => undefined),
  );

  /**
   * Queues a kernel, and then the adding of its sums: as floats `into` a table, or else as doubles in what it returns.
   */
  async function submit(kernel: Kernel, dispatch: Dispatch, keep: Keep, into?: DeviceBuffer): Promise<CardBuffer> {
    const { rows, paths, groups = 1, tallies = 0, tapeLength = 0, params, buffers } = dispatch;
    const { program, code } = await compiled(kernel);
    const totalling = await (adding ??= load(TOTALS));
    const room = (words: number): CardBuffer => keep(stream.allocate(words)) as CardBuffer;

    const sumCount = program.sums.length + tallies;
    const count = rows * groups * sumCount;
    const { windows, tapeFloats } = dispatchWindows(program, dispatch, limits.capacity);
    const [partials, totals] = [room((rows * paths * sumCount) / WARP), room(into ? 0 : 2 * count)];
    const own = program.buffers.map((spec) => (spec.kind === "tape" ? room(tapeFloats(spec)) : buffers[spec.name]));
    const addresses = [keep(stream.upload(params)), partials, ...own].map(addressOf);
    stream.guarded(() => {
      // A row that is shorter than others leaves some of its tallies alone.
      if (tallies > 0) context.clear(partials.address, partials.words);
      for (const { grid, firstRow, firstColumn } of windows) {
        const sizes = { paths, paramCount: params.length / rows, sumCount, tapeLength, firstRow, firstColumn };
        code.launch(grid, [...SIZES.map((name) => sizes[name]), ...addresses]);
      }
      if (count === 0) return;
      const targets = into ? [addressOf(into), 0] : [0, totals.address];
      const args = [count, sumCount, paths / groups / WARP, Number(!into), partials.address, ...targets];
      totalling.launch([Math.ceil(count / BLOCK), 1], args);
    });
    return totals;
  }

  return {
    ...limits,
    get failed() {
      return stream.failure !== undefined;
    },
    table: (data) => stream.upload(data),
    field: (slots, paths) => stream.allocate(slots * paths),
    run: (kernel, dispatch) =>
      inTurn(() => withBuffers(async (keep) => stream.read(await submit(kernel, dispatch, keep), Float64Array))),
    async queue(kernel, dispatch, sums) {
      await inTurn(() => withBuffers((keep) => submit(kernel, dispatch, keep, sums)));
    },
    read: (field) => inTurn(() => stream.read(field as CardBuffer, Float32Array)),
    trim: () => stream.trim(),
    close: () => stream.close(),
  };
}
