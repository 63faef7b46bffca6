import { DeviceLostError, type Device } from "../device.js";
import type { Op } from "../graph.js";
import { openEager } from "./eager/device.js";
import type { TensorLibrary } from "./eager/tensors.js";
import { call, infix, JAVASCRIPT_OPS } from "./render.js";

/** A kernel's output, which stays on the GPU: a texture under WebGL, and a buffer under WebGPU. */
interface Resident {
  toArray(): Float32Array[] | Promise<Float32Array[]>;
  delete(): void;
}

interface GpuJsKernel {
  (...args: unknown[]): Resident | Promise<Resident>;
  setOutput(size: readonly number[]): unknown;
}

/** The part of gpu.js that is used, so that compiling needs no optional package. */
export interface GpuJs {
  createKernel(source: string, settings: object): GpuJsKernel;
  destroy(): Promise<void>;
}

export interface GpuJsModule {
  readonly GPU: {
    new (settings: { mode: string }): GpuJs;
    readonly isWebGL2Supported: boolean;
    readonly isHeadlessGLSupported: boolean;
    readonly isSinglePrecisionSupported: boolean;
  };
  readonly WebGPUContext: { acquire(): Promise<{ device: GPUDevice }>; destroy(): Promise<void> };
}

/** gpu.js in one of its GPU modes. */
export interface GpuJsSession {
  readonly gpu: GpuJs;
  /** Why the device's results can no longer be trusted. gpu.js itself only logs that, and reads back zeros. */
  failure(): string | undefined;
  /** Is called on closing, with the promise that `gpu` is destroyed. */
  release?(destroyed: Promise<unknown>): void;
}

/**
 * A tensor under gpu.js. A single column stays `onHost`, and is passed as an argument. Otherwise `data` is set once the
 * queue has computed it.
 */
interface Matrix {
  readonly rows: number;
  readonly columns: number;
  readonly onHost?: true;
  data?: Resident | Float32Array;
}

const less = (a: string, b: string): string => `${a} < ${b} ? 1 : 0`;

const OPS: Partial<Record<Op, (...args: string[]) => string>> = {
  ...JAVASCRIPT_OPS,
  lt: less,
  ilt: less,
  select: (mask, a, b) => `${mask} > 0.5 ? ${a} : ${b}`,
  iadd: infix("+"),
  isub: infix("-"),
  imul: infix("*"),
  toFloat: (x) => x,
  toInt: call("Math.floor"),
};

const SETTINGS = {
  // Without these two, WebGL may pack floats into bytes, or compute in half precision.
  precision: "single",
  tactic: "precision",
  // This would round every quotient that is near a whole number.
  fixIntegerDivisionAccuracy: false,
  pipeline: true,
  immutable: true,
  dynamicOutput: true,
  dynamicArguments: true,
};

/** A row of paths must fit one side of a dispatch: 65,535 workgroups of 8. */
const CAPACITY = 1 << 18;

/** Argument i at a row and column, where a side of length 1 broadcasts. */
function element(
  { rows, columns, onHost }: Matrix,
  i: number,
  row = "this.thread.y",
  column = "this.thread.x",
): string {
  const line = `m${i}[${rows === 1 ? 0 : row}]`;
  return onHost ? line : `${line}[${columns === 1 ? 0 : column}]`;
}

/** A gpu.js kernel has one output, so a graph runs op by op. */
export const openGpuJs = <T>(library: TensorLibrary<T>): Device => openEager(library, CAPACITY);

