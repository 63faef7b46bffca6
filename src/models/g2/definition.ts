import { InputError } from "../../errors.js";
import { number } from "../../options/declare.js";
import { smileOf, type ModelDefinition, type ModelParameters } from "../definition.js";
import { HULL_WHITE } from "../hull-white/definition.js";
import { worstMiss } from "../misses.js";
import { matchingSwaptions } from "../swaptions.js";
import { calibrateTwoFactors } from "./calibrate.js";
import { twoFactorEuropeans } from "./closed-form.js";
import { TwoFactors, type Structure } from "./model.js";

/** Our own round figures: a fast second factor, which works against the first. */
export const USUAL = { meanReversion2: 0.5, volRatio: 1, correlation: -0.7 };

function structureOf(spec: ModelParameters): Structure {
  const { meanReversion2 = USUAL.meanReversion2, volRatio = USUAL.volRatio, correlation = USUAL.correlation } = spec;
  return { reversions: [spec.meanReversion, meanReversion2], volRatio, correlation };
}

/** The largest σ₂/σ₁. Beyond it, the larger factor should be given as the first. */
export const MOST_RATIO = 100;

export const G2 = {
  options: {
    meanReversion2: number({
      help: `For g2++: the second factor's; ${USUAL.meanReversion2} by default`,
      flag: "mean-reversion-2",
      from: -1,
      to: 10,
      note: ", a year",
    }),
    sigma2: number({
      help: "For g2++: the second factor's, and --sigma by default. Beside --vols, only their ratio counts",
      flag: "sigma-2",
      from: 0,
      to: 0.1,
      note: ", as a decimal (100 bp is 0.01)",
    }),
    correlation: number({ help: `For g2++: of the two factors; ${USUAL.correlation} by default`, from: -1, to: 1 }),
  },
  scalesSigma: true,
  parametersOf({ sigma, sigma2, meanReversion2, correlation }) {
    if (sigma2 && !(sigma2 <= MOST_RATIO * (sigma ?? 0)))
      throw new InputError(`--sigma-2 needs a --sigma of at least 1/${MOST_RATIO} of it: give the larger factor first`);
    return { meanReversion2, correlation, volRatio: sigma2 && sigma2 / sigma! };
  },
  takesSteps: () => false,
  inputs: HULL_WHITE.inputs,
  fit(context) {
    const { market, curve, spec } = context;
    const structure = structureOf(spec);
    const { reversions, volRatio, correlation } = structure;
    if (volRatio === 0) return HULL_WHITE.fit(context);
    const { model, fit } =
      spec.sigma === undefined
        ? calibrateTwoFactors(matchingSwaptions(context), smileOf(context), market.discountCurve, structure)
        : { model: new TwoFactors(structure, [0], [spec.sigma]), fit: [] };
    const sigmas = model.sigmas.map((sigma, i) => ({ fromYears: model.starts[i], sigma, sigma2: volRatio * sigma }));
    return {
      miss: worstMiss(fit),
      paths: model,
      europeans: (option) => twoFactorEuropeans(model, option, curve),
      describe: () => ({
        parameters: { meanReversion: reversions[0], meanReversion2: reversions[1], correlation, sigmas },
        fit,
      }),
    };
  },
} satisfies ModelDefinition;
