import { withBuffers, type Device, type DeviceBuffer } from "../device.js";
import { recordOf, type Fields } from "../record.js";
import type { Kernel, Tracer } from "../trace.js";
import type { Int } from "../values.js";
import { COMPONENTS, directionsOf, ORDERING, ORDERING_KERNEL, type Ordering } from "./components.js";
import { normalOf } from "./inverse-normal.js";
import { scramble, SOBOL_BITS, SOBOL_DIMENSIONS, sobolDirections } from "./sobol.js";
import { threefry } from "./threefry.js";

export const SAMPLERS = ["sobol", "pseudo", "antithetic"] as const;
export type Sampler = (typeof SAMPLERS)[number];

/** Some of a seed's paths. Each group of paths is an independent sample, of which a block takes consecutive points. */
export interface PathBlock {
  readonly firstGroup: number;
  readonly groups: number;
  readonly firstPoint: number;
  /** A power of two. */
  readonly points: number;
}

/** Says which normals are wanted. The same path is the same in every block, on every device. */
export interface Draw extends PathBlock {
  readonly sampler: Sampler;
  readonly seed: number;
  /** Different streams give independent paths under one seed. */
  readonly stream: number;
  readonly steps: number;
  /** Orders Sobol points by principal components, in place of a Brownian bridge. */
  readonly ordering?: Ordering;
}

/** A generator's params. The seed's two halves and the stream make its key. */
const GENERATOR = recordOf(
  "firstGroup",
  "firstPoint",
  "pointBits",
  "seedLow",
  "seedHigh",
  "stream",
  "dimension",
  "indexBits",
);

/** Where the current path lies in its family. */
function placeOf(g: Tracer): { group: Int; point: Int } {
  const { firstGroup, firstPoint, pointBits } = g.params(GENERATOR);
  const local = g.path.shr(pointBits);
  return { group: local.add(firstGroup), point: g.path.sub(local.shl(pointBits)).add(firstPoint) };
}

function words(g: Tracer, counter: readonly Int[]): Int[] {
  const { seedLow, seedHigh, stream } = g.params(GENERATOR);
  return threefry(counter, [seedLow, seedHigh, stream, g.int(0)]);
}

/** A row draws four dimensions. Under `antithetic`, each odd point mirrors the one before it. */
const pseudoKernel = (antithetic: boolean): Kernel => ({
  key: `pseudo-random normals ${antithetic}`,
  trace(g) {
    const { group, point } = placeOf(g);
    const { dimension: first } = g.params(GENERATOR);
    const sign = antithetic ? point.and(1).toFloat().mul(-2).add(1) : g.float(1);
    words(g, [antithetic ? point.shr(1) : point, group, first, g.int(0)]).forEach((word, i) => {
      g.field("normals").store(first.add(i), normalOf(word).mul(sign));
    });
    return [];
  },
});

/** A row draws one dimension, under a scrambling of its own for each group. */
const SOBOL_KERNEL: Kernel = {
  key: "sobol normals",
  trace(g) {
    const { group, point } = placeOf(g);
    const { dimension, indexBits } = g.params(GENERATOR);
    const direction = g.ints("directions");
    const [reversed] = g.scan(indexBits, [g.int(0)], (bit, [x]) => {
      const mask = g.int(0).sub(point.shr(bit).and(1));
      return [x.xor(mask.and(direction(dimension.mul(SOBOL_BITS).add(bit))))];
    });
    const seeds = words(g, [g.int(0), group, dimension, g.int(1)]);
    g.field("normals").store(dimension, normalOf(scramble(reversed, seeds)));
    return [];
  },
};

const BRIDGE = recordOf("splits");
/**
 * The sum of the steps from `start` on is cut at `middle`. The left part gets its `share`, and noise of this
 * `deviation`.
 */
const SPLIT = recordOf("start", "middle", "share", "deviation");

/**
 * The Brownian bridge, as an orthogonal map from normals to increments. The first step keeps the first dimension: it is
 * often a long lock-out. The second gives the sum of all the other steps, and each later one splits a sum in two.
 */
