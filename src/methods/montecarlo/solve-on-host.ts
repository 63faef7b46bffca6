/** The backward pass on a device whose sums are cheap to fetch: each date's equations are solved here, in float64. */
import { withBuffers, type Device, type DeviceBuffer } from "../../../kernels/device.js";
import { factorise, solveFactored } from "../../math/cholesky.js";
import type { BackwardPass } from "./coefficients.js";
import { REGRESSING, regressionKernel, RIDGE, type Equations, type NormalEquations } from "./regression.js";
import { FIT, fitWidth, type Basis } from "./strategy.js";

/** A row of a batch, and where its paths start in the batch's store. */
export interface Stored {
  readonly pass: BackwardPass;
  readonly firstSlot: number;
}

/** Scratch arrays, by the size of the system. A view or a new array for each would cost more than solving it. */
const workspaces: { matrix: Float64Array; x: Float64Array }[] = [];

/** Adds the least-squares correction to the fit in hand, given the kernel's sums from `from` on. */
function correct(pass: BackwardPass, sums: Float64Array, from: number, system: NormalEquations): void {
  const { at, size, variance, entries, prior } = system;
  const { matrix, x } = (workspaces[size] ??= { matrix: new Float64Array(size * size), x: new Float64Array(size) });
  for (let i = 0; i < size; i++) {
    for (let e = i * size; e <= i * size + i; e++) matrix[e] = sums[from + entries[e]] + prior[e];
    matrix[i * size + i] *= 1 + RIDGE;
    x[i] = sums[from + at + i];
  }
  factorise(matrix, size);
  solveFactored(matrix, size, x);
  const first = pass.fitAt + FIT.width + at;
  for (let j = 0; j < size; j++) pass.strategy[first + j] += x[j] / variance;
}

/** Takes every row one date back in each round trip, whatever its length, until the longest has reached today. */
export async function solveOnHost(
  device: Device,
  rows: readonly Stored[],
  store: DeviceBuffer,
  paths: number,
  basis: Basis,
  { sumCount, systems }: Equations,
): Promise<void> {
  const { shape } = rows[0].pass.plan;
  const kernel = regressionKernel(shape, basis);
  const width = fitWidth(shape, basis);
  // Each row's fit in hand, and the next date's.
  const fits = new Float64Array(2 * width * rows.length);
  let active = rows.filter(({ pass }) => pass.stepBack());
  while (active.length > 0) {
    const params = REGRESSING.params(
      active.map(({ pass: { strategy, fitAt, date }, firstSlot }, i) => {
        const fitsAt = 2 * i * width;
        for (let j = 0; j < 2 * width; j++) fits[fitsAt + j] = strategy[fitAt + j];
        return { firstSlot, date, fitsAt, nextAt: fitsAt + width, spacing: 1 };
      }),
    );
    const sums = await withBuffers((keep) =>
      device.run(kernel, { rows: active.length, paths, params, buffers: { store, fits: keep(device.table(fits)) } }),
    );
    active.forEach(({ pass }, i) => {
      for (const system of systems) if (pass.hedging || !system.hedge) correct(pass, sums, i * sumCount, system);
    });
    active = active.filter(({ pass }) => pass.stepBack());
  }
}
