/**
 * A program as CUDA C that needs no header. A thread takes one path, so a warp reads a field's floats side by side and
 * a table's all at one place. Each warp adds up its own terms by shuffles: there is no shared memory and no barrier.
 */
import { PATH_QUANTUM } from "../../device.js";
import type { BufferSpec, Node, Program } from "../../graph.js";
import { call, COMMON_OPS, INTEGER_OPS, literal32, nameOf, render, type Dialect } from "../render.js";

export const BLOCK = PATH_QUANTUM;
export const WARP = 32;
/** The terms that a warp adds up at once. More would save few shuffles, and keep more registers alive. */
const TILE = 8;

/**
 * Left alone, the compiler keeps most kernels within 40 registers, so that many warps run at once. For that it would
 * spill a few of an adjoint's, so a kernel with a tape asks for only so many blocks, which allows it 128.
 */
const BLOCKS_WITH_TAPE = 8;

/** A kernel's first arguments. The addresses of the rows' params, of the warps' sums and of its buffers follow. */
export const SIZES = ["paths", "paramCount", "sumCount", "tapeLength", "firstRow", "firstColumn"] as const;

export interface CudaSource {
  /** The name of its one kernel function. */
  readonly name: string;
  readonly text: string;
}

/** The hardware's own exp, log and quotient are within the bounds that WGSL allows, which the kernels are tested to. */
const CUDA: Omit<Dialect, "cell" | "tallies"> = {
  keywords: ["const auto", "[[maybe_unused]] auto"],
  literal: literal32,
  param: (index) => `params[row * paramCount + ${index}u]`,
  gather: (buffer, index) => `b${buffer}[${index}]`,
  ops: {
    ...COMMON_OPS,
    ...INTEGER_OPS,
    div: call("__fdividef"),
    min: call("fminf"),
    max: call("fmaxf"),
    abs: call("fabsf"),
    sqrt: call("sqrtf"),
    exp: call("__expf"),
    log: call("__logf"),
    select: (mask, a, b) => `${mask} ? ${a} : ${b}`,
    toFloat: call("float"),
    toInt: call("__float2uint_rz"),
  },
};

const WARP_SUMS = `
/* Writes the warp's sum of each term at its place. In each round a lane hands half of its terms to another. */
template <int COUNT>
__device__ __forceinline__ void addUp(float (&terms)[COUNT], unsigned (&places)[COUNT], float *sums) {
  unsigned apart = ${WARP / 2}u;
#pragma unroll
  for (int half = COUNT / 2; half > 0; half /= 2, apart /= 2) {
    const bool upper = threadIdx.x & apart;
#pragma unroll
    for (int i = 0; i < COUNT / 2; i++) {
      if (i >= half) continue;
      const float low = terms[i], high = terms[i + half];
      const unsigned lowPlace = places[i], highPlace = places[i + half];
      terms[i] = (upper ? high : low) + __shfl_xor_sync(~0u, upper ? low : high, apart);
      places[i] = upper ? highPlace : lowPlace;
    }
  }
#pragma unroll
  for (apart = ${WARP / 2}u / COUNT; apart > 0; apart /= 2) terms[0] += __shfl_xor_sync(~0u, terms[0], apart);
  if (threadIdx.x % (${WARP}u / COUNT) == 0) sums[places[0]] = terms[0];
}`;

/** The code that sums terms over a warp. It takes them in tiles whose size is a power of two. */
function addingUp(terms: readonly (readonly [place: string, term: Node])[]): string {
  if (terms.length === 0) return "";
  const tile = terms.slice(0, Math.min(TILE, 2 ** Math.floor(Math.log2(terms.length))));
  const [places, values] = [tile.map(([place]) => place), tile.map(([, term]) => nameOf(term))];
  const own = `float terms[] = {${values.join(", ")}}; unsigned places[] = {${places.join(", ")}};`;
  return `{ ${own} addUp(terms, places, sums); }\n${addingUp(terms.slice(tile.length))}`;
}

function dialectOf({ buffers, sums }: Program): Dialect {
  return {
    ...CUDA,
    cell(buffer, slot) {
      const spec = buffers[buffer];
      if (spec.kind !== "tape") return `b${buffer}[${slot} * paths + path]`;
      return `b${buffer}[(block * ${spec.width}u * tapeLength + ${slot}) * ${BLOCK}u + threadIdx.x]`;
    },
    tallies: (tallies) => addingUp(tallies.map(({ place, value }) => [`${sums.length}u + ${nameOf(place)}`, value])),
  };
}

const ELEMENTS: Record<BufferSpec["kind"], string> = {
  floats: "const float",
  ints: "const unsigned",
  field: "float",
  tape: "float",
};

/** A kernel's name, from the first words of its key, so that it can be recognised in a profiler. */
const nameFor = (key: string): string =>
  ["ratepath", ...(/^[a-z -]*/i.exec(key)![0].match(/[a-z]+/gi) ?? []).slice(0, 4)].join("_");

export function cudaSource(key: string, program: Program): CudaSource {
  const name = nameFor(key);
  const buffers = program.buffers.map(({ kind }, i) => `${ELEMENTS[kind]} *__restrict__ b${i}`);
  const addresses = ["const unsigned *__restrict__ params", "float *__restrict__ partials", ...buffers];
  const bounds = program.buffers.some(({ kind }) => kind === "tape") ? [BLOCK, BLOCKS_WITH_TAPE] : [BLOCK];
  const text = `${WARP_SUMS.trimStart()}

extern "C" __global__ void __launch_bounds__(${bounds.join(", ")}) ${name}(
  ${SIZES.map((size) => `unsigned ${size}`).join(", ")},
  ${addresses.join(",\n  ")}) {
const unsigned row = firstRow + blockIdx.y, path = (firstColumn + blockIdx.x) * ${BLOCK}u + threadIdx.x;
[[maybe_unused]] const unsigned block = blockIdx.y * gridDim.x + blockIdx.x;
[[maybe_unused]] float *const sums = partials + (row * (paths / ${WARP}u) + path / ${WARP}u) * sumCount;
${render(program.body, dialectOf(program))}
${addingUp(program.sums.map((sum, i) => [`${i}u`, sum]))}}
`;
  return { name, text };
}

/**
 * Adds up runs of `warps` warps' sums in float64, with a thread for each total. It writes floats, or doubles if `wide`.
 */
export const TOTALS: CudaSource = {
  name: "ratepath_totals",
  text: `extern "C" __global__ void __launch_bounds__(${BLOCK}) ratepath_totals(
  unsigned count, unsigned sumCount, unsigned warps, unsigned wide,
  const float *__restrict__ partials,
  float *__restrict__ floats,
  double *__restrict__ doubles) {
const unsigned place = blockIdx.x * ${BLOCK}u + threadIdx.x;
if (place >= count) return;
const unsigned first = place / sumCount * warps * sumCount + place % sumCount;
double total = 0;
#pragma unroll 8
for (unsigned warp = 0; warp < warps; warp++) total += partials[first + warp * sumCount];
if (wide) doubles[place] = total;
else floats[place] = total;
}
`,
};
