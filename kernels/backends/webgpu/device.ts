import { byKernel, DeviceLostError } from "../../device.js";
import type { Device, DeviceBuffer, Dispatch } from "../../device.js";
import type { Program } from "../../graph.js";
import { Tracer, type Kernel } from "../../trace.js";
import { watchFailures } from "./adapter.js";
import { HEADER, kernelSource, TOTALS_SOURCE, WORKGROUP } from "./wgsl.js";

/** The specification's flags, as numbers: Node has no globals for them. */
const [MAP_READ, COPY_SOURCE, COPY_TARGET, STORAGE] = [0x01, 0x04, 0x08, 0x80];
/** Sums run in float32 over at most this many workgroups, and in float64 beyond. */
const MAX_RUN = 32;

/** A batch's field takes up to 512 MiB, and up to half of the largest buffer that the adapter allows. */
const MAX_CAPACITY = 1 << 27;
/** Well under a second on integrated graphics, whose drivers reset a dispatch that takes two. */
const STEP_BUDGET = 1 << 27;

type Scratch = "params" | "partials" | "totals" | "staging" | `tape ${number}`;

class StorageBuffer implements DeviceBuffer {
  constructor(readonly buffer: GPUBuffer) {}
  dispose(): void {
    this.buffer.destroy();
  }
}

/** Runs each kernel as one fused WGSL compute shader. */
class WebGpuDevice implements Device {
  readonly capacity: number;
  readonly stepBudget = STEP_BUDGET;
  private readonly maxBytes: number;
  /** What every dispatch needs, kept from one to the next: making a buffer costs more than a small dispatch. */
  private readonly scratch = new Map<Scratch, GPUBuffer>();
  private failure: string | undefined;
  private totals: Promise<GPUComputePipeline> | undefined;
  private readonly compiled = byKernel(
    async (kernel: Kernel): Promise<{ program: Program; pipeline: GPUComputePipeline }> => {
      const program = Tracer.run(kernel);
      return { program, pipeline: await this.pipeline(kernelSource(program)) };
    },
  );

  constructor(
    private readonly device: GPUDevice,
    private readonly onClose?: () => void,
  ) {
    this.maxBytes = Math.min(device.limits.maxStorageBufferBindingSize, device.limits.maxBufferSize);
    this.capacity = Math.min(MAX_CAPACITY, this.maxBytes / 8);
    watchFailures(device, (reason) => (this.failure ??= reason));
  }

  table(data: Float64Array | Uint32Array): StorageBuffer {
    const buffer = this.allocate(data.length);
    this.device.queue.writeBuffer(buffer, 0, data instanceof Uint32Array ? data.slice() : new Float32Array(data));
    return new StorageBuffer(buffer);
  }

  field(slots: number, paths: number): StorageBuffer {
    return new StorageBuffer(this.allocate(slots * paths));
  }

  async run(kernel: Kernel, dispatch: Dispatch): Promise<Float64Array> {
    const { rows, paths, groups = 1, tallies = 0, tapeLength = 0, params } = dispatch;
    const { program, pipeline } = await this.compiled(kernel);
    const count = program.sums.length + tallies;
    const totalsPipeline = await (this.totals ??= this.pipeline(TOTALS_SOURCE));
    const perGroup = paths / groups / WORKGROUP;
    let runLength = Math.min(MAX_RUN, perGroup);
    while (perGroup % runLength !== 0) runLength--;
    const runs = paths / WORKGROUP / runLength;
    if (
      Math.max(rows, paths / WORKGROUP, (runs * count) / WORKGROUP) >
      this.device.limits.maxComputeWorkgroupsPerDimension
    ) {
      throw new Error(`a dispatch of ${rows} rows and ${paths} paths is more than this GPU allows`);
    }

    const header = { paths, paramCount: params.length / rows, runs, runLength, sumCount: count, tapeLength };
    const words = new Uint32Array(HEADER.length + params.length);
    words.set(HEADER.map((name) => header[name]));
    words.set(params, HEADER.length);
    const head = [this.reused("params", words.length), this.reused("partials", ((rows * paths) / WORKGROUP) * count)];
    const totalCount = rows * runs * count;
    const totals = this.reused("totals", totalCount);
    this.device.queue.writeBuffer(head[0], 0, words);

    const parts = await this.submit(totals, totalCount, (encoder) => {
      const own = program.buffers.map((spec, i) =>
        spec.kind === "tape"
          ? this.reused(`tape ${i}`, rows * spec.width * tapeLength * paths)
          : (dispatch.buffers[spec.name] as StorageBuffer).buffer,
      );
      // A row that is shorter than others leaves some of its tallies alone.
      if (tallies > 0) encoder.clearBuffer(head[1]);
      this.encode(encoder, pipeline, [...head, ...own], paths / WORKGROUP, rows);
      if (count > 0)
        this.encode(encoder, totalsPipeline, [...head, totals], Math.ceil((runs * count) / WORKGROUP), rows);
    });
    const sums = new Float64Array(rows * groups * count);
    const runsPerGroup = runs / groups;
    for (let run = 0; run < rows * runs; run++) {
      const at = Math.floor(run / runsPerGroup) * count;
      for (let i = 0; i < count; i++) sums[at + i] += parts[run * count + i];
    }
    return sums;
  }

