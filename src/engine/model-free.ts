import { netOf } from "../contracts/linear/form.js";
import { stripValues } from "../contracts/strips.js";
import { dot, sumOf } from "../math/sums.js";
import { smileOf, type PricingContext } from "../models/definition.js";
import { capletValues } from "../models/hull-white/caplets.js";
import { takesCapVols } from "../models/swaptions.js";
import { certainShares } from "../prepayment/rules.js";

/** The value of rights that need no model, or none beyond the caplet volatilities that quote them. */
export function modelFreeValue(context: PricingContext): number | undefined {
  const { curve, spec } = context;
  const option = netOf(context.option);
  const { flows, rights } = option;
  const shares = certainShares(option, curve);
  if (shares) return dot(shares, stripValues(flows, rights, curve));
  if (!takesCapVols(context) || spec.sigma !== undefined) return undefined;
  return sumOf(capletValues(context, smileOf(context), spec.meanReversion));
}
