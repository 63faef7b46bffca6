/**
 * Reverse-mode differentiation of a kernel's graph (Griewank and Walther, "Evaluating derivatives", chapters 3 and 4).
 * The result is an ordinary kernel, so every back end runs it.
 */
import { operands, reads, type Node, type Op, type Program, type Scan, type Statement } from "./graph.js";
import { Tracer, type FieldAccess, type Kernel } from "./trace.js";
import { Float, Int, Mask } from "./values.js";

/** The forward values that an op's adjoint rule may read. Each is fetched only if it is used. */
interface Primals {
  arg(index: number): Float;
  mask(): Mask;
  result(): Float;
}

type Rule = (adjoint: Float, primals: Primals) => Float;

const same: Rule = (adjoint) => adjoint;
const negated: Rule = (adjoint) => adjoint.neg();
const quotient: Rule = (adjoint, { arg }) => adjoint.div(arg(1));
/** A rule for `min` and `max`: it passes the adjoint on only where (argument `low` < the other) equals `below`. */
const where =
  (low: number, below: boolean): Rule =>
  (adjoint, { arg }) =>
    arg(low)
      .lt(arg(1 - low))
      .select(below ? adjoint : 0, below ? 0 : adjoint);

/** What each argument of an op gets of its result's adjoint. An op that is not here passes none on. */
const RULES: Partial<Record<Op, readonly (Rule | undefined)[]>> = {
  watch: [same],
  add: [same, same],
  sub: [same, negated],
  neg: [negated],
  mul: [(adjoint, { arg }) => adjoint.mul(arg(1)), (adjoint, { arg }) => adjoint.mul(arg(0))],
  div: [quotient, (adjoint, primals) => quotient(adjoint, primals).mul(primals.result()).neg()],
  min: [where(1, false), where(1, true)],
  max: [where(0, false), where(0, true)],
  abs: [(adjoint, { arg }) => arg(0).lt(0).select(adjoint.neg(), adjoint)],
  sqrt: [(adjoint, { result }) => adjoint.mul(0.5).div(result())],
  exp: [(adjoint, { result }) => adjoint.mul(result())],
  log: [(adjoint, { arg }) => adjoint.div(arg(0))],
  select: [
    undefined,
    (adjoint, { mask }) => mask().select(adjoint, 0),
    (adjoint, { mask }) => mask().select(0, adjoint),
  ],
};

/**
 * The reverse sweep works a value out again if that takes no more ops than this, and otherwise reads it from the tape.
 */
const MOST_REPEATED = 2;
const SLOW_OPS: readonly Op[] = ["div", "sqrt", "exp", "log"];

/** The ids of the values that a watched one moves. */
function activeIn(body: readonly Statement[]): Set<number> {
  const active = new Set<number>();
  const visit = (statement: Statement): void => {
    if (statement.kind === "scan") {
      statement.body.forEach(visit);
      for (const { variable, initial, next } of statement.carries)
        if (active.has(initial.id) || active.has(next.id)) active.add(variable.id);
    } else if (statement.kind !== "let") throw new Error("a kernel that stores or tallies has no adjoint");
    else if (statement.node.kind === "op") {
      const { id, op, args } = statement.node;
      if (op === "watch" || args.some((arg, i) => RULES[op]?.[i] && active.has(arg.id))) active.add(id);
    }
  };
  for (let known = -1; known < active.size;) {
    known = active.size;
    body.forEach(visit);
  }
  return active;
}

type Lookup = (node: Node) => Node;
type Adjoints = Map<number, Float>;

/** Records a program, and then its reverse sweep. */
class Sweeps {
  private readonly active: Set<number>;
  /** The values outside every scan. */
  private readonly values = new Map<number, Node>();

  /** `taped` holds, for each scan, the values that its tape keeps. The reverse sweep adds those that it lacks. */
  constructor(
    private readonly g: Tracer,
    private readonly program: Program,
    private readonly taped: Map<Scan, Node[]>,
  ) {
    this.active = activeIn(program.body);
  }

  run(): Float[] {
    const { g, program, values } = this;
    const outer: Lookup = ({ id }) => values.get(id)!;
    this.forward(program.body, values);
    const adjoints: Adjoints = new Map([[program.sums[0].id, g.float(1)]]);
    for (const statement of program.body.toReversed()) {
      if (statement.kind === "scan") this.reverseScan(statement, adjoints);
      else if (statement.kind === "let") this.reverse(statement.node, adjoints, outer);
    }
    return program.sums.map((sum) => new Float(g, outer(sum)));
  }

  private forward(body: readonly Statement[], values: Map<number, Node>): void {
    for (const statement of body) {
      if (statement.kind === "scan") this.forwardScan(statement);
      else if (statement.kind === "let")
        values.set(
          statement.node.id,
          this.replay(statement.node, ({ id }) => values.get(id)!),
        );
    }
  }

  private forwardScan(scan: Scan): void {
    const { g, values } = this;
    const { count, counter, carries, body } = scan;
    if (body.some(({ kind }) => kind === "scan") || carries.some(({ variable }) => variable.type !== "f32"))
      throw new Error("a scan that holds another, or carries integers, has no adjoint");
    const starts = carries.map(({ initial }) => new Float(g, values.get(initial.id)!));
    const ends = g.scan(new Int(g, values.get(count.id)!), starts, (index, carried) => {
      const inner = new Map(values).set(counter.id, index.node);
      const { tape, slotOf, kept } = this.tapeOf(scan, index);
      const keep = ({ id }: Node): void => {
        const offset = kept.findIndex((node) => node.id === id);
        if (offset >= 0) tape.store(slotOf(offset), new Float(g, inner.get(id)!));
      };
      carries.forEach(({ variable }, i) => inner.set(variable.id, carried[i].node));
      carries.forEach(({ variable }) => keep(variable));
      for (const statement of body) {
        this.forward([statement], inner);
        if (statement.kind === "let") keep(statement.node);
      }
      return carries.map(({ next }) => new Float(g, inner.get(next.id)!));
    });
    carries.forEach(({ variable }, i) => values.set(variable.id, ends[i].node));
  }

