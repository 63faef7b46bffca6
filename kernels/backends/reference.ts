import { byKernel, type Device, type DeviceBuffer } from "../device.js";
import { yieldToEventLoop } from "../event-loop.js";
import { Tracer, type Kernel } from "../trace.js";
import { JAVASCRIPT_OPS, nameOf, render, type Dialect } from "./render.js";
import type { Program } from "../graph.js";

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
  tallies: (tallies) => tallies.map(({ place, value }) => `tallies[${nameOf(place)}] += ${nameOf(value)};`).join("\n"),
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

type Body = (
  buffers: Data[],
  params: Uint32Array,
  first: number,
  paths: number,
  from: number,
  to: number,
  tallies: Float64Array,
) => number[];

function compile(kernel: Kernel): { program: Program; body: Body } {
  const program = Tracer.run(kernel);
  const { buffers, body, sums } = program;
  // One path runs at a time, so a tape needs one column.
  const cell: Dialect["cell"] = (buffer, slot) =>
    buffers[buffer].kind === "tape" ? `b${buffer}[${slot}]` : JAVASCRIPT.cell(buffer, slot);
  const source = `
    ${buffers.map((_, i) => `const b${i} = buffers[${i}];`).join("\n")}
    ${sums.map((_, i) => `let sum${i} = 0;`).join("\n")}
    for (let path = from; path < to; path++) {
      ${render(body, { ...JAVASCRIPT, cell })}
      ${sums.map((sum, i) => `sum${i} += ${nameOf(sum)};`).join("\n")}
    }
    return [${sums.map((_, i) => `sum${i}`).join(", ")}];`;
  return {
    program,
    body: new Function("buffers", "params", "first", "paths", "from", "to", "tallies", source) as Body,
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
    async run(kernel, { rows, paths, groups = 1, tallies = 0, tapeLength = 0, params, buffers }) {
      await yieldToEventLoop();
      const { program, body } = compiled(kernel);
      const data = program.buffers.map((spec) =>
        spec.kind === "tape" ? new Float64Array(spec.width * tapeLength) : (buffers[spec.name] as HostBuffer).data,
      );
      const count = program.sums.length + tallies;
      const sums = new Float64Array(rows * groups * count);
      const size = paths / groups;
      for (let row = 0; row < rows; row++) {
        for (let group = 0; group < groups; group++) {
          const at = (row * groups + group) * count;
          const tallied = sums.subarray(at + program.sums.length, at + count);
          sums.set(
            body(data, params, (row * params.length) / rows, paths, group * size, (group + 1) * size, tallied),
            at,
          );
        }
      }
      return sums;
    },
    read: async (field) => Float64Array.from((field as HostBuffer).data),
    close() {},
  };
}
