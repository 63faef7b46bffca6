/** The backward pass on a device whose sums are cheap to fetch: each date's equations are solved here, in float64. */
import { withBuffers, type Device, type DeviceBuffer } from "../../../kernels/device.js";
import { factorise, solveFactored } from "../../math/cholesky.js";
import type { BackwardPass } from "./coefficients.js";
import { equationsOf, REGRESSING, regressionKernel, RIDGE, type NormalEquations } from "./regression.js";
import { FIT, fitWidth, type Basis } from "./strategy.js";

/** A row of a batch, and where its paths start in the batch's store. */
export interface Stored {
  readonly pass: BackwardPass;
  readonly firstSlot: number;
}

/** By size. */
const matrices: Float64Array[] = [];

/** Adds the least-squares correction to a fit, given the kernel's sums. */
function correct(fit: Float64Array, sums: Float64Array, { at, size, variance, entries, prior }: NormalEquations): void {
  const matrix = (matrices[size] ??= new Float64Array(size * size));
  for (let e = 0; e < matrix.length; e++) matrix[e] = sums[entries[e]] + prior[e];
  for (let i = 0; i < size; i++) matrix[i * size + i] *= 1 + RIDGE;
  factorise(matrix, size);
  const x = sums.subarray(at, at + size);
  solveFactored(matrix, size, x);
  for (let j = 0; j < size; j++) fit[FIT.width + at + j] += x[j] / variance;
}

/** Takes every row one date back in each round trip, whatever its length, until the longest has reached today. */
export async function solveOnHost(
  device: Device,
  rows: readonly Stored[],
  store: DeviceBuffer,
  paths: number,
  basis: Basis,
): Promise<void> {
  const { shape } = rows[0].pass.plan;
  const kernel = regressionKernel(shape, basis);
  const { sumCount, systems } = equationsOf(shape, basis);
  const width = fitWidth(shape, basis);
  let active = rows.filter(({ pass }) => pass.stepBack());
  while (active.length > 0) {
    const fits = new Float64Array(2 * width * active.length);
    active.forEach(({ pass }, i) => fits.set(pass.fits(2), 2 * width * i));
    const params = REGRESSING.params(
      active.map(({ pass, firstSlot }, i) => ({
        firstSlot,
        date: pass.date,
        fitsAt: 2 * i * width,
        nextAt: (2 * i + 1) * width,
        spacing: 1,
      })),
    );
    const sums = await withBuffers((keep) =>
      device.run(kernel, { rows: active.length, paths, params, buffers: { store, fits: keep(device.table(fits)) } }),
    );
    active.forEach(({ pass }, i) => {
      const [fit, own] = [pass.fits(1), sums.subarray(i * sumCount, (i + 1) * sumCount)];
      for (const system of systems) if (pass.hedging || !system.hedge) correct(fit, own, system);
    });
    active = active.filter(({ pass }) => pass.stepBack());
  }
}
