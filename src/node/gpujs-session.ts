/** gpu.js in Node: its `webgpu` mode on Dawn, or else its `headlessgl` mode. Never its CPU modes. */
import { gpuJsTensors, webGlSession, type GpuJsModule } from "../../kernels/backends/gpujs.js";
import { describeAdapter, watchFailures } from "../../kernels/backends/webgpu/adapter.js";
import type { Drivers } from "../engine/drivers.js";

interface SharedDevice {
  readonly description: string;
  failure?: string;
  close(): Promise<void>;
}

/** gpu.js keeps one device for the whole process. It is closed when the last session lets go, so that Node can exit. */
let shared: Promise<SharedDevice> | undefined;
let closing: Promise<unknown> = Promise.resolve();
let sessions = 0;

async function openShared({ WebGPUContext }: GpuJsModule, findAdapter: Drivers["adapter"]): Promise<SharedDevice> {
  await closing;
  const adapter = await findAdapter();
  // gpu.js looks for its adapter only here. Node has a `navigator` of its own from version 21.
  const scope = globalThis as unknown as { navigator?: { gpu?: object } };
  const hadNavigator = scope.navigator !== undefined;
  const previous = scope.navigator?.gpu;
  (scope.navigator ??= {}).gpu = { requestAdapter: async () => adapter };
  let unwatch: (() => void) | undefined;
  async function close(): Promise<void> {
    unwatch?.();
    await WebGPUContext.destroy();
    if (!hadNavigator) delete scope.navigator;
    else if (previous) scope.navigator!.gpu = previous;
    else delete scope.navigator!.gpu;
  }
  try {
    const { device } = await WebGPUContext.acquire();
    const opened: SharedDevice = { description: describeAdapter(adapter).description, close };
    unwatch = watchFailures(device, (reason) => (opened.failure ??= reason));
    return opened;
  } catch (error) {
    await close();
    throw error;
  }
}

export async function startGpuJs(library: GpuJsModule, findAdapter: Drivers["adapter"]): ReturnType<Drivers["gpuJs"]> {
  const opening = (shared ??= openShared(library, findAdapter));
  sessions++;
  function release(destroyed?: Promise<unknown>): void {
    closing = Promise.all([closing, destroyed]).then(() => {});
    if (--sessions > 0) return;
    shared = undefined;
    closing = closing
      .then(() => opening)
      .then(
        (device) => device.close(),
        () => {},
      );
  }
  try {
    const device = await opening;
    const detail = `gpu.js in its webgpu mode, on ${device.description}`;
    const gpu = new library.GPU({ mode: "webgpu" });
    return { tensors: gpuJsTensors({ gpu, failure: () => device.failure, release }), detail };
  } catch (error) {
    release();
    if (!library.GPU.isHeadlessGLSupported) throw error;
    return { tensors: gpuJsTensors(webGlSession(library, "headlessgl")), detail: "gpu.js in its headlessgl mode" };
  }
}
