import type { Curve } from "../../market/types.js";
import { fitConstants, FREE_MEAN_REVERSION, typicalVol } from "../constant-fit.js";
import type { Pricer, Target, Unknown } from "../constant-fit.js";
import { cirOption } from "./closed-form.js";
import { CirLaw, type CirParameters } from "./law.js";

/** x(0) by default. Rates can fall this far below their forwards, and σ = 0.05 is a normal volatility of 100 bp. */
export const DEFAULT_START = 0.04;

/**
 * The penalty, as a miss of volatility, for moving θ or x(0) by a factor of e from its guess. Swaptions say little of
 * either, and a firm penalty keeps a trade's fit a smooth function of its quotes.
 */
const PULL = { firm: 2e-4, loose: 1e-5 };

export function cirPricer(parameters: CirParameters, curve: Curve): Pricer {
  const law = new CirLaw(parameters);
  return ({ today, strip, side }) => cirOption(law, today, strip, curve, side);
}

/** Fits the parameters that are not given. */
export function calibrateCir(targets: readonly Target[], curve: Curve, given: Partial<CirParameters>): CirParameters {
  const level = given.start ?? DEFAULT_START;
  const pull = given.start === undefined ? PULL.loose : PULL.firm;
  const near: Unknown = { guess: level, low: 1e-4, high: 1, pull };
  const sigma: Unknown = { guess: typicalVol(targets) / Math.sqrt(level), low: 1e-6, high: 1, pull: 1e-9 };
  return fitConstants(
    targets,
    {
      meanReversion: given.meanReversion ?? FREE_MEAN_REVERSION,
      sigma: given.sigma ?? sigma,
      mean: given.mean ?? near,
      start: given.start ?? near,
    },
    (parameters) => cirPricer(parameters, curve),
  );
}

/** The parameters under their options' names, and whether the Feller condition holds. */
export const describeCir = ({ meanReversion, sigma, mean, start }: CirParameters): Record<string, unknown> => ({
  meanReversion,
  sigma,
  cirMean: mean,
  cirStart: start,
  feller: 2 * meanReversion * mean >= sigma * sigma,
});
