import type { ModelDefinition } from "../definition.js";
import { reportedFit, sharedFit, smileInputs, smilesToFit } from "../local-vol/shared-fit.js";
import { calibrateCheyette, cheyette } from "./model.js";

export const CHEYETTE: ModelDefinition = {
  // A smile's heavy tails need more paths for the same error.
  pathFactor: 2,
  takesSteps: ({ sigma }) => sigma === undefined,
  inputs: smileInputs,
  fit(context) {
    const { meanReversion, stepFactor } = context.spec;
    const quotes = smilesToFit(context);
    const fit = sharedFit(context, quotes, (dates) =>
      calibrateCheyette(quotes, dates, context.market.discountCurve, meanReversion, stepFactor),
    );
    return { ...reportedFit(fit, quotes, { meanReversion }), paths: cheyette(meanReversion, fit.slices, stepFactor) };
  },
};
