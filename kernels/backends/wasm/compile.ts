import type { Node, Op, Program, Scan, Statement } from "../../graph.js";
import { assemble, flatten, I32, simd, V128, wasm, type Bytes } from "./encoding.js";

/**
 * The compiled function's arguments. The frame holds a vector for each sum, one that starts with each buffer's address,
 * then the constants. The stride is the bytes from one slot of a field to the next. Each tally is a vector.
 */
const [FRAME, PARAMS, STRIDE, PATH, END, TALLIES] = [0, 1, 2, 3, 4, 5];
const ARGUMENTS = 6;
export const LANES = 4;
const VECTOR_BYTES = 16;
/** The vectors that go through a kernel side by side. One alone would leave the core waiting on its own results. */
export const WAYS = 4;
/** The ops in a row that one way may run ahead of the others. */
const CHAIN = 6;

const [ADD_FLOATS, ADD_INTEGERS] = [simd(0xe4), simd(0xae)];
const VECTOR_OPS: Partial<Record<Op, Bytes>> = {
  add: ADD_FLOATS,
  sub: simd(0xe5),
  mul: simd(0xe6),
  div: simd(0xe7),
  // pmin and pmax are one machine instruction each; min and max take several, to order NaNs.
  min: simd(0xea),
  max: simd(0xeb),
  abs: simd(0xe0),
  neg: simd(0xe1),
  sqrt: simd(0xe3),
  lt: simd(0x43),
  ilt: simd(0x39),
  select: simd(0x52),
  iadd: ADD_INTEGERS,
  isub: simd(0xb1),
  imul: simd(0xb5),
  and: simd(0x4e),
  or: simd(0x50),
  xor: simd(0x51),
  shl: simd(0xab),
  shr: simd(0xad),
  toFloat: simd(0xfa),
  toInt: simd(0xf8),
  asFloat: [],
  asInt: [],
};

const SCALAR_OPS: Partial<Record<Op, Bytes>> = {
  iadd: wasm.add,
  isub: wasm.sub,
  imul: wasm.mul,
  and: [0x71],
  or: [0x72],
  xor: [0x73],
  shl: wasm.shl,
  shr: [0x76],
};

export interface Compiled {
  readonly module: Uint8Array<ArrayBuffer>;
  /** The bits of the frame's constant vectors. */
  readonly constants: readonly number[];
}

/** Integers that all paths share are scalars. Everything else is a vector, with a path in each lane. */
export const isScalar = (node: Node): boolean => node.type === "u32" && !node.varying;

function bitsOf(value: number, type: Node["type"]): number {
  return type === "u32" ? value : new Uint32Array(Float32Array.of(value).buffer)[0];
}

class Emitter {
  readonly code: number[] = [];
  readonly locals: number[] = [];
  /**
   * The frame's constants. The first vector holds the lane numbers, and the second is the scratch that `pinIfLong`
   * writes.
   */
  readonly constants: number[] = [0, 1, 2, 3, 0, 0, 0, 0];
  private readonly slots = new Map<number, number>();
  private readonly constantAt = new Map<number, number>();
  private readonly buffers: number[];
  private readonly constantsStart: number;
  /** How many ops each value lies from the last that was pinned. */
  private readonly chains = new Map<number, number>();
  private way = 0;

  constructor(private readonly program: Program) {
    this.buffers = program.buffers.map(() => this.local(I32));
    this.constantsStart = (program.sums.length + program.buffers.length) * VECTOR_BYTES;
  }

