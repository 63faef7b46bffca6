/** The table's entry for CIR++. */
import { calibrateCir, cirPricer, DEFAULT_START, describeCir } from "../models/cir/calibrate.js";
import { cirEuropeans } from "../models/cir/closed-form.js";
import { CirLaw } from "../models/cir/law.js";
import { cirPaths } from "../models/cir/model.js";
import { quoteFits, targetsOf, type Target } from "../models/constant-fit.js";
import { smileOf, type ModelEntry, type Subject } from "./model-entry.js";

const targetsFor = (subject: Subject): Target[] =>
  subject.spec.sigma === undefined ? targetsOf(subject.option, subject.curve, smileOf(subject)) : [];

export const CIR: ModelEntry = {
  inputs: (subject) => [
    subject.spec.sigma ?? 0,
    ...targetsFor(subject).flatMap(({ marketVol, offset }) => [marketVol, offset]),
  ],
  fit(subject) {
    const { option, curve, spec } = subject;
    const { meanReversion, sigma = 0, cirMean: mean, cirStart: start = DEFAULT_START } = spec;
    const targets = targetsFor(subject);
    const parameters =
      targets.length > 0
        ? calibrateCir(targets, curve, { meanReversion, mean, start })
        : { meanReversion, sigma, mean: mean ?? start, start };
    const law = new CirLaw(parameters);
    const fit = quoteFits(targets, cirPricer(parameters, curve));
    return {
      miss: Math.max(0, ...fit.map(({ marketVol, modelVol }) => Math.abs(modelVol - marketVol))),
      paths: cirPaths(law, spec.stepFactor),
      europeans: () => cirEuropeans(law, option, curve),
      describe: () => ({ parameters: describeCir(parameters), fit }),
    };
  },
};
