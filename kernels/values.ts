import type { Node, Op, ValueType } from "./graph.js";

/** What a traced value needs of the tracer that made it. */
export interface Recorder {
  constant(type: ValueType, value: number): Node;
  apply(op: Op, type: ValueType, args: readonly Node[]): Node;
}

abstract class Traced {
  constructor(
    readonly recorder: Recorder,
    readonly node: Node,
  ) {}

  /** Refuses conversion to a number. JavaScript's operators and `Math` would otherwise give NaN silently. */
  [Symbol.toPrimitive](): never {
    throw new TypeError(
      "a tensor is not a number: use its methods, such as x.add(1), x.max(0) or x.lt(0.02).select(ifTrue, ifFalse)",
    );
  }

  protected apply(op: Op, type: ValueType, ...others: (Traced | number)[]): Node {
    const nodes = others.map((other) =>
      typeof other === "number" ? this.recorder.constant(this.node.type, other) : other.node,
    );
    return this.recorder.apply(op, type, [this.node, ...nodes]);
  }
}

/** A traced tensor of floats, of shape [row, path]. Devices compute it in float32. */
export class Float extends Traced {
  private op(op: Op, ...others: (Float | number)[]): Float {
    return new Float(this.recorder, this.apply(op, "f32", ...others));
  }

  /** A constant of the same kernel. */
  constant(value: number): Float {
    return new Float(this.recorder, this.recorder.constant("f32", value));
  }
  add(other: Float | number): Float {
    return this.op("add", other);
  }
  sub(other: Float | number): Float {
    return this.op("sub", other);
  }
  mul(other: Float | number): Float {
    return this.op("mul", other);
  }
  div(other: Float | number): Float {
    return this.op("div", other);
  }
  min(other: Float | number): Float {
    return this.op("min", other);
  }
  max(other: Float | number): Float {
    return this.op("max", other);
  }
  clamp(low: Float | number, high: Float | number): Float {
    return this.max(low).min(high);
  }
  neg(): Float {
    return this.op("neg");
  }
  abs(): Float {
    return this.op("abs");
  }
  sqrt(): Float {
    return this.op("sqrt");
  }
  exp(): Float {
    return this.op("exp");
  }
  /** The natural logarithm. The value must be positive. */
  log(): Float {
    return this.op("log");
  }
  lt(other: Float | number): Mask {
    return new Mask(this.recorder, this.apply("lt", "bool", other));
  }
  /** Rounds a number in [0, 2³¹) down. */
  toInt(): Int {
    return new Int(this.recorder, this.apply("toInt", "u32"));
  }
}

/** A traced tensor of unsigned 32-bit integers, whose arithmetic wraps. */
export class Int extends Traced {
  private op(op: Op, other: Int | number): Int {
    return new Int(this.recorder, this.apply(op, "u32", other));
  }

  add(other: Int | number): Int {
    return this.op("iadd", other);
  }
  sub(other: Int | number): Int {
    return this.op("isub", other);
  }
  mul(other: Int | number): Int {
    return this.op("imul", other);
  }
  and(other: Int | number): Int {
    return this.op("and", other);
  }
  or(other: Int | number): Int {
    return this.op("or", other);
  }
  xor(other: Int | number): Int {
    return this.op("xor", other);
  }
  /** A shift must be by fewer than 32 bits, and the same on every path. */
  shl(bits: Int | number): Int {
    return this.op("shl", bits);
  }
  shr(bits: Int | number): Int {
    return this.op("shr", bits);
  }
  /** Both must be below 2³¹. */
  lt(other: Int | number): Mask {
    return new Mask(this.recorder, this.apply("ilt", "bool", other));
  }
  /** Exact below 2²⁴. */
  toFloat(): Float {
    return new Float(this.recorder, this.apply("toFloat", "f32"));
  }
}

/** The result of a comparison. */
export class Mask extends Traced {
  select(ifTrue: Float | number, ifFalse: Float | number): Float {
    const nodes = [ifTrue, ifFalse].map((x) => (typeof x === "number" ? this.recorder.constant("f32", x) : x.node));
    return new Float(this.recorder, this.recorder.apply("select", "f32", [this.node, ...nodes]));
  }
}

/** Σ coefficients[i] xⁱ */
export function polynomial(x: Float, coefficients: readonly (Float | number)[]): Float {
  const last = coefficients[coefficients.length - 1];
  const leading = typeof last === "number" ? x.constant(last) : last;
  return coefficients.slice(0, -1).reduceRight<Float>((sum, c) => sum.mul(x).add(c), leading);
}

/** Σ terms[i] · weight(i) */
export function sumOfProducts(terms: readonly Float[], weight: (index: number) => Float): Float {
  return terms.map((term, i) => term.mul(weight(i))).reduce((sum, term) => sum.add(term));
}

/** From 0 at 0 to 1 at 1, with no kink. */
export function smoothStep(x: Float): Float {
  const t = x.clamp(0, 1);
  return t.mul(t).mul(t.mul(-2).add(3));
}