  /** Runs a scan backwards, carrying the adjoints of its own variables and of the values that it reads from outside. */
  private reverseScan(scan: Scan, adjoints: Adjoints): void {
    const { g, active } = this;
    const isActive = ({ id }: Node): boolean => active.has(id);
    const carries = scan.carries.filter(({ variable }) => isActive(variable));
    const read = [...scan.body.flatMap(reads), ...carries.map(({ next }) => next)];
    const outside = [...new Set(read.filter((node) => node.depth === 0 && isActive(node)))];
    const carried = [...carries.map(({ variable }) => variable), ...outside];
    const adjointsOf = (found: Adjoints): Float[] => carried.map(({ id }) => found.get(id) ?? g.float(0));

    const count = new Int(g, this.values.get(scan.count.id)!);
    const ends = g.scan(count, adjointsOf(adjoints), (back, later) => {
      const inner: Adjoints = new Map(outside.map(({ id }, i) => [id, later[carries.length + i]]));
      carries.forEach(({ next }, i) => this.pass(inner, next, later[i]));
      const primal = this.primalsAt(scan, count.sub(1).sub(back));
      for (const statement of scan.body.toReversed())
        if (statement.kind === "let") this.reverse(statement.node, inner, primal);
      return adjointsOf(inner);
    });
    outside.forEach(({ id }, i) => adjoints.set(id, ends[carries.length + i]));
    carries.forEach(({ initial }, i) => this.pass(adjoints, initial, ends[i]));
  }

  /** The values that a scan had at one step. */
  private primalsAt(scan: Scan, index: Int): Lookup {
    const { tape, slotOf, kept } = this.tapeOf(scan, index);
    const found = new Map([[scan.counter.id, index.node]]);
    const cost = (node: Node): number => {
      if (node.depth === 0 || !node.varying || node.kind === "load" || kept.includes(node)) return 0;
      if (node.kind === "variable" || (node.kind === "op" && SLOW_OPS.includes(node.op))) return Infinity;
      return operands(node).reduce((sum, arg) => (sum > MOST_REPEATED ? sum : sum + cost(arg)), 1);
    };
    const primal: Lookup = (node) => {
      if (node.depth === 0) return this.values.get(node.id)!;
      if (!found.has(node.id)) {
        if (node.type === "f32" && cost(node) > MOST_REPEATED) kept.push(node);
        found.set(
          node.id,
          kept.includes(node) ? tape.load(slotOf(kept.indexOf(node))).node : this.replay(node, primal),
        );
      }
      return found.get(node.id)!;
    };
    return primal;
  }

  private reverse(node: Node, adjoints: Adjoints, primal: Lookup): void {
    const { g } = this;
    const adjoint = adjoints.get(node.id);
    if (!adjoint || node.kind !== "op") return;
    const { op, args } = node;
    if (op === "watch") g.tally(new Int(g, primal(args[1])), adjoint);
    const primals: Primals = {
      arg: (index) => new Float(g, primal(args[index])),
      mask: () => new Mask(g, primal(args[0])),
      result: () => new Float(g, primal(node)),
    };
    RULES[op]?.forEach((rule, i) => {
      if (rule && this.active.has(args[i].id)) this.pass(adjoints, args[i], rule(adjoint, primals));
    });
  }

  /** Adds a term to a value's adjoint. To add a negated term is to subtract it. */
  private pass(adjoints: Adjoints, { id }: Node, term: Float): void {
    const sum = adjoints.get(id);
    const { node } = term;
    if (sum && node.kind === "op" && node.op === "neg") adjoints.set(id, sum.sub(new Float(this.g, node.args[0])));
    else adjoints.set(id, sum ? sum.add(term) : term);
  }

  private tapeOf(scan: Scan, index: Int): { tape: FieldAccess; slotOf(offset: number): Int; kept: Node[] } {
    if (!this.taped.has(scan)) this.taped.set(scan, []);
    const kept = this.taped.get(scan)!;
    const first = index.mul(kept.length);
    return { tape: this.g.tape(`tape ${scan.counter.id}`, kept.length), slotOf: (offset) => first.add(offset), kept };
  }

  private replay(node: Node, lookup: Lookup): Node {
    return this.g.replay(node, operands(node).map(lookup), this.program.buffers);
  }
}

/**
 * A kernel with the same sums, which also tallies the first sum's derivative by every value that `kernel` watches. Its
 * dispatch needs `tallies`, and a `tapeLength` of its longest scan.
 */
export function adjointOf(kernel: Kernel): Kernel {
  const key = `adjoint of ${kernel.key}`;
  return {
    key,
    trace(g) {
      const program = Tracer.run(kernel);
      const taped = new Map<Scan, Node[]>();
      // A trial finds out what the tapes must keep.
      Tracer.run({ key, trace: (trial) => new Sweeps(trial, program, taped).run() });
      return new Sweeps(g, program, taped).run();
    },
  };
}
