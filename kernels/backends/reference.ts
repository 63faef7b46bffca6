import { byKernel, type Device, type DeviceBuffer } from "../device.js";
import { yieldToEventLoop } from "../event-loop.js";
import { Tracer, type Kernel } from "../trace.js";
import { JAVASCRIPT_OPS, nameOf, render, type Dialect } from "./render.js";

type Data = Float64Array | Uint32Array;

const wrapping =
  (operator: string) =>
  (a: string, b: string): string =>
    `(${a} ${operator} ${b}) >>> 0`;

const JAVASCRIPT: Dialect = {
  keywords: ["const", "let"],
  literal: (value) => String(value),
  param: (index) => `params[first + ${index}]`,
  gather: (buffer, index) => `b${buffer}[${index}]`,
  cell: (buffer, slot) => `b${buffer}[${slot} * paths + path]`,
  ops: {
    ...JAVASCRIPT_OPS,
    iadd: wrapping("+"),
    isub: wrapping("-"),
    imul: (a, b) => `Math.imul(${a}, ${b}) >>> 0`,
    and: wrapping("&"),
    or: wrapping("|"),
    xor: wrapping("^"),
    shl: wrapping("<<"),
    shr: (a, b) => `${a} >>> ${b}`,
    select: (mask, a, b) => `${mask} ? ${a} : ${b}`,
    toFloat: (x) => x,
    toInt: (x) => `${x} >>> 0`,
  },
};

type Body = (buffers: Data[], params: Uint32Array, first: number, paths: number, from: number, to: number) => number[];

function compile(kernel: Kernel): { names: string[]; sumCount: number; body: Body } {
  const { buffers, body, sums } = Tracer.run(kernel);
  const source = `
    ${buffers.map((_, i) => `const b${i} = buffers[${i}];`).join("\n")}
    ${sums.map((_, i) => `let sum${i} = 0;`).join("\n")}
    for (let path = from; path < to; path++) {
      ${render(body, JAVASCRIPT)}
      ${sums.map((sum, i) => `sum${i} += ${nameOf(sum)};`).join("\n")}
    }
    return [${sums.map((_, i) => `sum${i}`).join(", ")}];`;
  return {
    names: buffers.map(({ name }) => name),
    sumCount: sums.length,
    body: new Function("buffers", "params", "first", "paths", "from", "to", source) as Body,
  };
}

class HostBuffer implements DeviceBuffer {
  constructor(readonly data: Data) {}
  dispose(): void {}
}

/** Runs kernels in plain float64, one path at a time: the yardstick for the other back ends. */
export function openReference(): Device {
  const compiled = byKernel(compile);
  return {
    capacity: 1 << 20,
    stepBudget: 1 << 24,
    table: (data) => new HostBuffer(data.slice()),
    field: (slots, paths) => new HostBuffer(new Float64Array(slots * paths)),
    async run(kernel, { rows, paths, groups = 1, params, buffers }) {
      await yieldToEventLoop();
      const { names, sumCount, body } = compiled(kernel);
      const data = names.map((name) => (buffers[name] as HostBuffer).data);
      const sums = new Float64Array(rows * groups * sumCount);
      const size = paths / groups;
      for (let row = 0; row < rows; row++) {
        for (let group = 0; group < groups; group++) {
          const totals = body(data, params, (row * params.length) / rows, paths, group * size, (group + 1) * size);
          sums.set(totals, (row * groups + group) * sumCount);
        }
      }
      return sums;
    },
    read: async (field) => Float64Array.from((field as HostBuffer).data),
    close() {},
  };
}
