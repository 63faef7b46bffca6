import type { CalibratedModel, PricingContext } from "../../models/definition.js";
import { HullWhiteProblem } from "./hull-white.js";
import { solveSwapStock } from "./swap-stock.js";

/** Today's value of an option's rights. `fine` asks for the accuracy that differences of values need. */
export function solvePde(model: NonNullable<CalibratedModel["pde"]>, context: PricingContext, fine = false): number {
  const { option, curve, market } = context;
  return model.name === "hull-white"
    ? new HullWhiteProblem(model, option, curve, market.curve, fine).solve()
    : solveSwapStock(model, context);
}
