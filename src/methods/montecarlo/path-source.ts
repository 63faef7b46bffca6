import { PATH_QUANTUM, type Device, type DeviceBuffer } from "../../../kernels/device.js";
import { drawNormals, type Draw, type PathBlock, type Sampler } from "../../../kernels/random/normals.js";

/** Paths come in this many independent groups, whose spread gives the standard error. */
export const GROUPS = 16;

export interface Sampling {
  readonly paths: number;
  readonly seed: number;
  readonly sampler: Sampler;
}

/** Independent families of paths under one seed. */
export const STREAMS = { pricing: 0, fitting: 1, outer: 2, inner: 3, fresh: 4 } as const;

/** The paths in each group, when they are dealt out in turn. */
export const groupSize = (paths: number, group: number): number => Math.ceil((paths - group) / GROUPS);

/** For work that needs less precision than a price: a `share` of its paths, but the `fewest` where it has that many. */
export const fewerPaths = (paths: number, { share, fewest }: Record<"share" | "fewest", number>): number =>
  Math.min(paths, Math.max(fewest, Math.ceil(share * paths)));

const MAX_POINTS = 1 << 16;
/** The floats of normals that are kept for later batches. */
const CACHE_FLOATS = 1 << 25;

/** Draws normals on a device, and keeps the latest: every trade and every bump walks the same ones. */
export class PathSource {
  private readonly cache = new Map<string, { field: DeviceBuffer; floats: number }>();
  private floats = 0;

  private readonly room: number;

  constructor(readonly device: Device) {
    // A GPU that is short of memory keeps fewer.
    this.room = device.queue ? Math.min(CACHE_FLOATS, device.capacity) : CACHE_FLOATS;
  }

  /**
   * A draw's normals, valid until the next call. If they will not be `reused`, drawing them empties the cache first.
   */
  async normals(draw: Draw, reused = true): Promise<DeviceBuffer> {
    const key = JSON.stringify(draw, Object.keys({ ...draw, ...draw.ordering }).sort());
    let entry = this.cache.get(key);
    this.cache.delete(key);
    if (!entry) {
      const floats = draw.steps * draw.groups * draw.points;
      this.shrink(reused ? this.room - floats : 0);
      entry = { field: await drawNormals(this.device, draw), floats };
      this.floats += floats;
    }
    this.cache.set(key, entry);
    return entry.field;
  }

  /** Whether so many normals could stay for the next batch. */
  holds(steps: number, paths: number): boolean {
    return steps * paths <= this.room;
  }

  /** Blocks that cover `points` of each group, and a few more in the last. Their sizes do not depend on the groups. */
  *blocks(steps: number, points: number, firstGroup: number, groups: number): Generator<PathBlock> {
    const most = Math.min(MAX_POINTS, Math.min(this.device.capacity, CACHE_FLOATS) / (GROUPS * steps));
    for (let firstPoint = 0; firstPoint < points;) {
      const size = Math.max(PATH_QUANTUM, 2 ** Math.floor(Math.log2(Math.min(most, points - firstPoint))));
      yield { firstGroup, groups, firstPoint, points: size };
      firstPoint += size;
    }
  }

  close(): void {
    this.shrink(0);
    this.device.close();
  }

  private shrink(limit: number): void {
    for (const [key, { field, floats }] of this.cache) {
      if (this.floats <= limit) return;
      field.dispose();
      this.cache.delete(key);
      this.floats -= floats;
    }
  }
}
