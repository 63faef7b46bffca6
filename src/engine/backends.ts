/** The table of back ends. Each loads its packages only when it is opened. */
import type { GpuJsSession } from "../../kernels/backends/gpujs.js";
import type { TensorFlow } from "../../kernels/backends/tfjs.js";
import { describeAdapter } from "../../kernels/backends/webgpu/adapter.js";
import type { Device } from "../../kernels/device.js";
import type { BackendName } from "./job.js";

/** How a platform reaches the optional packages. Each rejects with a message that says what to install. */
export interface Drivers {
  /** False where there is surely no GPU, which spares `auto` the time of loading a driver. */
  mayHaveGpu(): boolean;
  /** A new adapter, and what to call once its device is closed. */
  adapter(): Promise<{ adapter: GPUAdapter; release(): void }>;
  tensorFlow(): Promise<{ tf: TensorFlow; detail: string }>;
  gpuJs(): Promise<GpuJsSession & { detail: string }>;
}

interface Opened {
  readonly device: Device;
  readonly detail: string;
  /** It is known to run on a real GPU. */
  readonly hardware?: boolean;
}

export const OPENERS: Record<BackendName, (drivers: Drivers) => Promise<Opened>> = {
  async webgpu(drivers) {
    const { openWebGpu } = await import("../../kernels/backends/webgpu/device.js");
    const { adapter, release } = await drivers.adapter();
    const { description, software } = describeAdapter(adapter);
    const device = await openWebGpu(adapter, release);
    return { device, detail: description, hardware: !software };
  },
  async wasm() {
    const { openWasm } = await import("../../kernels/backends/wasm/device.js");
    return { device: openWasm(), detail: "WebAssembly SIMD on the CPU" };
  },
  async tfjs(drivers) {
    const [{ openTfjs }, { tf, detail }] = await Promise.all([
      import("../../kernels/backends/tfjs.js"),
      drivers.tensorFlow(),
    ]);
    return { device: openTfjs(tf), detail };
  },
  async gpujs(drivers) {
    const { openGpuJs } = await import("../../kernels/backends/gpujs.js");
    const session = await drivers.gpuJs();
    return { device: openGpuJs(session), detail: session.detail };
  },
  async reference() {
    const { openReference } = await import("../../kernels/backends/reference.js");
    return { device: openReference(), detail: "plain float64 JavaScript: the yardstick, and slow" };
  },
};

export async function openBackend(name: BackendName, drivers: Drivers): Promise<Opened> {
  try {
    return await OPENERS[name](drivers);
  } catch (cause) {
    throw new Error(`the ${name} back end cannot run: ${cause instanceof Error ? cause.message : String(cause)}`, {
      cause,
    });
  }
}

/** What `auto` means here: WebGPU on real hardware, and otherwise wasm. */
export async function chooseBackend(drivers: Drivers): Promise<BackendName> {
  const opened = drivers.mayHaveGpu() ? await openBackend("webgpu", drivers).catch(() => undefined) : undefined;
  opened?.device.close();
  return opened?.hardware ? "webgpu" : "wasm";
}
