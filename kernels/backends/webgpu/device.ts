import { byKernel, type DeviceBuffer, type Dispatch } from "../../device.js";
import type { Program } from "../../graph.js";
import { Tracer, type Kernel } from "../../trace.js";
import { limitsFor, takingTurns, dispatchWindows, type GpuDevice } from "../gpu.js";
import { GpuQueue, type Pass } from "./queue.js";
import { HEADER, kernelSource, MAX_RUN, TOTALS_SOURCE, WORKGROUP } from "./wgsl.js";

class StorageBuffer implements DeviceBuffer {
  constructor(readonly buffer: GPUBuffer) {}
  dispose(): void {
    this.buffer.destroy();
  }
}

const gpuBuffer = (buffer: DeviceBuffer): GPUBuffer => (buffer as StorageBuffer).buffer;

/** Runs each kernel as one fused WGSL compute shader. */
class WebGpuDevice implements GpuDevice {
  readonly capacity: number;
  readonly stepBudget: number;
  private readonly gpu: GpuQueue;
  private readonly inTurn = takingTurns();
  private totals: Promise<GPUComputePipeline> | undefined;
  private readonly compiled = byKernel(
    async (kernel: Kernel): Promise<{ program: Program; pipeline: GPUComputePipeline }> => {
      const program = Tracer.run(kernel);
      return { program, pipeline: await this.gpu.pipeline(kernelSource(program)) };
    },
  );

  constructor(device: GPUDevice, capacity: number) {
    this.gpu = new GpuQueue(device);
    // Up to half of the largest buffer that the adapter allows.
    ({ capacity: this.capacity, stepBudget: this.stepBudget } = limitsFor(Math.min(capacity, this.gpu.maxBytes / 8)));
  }

  get failed(): boolean {
    return this.gpu.failure !== undefined;
  }

  table(data: Float64Array | Uint32Array): StorageBuffer {
    const buffer = this.gpu.allocate(data.length);
    this.gpu.write(buffer, data instanceof Uint32Array ? data.slice() : new Float32Array(data));
    return new StorageBuffer(buffer);
  }

  field(slots: number, paths: number): StorageBuffer {
    return new StorageBuffer(this.gpu.allocate(slots * paths));
  }

  run(kernel: Kernel, dispatch: Dispatch): Promise<Float64Array> {
    const { rows, paths, groups = 1 } = dispatch;
    const perGroup = paths / groups / WORKGROUP;
    let runLength = Math.min(MAX_RUN, perGroup);
    while (perGroup % runLength !== 0) runLength--;
    const runsPerGroup = perGroup / runLength;
    return this.inTurn(async () => {
      const { totals, count } = await this.submit(kernel, dispatch, runLength);
      if (count === 0) return new Float64Array(0);
      const parts = await this.gpu.read(totals, rows * groups * count * runsPerGroup);
      if (runsPerGroup === 1) return parts;
      const sums = new Float64Array(rows * groups * count);
      for (let run = 0; run < rows * groups * runsPerGroup; run++) {
        const at = Math.floor(run / runsPerGroup) * count;
        for (let i = 0; i < count; i++) sums[at + i] += parts[run * count + i];
      }
      return sums;
    });
  }

  async queue(kernel: Kernel, dispatch: Dispatch, sums?: DeviceBuffer): Promise<void> {
    await this.inTurn(() => this.submit(kernel, dispatch, dispatch.paths / WORKGROUP, sums && gpuBuffer(sums)));
  }

  read(field: DeviceBuffer): Promise<Float64Array> {
    return this.inTurn(() => this.gpu.read(gpuBuffer(field), gpuBuffer(field).size / 4));
  }

  trim(): void {
    this.gpu.trim();
  }

  close(): void {
    this.gpu.close();
  }

  /** Leaves `count` sums for each run of `runLength` workgroups in `totals`. */
  private async submit(
    kernel: Kernel,
    dispatch: Dispatch,
    runLength: number,
    into?: GPUBuffer,
  ): Promise<{ totals: GPUBuffer; count: number }> {
    const { gpu } = this;
    const { rows, paths, tallies = 0, tapeLength = 0, params, buffers } = dispatch;
    const { program, pipeline } = await this.compiled(kernel);
    const count = program.sums.length + tallies;
    const adding = count > 0 ? await (this.totals ??= gpu.pipeline(TOTALS_SOURCE)) : undefined;
    const columns = paths / WORKGROUP;
    const runs = columns / runLength;
    if (Math.max(rows, columns, (runs * count) / WORKGROUP) > gpu.device.limits.maxComputeWorkgroupsPerDimension)
      throw new Error(`a dispatch of ${rows} rows and ${paths} paths is more than this GPU allows`);

    const { windows, tapeFloats } = dispatchWindows(program, dispatch, this.capacity);
    const words = new Uint32Array(HEADER.width + params.length);
    words.set(params, HEADER.width);
    const head = [gpu.reused("params", words.length), gpu.reused("partials", rows * columns * count)];
    const totals = into ?? gpu.reused("totals", rows * runs * count);
    const own = program.buffers.map((spec) =>
      spec.kind === "tape" ? gpu.reused(spec.name, tapeFloats(spec)) : gpuBuffer(buffers[spec.name]),
    );
    const header = { paths, paramCount: params.length / rows, runs, runLength, sumCount: count, tapeLength };
    windows.forEach(({ firstRow, firstColumn, grid }, i) => {
      HEADER.write(words, 0, { ...header, firstRow, firstColumn });
      gpu.write(head[0], words);
      const passes: Pass[] = [{ pipeline, bound: [...head, ...own], grid }];
      if (adding && i === windows.length - 1)
        passes.push({
          pipeline: adding,
          bound: [...head, totals],
          grid: [Math.ceil((runs * count) / WORKGROUP), rows],
        });
      // A row that is shorter than others leaves some of its tallies alone.
      gpu.submit(passes, tallies > 0 && i === 0 ? head[1] : undefined);
    });
    return { totals, count };
  }
}

/** An adapter gives one device only, so each call needs a new one. `capacity` limits the floats of a batch. */
export async function openWebGpu(adapter: GPUAdapter, capacity = Infinity): Promise<GpuDevice> {
  // A device has the specification's default limits unless it asks for the adapter's.
  const { maxStorageBufferBindingSize, maxBufferSize } = adapter.limits;
  const requiredLimits = { maxBufferSize, maxStorageBufferBindingSize };
  return new WebGpuDevice(await adapter.requestDevice({ requiredLimits }), capacity);
}
