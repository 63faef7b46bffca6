/**
 * One device for each platform, card and back end, which keeps its compiled kernels from call to call. An idle one lets
 * Node exit.
 */
import type { GpuInfo } from "../../kernels/backends/gpu.js";
import { describeAdapter } from "../../kernels/backends/webgpu/adapter.js";
import type { Device } from "../../kernels/device.js";
import { onCard } from "./cards.js";
import type { Drivers, Gpu, GpuHost } from "./drivers.js";
import type { GpuBackend } from "./job.js";

export const gpuHere = (drivers: Drivers): GpuHost => ({
  describe: async () => describeAdapter(await drivers.adapter()),
  async open(capacity) {
    const { openWebGpu } = await import("../../kernels/backends/webgpu/device.js");
    const adapter = await drivers.adapter();
    return { ...describeAdapter(adapter), device: await openWebGpu(adapter, capacity) };
  },
});

const HOSTS: Record<GpuBackend, (drivers: Drivers) => Promise<GpuHost>> = {
  cuda: (drivers) => drivers.cuda?.() ?? Promise.reject(new Error("it needs Node and an NVIDIA card")),
  webgpu: async (drivers) => (await drivers.gpuHost?.()) ?? gpuHere(drivers),
};

interface Shared {
  readonly opening: Promise<Gpu>;
  users: number;
  used?: boolean;
}

const perBackend = <T>(): Record<GpuBackend, WeakMap<Drivers, T>> => ({ cuda: new WeakMap(), webgpu: new WeakMap() });
const sharedBy = perBackend<Shared>();
const foundBy = perBackend<Promise<GpuInfo | Error>>();

/** What a back end would run on, or why it cannot. It is looked for once, and no device is opened. */
export function findGpu(backend: GpuBackend, drivers: Drivers): Promise<GpuInfo | Error> {
  const found = foundBy[backend];
  const look = async (): Promise<GpuInfo> => (await HOSTS[backend](drivers)).describe();
  if (!found.has(drivers))
    found.set(
      drivers,
      look().catch((error: Error) => error),
    );
  return found.get(drivers)!;
}

/** Closes this process's idle CUDA devices before workers open the cards, which in exclusive mode would refuse them. */
export async function closeIdleCards(drivers: Drivers, cards: readonly (number | undefined)[]): Promise<void> {
  for (const own of cards.map((card) => onCard(drivers, card))) {
    const idle = sharedBy.cuda.get(own);
    if (idle?.users !== 0) continue;
    sharedBy.cuda.delete(own);
    (await idle.opening).device.close();
  }
}

/** Closing what this returns leaves the device open, unless it has failed. `capacity` is for a new one. */
export async function leaseGpu(
  backend: GpuBackend,
  drivers: Drivers,
  capacity?: number,
): Promise<GpuInfo & { device: Device }> {
  const shared = sharedBy[backend];
  if (!shared.has(drivers))
    shared.set(drivers, { opening: HOSTS[backend](drivers).then((host) => host.open(capacity)), users: 0 });
  const own = shared.get(drivers)!;
  function forget(): void {
    if (shared.get(drivers) === own) shared.delete(drivers);
  }
  own.users++;
  const { device, ...adapter } = await own.opening.catch((error: unknown) => {
    forget();
    throw error;
  });
  function close(): void {
    if (device.failed) forget();
    if (--own.users > 0) return;
    if (device.failed) device.close();
    else device.trim();
  }
  // It failed while nobody was using it, or under another caller.
  if (device.failed && own.used) {
    close();
    return leaseGpu(backend, drivers, capacity);
  }
  own.used = true;
  return {
    ...adapter,
    device: {
      capacity: device.capacity,
      stepBudget: device.stepBudget,
      table: (data) => device.table(data),
      field: (slots, paths) => device.field(slots, paths),
      run: (kernel, dispatch) => device.run(kernel, dispatch),
      queue: (kernel, dispatch, sums) => device.queue(kernel, dispatch, sums),
      read: (field) => device.read(field),
      close,
    },
  };
}
