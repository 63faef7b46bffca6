/** The table's entry for CIR++. */
import { calibrateCir, cirPricer, DEFAULT_START, describeCir } from "./calibrate.js";
import { cirEuropeans } from "./closed-form.js";
import { CirLaw } from "./law.js";
import { cirPaths } from "./model.js";
import { quoteFits, targetsOf, type Target } from "../constant-fit.js";
import { worstMiss } from "../misses.js";
import { matchingSwaptions } from "../swaptions.js";
import { smileOf, type ModelEntry, type Subject } from "../definition.js";

const targetsFor = (subject: Subject): Target[] =>
  subject.spec.sigma === undefined ? targetsOf(matchingSwaptions(subject), smileOf(subject)) : [];

export const CIR: ModelEntry = {
  inputs: (subject) => [
    subject.spec.sigma ?? 0,
    ...targetsFor(subject).flatMap(({ marketVol, offset }) => [marketVol, offset]),
  ],
  fit(subject) {
    const { market, curve, spec } = subject;
    const { meanReversion, sigma = 0, cirMean: mean, cirStart: start = DEFAULT_START } = spec;
    const targets = targetsFor(subject);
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
