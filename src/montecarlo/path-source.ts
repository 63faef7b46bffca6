import { PATH_QUANTUM, type Device, type DeviceBuffer } from "../../kernels/device.js";
import { drawNormals, type Draw, type PathBlock, type Sampler } from "../../kernels/random/normals.js";
import type { Plan } from "./plan.js";

/** Paths come in this many independent groups, whose spread gives the standard error. */
export const GROUPS = 16;

export interface Sampling {
  readonly paths: number;
  readonly seed: number;
  readonly sampler: Sampler;
}

/** Independent families of paths under one seed. */
export const STREAMS = { pricing: 0, fitting: 1, outer: 2, inner: 3, fresh: 4 } as const;

/** Rounds a number of steps up to one of few sizes, so that many trades share their normals. */
export function sharedSteps(steps: number): number {
  if (steps <= 4) return Math.max(1, steps);
  const power = 2 ** Math.floor(Math.log2(steps - 2));
  return 1 + (steps - 1 <= 1.5 * power ? 1.5 * power : 2 * power);
}

/** The indices of the plans that can share a dispatch. */
export function batchesOf(plans: readonly Plan[], pathsOf?: (plan: Plan) => number): number[][] {
  const batches = new Map<string, number[]>();
  plans.forEach((plan, i) => {
    const key = `${plan.shape.key}, ${sharedSteps(plan.steps)}, ${pathsOf?.(plan)}`;
    const batch = batches.get(key);
    if (batch) batch.push(i);
    else batches.set(key, [i]);
  });
  return [...batches.values()];
}

export function* slices<T>(items: readonly T[], size: number): Generator<T[]> {
  const length = Math.max(1, Math.min(Math.floor(size), MAX_ROWS));
  for (let start = 0; start < items.length; start += length) yield items.slice(start, start + length);
}

/** The paths in each group, when they are dealt out in turn. */
export const groupSize = (paths: number, group: number): number => Math.ceil((paths - group) / GROUPS);

const MAX_ROWS = 1 << 15;
const MAX_POINTS = 1 << 16;
/** The floats of normals that are kept for later batches. */
const CACHE_FLOATS = 1 << 25;

/** Draws normals on a device, and keeps the latest: every trade and every bump walks the same ones. */
export class PathSource {
  private readonly cache = new Map<string, { field: DeviceBuffer; floats: number }>();
  private floats = 0;

  constructor(readonly device: Device) {}

  /** Valid until the next call. */
  async normals(draw: Draw, reused = true): Promise<DeviceBuffer> {
    const key = JSON.stringify(draw, Object.keys(draw).sort());
    let entry = this.cache.get(key);
    this.cache.delete(key);
    if (!entry) {
      const floats = draw.steps * draw.groups * draw.points;
      this.shrink(reused ? CACHE_FLOATS - floats : 0);
      entry = { field: await drawNormals(this.device, draw), floats };
      this.floats += floats;
    }
    this.cache.set(key, entry);
    return entry.field;
  }

  /** Whether so many normals could stay for the next batch. */
  holds(steps: number, paths: number): boolean {
    return steps * paths <= CACHE_FLOATS;
  }

  /** Blocks that cover `points` of each group, and a few more in the last. Their sizes do not depend on the groups. */
  *blocks(steps: number, points: number, firstGroup: number, groups: number): Generator<PathBlock> {
    const most = Math.min(MAX_POINTS, this.device.capacity / (GROUPS * steps));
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
