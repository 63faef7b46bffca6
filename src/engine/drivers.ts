/** How a platform reaches its devices. */
import type { TensorLibrary } from "../../kernels/backends/eager/tensors.js";
import type { Toolchain } from "../../kernels/backends/native/device.js";
import type { TensorFlow } from "../../kernels/backends/tfjs.js";
import type { GpuDevice, GpuInfo } from "../../kernels/backends/gpu.js";
import type { GpuBackend } from "./job.js";

export interface NativeDriver {
  readonly detail: string;
  /** How many kernels earlier runs have left compiled. */
  readonly cached: number;
  open(): Promise<Toolchain>;
}

export interface ListedCard {
  readonly name: string;
  readonly software: boolean;
}

/** How a platform reaches the optional packages. Each rejects with a message that says what to install. */
export interface Drivers {
  /** False where there is surely no GPU, which spares `auto` the time of loading a driver. */
  mayHaveGpu(): boolean;
  /** What keeps WebGPU from a real GPU, where it finds only a software adapter. */
  gpuRemedy?(): string;
  /** The card to use, by its place among a back end's `cards`. By default the back end chooses. */
  readonly card?: number;
  cards?(backend: GpuBackend): Promise<ListedCard[]>;
  /** Whether the machine has an NVIDIA card, even if its driver or compiler is missing. */
  showsNvidia?(): boolean;
  cuda?(): Promise<GpuHost>;
  /** How many processes an NVIDIA card has room for. */
  cudaSeats?(card: number | undefined): Promise<number>;
  /** The cards and drivers that have been seen to give the CPU's values, in this run or an earlier one. */
  proven?(): Promise<{ has(identity: string): boolean; add(identity: string): unknown }>;
  /** A new adapter, which gives one device. */
  adapter(): Promise<GPUAdapter>;
  /** Gives a host in another process or thread, if WebGPU must not be opened on this one. */
  gpuHost?(): Promise<GpuHost | undefined>;
  native(): Promise<NativeDriver>;
  tensorFlow(): Promise<{ tf: TensorFlow; detail: string }>;
  gpuJs(): Promise<{ tensors: TensorLibrary<unknown>; detail: string }>;
}

/** Where a GPU is reached: in this process, or through another. */
export interface GpuHost {
  describe(): Promise<GpuInfo>;
  open(capacity?: number): Promise<Gpu>;
}

export interface Gpu extends GpuInfo {
  readonly device: GpuDevice;
}
