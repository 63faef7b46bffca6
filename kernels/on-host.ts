/**
 * Runs a kernel's formulas on plain numbers, so that the host needs no copy of them. It is too slow for a large batch.
 */
import type { Node, Op, ValueType } from "./graph.js";
import { Float, Int, type Recorder } from "./values.js";

export const HOST_OPS: Partial<Record<Op, (a: number, b: number, c: number) => number>> = {
  add: (a, b) => a + b,
  sub: (a, b) => a - b,
  mul: (a, b) => a * b,
  div: (a, b) => a / b,
  min: (a, b) => Math.min(a, b),
  max: (a, b) => Math.max(a, b),
  neg: (a) => -a,
  abs: (a) => Math.abs(a),
  sqrt: (a) => Math.sqrt(a),
  exp: (a) => Math.exp(a),
  log: (a) => Math.log(a),
  lt: (a, b) => Number(a < b),
  ilt: (a, b) => Number(a < b),
  select: (mask, a, b) => (mask ? a : b),
  iadd: (a, b) => (a + b) >>> 0,
  isub: (a, b) => (a - b) >>> 0,
  imul: (a, b) => Math.imul(a, b) >>> 0,
  toFloat: (a) => a,
  toInt: (a) => a >>> 0,
};

const valueOf = (node?: Node): number => (node?.kind === "constant" ? node.value : NaN);

const HOST: Recorder = {
  constant: (type: ValueType, value: number) => ({ kind: "constant", value, id: 0, type, varying: false, depth: 0 }),
  apply(op, type, [a, b, c]) {
    if (!HOST_OPS[op]) throw new Error(`the host has no op ${op}`);
    return this.constant(type, HOST_OPS[op](valueOf(a), valueOf(b), valueOf(c)));
  },
};

export const hostFloat = (value: number): Float => new Float(HOST, HOST.constant("f32", value));
export function hostFloats<Name extends string>(record: Readonly<Record<Name, number>>): Record<Name, Float> {
  const floats: Record<string, unknown> = { ...record };
  for (const name in record) floats[name] = hostFloat(record[name]);
  return floats as Record<Name, Float>;
}
export const numberOnHost = ({ node }: Float | Int): number => valueOf(node);
