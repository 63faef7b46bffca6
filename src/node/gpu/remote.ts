/** WebGPU for a worker thread, through a child process. */
import type { GpuInfo } from "../../../kernels/backends/gpu.js";
import type { Device, DeviceBuffer, Dispatch } from "../../../kernels/device.js";
import { Tracer, type Kernel } from "../../../kernels/trace.js";
import type { GpuHost } from "../../engine/drivers.js";
import { Child } from "./child.js";
import type { Launch, GpuOrder } from "./messages.js";

export const remoteGpu = (card?: number): GpuHost => ({
  describe() {
    const child = new Child(card);
    return child.ask<GpuInfo>({ kind: "describe" }).finally(() => child.close());
  },

  async open(most) {
    const child = new Child(card);
    const { capacity, stepBudget, ...adapter } = await child.open<GpuInfo & Pick<Device, "capacity" | "stepBudget">>({
      kind: "open",
      capacity: most,
    });
    let made = 0;
    const sent = new Set<string>();
    const idOf = (buffer: DeviceBuffer): number => (buffer as DeviceBuffer & { id: number }).id;
    function buffer(make: (id: number) => GpuOrder): DeviceBuffer & { id: number } {
      const id = made++;
      child.tell(make(id));
      return { id, dispose: () => child.tell({ kind: "dispose", id }) };
    }
    function launch(kernel: Kernel, dispatch: Dispatch): Launch {
      const program = sent.has(kernel.key) ? undefined : Tracer.run(kernel);
      sent.add(kernel.key);
      const buffers = Object.fromEntries(Object.entries(dispatch.buffers).map(([name, one]) => [name, idOf(one)]));
      return { key: kernel.key, program, dispatch: { ...dispatch, buffers } };
    }
    return {
      ...adapter,
      device: {
        capacity,
        stepBudget,
        get failed() {
          return child.failure !== undefined;
        },
        table: (data) => buffer((id) => ({ kind: "table", id, data })),
        field: (slots, paths) => buffer((id) => ({ kind: "field", id, slots, paths })),
        run: (kernel, dispatch) => child.ask({ kind: "run", ...launch(kernel, dispatch) }),
        queue: async (kernel, dispatch, sums) =>
          child.tell({ kind: "queue", ...launch(kernel, dispatch), sums: sums && idOf(sums) }),
        read: (field) => child.ask({ kind: "read", id: idOf(field) }),
        trim: () => child.tell({ kind: "trim" }),
        close: () => child.close(),
      },
    };
  },
});
