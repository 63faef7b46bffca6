import type { Dispatch } from "../../device.js";
import type { Node, Op, Program, Scan, Statement } from "../../graph.js";
import { Held, type EagerField, type EagerTable, type TensorLibrary } from "./tensors.js";

/** What all the paths of a row share is worked out on the host, one number per row. */
const HOST_OPS: Partial<Record<Op, (a: number, b: number, c: number) => number>> = {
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

/** One dispatch, run op by op on tensors of shape [row, path]. Rows whose scan has ended are masked. */
export class Execution<T> {
  private readonly perRow = new Map<number, number[]>();
  private readonly tensors = new Map<number, Held<T>>();
  /** The tensors that each open scan body holds. */
  private readonly scopes: Held<T>[][] = [[]];
  private readonly everyRow: number[];

  constructor(
    private readonly library: TensorLibrary<T>,
    private readonly program: Program,
    private readonly dispatch: Dispatch,
  ) {
    this.everyRow = Array.from({ length: dispatch.rows }, (_, row) => row);
  }

  /** Runs the program, and gives its sums' terms to `use` before they are freed. */
  async run<R>(use: (terms: T[]) => Promise<R>): Promise<R> {
    try {
      this.block(this.program.body, this.everyRow);
      return await use(this.program.sums.map((sum) => this.tensor(sum).tensor));
    } finally {
      for (const held of this.scopes.flat()) held.release();
    }
  }

  private block(body: readonly Statement[], active: readonly number[]): void {
    for (const statement of body) {
      if (statement.kind === "scan") this.scan(statement, active);
      else if (statement.kind === "store") {
        const slots = this.numbers(statement.slot);
        const value = this.tensor(statement.value);
        for (const row of active) this.buffer<EagerField<T>>(statement.buffer).set(slots[row], value, row);
      } else if (statement.node.varying) this.tensors.set(statement.node.id, this.evaluate(statement.node, active));
      else this.perRow.set(statement.node.id, this.evaluateOnHost(statement.node));
    }
  }

  private scan({ count, counter, carries, body }: Scan, outer: readonly number[]): void {
    const counts = this.numbers(count);
    const holding = carries.map(({ initial }) => this.tensor(initial).hold());
    this.scopes.push(holding);
    for (let i = 0; ; i++) {
      carries.forEach(({ variable }, c) => this.tensors.set(variable.id, holding[c]));
      const active = outer.filter((row) => i < counts[row]);
      if (active.length === 0) break;
      this.perRow.set(
        counter.id,
        counts.map(() => i),
      );
      this.scopes.push([]);
      this.block(body, active);
      const mask = active.length < outer.length && this.column(counts.map((end) => Number(i < end)));
      const next = carries.map((carry, c) => {
        const value = this.tensor(carry.next);
        return (mask ? this.apply("select", [mask, value, holding[c]]) : value).hold();
      });
      for (const held of [...(this.scopes.pop() ?? []), ...holding.splice(0, next.length, ...next)]) held.release();
    }
    this.scopes.pop();
    this.scopes[this.scopes.length - 1].push(...holding);
  }

  private evaluateOnHost(node: Node): number[] {
    const { params, rows } = this.dispatch;
    if (node.kind === "constant") return this.everyRow.map(() => node.value);
    if (node.kind === "param") return this.everyRow.map((row) => params[(row * params.length) / rows + node.index]);
    if (node.kind === "gather") {
      const { data } = this.buffer<EagerTable<T>>(node.buffer);
      return this.numbers(node.index).map((index) => data[index + node.offset] ?? 0);
    }
    const op = node.kind === "op" && HOST_OPS[node.op];
    if (!op) throw new Error(`this back end has no op ${node.kind === "op" ? node.op : node.kind}`);
    const [a, b, c] = node.args.map((arg) => this.numbers(arg));
    return this.everyRow.map((row) => op(a[row], b?.[row], c?.[row]));
  }

  private evaluate(node: Node, active: readonly number[]): Held<T> {
    const { library } = this;
    const { paths } = this.dispatch;
    switch (node.kind) {
      case "op":
        return this.apply(
          node.op,
          node.args.map((arg) => this.tensor(arg)),
        );
      case "gather": {
        const table = this.buffer<EagerTable<T>>(node.buffer).tensor;
        return this.own(library.gather(table, this.tensor(node.index).tensor, node.offset));
      }
      case "load": {
        const { cells } = this.buffer<EagerField<T>>(node.buffer);
        const slots = this.numbers(node.slot);
        const shared = active.every((row) => slots[row] === slots[active[0]]);
        const rows = (shared ? [active[0]] : this.everyRow).map((row) => {
          const cell = cells.get(slots[row]) ?? cells.get(slots[active[0]]);
          if (!cell) throw new Error("a kernel read a slot that nothing had written");
          return { tensor: cell.held.tensor, row: cell.row };
        });
        return this.own(library.stack(rows, paths));
      }
      default:
        return this.own(
          library.upload(
            Float32Array.from({ length: paths }, (_, path) => path),
            1,
            paths,
          ),
        );
    }
  }

  private apply(op: Op, args: readonly Held<T>[]): Held<T> {
    return this.own(
      this.library.apply(
        op,
        args.map((arg) => arg.tensor),
      ),
    );
  }

  private tensor(node: Node): Held<T> {
    return this.tensors.get(node.id) ?? this.column(this.numbers(node));
  }

  private numbers(node: Node): number[] {
    return this.perRow.get(node.id) as number[];
  }

  private column(values: readonly number[]): Held<T> {
    const rows = values.every((value) => value === values[0]) ? 1 : values.length;
    return this.own(this.library.upload(Float32Array.from(values.slice(0, rows)), rows, 1));
  }

  private own(tensor: T): Held<T> {
    const held = new Held(tensor, this.library);
    this.scopes[this.scopes.length - 1].push(held);
    return held;
  }

  private buffer<B>(index: number): B {
    return this.dispatch.buffers[this.program.buffers[index].name] as B;
  }
}
