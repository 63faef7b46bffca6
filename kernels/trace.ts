import type { BufferSpec, NodeExpression, Node, Op, Program, Statement, ValueType } from "./graph.js";
import { operands, prune } from "./graph.js";
import type { RecordLayout } from "./record.js";
import { Float, Int, type Recorder } from "./values.js";

/** A function of one row and one path. What it returns is summed over paths. */
export interface Kernel {
  /** Names the structure, so that a back end compiles it once. Numbers that vary belong in tables. */
  readonly key: string;
  trace(tracer: Tracer): readonly Float[];
  /** The program, if another process has traced it already. It suits only a back end that needs no `Lowerings`. */
  readonly program?: Program;
}

/** Reads the numbers that start at some place in a table. */
export type Reader = (offset: number) => Float;

export const firstOf = (reader: Reader, count: number): Float[] => Array.from({ length: count }, (_, i) => reader(i));

export interface FieldAccess {
  load(slot: Int): Float;
  store(slot: Int, value: Float): void;
}

/** A field whose slots are records, one after another. */
export interface FieldRecords<Name extends string> {
  load(index: Int): Record<Name, Float>;
  store(index: Int, values: Readonly<Record<Name, Float>>): void;
}

/** Ops that a back end lacks, written in terms of the others. */
export type Lowerings = Partial<Record<Op, (x: Float) => Float>>;

interface Scope {
  readonly body: Statement[];
  readonly known: Map<string, Node>;
}

/** Records a kernel. Equal expressions are merged, and each is computed in the outermost scan that it can be. */
export class Tracer implements Recorder {
  private readonly scopes: Scope[] = [{ body: [], known: new Map() }];
  private readonly buffers: BufferSpec[] = [];
  private nodeCount = 0;

  private constructor(private readonly lowerings: Lowerings) {}

  static run(kernel: Kernel, lowerings: Lowerings = {}): Program {
    if (kernel.program) return kernel.program;
    const tracer = new Tracer(lowerings);
    const sums = kernel.trace(tracer).map((sum) => sum.node);
    const body = prune(tracer.scopes[0].body, new Set(sums));
    return { buffers: tracer.buffers, body, sums };
  }

  /** The path's index within the dispatch. */
  get path(): Int {
    return new Int(this, this.pure({ kind: "path" }, "u32", "path", true));
  }

  /** The row's integers. */
  params<Name extends string>(layout: RecordLayout<Name>): Record<Name, Int> {
    return layout.read((index) => new Int(this, this.param(index)));
  }

  float(value: number): Float {
    return new Float(this, this.constant("f32", value));
  }

  int(value: number): Int {
    return new Int(this, this.constant("u32", value));
  }

  /** A table of floats, as a function from a place in it to a reader. */
  floats(name: string): (index: Int) => Reader {
    const buffer = this.declare({ name, kind: "floats" });
    return (index) => (offset) => new Float(this, this.gather("f32", buffer, index.node, offset));
  }

  /** A table of single floats. */
  array(name: string): (index: Int) => Float {
    const table = this.floats(name);
    return (index) => table(index)(0);
  }

  /** A table of records, one after another. */
  records<Name extends string>(name: string, layout: RecordLayout<Name>): (index: Int) => Record<Name, Float> {
    const table = this.floats(name);
    return (index) => layout.read(table(index.mul(layout.width)));
  }

  ints(name: string): (index: Int) => Int {
    const buffer = this.declare({ name, kind: "ints" });
    return (index) => new Int(this, this.gather("u32", buffer, index.node, 0));
  }

  /** A path sees only its own column of a field, and all the paths of a row use the same slot. */
  field(name: string): FieldAccess {
    return this.access(this.declare({ name, kind: "field" }));
  }

  /** Room for `width` floats at each of the dispatch's `tapeLength` steps, which no other row sees. */
  tape(name: string, width: number): FieldAccess {
    return this.access(this.declare({ name, kind: "tape", width }));
  }

  /** Adds `value` to the row's sum number `place`, among the dispatch's `tallies`. */
  tally(place: Int, value: Float): void {
    this.scopes.at(-1)!.body.push({ kind: "tally", place: uniform(place), value: value.node });
  }

  /** The same value. The kernel's adjoint tallies the derivative by it at `place`. */
  watch(value: Float, place: Int): Float {
    return new Float(this, this.apply("watch", "f32", [value.node, uniform(place)]));
  }

  /** Records an expression of another kernel here, on operands of this one. */
  replay(node: Node, args: readonly Node[], buffers: readonly BufferSpec[]): Node {
    switch (node.kind) {
      case "constant":
        return this.constant(node.type, node.value);
      case "path":
        return this.path.node;
      case "param":
        return this.param(node.index);
      case "op":
        return node.op === "watch" ? args[0] : this.apply(node.op, node.type, args);
      case "gather":
        return this.gather(node.type, this.declare(buffers[node.buffer]), args[0], node.offset);
      case "load":
        return this.access(this.declare(buffers[node.buffer])).load(new Int(this, args[0])).node;
      case "variable":
        throw new Error("only its scan gives a variable a value");
    }
  }

  /** A field read and written as records. The first lies at the slot `start`, or else at 0. */
  fieldRecords<Name extends string>(name: string, layout: RecordLayout<Name>, start?: Int): FieldRecords<Name> {
    const field = this.field(name);
    const slot = (index: Int, offset: number): Int => {
      const first = index.mul(layout.width);
      return (start ? first.add(start) : first).add(offset);
    };
    return {
      load: (index) => layout.read((offset) => field.load(slot(index, offset))),
      store: (index, values) => layout.names.forEach((key, offset) => field.store(slot(index, offset), values[key])),
    };
  }

