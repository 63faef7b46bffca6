/** Trades that are sums of options with different strikes or sides. Each part is fitted to the smile at its own strike. */
import type { Trade, TradeType } from "./trade.js";

export type Part = readonly [trade: Trade, weight: number];

/** A range's edge is a spread of caps, struck this far to either side of it. */
const EDGE = 5e-4;

const capAt = (trade: Trade, rate: number): Trade => ({ ...trade, type: "cap", rate });

/** Pays `coupon` in each period that fixes above `rate`. */
const digital = (trade: Trade, rate: number, coupon: number): Part[] =>
  [-EDGE, EDGE].map((shift) => [capAt(trade, rate + shift), -coupon / (2 * shift)]);

const COMBINATIONS = {
  straddle: (trade) => (["payer", "receiver"] as const).map((side) => [{ ...trade, type: "swaption", side }, 1]),
  collar: (trade) => [
    [capAt(trade, trade.upperRate!), 1],
    [{ ...trade, type: "floor" }, -1],
  ],
  corridor: ({ rangeCoupon, ...trade }) =>
    rangeCoupon === undefined
      ? [
          [capAt(trade, trade.rate), 1],
          [capAt(trade, trade.upperRate!), -1],
        ]
      : [...digital(trade, trade.rate, rangeCoupon), ...digital(trade, trade.upperRate!, -rangeCoupon)],
} satisfies Partial<Record<TradeType, (trade: Trade) => Part[]>>;

export type Combination = keyof typeof COMBINATIONS;

export const isCombination = (type: TradeType): type is Combination => Object.hasOwn(COMBINATIONS, type);

/** Any other trade is its own only part. */
export const partsOf = (trade: Trade): Part[] =>
  isCombination(trade.type) ? COMBINATIONS[trade.type](trade) : [[trade, 1]];
