/** The graph that a traced kernel becomes, and that every back end runs. */

export type ValueType = "f32" | "u32" | "bool";

export type FloatOp = "add" | "sub" | "mul" | "div" | "min" | "max" | "neg" | "abs" | "sqrt" | "exp" | "log";
export type IntOp = "iadd" | "isub" | "imul" | "and" | "or" | "xor" | "shl" | "shr";
/** `watch` marks a value for `adjointOf`, and no back end sees it. */
export type Op = FloatOp | IntOp | "lt" | "ilt" | "select" | "toFloat" | "toInt" | "asFloat" | "asInt" | "watch";

export type NodeExpression =
  | { readonly kind: "constant"; readonly value: number }
  | { readonly kind: "path" }
  | { readonly kind: "param"; readonly index: number }
  | { readonly kind: "op"; readonly op: Op; readonly args: readonly Node[] }
  /** table[index + offset] */
  | { readonly kind: "gather"; readonly buffer: number; readonly index: Node; readonly offset: number }
  | { readonly kind: "load"; readonly buffer: number; readonly slot: Node }
  /** A scan's counter or one of its carried values: the scan itself assigns it. */
  | { readonly kind: "variable" };

export type Node = NodeExpression & {
  readonly id: number;
  readonly type: ValueType;
  /** False where all the paths of a row share the value. */
  readonly varying: boolean;
  /** How many scans deep it is computed. */
  readonly depth: number;
};

export interface Carry {
  readonly variable: Node;
  readonly initial: Node;
  readonly next: Node;
}

export interface Scan {
  readonly kind: "scan";
  readonly count: Node;
  readonly counter: Node;
  readonly carries: readonly Carry[];
  readonly body: readonly Statement[];
}

/** A sum over paths that a scan can take, one at each step. A path adds to a place at most once. */
export interface TallyStatement {
  readonly kind: "tally";
  readonly place: Node;
  readonly value: Node;
}

export type Statement =
  | TallyStatement
  | { readonly kind: "let"; readonly node: Node }
  | { readonly kind: "store"; readonly buffer: number; readonly slot: Node; readonly value: Node }
  | Scan;

/**
 * A table is read-only and shared by all paths. A field holds one float per slot and path. A tape is a field that each
 * row has to itself, for as long as it runs: the back end makes it, with `width` slots for each step.
 */
export type BufferSpec =
  | { readonly name: string; readonly kind: "floats" | "ints" | "field" }
  | { readonly name: string; readonly kind: "tape"; readonly width: number };

export interface Program {
  readonly buffers: readonly BufferSpec[];
  readonly body: readonly Statement[];
  /** Summed over the paths of each row and group. */
  readonly sums: readonly Node[];
}

/** The nodes that a node reads. */
export function operands(node: NodeExpression): readonly Node[] {
  if (node.kind === "op") return node.args;
  if (node.kind === "gather") return [node.index];
  return node.kind === "load" ? [node.slot] : [];
}

/** The nodes that a statement reads, those inside a scan included. */
export function reads(statement: Statement): readonly Node[] {
  if (statement.kind === "let") return operands(statement.node);
  if (statement.kind === "store") return [statement.slot, statement.value];
  if (statement.kind === "tally") return [statement.place, statement.value];
  const carried = statement.carries.flatMap(({ initial, next }) => [initial, next]);
  return [statement.count, ...carried, ...statement.body.flatMap(reads)];
}

/** Drops the values that nothing in `live`, no store, no tally and no scan needs. Adds what is needed to `live`. */
export function prune(body: readonly Statement[], live: Set<Node>): Statement[] {
  const kept: Statement[] = [];
  for (let statement of body.toReversed()) {
    if (statement.kind === "let" && !live.has(statement.node)) continue;
    if (statement.kind === "scan") {
      for (const { next } of statement.carries) live.add(next);
      statement = { ...statement, body: prune(statement.body, live) };
    }
    for (const node of reads(statement)) live.add(node);
    kept.push(statement);
  }
  return kept.reverse();
}
