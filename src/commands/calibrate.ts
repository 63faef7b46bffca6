import { resolveTrade } from "../contracts/resolve.js";
import { PAYMENTS_PER_YEAR, type Amortisation, type Frequency } from "../contracts/trade.js";
import { InputError } from "../errors.js";
import { buildMarket } from "../market/market.js";
import { formatTenor } from "../market/tenor.js";
import { atTheMoney } from "../models/swaptions.js";
import type { ModelName } from "../portfolio/job.js";
import { entryOf } from "../portfolio/methods.js";
import type { Calibration } from "../portfolio/model-entry.js";
import { checkedFromFlags } from "./flag-trade.js";
import { expectTenor, isLattice, modelSpecOf, type ModelOptions } from "./options.js";
import { NOTABLE_MISS } from "./revalue-results.js";

export interface CalibrateOptions extends ModelOptions {
  /** The final date of the co-terminal swaptions. */
  readonly maturity: string;
  /** The first expiry; one period by default. */
  readonly start?: string;
  readonly frequency?: Frequency;
  readonly amortisation?: Amortisation;
  /** The strike. Left out, each swaption is at the money. */
  readonly rate?: number;
}

export interface CalibrateResult extends Omit<Calibration, "fit"> {
  readonly model: ModelName;
  readonly fit: readonly {
    readonly expiry: string;
    readonly tenor: string;
    readonly offsetBp: number;
    readonly marketVolBp: number;
    readonly modelVolBp: number;
  }[];
  readonly warnings: readonly string[];
}

/** Fits a model to co-terminal swaptions, as `revalue` would for a Bermudan on them, and gives back each quote. */
export async function calibrate(options: CalibrateOptions): Promise<CalibrateResult> {
  const { market: data, model, maturity, frequency = "annual", amortisation, rate } = options;
  const market = buildMarket(data);
  if (isLattice(model)) {
    const { latticeCalibration } = await import("./lattice-calibrate.js");
    const fitted = await latticeCalibration({ ...options, model }, data, market, expectTenor("maturity", maturity));
    return { ...fitted, warnings: market.warnings };
  }
  const spec = await modelSpecOf(options, 0);
  if (!market.cube) throw new InputError("calibrate needs --vols: the swaption volatilities to fit");
  const { start = `${12 / (PAYMENTS_PER_YEAR[frequency] ?? 1)}M` } = options;
  const trade = { id: "calibrate", type: "bermudan", side: "receiver", notional: 1, rate: rate ?? 0.03 } as const;
  const { option } = resolveTrade(
    checkedFromFlags({ ...trade, start, maturity, frequency, amortisation }, data),
    data,
    market,
  );
  if (!option) throw new InputError("--maturity: every swaption up to it has expired");
  const curve = market.discountCurve;
  const subject = { option: rate === undefined ? atTheMoney(option, curve) : option, market, curve, spec };
  const { fit, ...rest } = entryOf(spec).fit(subject, false).describe();

  const misses = fit.map(({ marketVol, modelVol }) => Math.abs(modelVol - marketVol));
  const missed = misses.filter((miss) => miss > (rest.repairs ? 1e-4 : NOTABLE_MISS));
  const warning = `${missed.length} of ${fit.length} quotes cannot be met: the closest fit misses by up to ${(1e4 * Math.max(...missed)).toFixed(2)} bp`;
  return {
    model: spec.name,
    ...rest,
    fit: fit.map(({ expiry, tenor, offset, marketVol, modelVol }) => ({
      expiry: formatTenor(expiry),
      tenor: formatTenor(tenor),
      offsetBp: Number((1e4 * offset).toFixed(6)) + 0,
      marketVolBp: 1e4 * marketVol,
      modelVolBp: 1e4 * modelVol,
    })),
    warnings: missed.length > 0 && spec.sigma === undefined ? [...market.warnings, warning] : market.warnings,
  };
}
