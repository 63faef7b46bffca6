/**
 * Breakeven volatility (Jabłecki, section 3): the σ at which selling a swaption and hedging its delta every day, both
 * at σ, would have left nothing. A kernel's paths are rolling windows of the history, and its rows are strikes by trial
 * volatilities, so one dispatch gives every window's profit at every trial.
 */
import { PATH_QUANTUM, withBuffers, type Device } from "../../kernels/device.js";
import { recordOf } from "../../kernels/record.js";
import type { Kernel } from "../../kernels/trace.js";
import type { Float } from "../../kernels/values.js";
import { bachelierPrice } from "../market/vols/option-formulas.js";
import { knotBelow } from "../math/interpolation.js";
import { lagrangeWeights } from "../math/lagrange.js";
import { findRoot } from "../math/roots.js";
import { slices } from "../methods/montecarlo/batches.js";
import { hedgeGain } from "./delta.js";
import { forwardTable, STARTS_PER_YEAR, type DiscountHistory } from "./forward-history.js";

export interface Breakeven {
  readonly offset: number;
  /** Where the mean profit over the windows is 0. */
  readonly vol: number;
  /** Where each window's own profit is 0, the latest window last. */
  readonly byWindow: readonly number[];
  /** Whether `vol` lies at the end of the trials, and so is only a bound. */
  readonly bounded: boolean;
}

/** Trial volatilities, as multiples of the realised one. */
const TRIALS = Array.from({ length: 24 }, (_, i) => 0.25 * 16 ** (i / 23));
const LEAST_VOL = 1e-6;

/** `width` is the number of forward starts in a day's row of the table `forwards`. */
const HISTORY = recordOf("days", "width");
const WINDOW = recordOf("firstDay", "lastDay", "years");
/** A window on one day: its swap rate less its first, and 1/√τ. */
const DAY = recordOf("rate", "inverseRoot");
const NEIGHBOURS = recordOf("below", "above");

/** Stores each window day by day, and sums its squared moves. After its last day it stands still. */
const WINDOW_KERNEL: Kernel = {
  key: "breakeven windows",
  trace(g) {
    const { days, width } = g.params(HISTORY);
    const { firstDay, lastDay, years } = g.records("windows", WINDOW)(g.path);
    const time = (day: Float): Float => g.array("times")(day.toInt());
    const on = (day: Float): { rate: Float; left: Float } => {
      const left = time(lastDay).sub(time(day));
      const share = left.div(time(lastDay).sub(time(firstDay))).min(1);
      const place = share.mul(width.sub(1).toFloat());
      const { below, above } = NEIGHBOURS.read(g.floats("forwards")(day.toInt().mul(width).add(place.toInt())));
      return { rate: above.sub(below).mul(place.sub(place.toInt().toFloat())).add(below), left };
    };
    const first = on(firstDay).rate;
    const [, squares] = g.scan(days.add(1), [first, g.float(0)], (i, [before, sum]) => {
      const { rate, left } = on(firstDay.add(i.toFloat()).min(lastDay));
      g.fieldRecords("rates", DAY).store(i, {
        rate: rate.sub(first),
        inverseRoot: g.float(1).div(left.max(1e-6).sqrt()),
      });
      return [rate, sum.add(rate.sub(before).mul(rate.sub(before)))];
    });
    return [squares.div(years)];
  },
};

const HEDGING = recordOf("row", "days");
/** `side` is +1 for a payer and −1 for a receiver: whichever is out of the money. */
const TRIAL = recordOf("side", "offset", "inverseVol");

/** Stores the hedge's gain less the payoff. */
const HEDGE_KERNEL: Kernel = {
  key: "breakeven hedges",
  trace(g) {
    const { row, days } = g.params(HEDGING);
    const { side, offset, inverseVol } = g.records("trials", TRIAL)(row);
    const rates = g.fieldRecords("rates", DAY);
    const [moneyness, gain] = g.scan(days, [offset.abs().neg(), g.float(0)], (i, [level, gained]) => {
      const next = rates.load(i.add(1)).rate.sub(offset).mul(side);
      return [next, gained.add(hedgeGain(level, next.sub(level), rates.load(i).inverseRoot.mul(inverseVol)))];
    });
    g.field("results").store(row, gain.sub(moneyness.max(0)));
    return [];
  },
};

