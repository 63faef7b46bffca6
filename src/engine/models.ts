/** The table of models: how each is fitted to one option, and which methods can then value it. */
import { ignoresRates, netOf } from "../contracts/contract.js";
import { stripValues } from "../contracts/strips.js";
import { solveHullWhite } from "../methods/pde/hull-white.js";
import { CIR } from "../models/cir/definition.js";
import { smileOf, type ModelDefinition, type PricingContext } from "../models/definition.js";
import { calibrateHullWhite } from "../models/hull-white/calibrate.js";
import { capletsValue } from "../models/hull-white/caplets.js";
import { europeanValues } from "../models/hull-white/closed-form.js";
import { HullWhite } from "../models/hull-white/model.js";
import { CHEYETTE, SWAP_STOCK } from "../models/local-vol/shared-fit.js";
import { matchingSwaptions } from "../models/swaptions.js";
import { constantRuleValue } from "../prepayment/rules.js";
import type { ModelName } from "./job.js";

function ownQuotes(context: PricingContext): number[] {
  if (context.spec.sigma !== undefined) return [context.spec.sigma];
  const smile = smileOf(context);
  return matchingSwaptions(context).flatMap((swaption) => [smile(swaption, swaption.offset), swaption.offset]);
}

const HULL_WHITE: ModelDefinition = {
  inputs: ownQuotes,
  fit(context) {
    const { market, curve, spec } = context;
    const { meanReversion, sigma } = spec;
    const calibrated =
      sigma === undefined
        ? calibrateHullWhite(matchingSwaptions(context), smileOf(context), market.discountCurve, meanReversion)
        : undefined;
    const model = calibrated?.model ?? HullWhite.constant(meanReversion, sigma ?? 0);
    return {
      miss: calibrated?.miss,
      paths: model,
      lattice: model,
      europeans: (option) => europeanValues(model, option, curve),
      pde: (option, fine) => solveHullWhite(model, option, curve, market.curve, fine),
      describe: () => ({
        parameters: {
          meanReversion,
          sigmas: model.sigmas.map((value, i) => ({ fromYears: model.starts[i], sigma: value })),
        },
        fit: calibrated?.fit() ?? [],
      }),
    };
  },
};

const WALK_LATTICE: ModelDefinition = {
  inputs: ({ spec }) => spec.lattice?.volatility.flatMap(({ parameters }) => parameters) ?? [],
  fit: ({ spec }) => ({ lattice: spec.lattice, describe: () => ({ parameters: { ...spec.lattice }, fit: [] }) }),
};

export const MODELS: Readonly<Record<ModelName, ModelDefinition>> = {
  "hull-white": HULL_WHITE,
  cheyette: CHEYETTE,
  "swap-stock": SWAP_STOCK,
  "cir++": CIR,
  bdt: WALK_LATTICE,
  "ho-lee": WALK_LATTICE,
};

/** The value of rights that need no model, or none beyond the caplet volatilities that quote them. */
export function modelFreeValue(context: PricingContext): number | undefined {
  const { market, curve, spec } = context;
  const option = netOf(context.option);
  const { policy, flows, rights } = option;
  if (policy.kind === "behavioural" && ignoresRates(policy.rule)) {
    return constantRuleValue(option, policy, stripValues(flows, rights, curve));
  }
  if (policy.kind !== "strip" || !market.capletVol || spec.sigma !== undefined) return undefined;
  return capletsValue(context, smileOf(context), spec.meanReversion);
}
