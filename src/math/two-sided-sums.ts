/**
 * A convolution's inner loop, by Horner's rule. Around each node it takes Σⱼ bellⱼ · value(middle ± j) · zʲ for j from
 * 1 to `reach`, with one z for each side. The bell, the values and the nodes lie in one array, the bell first.
 */
import {
  assemble,
  double,
  flatten,
  I32,
  PAGE_BYTES,
  V128,
  wasm,
  type Bytes,
} from "../../kernels/backends/wasm/encoding.js";
import { recordOf } from "../../kernels/record.js";

/** `above` and `below` hold each side's z, and are left with its sum. `middle` is a place in the array. */
export const SUMS_NODE = recordOf("above", "below", "middle");

export interface TwoSidedSums {
  /** The array, with room for at least this many numbers. */
  reserve(length: number): Float64Array;
  /** Takes the sums for the nodes whose records lie from `start` to `end` in the array. */
  run(start: number, end: number, reach: number): void;
}

const BYTES = Float64Array.BYTES_PER_ELEMENT;

/** The WebAssembly module for `run`. Its parameters and its other integers count bytes. */
function vectorCode(): Uint8Array<ArrayBuffer> {
  const [node, end, reach, middle, j, z, sum] = [0, 1, 2, 3, 4, 5, 6];
  const { get, set, constant } = wasm;
  const until = (done: Bytes, ...body: Bytes[]): Bytes => [wasm.beginLoop, done, wasm.leaveIf, body, wasm.endLoop];
  const advance = (local: number, by: number): Bytes => [get(local), constant(by), wasm.add, set(local)];
  const above = [get(middle), get(j), wasm.add];
  const below = [get(middle), get(j), wasm.sub];
  const values = [below, above, double.loadFirst, double.loadSecond];
  const term = [get(j), double.loadBoth, values, double.mulPairs];
  const code = until(
    [get(node), get(end), wasm.atLeast],
    [
      get(node),
      double.load(BYTES * SUMS_NODE.offsets.middle),
      double.toInteger,
      constant(BYTES),
      wasm.mul,
      set(middle),
    ],
    [get(node), wasm.loadVector(BYTES * SUMS_NODE.offsets.above), set(z)],
    [double.zeros, set(sum)],
    [get(reach), set(j)],
    until(
      [constant(0), get(j), wasm.atLeast],
      [get(sum), term, double.addPairs, get(z), double.mulPairs, set(sum)],
      advance(j, -BYTES),
    ),
    [get(node), get(sum), wasm.storeVector(BYTES * SUMS_NODE.offsets.above)],
    advance(node, BYTES * SUMS_NODE.width),
  );
  return assemble(3, [I32, I32, V128, V128], flatten(code));
}

/** Both sides at once, as the two lanes of a WebAssembly vector. */
export class VectorSums implements TwoSidedSums {
  private readonly memory = new WebAssembly.Memory({ initial: 1 });
  private readonly kernel = new WebAssembly.Instance(new WebAssembly.Module(vectorCode()), {
    env: { memory: this.memory },
  }).exports.run as TwoSidedSums["run"];
  private numbers = new Float64Array(this.memory.buffer);

  reserve(length: number): Float64Array {
    if (length > this.numbers.length) {
      this.memory.grow(Math.ceil((BYTES * length) / PAGE_BYTES));
      this.numbers = new Float64Array(this.memory.buffer);
    }
    return this.numbers;
  }

  run(start: number, end: number, reach: number): void {
    this.kernel(BYTES * start, BYTES * end, BYTES * reach);
  }
}

/** The same sums as `VectorSums`, to the last digit, without WebAssembly. */
export class PlainSums implements TwoSidedSums {
  private numbers = new Float64Array(0);

  reserve(length: number): Float64Array {
    if (length > this.numbers.length) this.numbers = new Float64Array(2 * length);
    return this.numbers;
  }

  run(start: number, end: number, reach: number): void {
    const { numbers } = this;
    const { above, below, middle } = SUMS_NODE.offsets;
    for (let at = start; at < end; at += SUMS_NODE.width) {
      const centre = numbers[at + middle];
      let upper = 0;
      let lower = 0;
      for (let j = reach; j > 0; j--) {
        upper = (upper + numbers[j] * numbers[centre + j]) * numbers[at + above];
        lower = (lower + numbers[j] * numbers[centre - j]) * numbers[at + below];
      }
      numbers[at + above] = upper;
      numbers[at + below] = lower;
    }
  }
}

function fastestSums(): TwoSidedSums {
  try {
    return new VectorSums();
  } catch {
    // A page's security policy may forbid WebAssembly, and an old processor may lack its vectors.
    return new PlainSums();
  }
}

let shared: TwoSidedSums | undefined;

export const twoSidedSums = (): TwoSidedSums => (shared ??= fastestSums());