  emitFunction(): void {
    const { body, sums } = this.program;
    this.buffers.forEach((local, i) => {
      this.emit(wasm.get(FRAME), wasm.load((sums.length + i) * VECTOR_BYTES), wasm.set(local));
    });
    const total = this.local(V128);
    sums.forEach((_, i) => this.emit(wasm.get(FRAME), wasm.get(total), wasm.storeVector(i * VECTOR_BYTES)));
    this.loop(PATH, LANES * WAYS, wasm.get(END), () => {
      // Each term joins its sum in the frame as soon as it exists, which keeps few values alive.
      const pending = new Set(sums.keys());
      const accumulate = (i: number): void => {
        this.addWays(sums[i]);
        this.emit(wasm.get(FRAME), wasm.loadVector(i * VECTOR_BYTES), ADD_FLOATS, wasm.set(total));
        this.emit(wasm.get(FRAME), wasm.get(total), wasm.storeVector(i * VECTOR_BYTES));
        pending.delete(i);
      };
      for (const statement of body) {
        this.statement(statement);
        for (const i of pending) if (statement.kind === "let" && statement.node === sums[i]) accumulate(i);
      }
      pending.forEach(accumulate);
    });
  }

  private statement(statement: Statement): void {
    if (statement.kind === "scan") return this.scan(statement);
    if (statement.kind === "tally") {
      const address = [this.value(statement.place), wasm.constant(4), wasm.shl, wasm.get(TALLIES), wasm.add];
      this.emit(address);
      this.addWays(statement.value);
      return this.emit(address, wasm.loadVector(0), ADD_FLOATS, wasm.storeVector(0));
    }
    if (statement.kind === "store") {
      const { buffer, slot, value } = statement;
      return this.eachWay(() =>
        this.emit(this.cell(buffer, slot), this.vector(value), wasm.storeVector(this.way * VECTOR_BYTES)),
      );
    }
    const { node } = statement;
    const assign = (): void => this.emit(this.expression(node), wasm.set(this.slot(node)));
    if (node.varying) this.eachWay(assign);
    else if (!isInlined(node)) assign();
    if (node.varying && node.kind === "op") this.pinIfLong(node, node.args);
  }

  /**
   * V8 orders arithmetic depth first, which would run one way's whole chain before the next. Stores keep their order,
   * so storing each way's value every few links, to a place that nothing reads, keeps the ways in step.
   */
  private pinIfLong(node: Node, args: readonly Node[]): void {
    const links = 1 + Math.max(...args.map((arg) => this.chains.get(arg.id) ?? 0));
    if (links < CHAIN) return void this.chains.set(node.id, links);
    this.eachWay(() =>
      this.emit(wasm.get(FRAME), this.value(node), wasm.storeVector(this.constantsStart + VECTOR_BYTES)),
    );
  }

  private addWays(node: Node): void {
    this.eachWay(() => this.emit(this.vector(node), this.way > 0 ? ADD_FLOATS : []));
  }

  private eachWay(emit: () => void): void {
    for (this.way = 0; this.way < WAYS; this.way++) emit();
  }

  private scan({ count, counter, carries, body }: Scan): void {
    this.eachWay(() => {
      for (const { variable, initial } of carries) this.emit(this.vector(initial), wasm.set(this.slot(variable)));
    });
    this.emit(wasm.constant(0), wasm.set(this.slot(counter)));
    this.loop(this.slot(counter), 1, this.value(count), () => {
      for (const statement of body) this.statement(statement);
      this.eachWay(() => {
        for (const { next } of carries) this.emit(this.vector(next));
        for (const { variable } of carries.toReversed()) this.emit(wasm.set(this.slot(variable)));
      });
    });
  }

  private loop(counter: number, step: number, end: Bytes, body: () => void): void {
    this.emit(wasm.beginLoop, wasm.get(counter), end, wasm.atLeast, wasm.leaveIf);
    body();
    this.emit(wasm.get(counter), wasm.constant(step), wasm.add, wasm.set(counter), wasm.endLoop);
  }

