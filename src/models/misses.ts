/** How far a fitted model lies from its quotes, in volatility and in value. */
import { bachelierPrice } from "../market/vols/option-formulas.js";
import type { QuoteFit } from "./model.js";

export interface Miss {
  readonly vol: number;
  /** Per unit of the trade's notional. */
  readonly value: number;
}

/** A smaller miss is only rounding, or is on a right that is worth too little to matter. */
export const NOTABLE: Miss = { vol: 0.05e-4, value: 0.1e-4 };

/** The model's price of a quoted swaption less the market's, on as much of it as stands for the right. */
export function valueMiss({ expiry, offset, marketVol, modelVol, annuity }: QuoteFit): number {
  const price = (vol: number): number => bachelierPrice(0, offset, vol, expiry, offset > 0);
  return annuity * (price(modelVol) - price(marketVol));
}

/** `tolerance` is the miss of volatility that the model's own fit allows itself. */
export const isMissed = (fit: QuoteFit, tolerance = NOTABLE.vol): boolean =>
  Math.abs(fit.modelVol - fit.marketVol) > tolerance && Math.abs(valueMiss(fit)) > NOTABLE.value;

/** The largest of the misses that matter, in each measure. Undefined if there is none. */
export function worstMiss(fits: readonly QuoteFit[], tolerance?: number): Miss | undefined {
  const missed = fits.filter((fit) => isMissed(fit, tolerance));
  if (missed.length === 0) return undefined;
  return {
    vol: Math.max(...missed.map(({ modelVol, marketVol }) => Math.abs(modelVol - marketVol))),
    value: Math.max(...missed.map((fit) => Math.abs(valueMiss(fit)))),
  };
}