/** Up to `count` windows of `expiry` years, spread evenly, of which the last ends on the history's last day. */
export function windowsOf(
  { times }: DiscountHistory,
  expiry: number,
  count: number,
): { first: number; last: number }[] {
  const nearest = (time: number): number => {
    const below = knotBelow(times, time);
    return times[below + 1] - time < time - times[below] ? below + 1 : below;
  };
  // A weekend or a holiday may move an end by some days. A gap in the history that moves it further spoils the window.
  const all = times.flatMap((time, last) => {
    const first = nearest(time - expiry);
    return Math.abs(time - times[first] - expiry) < 0.02 + 0.03 * Number(first > 0) ? [{ first, last }] : [];
  });
  const taken = Math.min(count, all.length);
  return Array.from(
    { length: taken },
    (_, i) => all[all.length - 1 - Math.round(((taken - 1 - i) * (all.length - 1)) / Math.max(1, taken - 1))],
  );
}

/** The highest trial at which the profit turns from a loss, by cubic interpolation; an end if it never does. */
function rootOf(vols: readonly number[], profits: readonly number[]): number {
  const below = profits.findLastIndex((profit) => profit <= 0);
  if (below < 0 || below === vols.length - 1) return vols[Math.max(0, below)];
  const between = (vol: number): number => {
    const { first, weights } = lagrangeWeights(vols, vol, 4);
    return weights.reduce((sum, weight, i) => sum + weight * profits[first + i], 0);
  };
  return findRoot(between, vols[below], vols[below + 1], 1e-9) ?? vols[below];
}

/** The smile of one swaption, of whole years to expiry and of tenor, over its windows. */
export async function breakevenSmile(
  device: Device,
  history: DiscountHistory,
  { expiry, tenor }: { readonly expiry: number; readonly tenor: number },
  offsets: readonly number[],
  windows: ReturnType<typeof windowsOf>,
): Promise<Breakeven[]> {
  const paths = PATH_QUANTUM * Math.ceil(windows.length / PATH_QUANTUM);
  const lengths = windows.map(({ first, last }) => history.times[last] - history.times[first]);
  const days = Math.max(...windows.map(({ first, last }) => last - first));
  const padded = Array.from({ length: paths }, (_, path) => path % windows.length);

  return withBuffers(async (keep) => {
    const rates = keep(device.field(DAY.width * (days + 1), paths));
    const [squares] = await device.run(WINDOW_KERNEL, {
      rows: 1,
      paths,
      params: HISTORY.params([{ days, width: STARTS_PER_YEAR * expiry + 1 }]),
      buffers: {
        rates,
        windows: keep(
          device.table(
            WINDOW.table(
              padded.map((w) => ({ firstDay: windows[w].first, lastDay: windows[w].last, years: lengths[w] })),
            ),
          ),
        ),
        times: keep(device.table(Float64Array.from(history.times))),
        forwards: keep(device.table(forwardTable(history, expiry, tenor))),
      },
    });
    const vols = TRIALS.map((multiple) => multiple * Math.max(LEAST_VOL, Math.sqrt(squares / paths)));
    const rows = offsets.flatMap((offset) =>
      vols.map((vol) => ({ side: offset < 0 ? -1 : 1, offset, inverseVol: 1 / vol })),
    );
    const buffers = {
      rates,
      trials: keep(device.table(TRIAL.table(rows))),
      results: keep(device.field(rows.length, paths)),
    };
    for (const slice of slices([...rows.keys()], device.stepBudget / (paths * days))) {
      await device.run(HEDGE_KERNEL, {
        rows: slice.length,
        paths,
        params: HEDGING.params(slice.map((row) => ({ row, days }))),
        buffers,
      });
    }
    const results = await device.read(buffers.results);

    return offsets.map((offset, o) => {
      const profits = lengths.map((years, w) =>
        vols.map(
          (vol, v) => bachelierPrice(0, offset, vol, years, offset >= 0) + results[(o * vols.length + v) * paths + w],
        ),
      );
      const vol = rootOf(
        vols,
        vols.map((_, v) => profits.reduce((sum, own) => sum + own[v], 0)),
      );
      return {
        offset,
        vol,
        byWindow: profits.map((own) => rootOf(vols, own)),
        bounded: vol === vols[0] || vol === vols.at(-1),
      };
    });
  });
}
