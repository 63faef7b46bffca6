/** The table's entry for CIR++. */
import { quoteFits, targetsOf, type Target } from "../constant-fit.js";
import { smileOf, type ModelDefinition, type PricingContext } from "../definition.js";
import { worstMiss } from "../misses.js";
import { matchingSwaptions } from "../swaptions.js";
import { calibrateCir, cirPricer, DEFAULT_START, describeCir } from "./calibrate.js";
import { cirEuropeans } from "./closed-form.js";
import { CirLaw } from "./law.js";
import { cirPaths } from "./model.js";

const targetsFor = (context: PricingContext): Target[] =>
  context.spec.sigma === undefined ? targetsOf(matchingSwaptions(context), smileOf(context)) : [];

export const CIR: ModelDefinition = {
  inputs: (context) => [
    context.spec.sigma ?? 0,
    ...targetsFor(context).flatMap(({ marketVol, offset }) => [marketVol, offset]),
  ],
  fit(context) {
    const { market, curve, spec } = context;
    const { meanReversion, sigma = 0, cirMean: mean, cirStart: start = DEFAULT_START } = spec;
    const targets = targetsFor(context);
    const parameters =
      targets.length > 0
        ? calibrateCir(targets, market.discountCurve, { meanReversion, mean, start })
        : { meanReversion, sigma, mean: mean ?? start, start };
    const law = new CirLaw(parameters);
    const fit = quoteFits(targets, cirPricer(parameters, market.discountCurve));
    return {
      miss: worstMiss(fit),
      paths: cirPaths(law, spec.stepFactor),
      europeans: (option) => cirEuropeans(law, option, curve),
      describe: () => ({ parameters: describeCir(parameters), fit }),
    };
  },
};
