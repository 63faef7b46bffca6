/** The one model of a book under `--calibration market`. */
import type { CalibratedModel, PricingContext } from "../models/definition.js";
import { coterminals } from "../models/swaptions.js";
import { modelOf } from "./models.js";
import type { InMarket } from "./moved-markets.js";

/**
 * What a model is fitted to where no one trade decides that: the co-terminal swaptions that end after `years`. Under
 * `--calibration market` the fit ignores them, so a short strip will do.
 */
export function contextIn({ market, spec }: InMarket, years = 2): PricingContext {
  const curve = market.discountCurve;
  return { option: coterminals(years, curve), market, curve, spec };
}

export const marketModel = (given: InMarket): CalibratedModel => modelOf(given.spec).fit(contextIn(given));
