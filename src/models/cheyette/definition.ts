import { meanOf } from "../../math/statistics.js";
import type { ModelDefinition, PricingContext } from "../definition.js";
import type { SmileQuote } from "../local-vol/quotes.js";
import { reportedFit, sharedFit, smileInputs, smilesToFit } from "../local-vol/shared-fit.js";
import { calibrateCheyette, cheyette, stateSwap } from "./model.js";

/** Each usual step is split once for every 10% by which the smile rises away from the money, into at most this many. */
const MOST_SPLITS = 4;

/**
 * How many parts each time step is split into. The fit takes the steps' error out of each European, but not out of the
 * choice between dates. That error grows with the smile's steepness. It is read from the unmoved cube, so that a bump
 * keeps the same steps.
 */
function splitsFor({ option, market: { cube }, spec }: PricingContext, quotes: readonly SmileQuote[]): number {
  if (!cube || quotes.length < 2 || (option.policy.kind === "strip" && !spec.calibrationTenor)) return 1;
  const rises = quotes.map(({ expiry, tenor }) => {
    const volAt = (offset: number): number => cube.unmovedVol(expiry, tenor, offset);
    const reach = 2 * volAt(0) * Math.sqrt(expiry);
    return Math.max(volAt(reach), volAt(-reach)) / volAt(0) - 1 || 0;
  });
  return Math.min(MOST_SPLITS, Math.max(1, Math.ceil(10 * meanOf(rises))));
}

export const CHEYETTE: ModelDefinition = {
  // A smile's heavy tails need more paths for the same error.
  pathFactor: 2,
  fitsSmile: true,
  takesSteps: ({ sigma }) => sigma === undefined,
  inputs: smileInputs,
  fit(context) {
    const { meanReversion } = context.spec;
    const quotes = smilesToFit(context);
    const stepFactor = (context.spec.stepFactor ?? 1) * splitsFor(context, quotes);
    const fit = sharedFit({ ...context, spec: { ...context.spec, stepFactor } }, quotes, (dates) =>
      calibrateCheyette(quotes, dates, context.market.discountCurve, meanReversion, stepFactor),
    );
    return {
      ...reportedFit(fit, quotes, { meanReversion }, (quote) =>
        stateSwap(quote, context.market.discountCurve, meanReversion),
      ),
      paths: cheyette(meanReversion, fit.slices, stepFactor, context.stops),
    };
  },
};
