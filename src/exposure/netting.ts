/** Simulates a book a block of paths at a time, and nets each set on the device. Only net exposures come back. */
import { withBuffers, type Device, type DeviceBuffer } from "../../kernels/device.js";
import { groupsOf } from "../math/groups.js";
import { quantileIn } from "../math/statistics.js";
import { sharedSteps, slices } from "../methods/montecarlo/batches.js";
import { exactly, type Estimate } from "../methods/montecarlo/estimate.js";
import { GROUPS, STREAMS } from "../methods/montecarlo/path-source.js";
import { POINT, recordingKernel } from "../methods/montecarlo/record-paths.js";
import { WALK, walkParams, withStates } from "../methods/montecarlo/walk.js";
import { Batch } from "./batch.js";
import { CellWriter } from "./cells.js";
import type { Fitting } from "./decisions.js";
import type { PathGrid } from "./grid.js";
import {
  BY_COUNT,
  collateralKernel,
  CONTRIBUTING,
  CONTRIBUTION,
  contributionKernel,
  EXPECTED,
  MARGINING,
} from "./kernels.js";
import { loadBatch, type LoadedBatch } from "./loaded-batch.js";
import type { Position } from "./position.js";

export interface NettingSet {
  readonly positions: readonly Position[];
  readonly grid: PathGrid;
  /** Its profile's times from 0, and the last margin call before each. */
  readonly times: readonly number[];
  readonly calls: readonly number[];
  /** Infinite where there is no collateral. */
  readonly threshold: number;
  readonly minimumTransfer: number;
  /** Sums of its profile's EPE, by their weights, that are to be shared among its trades. */
  readonly shared: readonly (readonly number[])[];
}

export interface Netted {
  /** By date. */
  readonly epe: Estimate[];
  readonly ene: Estimate[];
  readonly pfe: Estimate[];
  /** Each one's value today, its part of each shared sum, and the `drifts` of each of its options, per unit. */
  readonly trades: { value: number; readonly parts: Estimate[]; readonly drifts: Estimate[][] }[];
}

/** The paths of a block, each of which gives its own quantile: so many, or no fewer than the least. */
const BLOCK = { usual: 1024, least: 256 };
/** Finite, as every number in a table must be. */
const NO_THRESHOLD = 1e30;

/** The paths in a block, and the blocks in a group. */
export function blocksFor(paths: number): { points: number; blocks: number } {
  const points = Math.min(BLOCK.usual, Math.max(BLOCK.least, 2 ** Math.ceil(Math.log2(paths / GROUPS))));
  return { points, blocks: Math.ceil(paths / (GROUPS * points)) };
}

function* batchesOf(positions: readonly Position[], grid: PathGrid, times: readonly number[]): Generator<Batch> {
  let batch = new Batch(grid, times);
  for (const [trade, { notional, parts }] of positions.entries()) {
    if (batch.full) {
      yield batch;
      batch = new Batch(grid, times);
    }
    const cells = times.map(() => ({ linear: [], gaussian: [] }));
    batch.trade = trade;
    for (const part of parts) new CellWriter(batch, cells, part).write();
    batch.add(notional, cells);
  }
  yield batch;
}

/** The fields that every set uses in turn. */
interface Block {
  readonly group: number;
  readonly paths: number;
  /** One over the paths of a group. */
  readonly weight: number;
  readonly record: DeviceBuffer;
  readonly store: DeviceBuffer;
  readonly net: DeviceBuffer;
}

class LoadedSet {
  readonly result: Netted;
  /** The grid's dates on which it is valued, and the place of each of the profile's among them. */
  readonly dates: readonly number[];
  private readonly places: readonly number[];
  readonly batches: LoadedBatch[] = [];
  private readonly margining: DeviceBuffer;
  private readonly plans: DeviceBuffer;
  readonly grid: PathGrid;

  constructor(
    private readonly set: NettingSet,
    private readonly device: Device,
    private readonly keep: (buffer: DeviceBuffer) => DeviceBuffer,
  ) {
    const { grid, times, calls, positions, shared, minimumTransfer } = set;
    this.grid = grid;
    this.plans = keep(device.table(grid.plan.table));
    this.dates = [...new Set([...times, ...calls].map((time) => grid.dateOf(time)))].sort((a, b) => a - b);
    const placeOf = (time: number): number => this.dates.indexOf(grid.dateOf(time));
    this.places = times.map(placeOf);
    const threshold = Math.min(set.threshold, NO_THRESHOLD);
    const records = times.map((time, k) => ({
      date: grid.dateOf(time),
      now: this.places[k],
      called: placeOf(calls[k]),
      threshold,
      minimumTransfer,
    }));
    this.margining = keep(device.table(MARGINING.table(records)));
    const zeros = (list: readonly unknown[]): Estimate[] => list.map(() => exactly(0));
    const trades = positions.map(() => ({ value: 0, parts: zeros(shared), drifts: [] }));
    this.result = { epe: zeros(times), ene: zeros(times), pfe: zeros(times), trades };
  }

