/**
 * Hull-White, CIR++ or G2++ with constant parameters, fitted to a chosen set of swaptions (Casamassima et al., Table
 * 5).
 */
import type { Option } from "../../contracts/linear/form.js";
import type { ModelName } from "../../engine/models.js";
import type { ModelOptions } from "../../engine/options.js";
import { InputError } from "../../errors.js";
import type { Curve, Market } from "../../market/types.js";
import { calibrateCir, cirPricer, describeCir } from "../../models/cir/calibrate.js";
import {
  fitConstants,
  FREE_MEAN_REVERSION,
  quoteFits,
  targetsOf,
  typicalVol,
  type Pricer,
  type Target,
} from "../../models/constant-fit.js";
import type { Calibration } from "../../models/definition.js";
import { fitToSwaptions, twoFactorPricer } from "../../models/g2/estimate.js";
import { BondOption } from "../../models/hull-white/closed-form.js";
import { HullWhite } from "../../models/hull-white/model.js";
import { matchingSwaptions } from "../../models/swaptions.js";

export type ConstantFit = Calibration & { readonly warnings?: readonly string[] };

function fitHullWhite(targets: readonly Target[], curve: Curve, given: ModelOptions): ConstantFit {
  const pricerOf = ({ meanReversion, sigma }: Record<"meanReversion" | "sigma", number>): Pricer => {
    const model = HullWhite.constant(meanReversion, sigma);
    return ({ today, strip, side }) =>
      new BondOption(today, strip, curve, meanReversion).price(Math.sqrt(model.variance(strip.time)), side);
  };
  const { meanReversion = FREE_MEAN_REVERSION, sigma = { guess: typicalVol(targets), low: 1e-7, high: 0.1, pull: 0 } } =
    given;
  const parameters = fitConstants(targets, { meanReversion, sigma }, pricerOf);
  return { parameters, fit: quoteFits(targets, pricerOf(parameters)) };
}

function fitCir(targets: readonly Target[], curve: Curve, given: ModelOptions): ConstantFit {
  const parameters = calibrateCir(targets, curve, { ...given, mean: given.cirMean, start: given.cirStart });
  return { parameters: describeCir(parameters), fit: quoteFits(targets, cirPricer(parameters, curve)) };
}

function fitTwoFactors(targets: readonly Target[], curve: Curve, given: ModelOptions): ConstantFit {
  const { constants, warnings } = fitToSwaptions(targets, curve, given);
  return { parameters: constants, fit: quoteFits(targets, twoFactorPricer(constants, curve)), warnings };
}

const FITS: Partial<Record<ModelName, typeof fitCir>> = {
  "hull-white": fitHullWhite,
  "cir++": fitCir,
  "g2++": fitTwoFactors,
};

/** Every parameter that `given` leaves out is fitted. */
export function constantCalibration(swaptions: readonly Option[], market: Market, given: ModelOptions): ConstantFit {
  const { model = "hull-white" } = given;
  const { discountCurve: curve, cube } = market;
  const fit = FITS[model];
  if (!fit) throw new InputError(`--swaptions and --constant fit --model hull-white or cir++ or g2++, not ${model}`);
  const targets = swaptions.flatMap((option) =>
    targetsOf(matchingSwaptions({ option, market }), ({ expiry, tenor }, offset) =>
      cube!.normalVol(expiry, tenor, offset),
    ),
  );
  if (targets.length === 0) throw new InputError("every one of the swaptions expires today: there is nothing to fit");
  return fit(targets, curve, given);
}
