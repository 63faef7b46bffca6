import { PATH_QUANTUM } from "../../device.js";
import type { Node, Program, Statement } from "../../graph.js";
import { call, COMMON_OPS, INTEGER_OPS, literal32, nameOf, render, type Dialect } from "../render.js";
import { recordOf } from "../../record.js";

/** One invocation per path, so neighbours read neighbouring floats of a field. */
export const WORKGROUP = PATH_QUANTUM;
/** Sums run in float32 over at most this many workgroups, and beyond that in float64 or as sums of such sums. */
export const MAX_RUN = 32;
/** The sums that one pass through workgroup memory takes: 8 KiB of the 16 that every adapter has. */
const TILE = 32;

/**
 * The dispatch's own numbers, which come before the rows' params. Where its tapes would not fit, it runs a window of
 * workgroups at a time, from `firstRow` and `firstColumn` on.
 */
export const HEADER = recordOf(
  "paths",
  "paramCount",
  "runs",
  "runLength",
  "sumCount",
  "tapeLength",
  "firstRow",
  "firstColumn",
);
const header = (name: (typeof HEADER.names)[number]): string => `params[${HEADER.offsets[name]}]`;

const WGSL: Omit<Dialect, "cell" | "tallies"> = {
  keywords: ["let", "var"],
  literal: literal32,
  param: (index) => `params[first + ${index}u]`,
  gather: (buffer, index) => `b${buffer}[${index}]`,
  ops: {
    ...COMMON_OPS,
    ...INTEGER_OPS,
    min: call("min"),
    max: call("max"),
    abs: call("abs"),
    sqrt: call("sqrt"),
    exp: call("exp"),
    log: call("log"),
    select: (mask, a, b) => `select(${b}, ${a}, ${mask})`,
    toFloat: call("f32"),
    toInt: call("u32"),
  },
};

/**
 * Every invocation lays its terms in workgroup memory; then invocation j adds up term j, eight by eight. Each term
 * comes with its place among the row's sums.
 */
function reduction(terms: readonly (readonly [place: string, term: Node])[]): string {
  const passes: string[] = [];
  for (let start = 0; start < terms.length; start += TILE) {
    const tile = terms.slice(start, start + TILE);
    passes.push(`
      ${tile.map(([, term], j) => `terms[${j * (WORKGROUP + 1)}u + lane] = ${nameOf(term)};`).join("\n")}
      workgroupBarrier();
      if (lane < ${tile.length}u) {
        var total = 0.0;
        for (var i = 0u; i < ${WORKGROUP}u; i += 8u) {
          var part = 0.0;
          for (var j = i; j < i + 8u; j++) { part += terms[lane * ${WORKGROUP + 1}u + j]; }
          total += part;
        }
        var places = array<u32, ${tile.length}>(${tile.map(([place]) => place).join(", ")});
        partials[(row * (paths / ${WORKGROUP}u) + column) * ${header("sumCount")} + places[lane]] = total;
      }`);
  }
  return passes.join("\nworkgroupBarrier();");
}

const mostTallies = (body: readonly Statement[]): number =>
  Math.max(
    body.filter(({ kind }) => kind === "tally").length,
    ...body.map((one) => (one.kind === "scan" ? mostTallies(one.body) : 0)),
  );

function dialectOf({ buffers, sums }: Program): Dialect {
  return {
    ...WGSL,
    cell(buffer, slot) {
      const spec = buffers[buffer];
      if (spec.kind !== "tape") return `b${buffer}[${slot} * paths + path]`;
      const own = `(group.y * window.x + group.x) * ${spec.width}u * ${header("tapeLength")}`;
      return `b${buffer}[(${own} + ${slot}) * ${WORKGROUP}u + lane]`;
    },
    tallies(tallies) {
      const terms = tallies.map(({ place, value }) => [`${sums.length}u + ${nameOf(place)}`, value] as const);
      return terms.length > 0 ? `${reduction(terms)}\nworkgroupBarrier();` : "";
    },
  };
}

/** Binding 0 is the params, 1 the workgroups' sums, and the kernel's buffers follow. */
export function kernelSource(program: Program): string {
  const bindings = program.buffers.map(({ kind }, i) => {
    const access = kind === "field" || kind === "tape" ? "read_write" : "read";
    return `@group(0) @binding(${i + 2}) var<storage, ${access}> b${i}: array<${kind === "ints" ? "u32" : "f32"}>;`;
  });
  return `
    @group(0) @binding(0) var<storage, read> params: array<u32>;
    @group(0) @binding(1) var<storage, read_write> partials: array<f32>;
    ${bindings.join("\n")}
    var<workgroup> terms: array<f32, ${Math.min(TILE, Math.max(1, program.sums.length, mostTallies(program.body))) * (WORKGROUP + 1)}>;

    @compute @workgroup_size(${WORKGROUP})
    fn main(@builtin(workgroup_id) group: vec3u, @builtin(num_workgroups) window: vec3u,
            @builtin(local_invocation_index) lane: u32) {
      _ = &partials;
      ${program.buffers.map((_, i) => `_ = &b${i};`).join("\n")}
      let paths = ${header("paths")};
      let row = ${header("firstRow")} + group.y;
      let column = ${header("firstColumn")} + group.x;
      let path = column * ${WORKGROUP}u + lane;
      let first = ${HEADER.width}u + row * ${header("paramCount")};
      ${render(program.body, dialectOf(program))}
      ${reduction(program.sums.map((sum, i) => [`${i}u`, sum]))}
    }`;
}

/** Adds up runs of the workgroups' sums, so that little comes back to the host. */
export const TOTALS_SOURCE = `
  @group(0) @binding(0) var<storage, read> params: array<u32>;
  @group(0) @binding(1) var<storage, read> partials: array<f32>;
  @group(0) @binding(2) var<storage, read_write> totals: array<f32>;

  @compute @workgroup_size(${WORKGROUP})
  fn main(@builtin(global_invocation_id) id: vec3u) {
    let count = ${header("sumCount")};
    let size = ${header("runLength")};
    let perRow = ${header("runs")} * count;
    if (id.x >= perRow) { return; }
    let start = (id.y * ${header("runs")} + id.x / count) * size * count + id.x % count;
    var total = 0.0;
    for (var i = 0u; i < size; i += ${MAX_RUN}u) {
      var part = 0.0;
      for (var j = i; j < min(size, i + ${MAX_RUN}u); j++) { part += partials[start + j * count]; }
      total += part;
    }
    totals[id.y * perRow + id.x] = total;
  }`;