  /** Applies `step` `count` times, each to the result of the last. Rows may differ in their count; paths may not. */
  scan<T extends Float | Int>(
    count: Int,
    initial: readonly T[],
    step: (index: Int, carried: T[]) => readonly T[],
  ): T[] {
    const depth = this.scopes.length;
    const counter = this.node({ kind: "variable" }, "u32", false, depth);
    const variables = initial.map(({ node }) => this.node({ kind: "variable" }, node.type, true, depth));
    const wrap = (node: Node): T => (node.type === "f32" ? new Float(this, node) : new Int(this, node)) as T;
    const scope: Scope = { body: [], known: new Map() };
    this.scopes.push(scope);
    const next = step(new Int(this, counter), variables.map(wrap));
    this.scopes.pop();
    const carries = variables.map((variable, i) => ({ variable, initial: initial[i].node, next: next[i].node }));
    this.scopes[depth - 1].body.push({ kind: "scan", count: uniform(count), counter, carries, body: scope.body });
    // The same variables, seen from outside the scan, under a key that no expression inside it shares.
    return variables.map((variable) => wrap({ ...variable, depth: depth - 1 }));
  }

  constant(type: ValueType, value: number): Node {
    if (!Number.isFinite(value)) throw new Error(`a kernel constant must be finite, not ${value}`);
    const exact = type === "u32" ? value >>> 0 : value;
    return this.pure({ kind: "constant", value: exact }, type, `${type} ${exact}`);
  }

  apply(op: Op, type: ValueType, args: readonly Node[]): Node {
    const lowering = this.lowerings[op];
    if (lowering) return lowering(new Float(this, args[0])).node;
    const folded = this.folded(op, args);
    if (folded) return folded;
    if (op === "mul" || op === "imul") {
      const unit = args.findIndex((arg) => arg.kind === "constant" && arg.value === 1);
      if (unit >= 0) return args[1 - unit];
    }
    if (op === "mul" || op === "add") {
      const zero = args.findIndex((arg) => arg.kind === "constant" && arg.value === 0);
      if (zero >= 0) return args[op === "mul" ? zero : 1 - zero];
    }
    if ((op === "shl" || op === "shr") && args[1].varying) throw new Error("a shift must be the same on every path");
    return this.pure({ kind: "op", op, args }, type, `${op} ${args.map(identity).join(" ")}`);
  }

  /**
   * Constant folding: the node that an op reduces to, if any. Arithmetic is folded only where it is exact in float32.
   */
  private folded(op: Op, args: readonly Node[]): Node | undefined {
    const valuesOf = (nodes: readonly Node[]): number[] =>
      nodes.map((node) => (node.kind === "constant" && Math.fround(node.value) === node.value ? node.value : NaN));
    const [first] = args;
    if (op === "select" && first.kind === "op" && first.op === "lt") {
      const [a, b] = valuesOf(first.args);
      return a < b ? args[1] : a >= b ? args[2] : undefined;
    }
    if (op === "max" && first.kind === "constant" && args[1].kind === "constant")
      return first.value < args[1].value ? args[1] : first;
    const [a, b] = valuesOf(args);
    if ((op === "sub" && b === 0) || (op === "div" && b === 1)) return first;
    const value = op === "add" ? a + b : op === "sub" ? a - b : op === "neg" ? 0 - a : NaN;
    return Math.fround(value) === value ? this.constant("f32", value) : undefined;
  }

  private access(buffer: number): FieldAccess {
    return {
      load: (slot) => {
        const node = this.node({ kind: "load", buffer, slot: uniform(slot) }, "f32", true, this.scopes.length - 1);
        this.scopes[node.depth].body.push({ kind: "let", node });
        return new Float(this, node);
      },
      store: (slot, value) => {
        this.scopes.at(-1)!.body.push({ kind: "store", buffer, slot: uniform(slot), value: value.node });
      },
    };
  }

  private param(index: number): Node {
    return this.pure({ kind: "param", index }, "u32", `param ${index}`);
  }

  private gather(type: ValueType, buffer: number, index: Node, offset: number): Node {
    return this.pure({ kind: "gather", buffer, index, offset }, type, `gather ${buffer} ${identity(index)} ${offset}`);
  }

  private declare(spec: BufferSpec): number {
    const index = this.buffers.findIndex(({ name }) => name === spec.name);
    return index >= 0 ? index : this.buffers.push(spec) - 1;
  }

  private pure(expression: NodeExpression, type: ValueType, key: string, varying = false): Node {
    const args = operands(expression);
    const depth = Math.max(0, ...args.map((arg) => arg.depth));
    const scope = this.scopes[depth];
    let node = scope.known.get(key);
    if (!node) {
      node = this.node(expression, type, varying || args.some((arg) => arg.varying), depth);
      scope.known.set(key, node);
      scope.body.push({ kind: "let", node });
    }
    return node;
  }

  private node(expression: NodeExpression, type: ValueType, varying: boolean, depth: number): Node {
    return { ...expression, id: this.nodeCount++, type, varying, depth };
  }
}

const identity = (node: Node): string => `${node.id}@${node.depth}`;

function uniform(value: Int): Node {
  if (value.node.varying) throw new Error("a slot or a count must be the same on every path");
  return value.node;
}
