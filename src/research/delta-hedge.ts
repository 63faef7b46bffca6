/** Jabłecki's hedging experiment (Figure 3): sell a swaption, hedge its delta now and then, and see what is left. */
import { withBuffers } from "../../kernels/device.js";
import { recordOf } from "../../kernels/record.js";
import type { Kernel } from "../../kernels/trace.js";
import { bachelierPrice } from "../market/vols/option-formulas.js";
import { STREAMS, type PathSource } from "../methods/montecarlo/path-source.js";
import { hedgeGain } from "./delta.js";

interface HedgedOption {
  readonly expiry: number;
  readonly offset: number;
  /** The volatility at which it is sold, and with which the rate moves. */
  readonly vol: number;
}

/** A row is a hedging volatility. */
const HEDGING = recordOf("row", "steps");
/** The first moneyness, a step's standard deviation, and 1/(σ√Δ) at the hedging volatility. */
const TERMS = recordOf("start", "deviation", "precision");

const KERNEL: Kernel = {
  key: "delta hedge",
  trace(g) {
    const { row, steps } = g.params(HEDGING);
    const { start, deviation, precision } = g.records("terms", TERMS)(row);
    const [moneyness, gain] = g.scan(steps, [start, g.float(0)], (i, [level, gained]) => {
      const move = g.field("normals").load(i).mul(deviation);
      const stepsLeft = steps.sub(i).toFloat();
      return [level.add(move), gained.add(hedgeGain(level, move, precision.div(stepsLeft.sqrt())))];
    });
    g.field("results").store(row, gain.sub(moneyness.max(0)));
    return [];
  },
};

/** The seller's profit on each path, in units of the annuity, for each hedging volatility. */
export async function hedgeProfits(
  source: PathSource,
  { expiry, offset, vol }: HedgedOption,
  rehedges: number,
  hedgeVols: readonly number[],
  { paths, seed }: { readonly paths: number; readonly seed: number },
): Promise<number[][]> {
  const { device } = source;
  const premium = bachelierPrice(0, offset, vol, expiry, true);
  const root = Math.sqrt(expiry / rehedges);
  const terms = TERMS.table(
    hedgeVols.map((hedgeVol) => ({ start: -offset, deviation: vol * root, precision: 1 / (hedgeVol * root) })),
  );
  const params = HEDGING.params(hedgeVols.map((_, row) => ({ row, steps: rehedges })));
  const profits = hedgeVols.map((): number[] => []);
  for (const block of source.blocks(rehedges, paths, 0, 1)) {
    const { points } = block;
    const normals = await source.normals(
      { ...block, sampler: "pseudo", seed, steps: rehedges, stream: STREAMS.pricing },
      false,
    );
    const values = await withBuffers(async (keep) => {
      const buffers = {
        normals,
        terms: keep(device.table(terms)),
        results: keep(device.field(hedgeVols.length, points)),
      };
      await device.run(KERNEL, { rows: hedgeVols.length, paths: points, params, buffers });
      return device.read(buffers.results);
    });
    profits.forEach((list, row) => {
      for (let path = 0; path < points && list.length < paths; path++) list.push(premium + values[row * points + path]);
    });
  }
  return profits;
}
