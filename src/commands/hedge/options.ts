import { PORTFOLIO_NEEDED } from "../../book/options.js";
import type { Trade } from "../../contracts/trade.js";
import { PRICING_OPTIONS } from "../../engine/options.js";
import type { Given } from "../../options/declare.js";
import { file, listOf, word } from "../../options/declare.js";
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

export const HEDGE_OPTIONS = { ...HEDGE_TERMS, ...PRICING_OPTIONS };

export type HedgeOptions = Given<typeof HEDGE_OPTIONS>;