  async load(fitting: Fitting): Promise<void> {
    const times = this.dates.map((date) => this.grid.times[date]);
    for (const batch of batchesOf(this.set.positions, this.grid, times)) {
      const loaded = await loadBatch(batch, fitting, this.keep);
      for (const { trade, drifts } of loaded.checks) this.result.trades[trade].drifts.push(drifts);
      this.batches.push(loaded);
    }
  }

  async run(block: Block, normals: DeviceBuffer, quantile: number): Promise<void> {
    const { device, batches, result } = this;
    const { group, paths, weight, record, net } = block;
    const count = this.places.length;
    const { plan } = this.grid;
    const params = WALK.params([walkParams(plan, 0)]);
    await device.run(recordingKernel(plan.shape), {
      rows: 1,
      paths,
      params,
      buffers: { plans: this.plans, normals, record },
    });
    for (const [i, batch] of batches.entries()) {
      await batch.settle(block, block);
      await batch.net(block, i > 0);
    }
    await withBuffers(async (hold) => {
      const exposure = hold(device.field(count, paths));
      const sums = await device.run(collateralKernel(this.grid.plan.shape), {
        rows: 1,
        paths,
        tallies: EXPECTED.width * count,
        params: BY_COUNT.params([{ count }]),
        buffers: { margining: this.margining, record, net, exposure },
      });
      const exposures = await device.read(exposure);
      for (let k = 0; k < count; k++) {
        const { positive, negative } = EXPECTED.read((offset) => weight * sums[k * EXPECTED.width + offset]);
        result.epe[k][group] += positive;
        result.ene[k][group] += negative;
        result.pfe[k][group] +=
          weight * paths * Math.max(0, quantileIn(exposures.subarray(k * paths, (k + 1) * paths), quantile));
      }
      // The store still holds the last batch.
      for (const batch of batches.toReversed()) {
        if (batch !== batches.at(-1)) await batch.settle(block);
        await this.share(batch, block, exposure);
      }
    });
  }

  private async share(
    batch: LoadedBatch,
    { group, paths, weight, record, store }: Block,
    exposure: DeviceBuffer,
  ): Promise<void> {
    const rows = this.places.flatMap((place, slot) =>
      batch.cellsOn(place).map(({ trade, cell }) => ({ trade, cell, slot, date: this.dates[place] })),
    );
    for (const slice of slices(rows, this.device.stepBudget / (paths * batch.longestCell))) {
      const sums = await this.device.run(contributionKernel(this.grid.plan.shape), {
        rows: slice.length,
        paths,
        params: CONTRIBUTING.params(slice),
        buffers: { ...batch.terms, record, store, exposure },
      });
      slice.forEach(({ trade, slot }, row) => {
        const own = this.result.trades[trade];
        const at = row * CONTRIBUTION.width;
        if (slot === 0) own.value += (weight * sums[at + CONTRIBUTION.offsets.value]) / GROUPS;
        const exposed = weight * sums[at + CONTRIBUTION.offsets.exposed];
        this.set.shared.forEach((weights, i) => (own.parts[i][group] += weights[slot] * exposed));
      });
    }
  }
}

/** PFE is the `quantile`, taken in each block of paths and then averaged. */
export function netSets(sets: readonly NettingSet[], fitting: Fitting, quantile: number): Promise<Netted[]> {
  const { source, pricing } = fitting;
  const { device } = source;
  const { seed, sampler } = pricing;
  const { points: paths, blocks } = blocksFor(pricing.paths);
  return withBuffers(async (keep) => {
    const loaded = sets.map((set) => new LoadedSet(set, device, keep));
    for (const set of loaded) await set.load(fitting);
    const fieldOf = (sizes: readonly number[]): DeviceBuffer =>
      keep(
        device.field(
          sizes.reduce((a, b) => Math.max(a, b)),
          paths,
        ),
      );
    const record = fieldOf(sets.map(({ grid: { plan } }) => withStates(POINT, plan.shape).width * plan.times.length));
    const store = fieldOf(loaded.flatMap(({ batches }) => batches.map(({ slots }) => slots)));
    const net = fieldOf(loaded.map(({ dates }) => dates.length));
    const bySteps = groupsOf(loaded, ({ grid }) => sharedSteps(grid.plan.steps));
    const draw = { sampler, seed, stream: STREAMS.pricing, groups: 1, points: paths };

    for (let group = 0; group < GROUPS; group++) {
      for (let block = 0; block < blocks; block++) {
        for (const [steps, alike] of bySteps) {
          const normals = await source.normals({ ...draw, steps, firstGroup: group, firstPoint: block * paths }, false);
          for (const set of alike)
            await set.run({ group, paths, weight: 1 / (blocks * paths), record, store, net }, normals, quantile);
        }
      }
    }
    return loaded.map(({ result }) => result);
  });
}
