/** What the back ends share that run a kernel on a GPU, with a thread for each path. */
import { PATH_QUANTUM, type Device, type Dispatch } from "../device.js";
import type { BufferSpec, Program } from "../graph.js";

/** A batch's field takes up to 512 MiB. */
const MAX_CAPACITY = 1 << 27;
/** The path steps in a dispatch: well under a second on integrated graphics, whose drivers reset after two seconds. */
const STEP_BUDGET = 1 << 27;

/** What a card or an adapter is. */
export interface GpuInfo {
  readonly description: string;
  /** Emulated on the CPU: right, but slower than the wasm back end. */
  readonly software: boolean;
  /** Changes with the card's model and its driver. */
  readonly identity: string;
}

/** A device that several callers may share, and that may outlast them. Their calls take turns. */
export interface GpuDevice extends Device {
  readonly failed: boolean;
  queue: NonNullable<Device["queue"]>;
  /** Gives back the memory that it keeps between dispatches, and keeps its compiled kernels. */
  trim(): void;
}

/** The batch limits for a GPU that can hold fields of so many floats. */
export function limitsFor(floats: number): Pick<Device, "capacity" | "stepBudget"> {
  const capacity = Math.min(floats, MAX_CAPACITY);
  // A dispatch's partial sums take a small share of a float for each step.
  return { capacity, stepBudget: Math.min(STEP_BUDGET, 8 * capacity) };
}

/** The capacity to try next, after a refusal of memory where the largest buffer had so many floats. */
export const capacityBelow = (largest: number): number => 2 ** Math.floor(Math.log2(largest) - 1);

/** Gives a function that does each piece of work once all earlier ones have ended. */
export function takingTurns(): <T>(work: () => Promise<T>) => Promise<T> {
  let turn: Promise<unknown> = Promise.resolve();
  return (work) => {
    const result = turn.then(work);
    turn = result.catch(() => undefined);
    return result;
  };
}

/** Some whole rows of a dispatch, or a part of one. A column is `PATH_QUANTUM` paths. */
export interface Window {
  readonly firstRow: number;
  readonly firstColumn: number;
  readonly grid: readonly [columns: number, rows: number];
}

/** The most rows in a grid, under CUDA and on every WebGPU adapter. */
const MOST_ROWS = 65_535;

/** A dispatch whose tapes would not fit runs a window at a time. `tapeFloats` is the room that a tape then needs. */
export function dispatchWindows(
  { buffers }: Program,
  { rows, paths, tapeLength = 0 }: Dispatch,
  capacity: number,
): { windows: Window[]; tapeFloats(spec: BufferSpec): number } {
  const perColumn = (spec: BufferSpec): number => (spec.kind === "tape" ? spec.width * tapeLength * PATH_QUANTUM : 0);
  const columns = paths / PATH_QUANTUM;
  const room = Math.max(1, Math.floor(capacity / 2 / Math.max(0, ...buffers.map(perColumn))));
  const width = Math.min(columns, room);
  const height = Math.max(1, Math.min(rows, MOST_ROWS, Math.floor(room / columns)));
  const windows: Window[] = [];
  for (let firstRow = 0; firstRow < rows; firstRow += height) {
    for (let firstColumn = 0; firstColumn < columns; firstColumn += width) {
      const grid = [Math.min(width, columns - firstColumn), Math.min(height, rows - firstRow)] as const;
      windows.push({ firstRow, firstColumn, grid });
    }
  }
  return { windows, tapeFloats: (spec) => width * height * perColumn(spec) };
}
