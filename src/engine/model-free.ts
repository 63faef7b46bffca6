import { ignoresRates, netOf } from "../contracts/contract.js";
import { stripValues } from "../contracts/strips.js";
import type { PricingContext } from "../models/definition.js";
import { smileOf } from "../models/definition.js";
import { capletValues } from "../models/hull-white/caplets.js";
import { constantRuleValue } from "../prepayment/rules.js";
import { sumOf } from "../math/sums.js";

/** The value of rights that need no model, or none beyond the caplet volatilities that quote them. */
export function modelFreeValue(context: PricingContext): number | undefined {
  const { market, curve, spec } = context;
  const option = netOf(context.option);
  const { policy, flows, rights } = option;
  if (policy.kind === "behavioural" && ignoresRates(policy.rule)) {
    return constantRuleValue(option, policy, stripValues(flows, rights, curve));
  }
  if (policy.kind !== "strip" || !market.capletVol || spec.sigma !== undefined) return undefined;
  return sumOf(capletValues(context, smileOf(context), spec.meanReversion));
}
