/** gpu.js for a worker thread, through a child process. */
import type { TensorLibrary } from "../../../kernels/backends/eager/tensors.js";
import type { Drivers } from "../../engine/drivers.js";
import { Child } from "./child.js";
import type { TensorOp } from "./messages.js";

export async function remoteGpuJs(): ReturnType<Drivers["gpuJs"]> {
  const child = new Child();
  const detail = await child.open<string>({ kind: "open gpu.js" });
  let made = 0;
  function tensor(op: TensorOp): number {
    child.tell({ kind: "tensor", id: made, op });
    return made++;
  }
  const tensors: TensorLibrary<number> = {
    upload: (values, rows, columns) => tensor({ kind: "upload", values, rows, columns }),
    apply: (op, args) => tensor({ kind: "apply", op, args }),
    gather: (table, index, offset) => tensor({ kind: "gather", table, index, offset }),
    stack: (rows, columns) => tensor({ kind: "stack", rows, columns }),
    sum: (id, rows, columns, length) => child.ask({ kind: "sum", id, rows, columns, length }),
    free: (id) => child.tell({ kind: "free", id }),
    close: () => child.close(),
  };
  return { tensors, detail };
}
