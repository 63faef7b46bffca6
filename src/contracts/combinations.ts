/** Trades that are sums of simpler ones. Each option among the parts is fitted to the smile at its own strike. */
import { withFixing, type CouponOption, type DepositPart } from "./terms.js";
import type { Trade, TradeType } from "./trade.js";

export type Part = readonly [trade: Trade, weight: number];

/** A range's edge is a spread of caps, struck this far to either side of it. */
const EDGE = 5e-4;

export const OVERNIGHT = { maturity: "1D", businessDay: "unadjusted" } as const;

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
  "sight-deposit": ({ coreShare = 0, frequency = "monthly", amortisation = "linear", couponFloor, ...trade }) => {
    const part: DepositPart = { ...trade, type: "term-deposit", depositFloor: couponFloor ?? Math.min(0, trade.rate) };
    return [
      [{ ...part, frequency, amortisation }, coreShare],
      [{ ...part, ...OVERNIGHT }, 1 - coreShare],
    ];
  },
} satisfies Partial<Record<TradeType, (trade: Trade) => Part[]>>;

export type Combination = keyof typeof COMBINATIONS;

export const isCombination = (type: TradeType): type is Combination => Object.hasOwn(COMBINATIONS, type);

/** A lender has sold the cap on its coupon, and owns the floor. */
function floaterParts({ couponCap, couponFloor, ...trade }: Trade): Part[] {
  const optionAt = (type: TradeType, rate: number): CouponOption => ({
    ...withFixing(trade),
    type,
    rate,
    annuityRate: trade.rate,
  });
  const parts: Part[] = [[trade, 1]];
  if (couponCap !== undefined) parts.push([optionAt("cap", couponCap), -1]);
  if (couponFloor !== undefined) parts.push([optionAt("floor", couponFloor), 1]);
  return parts;
}

export const hasParts = ({ type, couponCap, couponFloor }: Trade): boolean =>
  isCombination(type) || (couponCap ?? couponFloor) !== undefined;

/** Any other trade is its own only part. */
export function partsOf(trade: Trade): Part[] {
  if (isCombination(trade.type)) return COMBINATIONS[trade.type](trade);
  return hasParts(trade) ? floaterParts(trade) : [[trade, 1]];
}
