import { byKernel, DeviceLostError, withBuffers } from "../../device.js";
import type { Device, DeviceBuffer, Dispatch } from "../../device.js";
import type { Program } from "../../graph.js";
import { Tracer, type Kernel } from "../../trace.js";
import { HEADER, kernelSource, TOTALS_SOURCE, WORKGROUP } from "./wgsl.js";

/** The specification's flags, as numbers: Node has no globals for them. */
const USAGE = { mapRead: 0x01, copySource: 0x04, copyTarget: 0x08, storage: 0x80 } as const;
const MAP_READ = 0x01;
/** Sums run in float32 over at most this many workgroups, and in float64 beyond. */
const MAX_RUN = 32;

/** The budget is well under a second on integrated graphics, whose drivers reset a dispatch that takes two. */
export const GPU_SIZES = { capacity: 1 << 25, stepBudget: 1 << 27 } as const;

class StorageBuffer implements DeviceBuffer {
  constructor(readonly buffer: GPUBuffer) {}
  dispose(): void {
    this.buffer.destroy();
  }
}

/** Runs each kernel as one fused WGSL compute shader. */
class WebGpuDevice implements Device {
  readonly capacity: number;
  readonly stepBudget = GPU_SIZES.stepBudget;
  private readonly maxBytes: number;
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
    this.capacity = Math.min(GPU_SIZES.capacity, this.maxBytes / 4);
    void device.lost.then((info) => (this.failure ??= `the GPU device was lost: ${info.message || info.reason}`));
    // A buffer that could not be made is reported here, and would otherwise read as zeros.
    device.onuncapturederror = ({ error }): void => void (this.failure ??= `the GPU reported: ${error.message}`);
  }

  table(data: Float64Array | Uint32Array): StorageBuffer {
    const table = this.storage(data.length);
    const words = data instanceof Uint32Array ? Uint32Array.from(data) : Float32Array.from(data);
    this.device.queue.writeBuffer(table.buffer, 0, words);
    return table;
  }

  field(slots: number, paths: number): StorageBuffer {
    return this.storage(slots * paths);
  }

  async run(kernel: Kernel, dispatch: Dispatch): Promise<Float64Array> {
    const { rows, paths, groups = 1, params } = dispatch;
    const { program, pipeline } = await this.compiled(kernel);
    const count = program.sums.length;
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

    return withBuffers(async (keep) => {
      const words = new Uint32Array(HEADER.length + params.length);
      words.set(
        HEADER.map((name) => ({ paths, paramCount: params.length / rows, runs, runLength, sumCount: count })[name]),
      );
      words.set(params, HEADER.length);
      const head = [keep(this.table(words)), keep(this.storage(((rows * paths) / WORKGROUP) * count))];
      const totals = count > 0 ? keep(this.storage(rows * runs * count)) : undefined;
      // Nothing may throw between here and `submit`, which ends the scope.
      this.device.pushErrorScope("validation");
      const encoder = this.device.createCommandEncoder();
      const buffers = program.buffers.map(({ name }) => dispatch.buffers[name]);
      this.encode(encoder, pipeline, [...head, ...buffers], paths / WORKGROUP, rows);
      const sums = new Float64Array(rows * groups * count);
      if (!totals) return (await this.submit(encoder), sums);

      this.encode(encoder, totalsPipeline, [...head, totals], Math.ceil((runs * count) / WORKGROUP), rows);
      const parts = await this.submit(encoder, totals);
      const runsPerGroup = runs / groups;
      parts.forEach((part, i) => (sums[Math.floor(i / count / runsPerGroup) * count + (i % count)] += part));
      return sums;
    });
  }

  read(field: DeviceBuffer): Promise<Float64Array> {
    this.device.pushErrorScope("validation");
    return this.submit(this.device.createCommandEncoder(), field);
  }

  close(): void {
    this.device.destroy();
    this.onClose?.();
  }

  private storage(words: number): StorageBuffer {
    const size = 4 * Math.max(1, words);
    if (size > this.maxBytes) {
      throw new Error(`the work needs a buffer of ${size} bytes, more than this GPU allows: use fewer paths or dates`);
    }
    const usage = USAGE.storage | USAGE.copySource | USAGE.copyTarget;
    return new StorageBuffer(this.device.createBuffer({ size, usage }));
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
    bound: DeviceBuffer[],
    x: number,
    y: number,
  ): void {
    const entries = bound.map((buffer, binding) => ({
      binding,
      resource: { buffer: (buffer as StorageBuffer).buffer },
    }));
    const pass = encoder.beginComputePass();
    pass.setPipeline(pipeline);
    pass.setBindGroup(0, this.device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }));
    pass.dispatchWorkgroups(x, y);
    pass.end();
  }

  /** Submits the commands, ends the open error scope, and waits for the GPU only if there is a result to fetch. */
  private async submit(encoder: GPUCommandEncoder, result?: DeviceBuffer): Promise<Float64Array> {
    const source = (result as StorageBuffer | undefined)?.buffer;
    const staging = source && this.device.createBuffer({ size: source.size, usage: USAGE.mapRead | USAGE.copyTarget });
    if (staging) encoder.copyBufferToBuffer(source, 0, staging, 0, source.size);
    this.device.queue.submit([encoder.finish()]);
    try {
      const [error] = await Promise.all([this.device.popErrorScope(), staging?.mapAsync(MAP_READ)]);
      if (error) this.failure ??= `the GPU reported: ${error.message}`;
      if (!this.failure) return Float64Array.from(staging ? new Float32Array(staging.getMappedRange()) : []);
    } catch (error) {
      this.failure ??= `the GPU device was lost: ${error instanceof Error ? error.message : String(error)}`;
    } finally {
      staging?.destroy();
    }
    throw new DeviceLostError(this.failure);
  }
}

export interface GpuAdapterInfo {
  readonly description: string;
  /** Emulated on the CPU: right, but slower than the wasm back end. */
  readonly software: boolean;
}

export function describeAdapter(adapter: GPUAdapter): GpuAdapterInfo {
  // Older browsers have no `info`, or keep the flag on the adapter itself.
  const info: Partial<GPUAdapterInfo> = adapter.info ?? {};
  const fallback = info.isFallbackAdapter ?? (adapter as { isFallbackAdapter?: boolean }).isFallbackAdapter;
  const name = info.description || [info.vendor, info.architecture, info.device].filter(Boolean).join(" ") || "WebGPU";
  const software =
    fallback || /swiftshader|llvmpipe|lavapipe|basic render/i.test(`${info.architecture} ${info.device} ${name}`);
  return { description: software ? `${name} (a software adapter, not a GPU)` : name, software };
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