export function gpuJsTensors(session: GpuJsSession): TensorLibrary<Matrix> {
  const { gpu } = session;
  const kernels = new Map<string, GpuJsKernel>();
  let queue: Promise<unknown> = Promise.resolve();
  let error: unknown;

  /** Under WebGPU a kernel's output is a promise, so all work waits its turn. An error is met at the next sum. */
  function inTurn<T>(work: () => T | Promise<T>): Promise<T | undefined> {
    queue = queue.then(work).catch((cause: unknown) => void (error ??= cause));
    return queue as Promise<T | undefined>;
  }

  /** `body` names the arguments m0, m1 and so on. It holds structure only, and each is compiled once. */
  function compute(body: string, args: readonly Matrix[], rows: number, columns: number): Matrix {
    const result: Matrix = { rows, columns };
    void inTurn(async () => {
      if (error) return;
      const source = `function (${args.map((_, i) => `m${i}`).join(", ")}) { ${body} }`;
      if (!kernels.has(source)) kernels.set(source, gpu.createKernel(source, { ...SETTINGS, output: [columns, rows] }));
      const kernel = kernels.get(source)!;
      kernel.setOutput([columns, rows]);
      result.data = await kernel(...args.map(({ data }) => data));
    });
    return result;
  }

  const column = (values: ArrayLike<number>): Matrix => ({
    rows: values.length,
    columns: 1,
    onHost: true,
    data: Float32Array.from(values),
  });

  function free(matrix: Matrix): void {
    if (!matrix.onHost) void inTurn(() => (matrix.data as Resident | undefined)?.delete());
  }

  return {
    upload(values, rows, columns) {
      if (columns === 1) return column(values);
      if (rows > 1) throw new Error("the gpujs back end uploads a row or a column at a time");
      return compute("return m0[this.thread.x];", [column(values)], 1, columns);
    },
    apply(op, args) {
      const spell = OPS[op];
      if (!spell) throw new Error(`the gpujs back end has no op ${op}`);
      const values = args.map((arg, i) => `const v${i} = ${element(arg, i)};`).join(" ");
      const body = `${values} return ${spell(...args.map((_, i) => `v${i}`))};`;
      return compute(body, args, Math.max(...args.map((arg) => arg.rows)), Math.max(...args.map((arg) => arg.columns)));
    },
    gather(table, index, offset) {
      const place = `const place = Math.min(Math.max(${element(index, 1)} + m2[0], 0), m2[1]);`;
      const args = [table, index, column([offset, table.columns - 1])];
      return compute(`${place} return ${element(table, 0, "0", "place")};`, args, index.rows, index.columns);
    },
    stack(lines, columns) {
      // One pass for each tensor, which lays its rows over those of the passes before.
      let stacked = column([0]);
      for (const source of new Set(lines.map(({ tensor }) => tensor))) {
        const picks = column(lines.map(({ tensor, row }) => (tensor === source ? row : -1)));
        const body = `const row = m1[this.thread.y]; if (row < 0) return ${element(stacked, 2)}; return ${element(source, 0, "row")};`;
        const next = compute(body, [source, picks, stacked], lines.length, columns);
        free(stacked);
        stacked = next;
      }
      return stacked;
    },
    async sum(matrix, rows, columns, length) {
      const term = element(matrix, 0, undefined, `this.thread.x * ${length} + i`);
      const body = `let sum = 0; for (let i = 0; i < ${length}; i++) { sum += ${term}; } return sum;`;
      const sums = compute(body, [matrix], rows, columns / length);
      // Wrapped, so that the queue does not wait for the values to come back.
      const reading = inTurn(() => ({ lines: (sums.data as Resident | undefined)?.toArray() }));
      free(sums);
      const lines = await Promise.resolve((await reading)?.lines).catch((cause: unknown) => void (error ??= cause));
      const failure = session.failure();
      if (failure) throw new DeviceLostError(failure);
      if (error || !lines) throw error;
      return lines.flatMap((line) => Array.from(line));
    },
    free,
    close() {
      const destroyed = inTurn(() => gpu.destroy());
      session.release?.(destroyed);
    },
  };
}

/** A session on WebGL: `webgl2` in a browser, or `headlessgl` in Node. */
export function webGlSession({ GPU }: Pick<GpuJsModule, "GPU">, mode: "webgl2" | "headlessgl"): GpuJsSession {
  if (!GPU.isSinglePrecisionSupported) throw new Error("this WebGL device cannot render 32-bit floats");
  const gpu: GpuJs & { context?: Partial<WebGLRenderingContext> } = new GPU({ mode });
  return { gpu, failure: () => (gpu.context?.isContextLost?.() ? "the WebGL context was lost" : undefined) };
}
