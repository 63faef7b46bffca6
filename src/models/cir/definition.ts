import { number } from "../../options/declare.js";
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

const LEVEL = { from: 0.0001, to: 1, note: ", as a decimal" };

export const CIR = {
  options: {
    meanReversion: number({ help: "", from: 0, to: 2, note: " under --model cir++" }),
    sigma: number({ help: "", from: 0, to: 1, note: ", which multiplies √x (0.05 is about 100 bp)" }),
    cirMean: number({ help: "For cir++, whose --sigma multiplies √x: the mean that x reverts to", ...LEVEL }),
    cirStart: number({ help: `For cir++: x today; ${DEFAULT_START} by default`, ...LEVEL }),
  },
  parametersOf: ({ cirMean, cirStart }) => ({ cirMean, cirStart }),
  takesSteps: () => true,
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
} satisfies ModelDefinition;
