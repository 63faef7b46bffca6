/** The little of WebAssembly's binary format that a kernel needs. Writing it directly spares loading an assembler. */

/** Nested lists stand for their bytes in order, so that joining two copies neither. */
export type Bytes = number | readonly Bytes[];

export const PAGE_BYTES = 65536;

export const I32 = 0x7f;
export const V128 = 0x7b;

/** Unsigned LEB128. */
function unsigned(value: number): Bytes {
  return value < 0x80 ? value : [(value & 0x7f) | 0x80, unsigned(value >>> 7)];
}

/** Signed LEB128. */
function signed(value: number): Bytes {
  return value >= -0x40 && value < 0x40 ? value & 0x7f : [(value & 0x7f) | 0x80, signed(value >> 7)];
}

export const simd = (code: number): Bytes => [0xfd, unsigned(code)];
const memory = (offset: number): Bytes => [2, unsigned(offset)];

export const wasm = {
  get: (local: number): Bytes => [0x20, unsigned(local)],
  set: (local: number): Bytes => [0x21, unsigned(local)],
  constant: (value: number): Bytes => [0x41, signed(value | 0)],
  add: [0x6a],
  sub: [0x6b],
  mul: [0x6c],
  shl: [0x74],
  atLeast: [0x4f],
  load: (offset: number): Bytes => [0x28, memory(offset)],
  loadVector: (offset: number): Bytes => [simd(0x00), memory(offset)],
  loadSplat: (offset: number): Bytes => [simd(0x09), memory(offset)],
  loadLane: (offset: number, lane: number): Bytes => [simd(0x56), memory(offset), lane],
  storeVector: (offset: number): Bytes => [simd(0x0b), memory(offset)],
  splat: simd(0x11),
  lane: (lane: number): Bytes => [simd(0x1b), lane],
  /** block, loop */
  beginLoop: [0x02, 0x40, 0x03, 0x40],
  leaveIf: [0x0d, 1],
  /** br 0, end, end */
  endLoop: [0x0c, 0, 0x0b, 0x0b],
} as const;

/** Float64 numbers, alone or as a pair in one vector. */
export const double = {
  load: (offset: number): Bytes => [0x2b, memory(offset)],
  toInteger: [0xaa],
  loadBoth: [simd(0x0a), memory(0)],
  loadFirst: [simd(0x5d), memory(0)],
  loadSecond: [simd(0x57), memory(0), 1],
  zeros: [wasm.constant(0), wasm.splat],
  addPairs: simd(0xf0),
  mulPairs: simd(0xf2),
} as const;

/** Appends the bytes to `flat`. */
export function flatten(bytes: Bytes, flat: number[] = []): number[] {
  if (typeof bytes === "number") flat.push(bytes);
  else for (let i = 0; i < bytes.length; i++) flatten(bytes[i], flat);
  return flat;
}

function sized(bytes: Bytes): Bytes {
  const flat = flatten(bytes);
  return [unsigned(flat.length), flat];
}

const text = (name: string): Bytes => sized([...name].map((letter) => letter.charCodeAt(0)));
const section = (id: number, entry: Bytes): Bytes => [id, sized([1, entry])];

/** A module that imports `env.memory` and exports `run`, a function of `paramCount` integers. */
export function assemble(
  paramCount: number,
  locals: readonly number[],
  code: readonly number[],
): Uint8Array<ArrayBuffer> {
  // The code is nearly all of the module, so it is joined on last and never walked.
  const body = flatten([unsigned(locals.length), locals.map((type) => [1, type])]).concat(code, 0x0b);
  const entry = flatten([1, unsigned(body.length)]);
  const head = flatten([
    [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0],
    section(1, [0x60, sized(new Array<number>(paramCount).fill(I32)), 0]),
    section(2, [text("env"), text("memory"), 2, 0, 1]),
    section(3, 0),
    section(7, [text("run"), 0, 0]),
    [10, unsigned(entry.length + body.length), entry],
  ]);
  return new Uint8Array(head.concat(body));
}
