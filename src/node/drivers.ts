import util from "node:util";
import { isMainThread } from "node:worker_threads";
import type { GpuJsModule } from "../../kernels/backends/gpujs.js";
import type { TensorFlow } from "../../kernels/backends/tfjs.js";
import type { Drivers } from "../engine/drivers.js";
import { gpuRemedy, showsGpu, thisMachine } from "./gpu/diagnosis.js";
import { optional } from "./optional.js";

/**
 * Dawn's one instance, which is never let go. Once it is collected, an event still due to one of its devices reads freed
 * memory, and the process crashes or hangs. It does not keep Node from exiting.
 */
let instance: GPU | undefined;

/** TensorFlow's Node binding 4.22 calls two functions that Node 23 removed. */
function restoreForTensorFlow(): void {
  const removed = util as unknown as Record<string, unknown>;
  removed.isNullOrUndefined ??= (value: unknown): boolean => value === null || value === undefined;
  removed.isArray ??= Array.isArray;
}

const NO_CUDA = "libtensorflow on the CPU. It finds no GPU: version 4.22 needs CUDA 11.2 and cuDNN 8.1";

export const NODE_DRIVERS: Drivers = {
  mayHaveGpu: () => showsGpu(thisMachine()),

  gpuRemedy: () => gpuRemedy(thisMachine()),

  gpuHost: async () => (isMainThread ? undefined : (await import("./gpu/remote.js")).REMOTE_GPU),

  async adapter() {
    const dawn = await optional<{ create(options: string[]): GPU }>("webgpu");
    const { withoutChatter } = await import("./gpu/chatter.js");
    const gpu = await withoutChatter(() => (instance ??= dawn.create([])));
    const adapter = await withoutChatter(() => gpu.requestAdapter({ powerPreference: "high-performance" }));
    if (!adapter) throw new Error(`no WebGPU adapter was found: ${gpuRemedy(thisMachine())}`);
    return adapter;
  },

  native: async () => (await import("./native/toolchain.js")).nativeDriver(),

  async tensorFlow() {
    restoreForTensorFlow();
    let whyNoCuda = "";
    const cuda = await optional<{ default: TensorFlow }>("@tensorflow/tfjs-node-gpu").catch((error: Error) => {
      whyNoCuda = error.message;
    });
    const tf = (cuda ?? (await optional<{ default: TensorFlow }>("@tensorflow/tfjs"))).default;
    // Silences its advice on the console, which would otherwise mix with a result.
    tf.enableProdMode();
    await (cuda ? tf.ready() : tf.setBackend("cpu"));
    const onGpu = cuda && (tf.backend() as { isUsingGpuDevice?: boolean }).isUsingGpuDevice;
    const where = onGpu ? "CUDA" : cuda ? NO_CUDA : `the CPU. For CUDA 11.2 with cuDNN 8.1, ${whyNoCuda}`;
    return { tf, detail: `TensorFlow.js ${tf.version_core} on ${where}` };
  },

  async gpuJs() {
    if (!isMainThread) return (await import("./gpu/remote-gpujs.js")).remoteGpuJs();
    const { default: library } = await optional<{ default: GpuJsModule }>("gpu.js");
    return (await import("./gpujs-session.js")).startGpuJs(library, () => this.adapter());
  },
};
