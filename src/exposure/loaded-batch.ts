/** A batch on a device, with its options' strategies fitted. */
import type { DeviceBuffer } from "../../kernels/device.js";
import { sumOf } from "../math/sums.js";
import { slices } from "../methods/montecarlo/batches.js";
import { pack } from "../methods/montecarlo/plan.js";
import { ALLOWANCE_DATE, allowanceKernel, ALLOWING } from "./allowance-kernel.js";
import { recordedDate, type Batch } from "./batch.js";
import { addDrifts, decisionsOf, type Deciding, type DriftCheck, type Fitting, type PathShare } from "./decisions.js";
import { BY_INDEX, CELL_HEADER, FIXING, fixingKernel, NETTING, nettingKernel } from "./kernels.js";

/** The fields that all sets use in turn. */
export interface BlockFields {
  readonly paths: number;
  readonly record: DeviceBuffer;
  readonly store: DeviceBuffer;
  readonly net: DeviceBuffer;
}

export interface LoadedBatch {
  readonly slots: number;
  readonly terms: Readonly<Record<"cells" | "linear" | "gaussian", DeviceBuffer>>;
  /** The cells that add to a slot of the field `net`. */
  cellsOn(slot: number): { trade: number; cell: number; termCount: number }[];
  readonly checks: readonly DriftCheck[];
  /** Fills the store with what the paths fix and decide. With a `share`, the paths also count in the checks. */
  settle(fields: BlockFields, share?: PathShare): Promise<void>;
  /** Sets each date's net value to the sum of its cells, or `adds` that to it. */
  net(fields: BlockFields, adds: boolean): Promise<void>;
}

function allowing({ allowances, grid }: Batch, upload: (numbers: ArrayLike<number>) => DeviceBuffer): Deciding {
  const all = allowances.flatMap(({ dates }) => dates);
  const values = all.flatMap((date) => (date.values ? [date.values] : []));
  const records = all.map((date) => ({ ...date, table: date.values ? values.indexOf(date.values) : 0 }));
  const rows = allowances.map(({ dates, firstSlot }) => ({
    firstDate: all.indexOf(dates[0]),
    firstSlot,
    count: dates.length,
  }));
  return {
    kernel: allowanceKernel(grid.plan.shape),
    rows: rows.length,
    params: ALLOWING.params(rows),
    tables: {
      dates: upload(ALLOWANCE_DATE.table(records)),
      boundaries: upload(pack(all.map(({ boundaries }) => boundaries)).data),
      values: upload(pack(values).data),
    },
  };
}

export async function loadBatch(
  batch: Batch,
  fitting: Fitting,
  keep: (buffer: DeviceBuffer) => DeviceBuffer,
): Promise<LoadedBatch> {
  const { device } = fitting.source;
  const { grid, slots } = batch;
  const { shape } = grid.plan;
  // A device has no empty tables.
  const upload = (numbers: ArrayLike<number>): DeviceBuffer =>
    keep(device.table(numbers.length > 0 ? new Float64Array(numbers) : new Float64Array(1)));

  const fixings = upload(batch.fixings);
  const fixed = Array.from({ length: batch.fixings.length / (FIXING.width + 2 * shape.terms) }, (_, index) => ({
    index,
  }));
  const deciding = await decisionsOf(batch.options, grid.model.gaussian !== undefined, fitting, upload);
  if (batch.allowances.length > 0) deciding.push(allowing(batch, upload));

  const terms = {
    cells: upload(CELL_HEADER.table(batch.cells.flat())),
    linear: upload(batch.linear),
    gaussian: upload(batch.gaussian),
  };
  const trades = batch.cells.map((cells) => Uint32Array.from(cells, ({ trade }) => trade));
  const lengths = batch.cells.map((cells) =>
    Uint32Array.from(cells, ({ linearCount, gaussianCount }) => linearCount + gaussianCount),
  );
  const longestDate = lengths.reduce((most, own) => Math.max(most, sumOf([...own])), 1);
  let firstCell = 0;
  const recorded = batch.sets.flatMap((set) => set.times.map((time) => recordedDate(set, time)));
  const dates = recorded.map((date, slot) => {
    const cellCount = trades[slot].length;
    firstCell += cellCount;
    return { slot, date, firstCell: firstCell - cellCount, cellCount };
  });

  return {
    slots,
    terms,
    cellsOn: (slot) =>
      Array.from(trades[slot], (trade, i) => ({ trade, cell: dates[slot].firstCell + i, termCount: lengths[slot][i] })),
    checks: deciding.flatMap(({ checks = [] }) => checks),
    async settle({ paths, record, store }, share) {
      const params = BY_INDEX.params(fixed);
      await device.run(fixingKernel(shape), { rows: fixed.length, paths, params, buffers: { fixings, record, store } });
      for (const { kernel, tables, checks, ...rows } of deciding) {
        const sums = await device.run(kernel, {
          ...rows,
          paths,
          groups: share?.groups,
          buffers: { ...tables, record, store },
        });
        if (share && checks) addDrifts(checks, sums, share);
      }
    },
    async net({ paths, record, store, net }, adds) {
      for (const slice of slices(dates, device.stepBudget / (paths * longestDate))) {
        const params = NETTING.params(slice);
        await device.run(nettingKernel(shape, adds), {
          rows: slice.length,
          paths,
          params,
          buffers: { ...terms, record, store, net },
        });
      }
    },
  };
}
