import { resolveTrade } from "../contracts/resolve.js";
import { PAYMENTS_PER_YEAR, type Amortisation, type Frequency } from "../contracts/trade.js";
import { InputError } from "../errors.js";
import { buildMarket } from "../market/market.js";
import { formatTenor } from "../market/tenor.js";
import type { Market } from "../market/types.js";
import { atTheMoney } from "../models/swaptions.js";
import type { ModelName } from "../portfolio/job.js";
import { entryOf } from "../portfolio/methods.js";
import type { Calibration } from "../portfolio/model-entry.js";
import { checkedFromFlags } from "./flag-trade.js";
import type { LatticeComparison } from "./lattice-calibrate.js";
import { expectOption, expectTenor, isLattice, modelSpecOf, type ModelOptions } from "./options.js";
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
  /** Also fits every form of lattice volatility: under `model`, or under both `bdt` and `ho-lee` if it is left out. */
  readonly compare?: boolean;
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
  /** Of a lattice: the `latticeVol` that gives it again, and the mean absolute relative error of its prices. */
  readonly latticeVol?: string;
  readonly meanPriceError?: number;
  readonly comparison?: readonly LatticeComparison[];
  readonly warnings: readonly string[];
}

/** The result is that of the best fit, with all of them under `comparison`. */
async function compare(options: CalibrateOptions, market: Market): Promise<CalibrateResult> {
  const { market: data, model } = options;
  expectOption("model", model, isLattice(model), "bdt or ho-lee beside --compare");
  if (options.sigma !== undefined || options.latticeVol !== undefined) {
    throw new InputError("--compare fits every form of volatility: leave out --lattice-vol and --sigma");
  }
  if (!market.cube) throw new InputError("--compare needs --vols: the swaption volatilities to fit");
  const { compareLattices, latticeCalibration } = await import("./lattice-calibrate.js");
  const years = expectTenor("maturity", options.maturity);
  const comparison = await compareLattices(
    options,
    isLattice(model) ? [model] : ["bdt", "ho-lee"],
    data,
    market,
    years,
  );
  const [best] = comparison.toSorted((a, b) => a.meanPriceError - b.meanPriceError);
  const fitted = await latticeCalibration({ ...options, ...best }, data, market, years);
  return { ...fitted, comparison, warnings: market.warnings };
}

/** Fits a model to co-terminal swaptions, as `revalue` would for a Bermudan on them, and gives back each quote. */
export async function calibrate(options: CalibrateOptions): Promise<CalibrateResult> {
  const { market: data, model, maturity, frequency = "annual", amortisation, rate } = options;
  const market = buildMarket(data);
  if (options.compare) return compare(options, market);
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
