import type { BackendName } from "../../engine/job.js";
import { onDevice } from "../../engine/on-device.js";
import type { Platform } from "../../engine/platform.js";
import type { Timed } from "../../engine/timing.js";
import { InputError } from "../../errors.js";
import { tenorYears } from "../../market/dates/tenor.js";
import { deviationOf, quantileOf } from "../../math/statistics.js";
import { checked } from "../../options/declare.js";
import { breakevenSmile, windowsOf } from "../../research/breakeven.js";
import { discountHistory } from "../../research/forward-history.js";
import type { BreakevenOptions } from "./options.js";
import { BREAKEVEN_OPTIONS } from "./options.js";

export interface BreakevenVol {
  readonly expiry: string;
  readonly tenor: string;
  readonly offsetBp: number;
  /** The volatility at which the hedge breaks even on average over the windows. */
  readonly normalVolBp: number;
  /** The standard deviation of the windows' own breakevens, and their 10% and 90% quantiles. */
  readonly spreadBp: number;
  readonly lowBp: number;
  readonly highBp: number;
  /** The latest window's own breakeven: the paper's estimate. */
  readonly latestBp: number;
  readonly windows: number;
  /** How many windows fit in the history without overlapping. With few, the spread understates the uncertainty. */
  readonly independentWindows: number;
}

export interface BreakevenResult extends Timed {
  readonly backend: BackendName;
  readonly from: string;
  readonly to: string;
  readonly days: number;
  readonly vols: readonly BreakevenVol[];
  readonly warnings: readonly string[];
}

const OFFSETS_BP = [-200, -100, -50, -25, 0, 25, 50, 100, 200];

/** Implies each yearly co-terminal swaption's smile from a history of curves. */
export async function breakeven(given: BreakevenOptions, platform: Platform): Promise<BreakevenResult> {
  const options = checked(BREAKEVEN_OPTIONS, given);
  const { history, maturity, windows: wanted } = options;
  const years = tenorYears(maturity);
  if (!(history?.dates?.length > 1 && history.tenors?.length > 0))
    throw new InputError("a history needs two days and a tenor at least");
  const curves = discountHistory(history, years);
  const { dates, times } = curves;
  const span = times[times.length - 1];

  const run = await onDevice(options, 0, platform, async ({ device }) => {
    const vols: BreakevenVol[] = [];
    const warnings: string[] = [];
    const skipped: number[] = [];
    for (let expiry = 1; expiry < years; expiry++) {
      const windows = windowsOf(curves, expiry, wanted);
      if (windows.length === 0) {
        skipped.push(expiry);
        continue;
      }
      const smile = await breakevenSmile(
        device,
        curves,
        { expiry, tenor: years - expiry },
        OFFSETS_BP.map((bp) => bp / 1e4),
        windows,
      );
      smile.forEach(({ vol, byWindow, bounded }, i) => {
        const point = { expiry: `${expiry}Y`, tenor: `${years - expiry}Y`, offsetBp: OFFSETS_BP[i] };
        if (bounded)
          warnings.push(
            `no volatility near the realised one breaks even for ${point.expiry} at ${point.offsetBp} bp: the nearest that was tried stands`,
          );
        const sorted = byWindow.map((own) => 1e4 * own).sort((a, b) => a - b);
        vols.push({
          ...point,
          normalVolBp: 1e4 * vol,
          spreadBp: deviationOf(sorted),
          lowBp: quantileOf(sorted, 0.1),
          highBp: quantileOf(sorted, 0.9),
          latestBp: 1e4 * byWindow[byWindow.length - 1],
          windows: windows.length,
          independentWindows: Math.min(windows.length, Math.max(1, Math.floor(span / expiry))),
        });
      });
    }
    return { vols, warnings, skipped };
  });
  const { vols, warnings, skipped } = run.result;

  const length = `the history spans ${span.toFixed(1)} years`;
  if (vols.length === 0)
    throw new InputError(`${length}, and holds no unbroken year to hedge the shortest swaption over`);
  if (skipped.length > 0)
    warnings.push(`${length}, and has no window for expiries of ${skipped.join(", ")} years: they are left out`);
  const longest = history.tenors[history.tenors.length - 1];
  if (tenorYears(longest) < years)
    warnings.push(`the history's longest tenor is ${longest}: its last forward rate is held flat to ${maturity}`);
  return { backend: run.backend, from: dates[0], to: dates[dates.length - 1], days: dates.length, vols, warnings };
}
