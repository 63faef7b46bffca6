/** The table of models: how each is fitted to one option, and which methods can then value it. */
import { ignoresRates } from "../contracts/contract.js";
import { stripValues } from "../contracts/discounting.js";
import { bachelierPrice } from "../market/option-formulas.js";
import { calibrateHullWhite } from "../models/hull-white/calibrate.js";
import { europeanValues } from "../models/hull-white/closed-form.js";
import { HullWhite } from "../models/hull-white/model.js";
import { matchingSwaptions, smileFor } from "../models/swaptions.js";
import { solveHullWhite } from "../pde/hull-white.js";
import { constantRuleValue } from "../prepayment/rules.js";
import { CIR } from "./cir-model.js";
import type { ModelName } from "./job.js";
import { smileOf, type ModelEntry, type Subject } from "./model-entry.js";
import { CHEYETTE, SWAP_STOCK } from "./smile-models.js";

function ownQuotes(subject: Subject): number[] {
  if (subject.spec.sigma !== undefined) return [subject.spec.sigma];
  const smile = smileOf(subject);
  return matchingSwaptions(subject.option, subject.curve).map((swaption) => smile(swaption, swaption.offset));
}

const HULL_WHITE: ModelEntry = {
  inputs: ownQuotes,
  fit(subject) {
    const { option, market, curve, spec } = subject;
    const { meanReversion, sigma } = spec;
    const calibrated =
      sigma === undefined ? calibrateHullWhite(option, curve, smileOf(subject), meanReversion) : undefined;
    const model = calibrated?.model ?? HullWhite.constant(meanReversion, sigma ?? 0);
    return {
      miss: calibrated?.worstMiss,
      paths: model,
      lattice: model,
      europeans: () => europeanValues(model, option, curve),
      pde: (fine) => solveHullWhite(model, option, curve, market.curve, fine),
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

const WALK_LATTICE: ModelEntry = {
  inputs: ({ spec }) => spec.lattice?.volatility.flatMap(({ parameters }) => parameters) ?? [],
  fit: ({ spec }) => ({ lattice: spec.lattice, describe: () => ({ parameters: { ...spec.lattice }, fit: [] }) }),
};

export const MODELS: Readonly<Record<ModelName, ModelEntry>> = {
  "hull-white": HULL_WHITE,
  cheyette: CHEYETTE,
  "swap-stock": SWAP_STOCK,
  "cir++": CIR,
  bdt: WALK_LATTICE,
  "ho-lee": WALK_LATTICE,
};

/** The value of rights that need no model, or none beyond the caplet volatilities that quote them. */
export function modelFreeValue({ option, market, curve, spec }: Subject): number | undefined {
  const { policy, flows, rights, side } = option;
  if (policy.kind === "behavioural" && ignoresRates(policy.rule)) {
    return constantRuleValue(option, policy, stripValues(flows, rights, curve));
  }
  const smile = policy.kind === "strip" && market.capletVol && spec.sigma === undefined && smileFor(option, market);
  if (!smile) return undefined;
  return matchingSwaptions(option, curve).reduce((sum, caplet) => {
    const { annuity, offset, expiry } = caplet;
    return sum + annuity * bachelierPrice(0, offset, smile(caplet, offset), expiry, side < 0);
  }, 0);
}
