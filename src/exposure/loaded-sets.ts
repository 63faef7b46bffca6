/** Netting sets that share their kernels and their normals, on a device. They are rows of the same dispatches. */
import { withBuffers, type Device, type DeviceBuffer } from "../../kernels/device.js";
import type { Fields } from "../../kernels/record.js";
import { quantileIn } from "../math/statistics.js";
import { batchesWithin } from "../methods/montecarlo/batches.js";
import { exactly, type Estimate } from "../methods/montecarlo/estimate.js";
import { GROUPS } from "../methods/montecarlo/path-source.js";
import { pack, type Plan } from "../methods/montecarlo/plan.js";
import { POINT, recordingKernel } from "../methods/montecarlo/record-paths.js";
import { STORING_WALK, walkParams, withStates } from "../methods/montecarlo/walk.js";
import { Batch, recordedDate, type PlacedSet } from "./batch.js";
import { CellWriter } from "./cells.js";
import type { Fitting, PathShare } from "./decisions.js";
import type { PathGrid } from "./grid.js";
import {
  collateralKernel,
  CONTRIBUTING,
  CONTRIBUTION,
  contributionKernel,
  EXPECTED,
  MARGINING,
  PROFILE,
} from "./kernels.js";
import { loadBatch, type BlockFields, type LoadedBatch } from "./loaded-batch.js";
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
  /**
   * Weighted sums of its EPE, such as the CVA, that are to be allocated to its trades. Each has a weight for each date.
   */
  readonly shared: readonly (readonly number[])[];
}

export interface Netted {
  /** By date. */
  readonly epe: Estimate[];
  readonly ene: Estimate[];
  readonly pfe: Estimate[];
  /** By trade: its value today, its part of each shared sum, and the `drifts` of each of its options, per unit. */
  readonly trades: { value: number; readonly parts: Estimate[]; readonly drifts: Estimate[][] }[];
}

type Block = BlockFields & PathShare & { readonly normals: DeviceBuffer };

/** A set among the others. Its profile starts at the slot `first` of the field `exposure`. */
interface Member extends PlacedSet {
  readonly set: NettingSet;
  readonly first: number;
  readonly profile: readonly Fields<typeof MARGINING>[];
  readonly result: Netted;
}

/** Finite, as every number in a table must be. */
const NO_THRESHOLD = 1e30;

const zeros = (list: readonly unknown[]): Estimate[] => list.map(() => exactly(0));

/** Lays the sets end to end in each field. */
function membersOf(sets: readonly NettingSet[]): Member[] {
  const next = { firstDate: 0, firstNet: 0, first: 0 };
  return sets.map((set) => {
    const { grid, times, calls, positions, shared, minimumTransfer } = set;
    const dates = [...new Set([...times, ...calls].map((time) => grid.dateOf(time)))].sort((a, b) => a - b);
    const placed = { ...next, grid, times: dates.map((date) => grid.times[date]) };
    next.firstDate += grid.plan.times.length;
    next.firstNet += dates.length;
    next.first += times.length;
    const netSlot = (time: number): number => placed.firstNet + dates.indexOf(grid.dateOf(time));
    const profile = times.map((time, k) => ({
      date: recordedDate(placed, time),
      now: netSlot(time),
      called: netSlot(calls[k]),
      threshold: Math.min(set.threshold, NO_THRESHOLD),
      minimumTransfer,
    }));
    const trades = positions.map(() => ({ value: 0, parts: zeros(shared), drifts: [] }));
    return { ...placed, set, profile, result: { epe: zeros(times), ene: zeros(times), pfe: zeros(times), trades } };
  });
}

function* batchesOf(members: readonly Member[]): Generator<Batch> {
  let batch = new Batch(members);
  let trade = 0;
  for (const member of members) {
    for (const { notional, parts } of member.set.positions) {
      if (batch.full) {
        yield batch;
        batch = new Batch(members);
      }
      const cells = member.times.map(() => ({ linear: [], gaussian: [] }));
      batch.set = member;
      batch.trade = trade++;
      for (const part of parts) new CellWriter(batch, cells, part).write();
      batch.add(notional, cells);
    }
  }
  yield batch;
}

export class LoadedSets {
  /** The first set's, whose shape is every set's. */
  readonly plan: Plan;
  /** Each set's results, to which every block of paths adds. */
  readonly results: ReadonlyMap<NettingSet, Netted>;
  /** What each of a block's fields must hold. */
  readonly slots: Readonly<Record<"record" | "store" | "net", number>>;
  private readonly trades: Netted["trades"];
  private readonly tables: Readonly<Record<"plans" | "margining", DeviceBuffer>>;
  private readonly walks: Uint32Array;

  static async of(
    sets: readonly NettingSet[],
    fitting: Fitting,
    keep: (buffer: DeviceBuffer) => DeviceBuffer,
  ): Promise<LoadedSets> {
    const members = membersOf(sets);
    const batches: LoadedBatch[] = [];
    for (const batch of batchesOf(members)) batches.push(await loadBatch(batch, fitting, keep));
    return new LoadedSets(members, batches, fitting.source.device, keep);
  }

