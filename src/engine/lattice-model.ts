/** From the options of a lattice to its model: given by its numbers, or fitted to swaptions. */
import { InputError } from "../errors.js";
import type { Market, MarketData } from "../market/types.js";
import { calibrateLattice } from "../methods/lattice/calibrate.js";
import {
  constantNormalVolatility,
  DEFAULT_STEPS_PER_YEAR,
  USUAL_COMPOUNDING,
  type WalkModel,
} from "../models/walk/model.js";
import { isVolatilityForm, parseVolatility } from "../models/walk/volatility.js";
import type { ModelOptions } from "./options.js";
import { quotedSwaptions } from "./quoted-swaptions.js";

export interface LatticeModelOptions extends Pick<
  ModelOptions,
  "latticeVol" | "sigma" | "factors" | "stepsPerYear" | "compounding" | "signal"
> {
  readonly model: WalkModel["name"];
}

/**
 * How far the swaptions reach that a lattice for trades of `years` is calibrated to: the thesis's ten years or more.
 */
export const calibrationYears = (years: number): number => Math.max(10, Math.ceil(years - 0.05));

const volatilityTexts = (options: Pick<LatticeModelOptions, "latticeVol">): string[] =>
  [options.latticeVol ?? []].flat().flatMap((text) =>
    String(text)
      .split(",")
      .map((part) => part.trim()),
  );

/** Whether the volatility is fitted to swaptions, and not given. */
export const isCalibrated = (options: Pick<LatticeModelOptions, "latticeVol" | "sigma">): boolean =>
  options.sigma === undefined && volatilityTexts(options).every(isVolatilityForm);

/** The model that the options give, or else the one that best fits the swaptions that end within `years`. */
export async function latticeModel(
  options: LatticeModelOptions,
  data: MarketData,
  market: Market,
  years: number,
): Promise<WalkModel> {
  const { model: name, sigma, stepsPerYear = DEFAULT_STEPS_PER_YEAR, compounding = USUAL_COMPOUNDING[name] } = options;
  // A checkpoint identifies a job by its contents, so the default compounding is left out: stored runs then resume.
  const lattice = { name, stepsPerYear, ...(compounding !== USUAL_COMPOUNDING[name] && { compounding }) };
  const texts = volatilityTexts(options);
  const { factors = Math.max(1, texts.length) } = options;
  if (factors > 2) throw new InputError(`--factors: expected 1 or 2, found ${factors} volatility functions`);
  if (sigma !== undefined) {
    if (name === "bdt") {
      throw new InputError(
        "--sigma is a normal volatility, and bdt is lognormal: give --lattice-vol, such as constant:4",
      );
    }
    if (texts.length > 0 || factors > 1)
      throw new InputError("--sigma gives one factor: leave out --lattice-vol and --factors");
    return { ...lattice, volatility: [constantNormalVolatility(sigma)] };
  }
  const [form = "sqrt"] = texts;
  if (!isVolatilityForm(form) || texts.some((text) => text !== form)) {
    const volatility = texts.map(parseVolatility);
    if (volatility.length === factors) return { ...lattice, volatility };
    throw new InputError(`--factors ${factors} takes as many --lattice-vol functions; found ${volatility.length}`);
  }
  if (!market.cube) {
    throw new InputError(
      `--model ${name} needs --vols to calibrate to, or --lattice-vol with numbers, such as constant:${name === "bdt" ? 4 : 0.02}`,
    );
  }
  const swaptions = quotedSwaptions(data, market, years);
  return calibrateLattice(
    { ...lattice, form, factors: factors as 1 | 2 },
    market.discountCurve,
    swaptions,
    options.signal,
  );
}
