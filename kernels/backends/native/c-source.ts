/**
 * A program as C, in the vector extensions that gcc and clang share. It gives the digits of `wasm`: it has the same
 * `exp` and `log`, fuses no multiply with an add, and takes its sums in the same order.
 *
 * That order sets the layout. `wasm` adds four vectors of four paths, and then adds the result to its sum. Here each
 * vector holds several such quartets, from runs of 16 paths that follow one another, so the first three adds are whole
 * vectors. A field keeps a block of paths in that order, which `pathAt` gives.
 */
import type { Node, Op, Program, Scan, Statement } from "../../graph.js";
import { delayShared } from "./delay-shared.js";
import { call, infix, INTEGER_OPS, literal32 } from "../render.js";
import { isScalar, LANES as QUARTET, WAYS } from "../wasm/compile.js";
import { CHUNK_PATHS } from "../wasm/device.js";

/** The floats in one of the processor's vectors. */
export type Lanes = 4 | 8 | 16;

/** The path that lies at a place in a field's slot. */
export function pathAt(place: number, lanes: Lanes): number {
  const inBlock = place % (WAYS * lanes);
  const [way, lane] = [Math.floor(inBlock / lanes), inBlock % lanes];
  return place - inBlock + Math.floor(lane / QUARTET) * WAYS * QUARTET + way * QUARTET + (lane % QUARTET);
}

/** The words that come before the buffers' addresses in a call's one argument. */
export const CALL = [
  "rows",
  "paths",
  "groups",
  "stride",
  "paramCount",
  "tallies",
  "params",
  "partials",
  "sums",
] as const;

const VECTOR_OPS: Partial<Record<Op, (...args: string[]) => string>> = {
  add: infix("+"),
  sub: infix("-"),
  mul: infix("*"),
  div: infix("/"),
  min: call("MIN"),
  max: call("MAX"),
  sqrt: call("SQRT"),
  neg: (x) => `-${x}`,
  abs: (x) => `(F)((U)${x} & 0x7fffffffu)`,
  lt: (a, b) => `(U)(${a} < ${b})`,
  ilt: (a, b) => `(U)((I)${a} < (I)${b})`,
  select: call("SELECT"),
  ...INTEGER_OPS,
  toFloat: (x) => `__builtin_convertvector((I)${x}, F)`,
  toInt: call("TO_INT"),
  asFloat: (x) => `(F)${x}`,
  asInt: (x) => `(U)${x}`,
};

const each = <T>(count: number, make: (i: number) => T): T[] => Array.from({ length: count }, (_, i) => make(i));

type Builtin = (op: "min" | "max" | "sqrt", args: string) => string;
const builtin =
  (suffix: string, more = ""): Builtin =>
  (op, args) =>
    `__builtin_ia32_${op}ps${suffix}(${args}${more})`;

/**
 * The macro that says x86 has vectors so wide, and each compiler's names for their instructions. AVX-512's take a
 * rounding mode, where 4 is the current one, and under gcc a mask of the lanes to compute.
 */
const X86: Record<Lanes, { feature: string; clang: Builtin; gcc: Builtin }> = {
  4: { feature: "__x86_64__", clang: builtin(""), gcc: builtin("") },
  8: { feature: "__AVX__", clang: builtin("256"), gcc: builtin("256") },
  16: { feature: "__AVX512F__", clang: builtin("512", ", 4"), gcc: builtin("512_mask", ", FLOATS(0), 0xffff, 4") },
};

