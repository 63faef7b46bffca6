import { formatTenor } from "../../market/dates/tenor.js";
import { toDecimals } from "../../math/rounding.js";
import type { QuoteFit } from "../../models/model.js";

/** One quote of a calibration, beside the normal volatility that the model gives it. */
export interface FitRow {
  readonly expiry: string;
  readonly tenor: string;
  readonly offsetBp: number;
  readonly marketVolBp: number;
  readonly modelVolBp: number;
  /** For a trade: the model's price less the market's, in money, on as much of the swaption as stands for its right. */
  readonly miss?: number;
}

export const fitRow = ({ expiry, tenor, offset, marketVol, modelVol }: QuoteFit): FitRow => ({
  expiry: formatTenor(expiry),
  tenor: formatTenor(tenor),
  offsetBp: toDecimals(1e4 * offset, 6),
  marketVolBp: 1e4 * marketVol,
  modelVolBp: 1e4 * modelVol,
});