const BRIDGE_KERNEL: Kernel = {
  key: "brownian bridge",
  trace(g) {
    const normals = g.field("normals");
    const increments = g.field("increments");
    const { splits } = g.params(BRIDGE);
    increments.store(g.int(0), normals.load(g.int(0)));
    increments.store(g.int(1), normals.load(g.int(1)).mul(splits.add(1).toFloat().sqrt()));
    g.scan(splits, [], (i) => {
      const { start, middle, share, deviation } = g.records("splits", SPLIT)(i);
      const sum = increments.load(start.toInt());
      const left = sum.mul(share).add(normals.load(i.add(2)).mul(deviation));
      increments.store(start.toInt(), left);
      increments.store(middle.toInt(), sum.sub(left));
      return [];
    });
    return [];
  },
};

/** The bridge's splits, coarsest first. */
function bridgeSplits(steps: number): Float64Array {
  const splits: Fields<typeof SPLIT>[] = [];
  const spans = [[1, steps]];
  for (const [start, end] of spans) {
    if (end - start < 2) continue;
    const middle = (start + end) >> 1;
    const share = (middle - start) / (end - start);
    splits.push({ start, middle, share, deviation: Math.sqrt(share * (end - middle)) });
    spans.push([start, middle], [middle, end]);
  }
  return SPLIT.table(splits);
}

/** A field of independent standard normals, by step and path; paths run group by group. The caller disposes of it. */
export function drawNormals(device: Device, draw: Draw): Promise<DeviceBuffer> {
  const { sampler, seed, stream } = draw;
  const ordering = sampler === "sobol" ? draw.ordering : undefined;
  const steps = ordering ? COMPONENTS + Math.max(draw.steps, ordering.steps) : draw.steps;
  const paths = draw.groups * draw.points;
  if (device.borrow) return device.borrow(paths, (lender) => drawNormals(lender, draw));
  const indexBits = 32 - Math.clz32(draw.firstPoint + draw.points - 1);
  const dispatch = (
    kernel: Kernel,
    from: number,
    to: number,
    stride: number,
    buffers: Record<string, DeviceBuffer>,
  ): Promise<unknown> => {
    const rows = Math.ceil((to - from) / stride);
    const shared = {
      firstGroup: draw.firstGroup,
      firstPoint: draw.firstPoint,
      pointBits: Math.log2(draw.points),
      seedLow: seed >>> 0,
      seedHigh: Math.floor(seed / 2 ** 32),
      stream,
      indexBits,
    };
    const params = GENERATOR.params(
      Array.from({ length: rows }, (_, row) => ({ ...shared, dimension: from + row * stride })),
    );
    return device.run(kernel, { rows, paths, params, buffers });
  };

  return withBuffers(async (keep) => {
    const normals = device.field(4 * Math.ceil(steps / 4), paths);
    // Past the table of directions, the bridge's finest splits take pseudo-random numbers.
    const quasi = sampler === "sobol" ? Math.min(steps, SOBOL_DIMENSIONS) : 0;
    if (quasi > 0) {
      await dispatch(SOBOL_KERNEL, 0, quasi, 1, { normals, directions: keep(device.table(sobolDirections(quasi))) });
    }
    if (quasi < steps) await dispatch(pseudoKernel(sampler === "antithetic"), quasi, steps, 4, { normals });
    if (sampler !== "sobol" || steps < 3) return normals;

    const increments = device.field(steps, paths);
    if (ordering) {
      const params = ORDERING.params([{ ordered: ordering.steps, later: steps - COMPONENTS - ordering.steps }]);
      const buffers = { normals: keep(normals), increments, components: keep(device.table(directionsOf(ordering))) };
      await device.run(ORDERING_KERNEL, { rows: 1, paths, params, buffers });
      return increments;
    }
    const buffers = { normals: keep(normals), increments, splits: keep(device.table(bridgeSplits(steps))) };
    await device.run(BRIDGE_KERNEL, { rows: 1, paths, params: BRIDGE.params([{ splits: steps - 2 }]), buffers });
    return increments;
  });
}