function prelude(lanes: Lanes): string {
  const all = (make: (lane: number) => string): string => each(lanes, make).join(", ");
  const { feature, clang, gcc } = X86[lanes];
  const quartets = each(lanes / QUARTET, (q) => `(Q){${each(QUARTET, (i) => `t[${QUARTET * q + i}]`).join(", ")}}`);
  return `
typedef unsigned u32;
typedef unsigned long long u64;
typedef float F __attribute__((vector_size(${4 * lanes}), aligned(4), may_alias));
typedef u32 U __attribute__((vector_size(${4 * lanes})));
typedef int I __attribute__((vector_size(${4 * lanes})));
typedef float Q __attribute__((vector_size(16), aligned(4), may_alias));
#define INLINE static inline __attribute__((always_inline))
INLINE F FLOATS(float x) { return (F){${all(() => "x")}}; }
INLINE U WORDS(u32 x) { return (U){${all(() => "x")}}; }
INLINE F SELECT(U mask, F a, F b) { return (F)((mask & (U)a) | (~mask & (U)b)); }
#if defined(${feature}) && defined(__clang__)
#define MIN(a, b) ${clang("min", "b, a")}
#define MAX(a, b) ${clang("max", "b, a")}
#elif defined(${feature})
#define MIN(a, b) ${gcc("min", "b, a")}
#define MAX(a, b) ${gcc("max", "b, a")}
#else
#define MIN(a, b) SELECT((U)(b < a), b, a)
#define MAX(a, b) SELECT((U)(a < b), b, a)
#endif
#if defined(${feature}) && !defined(__clang__)
#define SQRT(x) ${gcc("sqrt", "x")}
#else
INLINE F SQRT(F x) { return (F){${all((lane) => `__builtin_sqrtf(x[${lane}])`)}}; }
#endif
/* What is out of range, or no number, must still give an index that is safe to read. */
INLINE U TO_INT(F x) { return (U)__builtin_convertvector(x, I) & (U)(FLOATS(0) < x) & (U)(x < FLOATS(2147483648.f)); }
#define GATHER(T, table, at) (T){${all((lane) => `(table)[at[${lane}]]`)}}
INLINE void ADD(Q *sum, F t) { *sum = ${quartets.reduce((sum, quartet) => `${quartet} + (${sum})`, "*sum")}; }`;
}

const typeOf = (node: Node): string => (isScalar(node) ? "u32" : node.type === "f32" ? "F" : "U");
const nameOf = (node: Node, way: number): string => (node.varying ? `v${node.id}_${way}` : `v${node.id}`);
const vector = (node: Node, way: number): string => (isScalar(node) ? `WORDS(v${node.id})` : nameOf(node, way));

class Emitter {
  constructor(
    private readonly program: Program,
    private readonly lanes: Lanes,
  ) {}

  /** One block of paths. Each term joins its sum as soon as it exists, which keeps few values alive. */
  block(): string {
    const { sums } = this.program;
    const body = delayShared(this.program.body, sums);
    const pending = new Set(sums.keys());
    const add = (i: number): string => {
      pending.delete(i);
      return this.add(`partials + ${i}`, sums[i]);
    };
    const lines = body.flatMap((statement) => [
      this.statement(statement),
      ...[...pending].filter((i) => statement.kind === "let" && statement.node === sums[i]).map(add),
    ]);
    return [...lines, ...[...pending].map(add)].join("\n");
  }

  private add(sum: string, node: Node): string {
    return `ADD(${sum}, ${each(WAYS, (way) => vector(node, way)).join(" + ")});`;
  }

  private statement(statement: Statement): string {
    switch (statement.kind) {
      case "scan":
        return this.scan(statement);
      case "tally":
        return this.add(`partials + ${this.program.sums.length} + v${statement.place.id}`, statement.value);
      case "store": {
        const { buffer, slot, value } = statement;
        return each(WAYS, (way) => `${this.cell(buffer, slot, way)} = ${vector(value, way)};`).join(" ");
      }
      case "let": {
        const { node } = statement;
        const assign = (way: number): string => `${typeOf(node)} ${nameOf(node, way)} = ${this.expression(node, way)};`;
        return each(node.varying ? WAYS : 1, assign).join(" ");
      }
    }
  }

  private scan({ count, counter, carries, body }: Scan): string {
    const forEach = (line: (carry: Scan["carries"][number], way: number) => string): string =>
      carries.flatMap((carry) => each(WAYS, (way) => line(carry, way))).join(" ");
    const i = `v${counter.id}`;
    return [
      forEach(
        ({ variable, initial }, way) => `${typeOf(variable)} ${nameOf(variable, way)} = ${vector(initial, way)};`,
      ),
      `for (u32 ${i} = 0; ${i} < v${count.id}; ${i}++) {`,
      ...body.map((statement) => this.statement(statement)),
      forEach(({ variable, next }, way) => `${typeOf(variable)} next_${nameOf(variable, way)} = ${vector(next, way)};`),
      forEach(({ variable }, way) => `${nameOf(variable, way)} = next_${nameOf(variable, way)};`),
      "}",
    ].join("\n");
  }

