/** How a platform reaches its devices. */
import type { TensorLibrary } from "../../kernels/backends/eager/tensors.js";
import type { Toolchain } from "../../kernels/backends/native/device.js";
import type { TensorFlow } from "../../kernels/backends/tfjs.js";
import type { AdapterInfo } from "../../kernels/backends/webgpu/adapter.js";
import type { GpuDevice } from "../../kernels/backends/webgpu/device.js";

export interface NativeDriver {
  readonly detail: string;
  /** How many kernels earlier runs have left compiled. */
  readonly cached: number;
  open(): Promise<Toolchain>;
}

/** How a platform reaches the optional packages. Each rejects with a message that says what to install. */
export interface Drivers {
  /** False where there is surely no GPU, which spares `auto` the time of loading a driver. */
  mayHaveGpu(): boolean;
  /** What keeps WebGPU from a real GPU, where it finds only a software adapter. */
  gpuRemedy?(): string;
  /** A new adapter, which gives one device. */
  adapter(): Promise<GPUAdapter>;
  /** Where the GPU must not be opened on this thread. */
  gpuHost?(): Promise<GpuHost | undefined>;
  native(): Promise<NativeDriver>;
  tensorFlow(): Promise<{ tf: TensorFlow; detail: string }>;
  gpuJs(): Promise<{ tensors: TensorLibrary<unknown>; detail: string }>;
}

/** Where a GPU is reached: in this process, or through another. */
export interface GpuHost {
  describe(): Promise<AdapterInfo>;
  open(capacity?: number): Promise<Gpu>;
}

export interface Gpu extends AdapterInfo {
  readonly device: GpuDevice;
}
