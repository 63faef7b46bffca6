/** The one model of a book under `--calibration market`. */
import type { Market } from "../market/types.js";
import type { CalibratedModel, PricingContext } from "../models/definition.js";
import { coterminals } from "../models/swaptions.js";
import type { ModelSpec } from "./job.js";
import { modelOf } from "./models.js";

type InMarket = { readonly market: Market; readonly spec: ModelSpec };

/** The model is the same beside any option, so a short one will do. */
export function contextIn({ market, spec }: InMarket): PricingContext {
  const curve = market.discountCurve;
  return { option: coterminals(2, curve), market, curve, spec };
}

export const marketModel = (given: InMarket): CalibratedModel => modelOf(given.spec).fit(contextIn(given));