  read(field: DeviceBuffer): Promise<Float64Array> {
    const { buffer } = field as StorageBuffer;
    return this.submit(buffer, buffer.size / 4);
  }

  close(): void {
    for (const buffer of this.scratch.values()) buffer.destroy();
    this.device.destroy();
    this.onClose?.();
  }

  private allocate(words: number, usage = STORAGE | COPY_SOURCE | COPY_TARGET): GPUBuffer {
    const size = 4 * Math.max(1, words);
    if (size > this.maxBytes) {
      throw new Error(`the work needs a buffer of ${size} bytes, more than this GPU allows: use fewer paths or dates`);
    }
    return this.device.createBuffer({ size, usage });
  }

  /** A buffer of at least so many words. The queue keeps its order, so a dispatch is done before the next overwrites it. */
  private reused(name: Scratch, words: number, usage?: number): GPUBuffer {
    const kept = this.scratch.get(name);
    if (kept && kept.size >= 4 * words) return kept;
    const larger = this.allocate(words, usage);
    kept?.destroy();
    this.scratch.set(name, larger);
    return larger;
  }

  private async pipeline(code: string): Promise<GPUComputePipeline> {
    const module = this.device.createShaderModule({ code });
    try {
      return await this.device.createComputePipelineAsync({ layout: "auto", compute: { module, entryPoint: "main" } });
    } catch (cause) {
      // A driver may fail to compile a valid shader. That is no lost device, and a new one would fail too.
      throw new Error(`this GPU cannot compile a kernel (${(cause as Error).message}): try --backend wasm`, { cause });
    }
  }

  private encode(
    encoder: GPUCommandEncoder,
    pipeline: GPUComputePipeline,
    bound: GPUBuffer[],
    x: number,
    y: number,
  ): void {
    const entries = bound.map((buffer, binding) => ({ binding, resource: { buffer } }));
    const pass = encoder.beginComputePass();
    pass.setPipeline(pipeline);
    pass.setBindGroup(0, this.device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }));
    pass.dispatchWorkgroups(x, y);
    pass.end();
  }

  /** Submits what `record` encodes, and fetches the first `words` of `result`. With none, it does not wait for the GPU. */
  private async submit(
    result: GPUBuffer,
    words: number,
    record?: (encoder: GPUCommandEncoder) => void,
  ): Promise<Float64Array> {
    const bytes = 4 * words;
    const staging = words > 0 ? this.reused("staging", words, MAP_READ | COPY_TARGET) : undefined;
    this.device.pushErrorScope("validation");
    const encoder = this.device.createCommandEncoder();
    record?.(encoder);
    if (staging) encoder.copyBufferToBuffer(result, 0, staging, 0, bytes);
    this.device.queue.submit([encoder.finish()]);
    try {
      const [error] = await Promise.all([this.device.popErrorScope(), staging?.mapAsync(MAP_READ, 0, bytes)]);
      if (error) this.failure ??= `the GPU reported: ${error.message}`;
      if (!this.failure) return new Float64Array(staging ? new Float32Array(staging.getMappedRange(0, bytes)) : []);
    } catch (error) {
      this.failure ??= `the GPU device was lost: ${error instanceof Error ? error.message : String(error)}`;
    } finally {
      staging?.unmap();
    }
    throw new DeviceLostError(this.failure);
  }
}

/** An adapter gives one device only, so each call needs a new one. */
export async function openWebGpu(adapter: GPUAdapter, onClose?: () => void): Promise<Device> {
  // A device has the specification's default limits unless it asks for the adapter's.
  const { maxStorageBufferBindingSize, maxBufferSize } = adapter.limits;
  const requiredLimits = { maxBufferSize, maxStorageBufferBindingSize };
  try {
    return new WebGpuDevice(await adapter.requestDevice({ requiredLimits }), onClose);
  } catch (error) {
    onClose?.();
    throw error;
  }
}
