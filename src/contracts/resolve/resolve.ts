import { InputError } from "../../errors.js";
import type { Timeline } from "../../market/dates/schedule.js";
import { timelineOf } from "../../market/dates/timeline.js";
import type { Market, MarketData } from "../../market/types.js";
import { hasParts, isCombination, type Combination } from "../combinations.js";
import type { Contract } from "../contract.js";
import { resolveDebt } from "./debt.js";
import {
  resolveAmortisingSwap,
  resolveCancellableSwap,
  resolveCap,
  resolveSwap,
  resolveSwaption,
} from "./derivatives.js";
import type { Trade, TradeType } from "../trade.js";
import { resolveFloater } from "./floater.js";

const RESOLVERS: Readonly<
  Record<Exclude<TradeType, Combination>, (trade: Trade, timeline: Timeline, market: Market) => Contract>
> = {
  swap: resolveSwap,
  swaption: resolveSwaption,
  bermudan: resolveSwaption,
  cap: resolveCap,
  floor: resolveCap,
  bond: resolveDebt,
  "callable-bond": resolveDebt,
  mortgage: resolveDebt,
  "amortising-swap": resolveAmortisingSwap,
  "pass-through": resolveDebt,
  "puttable-bond": resolveDebt,
  "cancellable-swap": resolveCancellableSwap,
  "floating-loan": resolveFloater,
  "floating-note": resolveFloater,
  "term-deposit": resolveDebt,
};

/** Reduces a trade that `checkTrades` has passed to flows and rights, in years from today. */
export function resolveTrade(trade: Trade, data: MarketData, market: Market): Contract {
  if (isCombination(trade.type) || hasParts(trade))
    throw new InputError(`this ${trade.type} is several trades in one: give each as a trade of its own`);
  return RESOLVERS[trade.type](trade, timelineOf(data), market);
}
