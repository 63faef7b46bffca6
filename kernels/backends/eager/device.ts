import { byKernel, PATH_QUANTUM, type Device } from "../../device.js";
import { yieldToEventLoop } from "../../event-loop.js";
import { Tracer } from "../../trace.js";
import { openWasm } from "../wasm/device.js";
import { Execution } from "./execution.js";
import { EagerField, EagerTable, Held, type TensorLibrary } from "./tensors.js";

/** Runs kernels op by op on a tensor library. Such libraries lack 32-bit integer ops, so wasm draws the normals. */
export function openEager<T>(library: TensorLibrary<T>, capacity = 1 << 22): Device {
  const traced = byKernel((kernel) => Tracer.run(kernel));
  const lender = openWasm();
  return {
    capacity,
    stepBudget: 1 << 24,
    table: (data) => new EagerTable(data.slice(), library),
    field: (slots, paths) => new EagerField(slots, paths),
    async run(kernel, dispatch) {
      await yieldToEventLoop();
      const { rows, paths, groups = 1, tallies = 0 } = dispatch;
      const program = traced(kernel);
      const count = program.sums.length + tallies;
      const [partsPerRow, partsPerGroup] = [paths / PATH_QUANTUM, paths / groups / PATH_QUANTUM];
      return new Execution(library, program, dispatch).run(async (terms) => {
        const sums = new Float64Array(rows * groups * count);
        const all = await Promise.all(terms.map(({ term }) => library.sum(term.tensor, rows, paths, PATH_QUANTUM)));
        all.forEach((parts, j) => {
          for (const [row, place] of terms[j].places) {
            for (let i = row * partsPerRow; i < (row + 1) * partsPerRow; i++)
              sums[Math.floor(i / partsPerGroup) * count + place] += parts[i];
          }
        });
        return sums;
      });
    },
    async read(field) {
      const { slots, paths, cells } = field as EagerField<T>;
      const values = new Float64Array(slots * paths);
      for (const [slot, { held, row }] of cells) {
        const line = library.stack([{ tensor: held.tensor, row }], paths);
        values.set(await library.sum(line, 1, paths, 1).finally(() => library.free(line)), slot * paths);
      }
      return values;
    },
    async borrow(paths, make) {
      const made = await make(lender);
      const values = Float32Array.from(await lender.read(made));
      made.dispose();
      const field = new EagerField<T>(values.length / paths, paths);
      for (let slot = 0; slot < field.slots; slot++) {
        const line = new Held(library.upload(values.slice(slot * paths, (slot + 1) * paths), 1, paths), library);
        field.set(slot, line, 0);
        line.release();
      }
      return field;
    },
    close: () => library.close(),
  };
}
