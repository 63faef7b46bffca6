/**
 * A WebGPU device's buffers, pipelines and queue. Nothing waits for the GPU but a read, and a read tells of any
 * failure.
 */
import { DeviceLostError } from "../../device.js";
import { capacityBelow } from "../gpu.js";
import { isOutOfMemory, watchFailures } from "./adapter.js";

/** The specification's flags, as numbers: Node has no globals for them. */
const [MAP_READ, COPY_SOURCE, COPY_TARGET, STORAGE] = [0x01, 0x04, 0x08, 0x80];

/** One pipeline over a grid of workgroups. */
export interface Pass {
  readonly pipeline: GPUComputePipeline;
  readonly bound: readonly GPUBuffer[];
  readonly grid: readonly [x: number, y: number];
}

export class GpuQueue {
  readonly maxBytes: number;
  failure: DeviceLostError | undefined;
  /** What every dispatch needs, kept from one to the next: making a buffer costs more than a small dispatch. */
  private readonly scratch = new Map<string, GPUBuffer>();
  /** The most floats that were asked for at once. */
  private largest = 0;
  private checking = false;
  private readonly unwatch: () => void;

  constructor(readonly device: GPUDevice) {
    this.maxBytes = Math.min(device.limits.maxStorageBufferBindingSize, device.limits.maxBufferSize);
    this.unwatch = watchFailures(device, (reason, refused) => this.fail(reason, refused));
  }

  allocate(words: number, usage = STORAGE | COPY_SOURCE | COPY_TARGET): GPUBuffer {
    const size = 4 * Math.max(1, words);
    if (size > this.maxBytes) {
      throw new Error(`the work needs a buffer of ${size} bytes, more than this GPU allows: use fewer paths or dates`);
    }
    this.largest = Math.max(this.largest, words);
    this.check();
    try {
      return this.device.createBuffer({ size, usage });
    } catch (error) {
      throw this.fail(`the GPU reported: ${(error as Error).message}`, true);
    }
  }

  /**
   * A buffer of at least so many words. The queue keeps its order, so a dispatch is done before the next overwrites it.
   */
  reused(name: string, words: number, usage?: number): GPUBuffer {
    const kept = this.scratch.get(name);
    if (kept && kept.size >= 4 * words) return kept;
    const larger = this.allocate(words, usage);
    kept?.destroy();
    this.scratch.set(name, larger);
    return larger;
  }

  write(buffer: GPUBuffer, data: Uint32Array<ArrayBuffer> | Float32Array<ArrayBuffer>): void {
    this.check();
    this.device.queue.writeBuffer(buffer, 0, data);
  }

  async pipeline(code: string): Promise<GPUComputePipeline> {
    try {
      const module = this.device.createShaderModule({ code });
      return await this.device.createComputePipelineAsync({ layout: "auto", compute: { module, entryPoint: "main" } });
    } catch (cause) {
      // A driver may fail to compile a valid shader. That is no lost device, and a new one would fail too.
      const [reason] = (cause as Error).message.split("\n");
      const error = new Error(`this GPU cannot compile a kernel (${reason}): try --backend wasm`, { cause });
      this.fail(error.message, false);
      throw error;
    }
  }

  /** Queues the passes, after zeroing the buffer `cleared`. */
  submit(passes: readonly Pass[], cleared?: GPUBuffer): void {
    this.encode((encoder) => {
      if (cleared) encoder.clearBuffer(cleared);
      for (const { pipeline, bound, grid } of passes) {
        const entries = bound.map((buffer, binding) => ({ binding, resource: { buffer } }));
        const pass = encoder.beginComputePass();
        pass.setPipeline(pipeline);
        pass.setBindGroup(0, this.device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }));
        pass.dispatchWorkgroups(...grid);
        pass.end();
      }
    });
  }

  /** Waits for all that was submitted, and fetches a buffer's first floats. Calls must not overlap. */
  async read(buffer: GPUBuffer, words: number): Promise<Float64Array> {
    const bytes = 4 * words;
    const staging = this.reused("staging", words, MAP_READ | COPY_TARGET);
    this.encode((encoder) => encoder.copyBufferToBuffer(buffer, 0, staging, 0, bytes));
    const mapped = staging.mapAsync(MAP_READ, 0, bytes).then(
      () => undefined,
      (error: Error) => error,
    );
    const unmapped = await this.checked().then(() => mapped);
    try {
      if (unmapped) throw this.fail(`the GPU device was lost: ${unmapped.message}`, false);
      if (this.failure) throw this.failure;
      return new Float64Array(new Float32Array(staging.getMappedRange(0, bytes)));
    } finally {
      staging.unmap();
    }
  }

  /** Gives back the memory that it keeps between dispatches. */
  trim(): void {
    for (const buffer of this.scratch.values()) buffer.destroy();
    this.scratch.clear();
  }

  close(): void {
    this.trim();
    this.unwatch();
    this.device.destroy();
  }

  private encode(record: (encoder: GPUCommandEncoder) => void): void {
    if (this.failure) throw this.failure;
    this.check();
    const encoder = this.device.createCommandEncoder();
    record(encoder);
    this.device.queue.submit([encoder.finish()]);
  }

  /** From here to the next read, errors are gathered. An uncaptured one might come after the read. */
  private check(): void {
    if (this.checking) return;
    this.checking = true;
    this.device.pushErrorScope("out-of-memory");
    this.device.pushErrorScope("validation");
  }

  private async checked(): Promise<void> {
    this.checking = false;
    const popped = [this.device.popErrorScope(), this.device.popErrorScope()];
    const [invalid, refused] = await Promise.all(popped.map((scope) => scope.catch((error: Error) => error)));
    const error = refused ?? invalid;
    if (error) this.fail(`the GPU reported: ${error.message}`, isOutOfMemory(error));
  }

  private fail(reason: string, refused: boolean): DeviceLostError {
    const smaller = refused ? capacityBelow(this.largest) : undefined;
    return (this.failure ??= new DeviceLostError(reason.split("\n")[0], smaller));
  }
}
