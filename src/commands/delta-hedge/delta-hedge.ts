import { yieldToEventLoop } from "../../../kernels/event-loop.js";
import type { BackendName } from "../../engine/job.js";
import { onDevice } from "../../engine/on-device.js";
import { settingsOf } from "../../engine/options.js";
import type { Platform } from "../../engine/platform.js";
import type { Timed } from "../../engine/timing.js";
import { tenorYears } from "../../market/dates/tenor.js";
import { bachelierPrice } from "../../market/vols/option-formulas.js";
import { rounded } from "../../math/rounding.js";
import { deviationOf, fittedOrder, meanOf, quantileOf } from "../../math/statistics.js";
import { checked, expectOption } from "../../options/declare.js";
import { hedgeProfits } from "../../research/delta-hedge.js";
import type { DeltaHedgeOptions } from "./options.js";
import { DELTA_HEDGE_OPTIONS } from "./options.js";
import { sumOf } from "../../math/sums.js";

/** Profits are the seller's, in basis points of the annuity. */
interface DeltaHedgeRun {
  readonly rehedges: number;
  readonly hedgeVolBp: number;
  readonly meanBp: number;
  readonly standardErrorBp: number;
  readonly deviationBp: number;
  /** The 1% and 99% quantiles. */
  readonly lowBp: number;
  readonly highBp: number;
  /** The share of paths around each of the result's `binsBp`. */
  readonly shares: readonly number[];
}

export interface DeltaHedgeResult extends Timed {
  readonly backend: BackendName;
  readonly paths: number;
  readonly seed: number;
  readonly volBp: number;
  readonly premiumBp: number;
  readonly binsBp: readonly number[];
  readonly runs: readonly DeltaHedgeRun[];
  /** The power of the rehedges by which the deviation falls, at the hedging volatility nearest the true one. */
  readonly order?: number;
  readonly warnings?: readonly string[];
}

const BINS = 81;

/** The distribution of a delta hedge's profit, by rehedging frequency and by hedging volatility. */
export async function deltaHedge(given: DeltaHedgeOptions, platform: Platform): Promise<DeltaHedgeResult> {
  const options = checked(DELTA_HEDGE_OPTIONS, given);
  const { offset, vol, hedgeVols = [0.7 * vol, vol, 1.3 * vol], rehedges } = options;
  const expiry = tenorYears(options.expiry);
  const runCount = rehedges.length * hedgeVols.length;
  expectOption(
    "rehedges and --hedge-vol-bp, their combinations",
    runCount,
    runCount >= 1 && runCount <= 100,
    "a whole number from 1 to 100",
  );
  const { paths, seed } = settingsOf(options);

  const steps = paths * sumOf(rehedges) * hedgeVols.length;
  const run = await onDevice(options, steps, platform, async (source) => {
    const samples: { rehedges: number; hedgeVol: number; sorted: number[] }[] = [];
    for (const count of rehedges) {
      const byVol = await hedgeProfits(source, { expiry, offset, vol }, count, hedgeVols, { paths, seed });
      for (const [i, profits] of byVol.entries()) {
        await yieldToEventLoop(options.signal);
        const sorted = Array.from(new Float64Array(profits).sort(), (profit) => 1e4 * profit);
        samples.push({ rehedges: count, hedgeVol: hedgeVols[i], sorted });
      }
    }
    return samples;
  });
  const { result: samples, backend, warnings } = run;

  const bp = (rate: number): number => rounded(1e4 * rate);
  const width = Math.max(1e-9, ...samples.map(({ sorted }) => (8 * deviationOf(sorted)) / (BINS - 1)));
  const runs = samples.map(({ rehedges, hedgeVol, sorted }): DeltaHedgeRun => {
    const shares = new Array<number>(BINS).fill(0);
    for (const profit of sorted)
      shares[Math.min(BINS - 1, Math.max(0, Math.round(profit / width) + (BINS - 1) / 2))] += 1 / paths;
    const deviationBp = deviationOf(sorted);
    const lowBp = quantileOf(sorted, 0.01);
    const highBp = quantileOf(sorted, 0.99);
    return {
      rehedges,
      hedgeVolBp: bp(hedgeVol),
      meanBp: meanOf(sorted),
      standardErrorBp: deviationBp / Math.sqrt(paths),
      deviationBp,
      lowBp,
      highBp,
      shares,
    };
  });
  const nearest = bp(hedgeVols.toSorted((a, b) => Math.abs(a - vol) - Math.abs(b - vol))[0]);
  const order = fittedOrder(
    runs.filter((run) => run.hedgeVolBp === nearest).map((run) => [run.rehedges, run.deviationBp]),
  );
  return {
    backend,
    paths,
    seed,
    volBp: bp(vol),
    premiumBp: 1e4 * bachelierPrice(0, offset, vol, expiry, true),
    binsBp: Array.from({ length: BINS }, (_, i) => (i - (BINS - 1) / 2) * width),
    runs,
    ...(Number.isFinite(order) && { order }),
    ...(warnings.length > 0 && { warnings }),
  };
}
