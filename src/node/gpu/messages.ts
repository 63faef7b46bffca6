/** What a thread asks of the process that holds its GPU. Buffers and tensors go by number. */
import type { Dispatch } from "../../../kernels/device.js";
import type { Op, Program } from "../../../kernels/graph.js";

export interface Launch {
  readonly key: string;
  /** Sent the first time only. */
  readonly program?: Program;
  readonly dispatch: Omit<Dispatch, "buffers"> & { readonly buffers: Readonly<Record<string, number>> };
}

/** A call of a `TensorLibrary` that makes a tensor. */
export type TensorOp =
  | { readonly kind: "upload"; readonly values: Float32Array; readonly rows: number; readonly columns: number }
  | { readonly kind: "apply"; readonly op: Op; readonly args: readonly number[] }
  | { readonly kind: "gather"; readonly table: number; readonly index: number; readonly offset: number }
  | { readonly kind: "stack"; readonly rows: readonly { tensor: number; row: number }[]; readonly columns: number };

/** The messages that are answered. The answers come in the same order. */
export type GpuQuestion =
  | { readonly kind: "describe" }
  | { readonly kind: "open"; readonly capacity?: number }
  | ({ readonly kind: "run" } & Launch)
  | { readonly kind: "read"; readonly id: number }
  | { readonly kind: "open gpu.js" }
  | ({ readonly kind: "sum" } & Readonly<Record<"id" | "rows" | "columns" | "length", number>>);

/** The messages that are not answered. If one fails, the next question gets its error. */
export type GpuOrder =
  | { readonly kind: "table"; readonly id: number; readonly data: Float64Array | Uint32Array }
  | { readonly kind: "field"; readonly id: number; readonly slots: number; readonly paths: number }
  | { readonly kind: "dispose"; readonly id: number }
  | ({ readonly kind: "queue"; readonly sums?: number } & Launch)
  | { readonly kind: "trim" }
  | { readonly kind: "tensor"; readonly id: number; readonly op: TensorOp }
  | { readonly kind: "free"; readonly id: number };

export interface GpuAnswer {
  readonly result?: unknown;
  readonly error?: { readonly message: string; readonly lost: boolean; readonly capacity?: number };
}