  private expression(node: Node): Bytes {
    switch (node.kind) {
      case "constant":
        return isScalar(node) ? wasm.constant(node.value) : this.constant(bitsOf(node.value, node.type));
      case "path":
        return [wasm.get(PATH), wasm.constant(LANES * this.way), wasm.add, wasm.splat, this.framed(0), ADD_INTEGERS];
      case "param":
        return [wasm.get(PARAMS), wasm.load(4 * node.index)];
      case "load":
        return [this.cell(node.buffer, node.slot), wasm.loadVector(this.way * VECTOR_BYTES)];
      case "variable":
        return wasm.get(this.slot(node));
      case "gather":
        return this.gather(node, node.buffer, node.index, 4 * node.offset);
      case "op":
        return this.operation(node, node.op, node.args);
    }
  }

  private gather(node: Node, buffer: number, index: Node, offset: number): Bytes {
    if (!index.varying)
      return [this.address(buffer, this.value(index)), (isScalar(node) ? wasm.load : wasm.loadSplat)(offset)];
    const addresses = [3, 2, 1, 0].map((lane) => this.address(buffer, [this.value(index), wasm.lane(lane)]));
    return [addresses, wasm.loadSplat(offset), [1, 2, 3].map((lane) => wasm.loadLane(offset, lane))];
  }

  private operation(node: Node, op: Op, args: readonly Node[]): Bytes {
    const scalar = SCALAR_OPS[op];
    if (scalar && isScalar(node)) return [args.map((arg) => this.value(arg)), scalar];
    const code = VECTOR_OPS[op];
    if (!code) throw new Error(`the wasm back end has no op ${op}`);
    const ordered = op === "select" ? [args[1], args[2], args[0]] : args;
    const shift = op === "shl" || op === "shr";
    const values = ordered.map((arg, i) => (shift && i === 1 ? this.value(arg) : this.vector(arg)));
    return [values, code, isScalar(node) ? wasm.lane(0) : []];
  }

  private cell(buffer: number, slot: Node): Bytes {
    if (this.program.buffers[buffer].kind === "tape")
      return this.address(buffer, [this.value(slot), wasm.constant(LANES * WAYS), wasm.mul]);
    return [this.value(slot), wasm.get(STRIDE), wasm.mul, this.address(buffer, wasm.get(PATH)), wasm.add];
  }

  private address(buffer: number, word: Bytes): Bytes {
    return [word, wasm.constant(2), wasm.shl, wasm.get(this.buffers[buffer]), wasm.add];
  }

  private value(node: Node): Bytes {
    return isInlined(node) ? this.expression(node) : wasm.get(this.slot(node));
  }

  private vector(node: Node): Bytes {
    if (node.kind === "constant") return this.constant(bitsOf(node.value, node.type));
    return isScalar(node) ? [this.value(node), wasm.splat] : this.value(node);
  }

  /** V8 rebuilds a `v128.const` from two immediates at each use, so a load is cheaper. */
  private constant(bits: number): Bytes {
    let index = this.constantAt.get(bits);
    if (index === undefined) {
      index = this.constants.push(bits, bits, bits, bits) / LANES - 1;
      this.constantAt.set(bits, index);
    }
    return this.framed(index);
  }

  private framed(index: number): Bytes {
    return [wasm.get(FRAME), wasm.loadVector(this.constantsStart + index * VECTOR_BYTES)];
  }

  private slot(node: Node): number {
    const key = node.id * WAYS + (node.varying ? this.way : 0);
    if (!this.slots.has(key)) this.slots.set(key, this.local(isScalar(node) ? I32 : V128));
    return this.slots.get(key)!;
  }

  private local(type: number): number {
    return ARGUMENTS + this.locals.push(type) - 1;
  }

  private emit(...parts: Bytes[]): void {
    flatten(parts, this.code);
  }
}

/** Whether a value is loaded afresh at each use, so that it holds no register in between. */
const isInlined = (node: Node): boolean =>
  node.kind === "constant" || (node.kind === "gather" && node.type === "f32" && !node.varying);

/** Fuses a program into one function that runs a range of one row's paths, several at a time. */
export function compile(program: Program): Compiled {
  const emitter = new Emitter(program);
  emitter.emitFunction();
  return { module: assemble(ARGUMENTS, emitter.locals, emitter.code), constants: emitter.constants };
}
