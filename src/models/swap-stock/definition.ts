import type { ModelDefinition } from "../definition.js";
import { reportedFit, sharedFit, smileInputs, smilesToFit } from "../local-vol/shared-fit.js";
import { calibrateSwapStock, rollingSwap, swapStock } from "./model.js";
import { ownSmiles } from "./own-smile.js";

export const SWAP_STOCK: ModelDefinition = {
  pathFactor: 4,
  meanReverts: false,
  frozenDiscounts: true,
  takesSteps: ({ sigma, method }) => sigma === undefined || method === "pde",
  inputs(context) {
    const { option, market } = context;
    const { forward } = rollingSwap(option, market.discountCurve);
    // The drift reads the curve before the first right too.
    return [...smileInputs(context), forward(0), forward(option.rights[0].time / 2)];
  },
  fit(context) {
    const { option, market, spec } = context;
    const swap = rollingSwap(option, market.discountCurve);
    const quotes = ownSmiles(smilesToFit(context), context);
    const fit = sharedFit(context, quotes, (dates) => calibrateSwapStock(swap, quotes, dates, spec.stepFactor));
    return {
      ...reportedFit(fit, quotes, {}),
      paths: swapStock(option, swap, fit.slices, spec.stepFactor),
      pde: { name: "local-vol", process: swap.process, slices: fit.slices },
    };
  },
};
