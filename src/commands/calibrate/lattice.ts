import { lastTime } from "../../contracts/linear/form.js";
import { latticeModel, type LatticeModelOptions } from "../../engine/lattice-model.js";
import { quotedSwaptions } from "../../engine/quoted-swaptions.js";
import type { Market, MarketData } from "../../market/types.js";
import { meanAbsolute, swaptionPrices } from "../../methods/lattice/calibrate.js";
import { shortRateProfile, type ShortRateProfile } from "../../methods/lattice/short-rate-profile.js";
import { DEFAULT_STEPS_PER_YEAR, type WalkModel } from "../../models/walk/model.js";
import { formatVolatility, VOLATILITY_FORMS, type VolatilityForm } from "../../models/walk/volatility.js";
import type { FitRow } from "./fit-row.js";

interface LatticeCalibration {
  readonly model: WalkModel["name"];
  readonly stepsPerYear: number;
  /** Where it is not the model's usual one. */
  readonly compounding?: WalkModel["compounding"];
  /** The value of `--lattice-vol` that gives this model again. */
  readonly latticeVol: string;
  /** The second factor's names end in `_2`. */
  readonly parameters: Readonly<Record<string, number>>;
  /** The mean absolute error of the model's prices, as a share of the market's. */
  readonly meanPriceError: number;
  readonly fit: readonly (FitRow & { readonly priceError: number })[];
  readonly shortRates: readonly ShortRateProfile[];
}

/** Fits a lattice, unless its volatility is given, and compares it with the swaptions that end within `years`. */
export async function latticeCalibration(
  options: LatticeModelOptions,
  data: MarketData,
  market: Market,
  years: number,
): Promise<LatticeCalibration> {
  const model = await latticeModel(options, data, market, years);
  const swaptions = quotedSwaptions(data, market, years);
  const prices = swaptionPrices(model, market.discountCurve, swaptions);
  const horizon = Math.max(...swaptions.map(({ option }) => lastTime(option.flows)));
  const parameters = model.volatility.flatMap(({ form, parameters }, factor) =>
    VOLATILITY_FORMS[form].names.map((name, i) => [factor > 0 ? `${name}_2` : name, parameters[i]] as const),
  );
  return {
    model: model.name,
    stepsPerYear: model.stepsPerYear ?? DEFAULT_STEPS_PER_YEAR,
    ...(model.compounding && { compounding: model.compounding }),
    latticeVol: model.volatility.map(formatVolatility).join(","),
    parameters: Object.fromEntries(parameters),
    meanPriceError: meanAbsolute(swaptions.map(({ price }, i) => prices[i] / price - 1)),
    fit: swaptions.map(({ expiry, tenor, vol, price }, i) => {
      // At the money, a price is in proportion to its normal volatility.
      const ratio = prices[i] / price;
      return {
        expiry,
        tenor,
        offsetBp: 0,
        marketVolBp: 1e4 * vol,
        modelVolBp: 1e4 * vol * ratio,
        priceError: ratio - 1,
      };
    }),
    shortRates: shortRateProfile(model, market.discountCurve, horizon),
  };
}

export type LatticeComparison = Pick<LatticeCalibration, "model" | "latticeVol" | "meanPriceError">;

/** The fit of each distribution with each form of volatility, as in Kuijpers's Tables 3.1 and 3.5. */
export async function compareLattices(
  { factors, stepsPerYear, compounding, signal }: Omit<LatticeModelOptions, "model">,
  models: readonly WalkModel["name"][],
  data: MarketData,
  market: Market,
  years: number,
): Promise<LatticeComparison[]> {
  const rows = [];
  for (const model of models) {
    for (const form of Object.keys(VOLATILITY_FORMS) as VolatilityForm[]) {
      const options = { model, latticeVol: form, factors, stepsPerYear, compounding, signal };
      const { latticeVol, meanPriceError } = await latticeCalibration(options, data, market, years);
      rows.push({ model, latticeVol, meanPriceError });
    }
  }
  return rows;
}
