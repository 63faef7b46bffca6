/** What the process runs that holds a worker thread's GPU. */
import type { TensorLibrary } from "../../kernels/backends/eager/tensors.js";
import type { GpuDevice } from "../../kernels/backends/gpu.js";
import { DeviceLostError, type DeviceBuffer, type Dispatch } from "../../kernels/device.js";
import type { Program } from "../../kernels/graph.js";
import type { Kernel } from "../../kernels/trace.js";
import { onCard } from "../engine/cards.js";
import { gpuHere } from "../engine/shared-gpu.js";
import { NODE_DRIVERS } from "./drivers.js";
import { cardOfProcess } from "./pool-runner.js";
import type { GpuAnswer, Launch, GpuOrder, GpuQuestion, TensorOp } from "./gpu/messages.js";

const QUESTIONS: readonly string[] = [
  "describe",
  "open",
  "run",
  "read",
  "open gpu.js",
  "sum",
] satisfies GpuQuestion["kind"][];

const host = gpuHere(onCard(NODE_DRIVERS, cardOfProcess()));
const buffers = new Map<number, DeviceBuffer>();
const programs = new Map<string, Program>();
const tensors = new Map<number, unknown>();
let device: GpuDevice;
let library: TensorLibrary<unknown>;
let failure: Error | undefined;

function launched({ key, program, dispatch }: Launch): [Kernel, Dispatch] {
  if (program) programs.set(key, program);
  const bound = Object.entries(dispatch.buffers).map(([name, id]) => [name, buffers.get(id)!] as const);
  return [
    { key, program: programs.get(key), trace: () => [] },
    { ...dispatch, buffers: Object.fromEntries(bound) },
  ];
}

function tensorOf(op: TensorOp): unknown {
  switch (op.kind) {
    case "upload":
      return library.upload(op.values, op.rows, op.columns);
    case "apply":
      return library.apply(
        op.op,
        op.args.map((id) => tensors.get(id)),
      );
    case "gather":
      return library.gather(tensors.get(op.table), tensors.get(op.index), op.offset);
    case "stack":
      return library.stack(
        op.rows.map(({ tensor, row }) => ({ tensor: tensors.get(tensor), row })),
        op.columns,
      );
  }
}

async function obey(message: GpuQuestion | GpuOrder): Promise<unknown> {
  switch (message.kind) {
    case "describe":
      return host.describe();
    case "open": {
      const { device: opened, ...adapter } = await host.open(message.capacity);
      device = opened;
      return { ...adapter, capacity: device.capacity, stepBudget: device.stepBudget };
    }
    case "table":
      return buffers.set(message.id, device.table(message.data));
    case "field":
      return buffers.set(message.id, device.field(message.slots, message.paths));
    case "dispose":
      buffers.get(message.id)?.dispose();
      return buffers.delete(message.id);
    case "run":
      return device.run(...launched(message));
    case "queue":
      return device.queue(...launched(message), buffers.get(message.sums ?? -1));
    case "read":
      return device.read(buffers.get(message.id)!);
    case "trim":
      return device.trim();
    case "open gpu.js": {
      const opened = await NODE_DRIVERS.gpuJs();
      library = opened.tensors;
      return opened.detail;
    }
    case "tensor":
      return tensors.set(message.id, tensorOf(message.op));
    case "sum":
      return library.sum(tensors.get(message.id), message.rows, message.columns, message.length);
    case "free":
      library.free(tensors.get(message.id));
      return tensors.delete(message.id);
  }
}

async function take(message: GpuQuestion | GpuOrder): Promise<void> {
  const result = failure ?? (await obey(message).catch((error: Error) => (failure = error)));
  if (!QUESTIONS.includes(message.kind)) return;
  const lost = failure instanceof DeviceLostError ? failure : undefined;
  const answer: GpuAnswer = failure
    ? { error: { message: failure.message, lost: lost !== undefined, capacity: lost?.capacity } }
    : { result };
  process.send?.(answer, () => {});
}

let turn = Promise.resolve();
process.on("message", (message: GpuQuestion | GpuOrder) => (turn = turn.then(() => take(message))));
// Dawn may abort a process that exits while it works.
process.on("disconnect", () => process.kill(process.pid, "SIGKILL"));
