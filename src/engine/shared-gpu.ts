/** One WebGPU device for each platform, which keeps its compiled kernels from call to call. An idle one lets Node exit. */
import { describeAdapter, type AdapterInfo } from "../../kernels/backends/webgpu/adapter.js";
import type { Device } from "../../kernels/device.js";
import type { Drivers, Gpu, GpuHost } from "./drivers.js";

export const gpuHere = (drivers: Drivers): GpuHost => ({
  describe: async () => describeAdapter(await drivers.adapter()),
  async open(capacity) {
    const { openWebGpu } = await import("../../kernels/backends/webgpu/device.js");
    const adapter = await drivers.adapter();
    return { ...describeAdapter(adapter), device: await openWebGpu(adapter, capacity) };
  },
});

const hostOf = async (drivers: Drivers): Promise<GpuHost> => (await drivers.gpuHost?.()) ?? gpuHere(drivers);

interface Shared {
  readonly opening: Promise<Gpu>;
  users: number;
  used?: boolean;
}

const shared = new WeakMap<Drivers, Shared>();
const found = new WeakMap<Drivers, Promise<boolean>>();

/** Whether the adapter is real hardware. It is looked for once, and no device is opened. */
export function hasGpu(drivers: Drivers): Promise<boolean> {
  const look = async (): Promise<boolean> =>
    drivers.mayHaveGpu() && !(await (await hostOf(drivers)).describe()).software;
  if (!found.has(drivers))
    found.set(
      drivers,
      look().catch(() => false),
    );
  return found.get(drivers)!;
}

/** Closing what this returns leaves the device open, unless it has failed. `capacity` is for a new one. */
export async function leaseGpu(drivers: Drivers, capacity?: number): Promise<AdapterInfo & { device: Device }> {
  if (!shared.has(drivers))
    shared.set(drivers, { opening: hostOf(drivers).then((host) => host.open(capacity)), users: 0 });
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
    return leaseGpu(drivers, capacity);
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
