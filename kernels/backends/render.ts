import type { Node, Op, Scan, Statement, TallyStatement } from "../graph.js";

/** How one C-like language spells each part of a kernel. */
export interface Dialect {
  readonly ops: Partial<Record<Op, (...args: string[]) => string>>;
  /** The keywords that declare a constant and a variable. */
  readonly keywords: readonly [string, string];
  literal(value: number, type: Node["type"]): string;
  param(index: number): string;
  gather(buffer: number, index: string): string;
  /** The assignable place of a slot, for the current path. */
  cell(buffer: number, slot: string): string;
  /** Takes the tallies of a block of statements, at its end. */
  tallies(tallies: readonly TallyStatement[]): string;
}

export const nameOf = (node: Node): string => `v${node.id}`;

function expression(node: Node, dialect: Dialect): string {
  switch (node.kind) {
    case "constant":
      return dialect.literal(node.value, node.type);
    case "path":
      return "path";
    case "param":
      return dialect.param(node.index);
    case "gather":
      return dialect.gather(node.buffer, `${nameOf(node.index)} + ${dialect.literal(node.offset, "u32")}`);
    case "load":
      return dialect.cell(node.buffer, nameOf(node.slot));
    case "variable":
      return nameOf(node);
    case "op": {
      const spell = dialect.ops[node.op];
      if (!spell) throw new Error(`this back end has no op ${node.op}`);
      return spell(...node.args.map(nameOf));
    }
  }
}

function scan({ count, counter, carries, body }: Scan, dialect: Dialect): string[] {
  const [constant, variable] = dialect.keywords;
  const i = nameOf(counter);
  return [
    ...carries.map((carry) => `${variable} ${nameOf(carry.variable)} = ${nameOf(carry.initial)};`),
    `for (${variable} ${i} = ${dialect.literal(0, "u32")}; ${i} < ${nameOf(count)}; ${i}++) {`,
    render(body, dialect),
    ...carries.map((carry) => `${constant} next${carry.variable.id} = ${nameOf(carry.next)};`),
    ...carries.map((carry) => `${nameOf(carry.variable)} = next${carry.variable.id};`),
    "}",
  ];
}

/** The statements as source text, for one row and one path. */
export function render(body: readonly Statement[], dialect: Dialect): string {
  const lines = body.flatMap((statement) => {
    if (statement.kind === "scan") return scan(statement, dialect);
    if (statement.kind === "tally") return [];
    if (statement.kind === "store") {
      return `${dialect.cell(statement.buffer, nameOf(statement.slot))} = ${nameOf(statement.value)};`;
    }
    return `${dialect.keywords[0]} ${nameOf(statement.node)} = ${expression(statement.node, dialect)};`;
  });
  return [...lines, dialect.tallies(body.filter((statement) => statement.kind === "tally"))].join("\n");
}

export const infix =
  (operator: string) =>
  (a: string, b: string): string =>
    `${a} ${operator} ${b}`;

export const call =
  (name: string) =>
  (...args: string[]): string =>
    `${name}(${args.join(", ")})`;

/** A float32 or an unsigned constant, as WGSL and C spell it. */
export const literal32: Dialect["literal"] = (value, type) =>
  type === "u32" ? `${value}u` : `${Math.fround(value).toExponential(9)}f`;

/** The integer ops of a language whose unsigned type wraps around, such as C or WGSL. */
export const INTEGER_OPS: Dialect["ops"] = {
  iadd: infix("+"),
  isub: infix("-"),
  imul: infix("*"),
  and: infix("&"),
  or: infix("|"),
  xor: infix("^"),
  shl: infix("<<"),
  shr: infix(">>"),
};

/** The ops that JavaScript, WGSL and C spell alike. */
export const COMMON_OPS: Dialect["ops"] = {
  add: infix("+"),
  sub: infix("-"),
  mul: infix("*"),
  div: infix("/"),
  lt: infix("<"),
  ilt: infix("<"),
  neg: (x) => `-${x}`,
};

/** The float ops of JavaScript, and of the subset of it that gpu.js compiles. */
export const JAVASCRIPT_OPS: Dialect["ops"] = {
  ...COMMON_OPS,
  min: call("Math.min"),
  max: call("Math.max"),
  abs: call("Math.abs"),
  sqrt: call("Math.sqrt"),
  exp: call("Math.exp"),
  log: call("Math.log"),
};
