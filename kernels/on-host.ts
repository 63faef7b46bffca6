/** Runs a kernel's formulas on plain numbers, so that the host needs no copy of them. It suits a few, not a batch. */
import type { Node, Op, ValueType } from "./graph.js";
import { Float, Int, type Recorder } from "./values.js";

const OPS: Partial<Record<Op, (a: number, b: number, c: number) => number>> = {
  add: (a, b) => a + b,
  sub: (a, b) => a - b,
  mul: (a, b) => a * b,
  div: (a, b) => a / b,
  min: (a, b) => Math.min(a, b),
  max: (a, b) => Math.max(a, b),
  neg: (a) => -a,
  abs: Math.abs,
  sqrt: Math.sqrt,
  exp: Math.exp,
  log: Math.log,
  lt: (a, b) => Number(a < b),
  select: (mask, a, b) => (mask ? a : b),
  toInt: Math.floor,
  toFloat: (a) => a,
};

const valueOf = (node?: Node): number => (node?.kind === "constant" ? node.value : NaN);

const HOST: Recorder = {
  constant: (type: ValueType, value: number) => ({ kind: "constant", value, id: 0, type, varying: false, depth: 0 }),
  apply(op, type, [a, b, c]) {
    if (!OPS[op]) throw new Error(`the host has no op ${op}`);
    return this.constant(type, OPS[op](valueOf(a), valueOf(b), valueOf(c)));
  },
};

export const hostFloat = (value: number): Float => new Float(HOST, HOST.constant("f32", value));
export const numberIn = ({ node }: Float | Int): number => valueOf(node);
