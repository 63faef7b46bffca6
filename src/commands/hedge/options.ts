import { BOOK_OPTIONS, PORTFOLIO_NEEDED, RUN_OPTIONS } from "../../book/options.js";
import { SHOCK_OPTIONS } from "../../book/scenarios.js";
import { RULES_OPTION, STRESS_OPTIONS } from "../../book/supervisor.js";
import type { Trade } from "../../contracts/trade.js";
import { PRICING_OPTIONS } from "../../engine/options.js";
import type { Given } from "../../options/declare.js";
import { count, file, listOf, number, word } from "../../options/declare.js";
import { MARKET_GREEKS } from "../../risk/greeks.js";
import type { SwaptionSet } from "../../risk/hedge-instruments.js";

/** The swaptions that each hedge holds, and how far their notionals lie from the regression's towards the gammas'. */
export const HEDGES = {
  swaps: ["none", 0],
  single: ["single", 0],
  diagonal: ["diagonal", 0],
  triangle: ["triangle", 0],
  gamma: ["diagonal", 1],
  average: ["diagonal", 0.5],
} as const satisfies Record<string, readonly [SwaptionSet, number]>;

export const HEDGE_TERMS = {
  portfolio: file<readonly Trade[]>()({
    help: "The loans, pass-throughs and amortising swaps to hedge",
    needed: PORTFOLIO_NEEDED,
  }),
  with: word(Object.keys(HEDGES) as (keyof typeof HEDGES)[], { help: "The hedge", default: "diagonal" }),
  greeks: listOf(word(MARKET_GREEKS, { help: "Before and after: none, or any of these" }), { default: MARKET_GREEKS }),
};

/** A trade whose notional is its lot. With no rate, it is struck at the money. */
export type HedgeInstrument = Omit<Trade, "rate"> & { readonly rate?: number };

const LIMIT = { from: 0, to: 1e18 };

export const USING_TERMS = {
  using: file<readonly HedgeInstrument[]>()({
    help: "Hedge the whole book with these trades, each of whose notionals is a lot",
  }),
  target: word(["greeks", "shocks"], {
    help: "What to keep small: bucketed deltas and vegas, or the supervisor's shocks",
  }),
  deltaLimit: number({ help: "The most delta, in any bucket and in all. Any limit asks for the least cost", ...LIMIT }),
  vegaLimit: number({ help: "The same for vega", ...LIMIT }),
  lossLimit: number({ help: "The most that any of the supervisor's shocks may lose", ...LIMIT }),
  maxTrades: count({ help: "The most instruments to trade", from: 1, to: 1000 }),
  dealingCost: number({
    help: "What a trade gives away on its rate and its volatility",
    unit: "bp",
    from: 0.001,
    to: 100,
    default: 0.5e-4,
  }),
  ...RULES_OPTION,
  ...SHOCK_OPTIONS,
};

export const STATIC_HEDGE_OPTIONS = { ...HEDGE_TERMS, currency: SHOCK_OPTIONS.currency, ...PRICING_OPTIONS };
export const HEDGE_OPTIONS = {
  ...STATIC_HEDGE_OPTIONS,
  portfolio: BOOK_OPTIONS.portfolio,
  ...USING_TERMS,
  ...STRESS_OPTIONS,
  ...RUN_OPTIONS,
};

export type HedgeOptions = Given<typeof STATIC_HEDGE_OPTIONS>;
export type BookHedgeOptions = Given<typeof HEDGE_OPTIONS> & { readonly using: readonly HedgeInstrument[] };
