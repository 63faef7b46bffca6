import { existsSync } from "node:fs";
import { tmpdir } from "node:os";
import type { GpuJsModule } from "../../kernels/backends/gpujs.js";
import type { TensorFlow } from "../../kernels/backends/tfjs.js";
import type { Drivers } from "../engine/backends.js";
import { optional } from "./optional.js";

/** Where Linux shows a GPU: the kernel's own drivers, NVIDIA's, and WSL's. */
const GPU_NODES = ["/dev/dri", "/dev/nvidia0", "/dev/dxg"];

/** Dawn lives while its `gpu` object is referred to, and Node will not exit until it is not. */
const instances = new Set<GPU>();

export const NODE_DRIVERS: Drivers = {
  mayHaveGpu: () => process.platform !== "linux" || GPU_NODES.some((path) => existsSync(path)),

  async adapter() {
    // Without this, Mesa complains on standard error while Dawn looks for adapters.
    if (process.platform === "linux") process.env.XDG_RUNTIME_DIR ??= tmpdir();
    const gpu = (await optional<{ create(options: string[]): GPU }>("webgpu")).create([]);
    const adapter = await gpu.requestAdapter({ powerPreference: "high-performance" });
    if (!adapter)
      throw new Error("no WebGPU adapter was found: install your GPU's Vulkan, Metal or Direct3D 12 driver");
    instances.add(gpu);
    return { adapter, release: () => void instances.delete(gpu) };
  },

  native: async () => (await import("./native/toolchain.js")).nativeDriver(),

  async tensorFlow() {
    let whyNoCuda = "";
    const cuda = await optional<{ default: TensorFlow }>("@tensorflow/tfjs-node-gpu").catch((error: Error) => {
      whyNoCuda = error.message;
    });
    const tf = (cuda ?? (await optional<{ default: TensorFlow }>("@tensorflow/tfjs"))).default;
    // Silences its advice on the console, which would otherwise mix with a result.
    tf.enableProdMode();
    await (cuda ? tf.ready() : tf.setBackend("cpu"));
    const where = cuda ? "libtensorflow, with CUDA if it finds it" : `the CPU. For CUDA, ${whyNoCuda}`;
    return { tf, detail: `TensorFlow.js ${tf.version_core} on ${where}` };
  },

  async gpuJs() {
    const { default: library } = await optional<{ default: GpuJsModule }>("gpu.js");
    return (await import("./gpujs-session.js")).gpuJsSession(library, () => this.adapter());
  },
};
