/** The table of back ends. Each loads its packages only when it is opened. */
import { clocked } from "../../kernels/checked-device.js";
import { PATH_QUANTUM, withBuffers, type Device } from "../../kernels/device.js";
import { beginComputing, beginWaiting } from "../../kernels/kernel-clock.js";
import type { Kernel } from "../../kernels/trace.js";
import type { Drivers } from "./drivers.js";
import type { BackendName, GpuBackend } from "./job.js";
import { leaseGpu } from "./shared-gpu.js";

interface Opened {
  readonly device: Device;
  readonly detail: string;
  /** It is known to run on a real GPU. */
  readonly hardware?: boolean;
}

type Opener = (drivers: Drivers, capacity?: number) => Promise<Opened>;

const leasing =
  (backend: GpuBackend): Opener =>
  async (drivers, capacity) => {
    const { device, description, software } = await leaseGpu(backend, drivers, capacity);
    return { device: clocked(device, beginWaiting), detail: description, hardware: !software };
  };

/** `native` and `wasm` are not wrapped in `clocked`: they time their own kernels, and count compiling as host time. */
export const OPENERS: Record<BackendName, Opener> = {
  cuda: leasing("cuda"),
  webgpu: leasing("webgpu"),
  async native(drivers) {
    const [{ openNative }, { open, detail }] = await Promise.all([
      import("../../kernels/backends/native/device.js"),
      drivers.native(),
    ]);
    return { device: openNative(await open()), detail };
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
    return { device: clocked(openTfjs(tf), beginWaiting), detail };
  },
  async gpujs(drivers) {
    const { openGpuJs } = await import("../../kernels/backends/gpujs.js");
    const { tensors, detail } = await drivers.gpuJs();
    return { device: clocked(openGpuJs(tensors), beginWaiting), detail };
  },
  async reference() {
    const { openReference } = await import("../../kernels/backends/reference.js");
    const device = clocked(openReference(), beginComputing);
    return { device, detail: "plain float64 JavaScript: the yardstick, and slow" };
  },
};

export const cannotRun = (name: BackendName, cause: unknown): Error =>
  new Error(`the ${name} back end cannot run: ${cause instanceof Error ? cause.message : String(cause)}`, { cause });

/** `capacity` limits the floats in a batch, on a GPU that has run out of memory before. */
export const openBackend = (name: BackendName, drivers: Drivers, capacity?: number): Promise<Opened> =>
  OPENERS[name](drivers, capacity).catch((cause: unknown) => Promise.reject(cannotRun(name, cause)));

export const isCpuBackend = (backend: BackendName): boolean => ["native", "wasm", "reference"].includes(backend);

/** The back end whose results this one matches to the last digit. A checkpoint or a cluster may mix the two. */
export const digitsOf = (backend: BackendName): BackendName => (backend === "native" ? "wasm" : backend);

const TRIAL: Kernel = { key: "trial", trace: (g) => [g.array("numbers")(g.path).add(1)] };

/** Opens a back end, has it add two numbers, and closes it. */
export async function tryBackend(name: BackendName, drivers: Drivers): Promise<Omit<Opened, "device">> {
  const { device, ...found } = await openBackend(name, drivers);
  try {
    const paths = PATH_QUANTUM;
    const [sum] = await withBuffers((keep) => {
      const buffers = { numbers: keep(device.table(new Float64Array(paths).fill(2))) };
      return device.run(TRIAL, { rows: 1, paths, params: new Uint32Array(1), buffers });
    });
    if (sum !== 3 * paths) throw new Error(`it makes ${sum / paths} of 1 + 2`);
    return found;
  } catch (cause) {
    throw cannotRun(name, cause);
  } finally {
    device.close();
  }
}
