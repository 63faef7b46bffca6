import { word } from "../../options/declare.js";
import type { ModelDefinition } from "../definition.js";
import { reportedFit, sharedFit, smileInputs, smilesToFit } from "../local-vol/shared-fit.js";
import { calibrateSwapStock, swapStock } from "./model.js";
import { oneVolatility } from "./one-volatility.js";
import { ownSmiles } from "./own-smile.js";
import { rollingSwap } from "./rolling-swap.js";

export const SWAP_STOCK = {
  options: {
    annuity: word(["frozen", "moving"] as const, {
      help: "For swap-stock: whether the annuity stays as on today's curve, which is the default, or moves with the swap rate",
    }),
  },
  parametersOf: ({ annuity }) => (annuity === "moving" ? { annuity } : {}),
  pathFactor: 4,
  fitsSmile: true,
  meanReverts: false,
  frozenDiscounts: true,
  takesSteps: ({ sigma, method }) => sigma === undefined || method === "pde",
  inputs(context) {
    const { option } = context;
    const { forward } = rollingSwap(context);
    // The drift reads the curve before the first right too.
    return [...smileInputs(context), forward(0), forward(option.rights[0].time / 2)];
  },
  fit(context) {
    const { option, spec } = context;
    const swap = rollingSwap(context);
    const quotes = ownSmiles(smilesToFit(context), context);
    const fit = sharedFit(context, quotes, (dates) => calibrateSwapStock(swap, quotes, dates, spec.stepFactor));
    const expiries = option.rights.map(({ time }) => time).filter((time) => time > 0);
    const { slices, rolls } = spec.sigma === undefined ? fit : oneVolatility(swap, spec.sigma, expiries);
    const diffusion = { name: "local-vol", process: swap.process, slices, rolls } as const;
    return {
      ...reportedFit(fit, quotes, spec.annuity ? { annuity: spec.annuity } : {}),
      paths: swapStock(context, swap, diffusion),
      pde: diffusion,
    };
  },
} satisfies ModelDefinition;
