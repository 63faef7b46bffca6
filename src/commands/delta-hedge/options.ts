import { DEFAULT_PATHS, ENGINE_OPTIONS } from "../../engine/options.js";
import { tenor } from "../../market/options.js";
import type { Given } from "../../options/declare.js";
import { count, listOf, number } from "../../options/declare.js";
import { STOP_OPTION } from "../../options/signal.js";

export const HEDGED_OPTIONS = {
  expiry: tenor({ help: "Of the swaption", default: "1Y" }),
  offset: number({ help: "The strike less the forward", unit: "bp", from: -2000, to: 2000, default: 0 }),
  vol: number({
    help: "The normal volatility at which it is sold, and with which the rate moves",
    unit: "bp",
    from: 1,
    to: 1000,
    default: 0.007,
  }),
  hedgeVols: listOf(
    number({
      help: "The volatilities that the delta is taken at; 0.7, 1 and 1.3 times --vol-bp by default",
      flag: "hedge-vol-bp",
      unit: "bp",
      from: 0.5,
      to: 2000,
    }),
  ),
  rehedges: listOf(count({ help: "How often the hedge is set before expiry", from: 1, to: 20_000 }), {
    default: [12, 52, 250],
  }),
};

export const HEDGE_PATH_OPTIONS = {
  backend: ENGINE_OPTIONS.backend,
  seed: ENGINE_OPTIONS.seed,
  paths: count({ help: "How many paths", from: 16, to: 2 ** 20, default: DEFAULT_PATHS }),
  timing: ENGINE_OPTIONS.timing,
};

export const DELTA_HEDGE_OPTIONS = { ...STOP_OPTION, ...HEDGED_OPTIONS, ...HEDGE_PATH_OPTIONS };

export type DeltaHedgeOptions = Given<typeof DELTA_HEDGE_OPTIONS>;