  private expression(node: Node, way: number): string {
    const { lanes } = this;
    switch (node.kind) {
      case "constant":
        return isScalar(node) ? literal32(node.value, "u32") : `FLOATS(${literal32(node.value, "f32")})`;
      case "path":
        return `WORDS(path) + (U){${each(lanes, (lane) => pathAt(way * lanes + lane, lanes)).join(", ")}}`;
      case "param":
        return `params[${node.index}]`;
      case "load":
        return this.cell(node.buffer, node.slot, way);
      case "variable":
        return nameOf(node, way);
      case "gather": {
        const [table, index] = [`b${node.buffer} + ${node.offset}`, nameOf(node.index, way)];
        if (node.varying) return `GATHER(${typeOf(node)}, ${table}, ${index})`;
        return isScalar(node) ? `(${table})[${index}]` : `FLOATS((${table})[${index}])`;
      }
      case "op":
        return this.operation(node, node.op, node.args, way);
    }
  }

  private operation(node: Node, op: Op, args: readonly Node[], way: number): string {
    const spell = VECTOR_OPS[op];
    if (!spell) throw new Error(`the native back end has no op ${op}`);
    if (isScalar(node) && op in INTEGER_OPS) return spell(...args.map((arg) => nameOf(arg, way)));
    if (op === "shl" || op === "shr") return spell(vector(args[0], way), nameOf(args[1], way));
    const value = spell(...args.map((arg) => vector(arg, way)));
    return isScalar(node) ? `(${value})[0]` : value;
  }

  private cell(buffer: number, slot: Node, way: number): string {
    const onTape = this.program.buffers[buffer].kind === "tape";
    const block = onTape ? `(u64)v${slot.id} * ${WAYS * this.lanes}` : `v${slot.id} * stride + path`;
    return `((F *)(b${buffer} + ${block}))[${way}]`;
  }
}

/**
 * A program's C source. It exports `run`, which takes the words of `CALL` and then each buffer's address, and does a
 * whole dispatch.
 */
export function cSource(program: Program, lanes: Lanes): string {
  const word = (name: (typeof CALL)[number]): string => `call[${CALL.indexOf(name)}]`;
  const types = program.buffers.map(
    ({ kind }) => ({ floats: "const float", ints: "const u32" })[kind as string] ?? "float",
  );
  return `${prelude(lanes)}

static __attribute__((noinline)) void chunk(const u32 *restrict params, u64 stride, u32 from, u32 to, Q *restrict partials
  ${types.map((type, i) => `, ${type} *restrict b${i}`).join("")}) {
for (u32 path = from; path < to; path += ${WAYS * lanes}) {
${new Emitter(program, lanes).block()}
}
}

void run(const u64 *call) {
  u64 rows = ${word("rows")}, groups = ${word("groups")}, size = ${word("paths")} / groups;
  u64 count = ${program.sums.length} + ${word("tallies")};
  Q *partials = (Q *)${word("partials")};
  for (u64 group = 0; group < groups; group++)
    for (u64 from = group * size, end = from + size; from < end; from += ${CHUNK_PATHS})
      for (u64 row = 0; row < rows; row++) {
        double *sums = (double *)${word("sums")} + (row * groups + group) * count;
        chunk((const u32 *)${word("params")} + row * ${word("paramCount")}, ${word("stride")}, from,
          from + ${CHUNK_PATHS} < end ? from + ${CHUNK_PATHS} : end, partials
          ${types.map((type, i) => `, (${type} *)call[${CALL.length + i}]`).join("")});
        for (u64 i = 0; i < count; i++) {
          sums[i] += (double)partials[i][0] + partials[i][1] + partials[i][2] + partials[i][3];
          partials[i] = (Q){0};
        }
      }
}
`;
}