  private constructor(
    private readonly members: readonly Member[],
    private readonly batches: readonly LoadedBatch[],
    private readonly device: Device,
    keep: (buffer: DeviceBuffer) => DeviceBuffer,
  ) {
    this.plan = members[0].grid.plan;
    this.results = new Map(members.map(({ set, result }) => [set, result]));
    this.trades = members.flatMap(({ result }) => result.trades);
    for (const { trade, drifts } of batches.flatMap(({ checks }) => checks)) this.trades[trade].drifts.push(drifts);

    const { data, starts } = pack(members.map(({ grid }) => grid.plan.table));
    const margining = MARGINING.table(members.flatMap(({ profile }) => profile));
    this.tables = { plans: keep(device.table(data)), margining: keep(device.table(margining)) };
    const { width } = withStates(POINT, this.plan.shape);
    this.walks = STORING_WALK.params(
      members.map(({ grid, firstDate }, i) => ({ ...walkParams(grid.plan, starts[i]), firstSlot: width * firstDate })),
    );
    const last = members.at(-1)!;
    this.slots = {
      record: width * (last.firstDate + last.grid.plan.times.length),
      store: Math.max(...batches.map(({ slots }) => slots)),
      net: last.firstNet + last.times.length,
    };
  }

  async run(block: Block, quantile?: number): Promise<void> {
    const { device, members, batches } = this;
    const { paths, normals, record } = block;
    await device.run(recordingKernel(this.plan.shape), {
      rows: members.length,
      paths,
      params: this.walks,
      buffers: { ...this.tables, normals, record },
    });
    for (const [i, batch] of batches.entries()) {
      await batch.settle(block, block);
      await batch.net(block, i > 0);
    }
    await withBuffers(async (hold) => {
      const last = members.at(-1)!;
      const exposure = hold(device.field(last.first + last.profile.length, paths));
      await this.addProfiles(block, exposure, quantile);
      if (quantile === undefined) return;
      // The store still holds the last batch.
      for (const batch of batches.toReversed()) {
        if (batch !== batches.at(-1)) await batch.settle(block);
        await this.addParts(batch, block, exposure);
      }
    });
  }

  /** Fills the field `exposure`. */
  private async addProfiles(block: Block, exposure: DeviceBuffer, quantile?: number): Promise<void> {
    const { device, members } = this;
    const { firstGroup, groups, paths, weight, record, net } = block;
    const rows = members.map(({ first, profile }) => ({ first, count: profile.length }));
    const tallies = EXPECTED.width * Math.max(...rows.map(({ count }) => count));
    const sums = await device.run(collateralKernel(this.plan.shape), {
      rows: rows.length,
      paths,
      groups,
      tallies,
      params: PROFILE.params(rows),
      buffers: { ...this.tables, record, net, exposure },
    });
    const exposures = quantile === undefined ? undefined : await device.read(exposure);
    const points = paths / groups;
    members.forEach(({ first, profile, result: { epe, ene, pfe } }, row) => {
      for (let k = 0; k < profile.length; k++) {
        for (let i = 0; i < groups; i++) {
          const at = (row * groups + i) * tallies + k * EXPECTED.width;
          epe[k][firstGroup + i] += weight * sums[at + EXPECTED.offsets.positive];
          ene[k][firstGroup + i] += weight * sums[at + EXPECTED.offsets.negative];
          if (!exposures) continue;
          const from = (first + k) * paths + i * points;
          pfe[k][firstGroup + i] +=
            weight * points * Math.max(0, quantileIn(exposures.subarray(from, from + points), quantile!));
        }
      }
    });
  }

  /** Each trade's value today, and its part of its set's shared sums. */
  private async addParts(batch: LoadedBatch, block: Block, exposure: DeviceBuffer): Promise<void> {
    const { firstGroup, groups, paths, weight, record, store } = block;
    const rows = this.members.flatMap(({ set: { shared }, first, profile }) =>
      profile.flatMap(({ date, now }, k) =>
        batch
          .cellsOn(now)
          .map(({ trade, cell, termCount }) => ({ trade, cell, termCount, slot: first + k, date, k, shared })),
      ),
    );
    for (const slice of batchesWithin(rows, ({ termCount }) => termCount, this.device.stepBudget / paths)) {
      const sums = await this.device.run(contributionKernel(this.plan.shape), {
        rows: slice.length,
        paths,
        groups,
        params: CONTRIBUTING.params(slice),
        buffers: { ...batch.terms, record, store, exposure },
      });
      slice.forEach(({ trade, k, shared }, row) => {
        const own = this.trades[trade];
        for (let i = 0; i < groups; i++) {
          const at = (row * groups + i) * CONTRIBUTION.width;
          if (k === 0) own.value += (weight * sums[at + CONTRIBUTION.offsets.value]) / GROUPS;
          const exposed = weight * sums[at + CONTRIBUTION.offsets.exposed];
          shared.forEach((weights, j) => (own.parts[j][firstGroup + i] += weights[k] * exposed));
        }
      });
    }
  }
}
