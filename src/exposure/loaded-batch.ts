/** A batch on a device, with its options' strategies fitted. */
import type { DeviceBuffer } from "../../kernels/device.js";
import { sumOf } from "../math/sums.js";
import { slices } from "../methods/montecarlo/batches.js";
import { pack } from "../methods/montecarlo/plan.js";
import { ALLOWANCE_DATE, allowanceKernel, ALLOWING } from "./allowance-kernel.js";
import type { Batch } from "./batch.js";
import { addDrifts, decisionsOf, type Deciding, type DriftCheck, type Fitting, type PathShare } from "./decisions.js";
import { BY_INDEX, CELL, FIXING, fixingKernel, NETTING, nettingKernel } from "./kernels.js";

interface Fields {
  readonly paths: number;
  readonly record: DeviceBuffer;
  readonly store: DeviceBuffer;
  readonly net: DeviceBuffer;
}

export interface LoadedBatch {
  readonly slots: number;
  /** The most terms in a cell. */
  readonly longestCell: number;
  readonly terms: Readonly<Record<"cells" | "linear" | "gaussian", DeviceBuffer>>;
  /** By the place of a date among the set's. */
  cellsOn(place: number): { trade: number; cell: number }[];
  readonly checks: readonly DriftCheck[];
  /** Fills the store with what the paths fix and decide. With a `share`, the paths also count in the checks. */
  settle(fields: Fields, share?: PathShare): Promise<void>;
  /** Sets each date's net value to the sum of its cells, or `adds` that to it. */
  net(fields: Fields, adds: boolean): Promise<void>;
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
  const deciding = await decisionsOf(batch.options, grid, fitting, upload);
  if (batch.allowances.length > 0) deciding.push(allowing(batch, upload));

  const terms = {
    cells: upload(CELL.table(batch.cells.flat())),
    linear: upload(batch.linear),
    gaussian: upload(batch.gaussian),
  };
  const trades = batch.cells.map((cells) => Uint32Array.from(cells, ({ trade }) => trade));
  const lengths = batch.cells.map((cells) =>
    cells.map(({ linearCount, gaussianCount }) => linearCount + gaussianCount),
  );
  const longestDate = Math.max(1, ...lengths.map(sumOf));
  let firstCell = 0;
  const dates = batch.times.map((time, slot) => {
    const cellCount = trades[slot].length;
    firstCell += cellCount;
    return { slot, date: grid.dateOf(time), firstCell: firstCell - cellCount, cellCount };
  });

  return {
    slots,
    longestCell: lengths.flat().reduce((a, b) => Math.max(a, b), 1),
    terms,
    cellsOn: (place) => Array.from(trades[place], (trade, i) => ({ trade, cell: dates[place].firstCell + i })),
    checks: deciding.flatMap(({ checks = [] }) => checks),
    async settle({ paths, record, store }, share) {
      const params = BY_INDEX.params(fixed);
      await device.run(fixingKernel(shape), { rows: fixed.length, paths, params, buffers: { fixings, record, store } });
      for (const { kernel, tables, checks, ...rows } of deciding) {
        const sums = await device.run(kernel, { ...rows, paths, buffers: { ...tables, record, store } });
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
