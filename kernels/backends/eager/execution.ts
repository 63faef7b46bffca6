import type { Dispatch } from "../../device.js";
import type { Node, Op, Program, Scan, Statement } from "../../graph.js";
import { HOST_OPS } from "../../on-host.js";
import { EagerField, Held, type EagerTable, type TensorLibrary } from "./tensors.js";

/** A term, and the place that each of some rows adds it to. */
export interface Tallied<T> {
  readonly term: Held<T>;
  readonly places: readonly (readonly [row: number, place: number])[];
}

/** One dispatch, run op by op on tensors of shape [row, path]. Rows whose scan has ended are masked. */
export class Execution<T> {
  private readonly perRow = new Map<number, number[]>();
  private readonly tensors = new Map<number, Held<T>>();
  /** The tensors that each open scan body holds. */
  private readonly scopes: Held<T>[][] = [[]];
  private readonly everyRow: number[];
  private readonly tapes = new Map<number, EagerField<T>>();
  private readonly tallied: Tallied<T>[] = [];

  constructor(
    private readonly library: TensorLibrary<T>,
    private readonly program: Program,
    private readonly dispatch: Dispatch,
  ) {
    this.everyRow = Array.from({ length: dispatch.rows }, (_, row) => row);
  }

  /** Runs the program, and gives `use` its sums' terms and then its tallies', before they are freed. */
  async run<R>(use: (terms: Tallied<T>[]) => Promise<R>): Promise<R> {
    const { program, everyRow, tallied } = this;
    try {
      this.block(program.body, everyRow);
      const sums = program.sums.map((sum, i) => ({
        term: this.tensor(sum),
        places: everyRow.map((row) => [row, i] as const),
      }));
      return await use([...sums, ...tallied]);
    } finally {
      for (const held of [...this.scopes.flat(), ...tallied.map(({ term }) => term)]) held.release();
      for (const tape of this.tapes.values()) tape.dispose();
    }
  }

  private block(body: readonly Statement[], active: readonly number[]): void {
    for (const statement of body) {
      if (statement.kind === "scan") this.scan(statement, active);
      else if (statement.kind === "tally") {
        const at = this.numbers(statement.place);
        const places = active.map((row) => [row, this.program.sums.length + at[row]] as const);
        this.tallied.push({ term: this.tensor(statement.value).hold(), places });
      } else if (statement.kind === "store") {
        const { field, slots } = this.slots(statement.buffer, statement.slot);
        const value = this.tensor(statement.value);
        for (const row of active) field.set(slots[row], value, row);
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
        const { field, slots } = this.slots(node.buffer, node.slot);
        const { cells } = field;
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

  /** Each row's slot of a field. In a tape, the rows' slots are interleaved. */
  private slots(buffer: number, slot: Node): { field: EagerField<T>; slots: number[] } {
    const slots = this.numbers(slot);
    const spec = this.program.buffers[buffer];
    if (spec.kind !== "tape") return { field: this.buffer(buffer), slots };
    const { rows, paths, tapeLength = 0 } = this.dispatch;
    if (!this.tapes.has(buffer)) this.tapes.set(buffer, new EagerField(rows * spec.width * tapeLength, paths));
    return { field: this.tapes.get(buffer)!, slots: slots.map((own, row) => own * rows + row) };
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
