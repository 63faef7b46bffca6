/** What a thread asks of the process that holds its GPU. Buffers go by number. */
import type { Dispatch } from "../../../kernels/device.js";
import type { Program } from "../../../kernels/graph.js";

export interface Launch {
  readonly key: string;
  /** Sent the first time only. */
  readonly program?: Program;
  readonly dispatch: Omit<Dispatch, "buffers"> & { readonly buffers: Readonly<Record<string, number>> };
}

/** Each is answered, in order. */
export type Question =
  | { readonly kind: "describe" }
  | { readonly kind: "open"; readonly capacity?: number }
  | ({ readonly kind: "run" } & Launch)
  | { readonly kind: "read"; readonly id: number };

/** None is answered. One that fails fails the next question. */
export type Order =
  | { readonly kind: "table"; readonly id: number; readonly data: Float64Array | Uint32Array }
  | { readonly kind: "field"; readonly id: number; readonly slots: number; readonly paths: number }
  | { readonly kind: "dispose"; readonly id: number }
  | ({ readonly kind: "queue"; readonly sums?: number } & Launch)
  | { readonly kind: "trim" };

export interface Answer {
  readonly result?: unknown;
  readonly error?: { readonly message: string; readonly lost: boolean; readonly capacity?: number };
}
