import { smileOf, type ModelDefinition, type PricingContext } from "../definition.js";
import { matchingSwaptions } from "../swaptions.js";
import { calibrateHullWhite } from "./calibrate.js";
import { europeanValues } from "./closed-form.js";
import { HullWhite } from "./model.js";

function ownQuotes(context: PricingContext): number[] {
  if (context.spec.sigma !== undefined) return [context.spec.sigma];
  const smile = smileOf(context);
  return matchingSwaptions(context).flatMap((swaption) => [smile(swaption, swaption.offset), swaption.offset]);
}

export const HULL_WHITE: ModelDefinition = {
  adjoint: true,
  takesSteps: () => false,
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
      quotes: calibrated?.quotes,
      paths: model,
      lattice: model,
      europeans: (option) => europeanValues(model, option, curve),
      pde: model,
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
