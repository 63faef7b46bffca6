/**
 * A worker thread's GPU, in a child process. Dawn aborts the process in which a thread is stopped while it works, and a
 * caller may stop a thread at any time.
 */
import { fork } from "node:child_process";
import type { AdapterInfo } from "../../../kernels/backends/webgpu/adapter.js";
import { DeviceLostError, type Device, type DeviceBuffer, type Dispatch } from "../../../kernels/device.js";
import { Tracer, type Kernel } from "../../../kernels/trace.js";
import type { GpuHost } from "../../engine/shared-gpu.js";
import { builtModule } from "../pool-runner.js";
import type { Answer, Launch, Order, Question } from "./messages.js";

/** A child that keeps this thread alive only while it owes an answer. */
class Child {
  failure: Error | undefined;
  private readonly waiting: ((answer: Answer) => void)[] = [];
  private readonly process = fork(builtModule("gpu-host"), {
    serialization: "advanced",
    execArgv: [],
    stdio: ["ignore", "ignore", "ignore", "ipc"],
  });

  constructor() {
    const ended = (reason: unknown): void => {
      const message = `the GPU's process ended (${String(reason)})`;
      this.failure ??= new DeviceLostError(message);
      for (const answer of this.waiting.splice(0)) answer({ error: { message, lost: true } });
    };
    this.process.on("message", (answer: Answer) => this.waiting.shift()?.(answer));
    this.process.on("error", ended).on("exit", (status, signal) => ended(signal ?? status));
  }

  tell(message: Order | Question): void {
    if (!this.failure) this.process.send(message, () => {});
  }

  async ask<T>(question: Question): Promise<T> {
    if (this.failure) throw this.failure;
    this.hold("ref");
    this.tell(question);
    const { result, error } = await new Promise<Answer>((resolve) => this.waiting.push(resolve));
    if (this.waiting.length === 0) this.hold("unref");
    if (!error) return result as T;
    this.failure = error.lost ? new DeviceLostError(error.message, error.capacity) : new Error(error.message);
    throw this.failure;
  }

  close(): void {
    this.process.kill("SIGKILL");
  }

  private hold(way: "ref" | "unref"): void {
    this.process[way]();
    this.process.channel?.[way]();
  }
}

export const REMOTE_GPU: GpuHost = {
  describe() {
    const child = new Child();
    return child.ask<AdapterInfo>({ kind: "describe" }).finally(() => child.close());
  },

  async open(most) {
    const child = new Child();
    const { capacity, stepBudget, ...adapter } = await child
      .ask<AdapterInfo & Pick<Device, "capacity" | "stepBudget">>({ kind: "open", capacity: most })
      .catch((error: unknown) => {
        child.close();
        throw error;
      });
    let made = 0;
    const sent = new Set<string>();
    const idOf = (buffer: DeviceBuffer): number => (buffer as DeviceBuffer & { id: number }).id;
    function buffer(make: (id: number) => Order): DeviceBuffer & { id: number } {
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
};
