/** A trade as exposure needs it: what it holds, its rights, and what each of those turns into. */
import { partsOf } from "../contracts/combinations.js";
import { ignoresRates, type Option } from "../contracts/contract.js";
import { combined, paymentsIn, type Holdings } from "../contracts/holdings.js";
import { callOnEachPayment } from "../contracts/resolve/debt.js";
import { netRate, resetRights } from "../contracts/resolve/derivatives.js";
import { floaterLegs } from "../contracts/resolve/floater.js";
import { resolveTrade } from "../contracts/resolve/resolve.js";
import { SwapLegs } from "../contracts/resolve/swap-legs.js";
import { bondUnder, swapUnder, type Underlying } from "../contracts/resolve/underlying.js";
import { spreadCurve } from "../contracts/strips.js";
import { isDebt, isFloater, LEG_KINDS, signOf } from "../contracts/terms.js";
import type { Trade } from "../contracts/trade.js";
import type { ModelSpec } from "../engine/job.js";
import { contextOf } from "../engine/methods.js";
import { InputError } from "../errors.js";
import { timelineOf } from "../market/dates/timeline.js";
import type { Curve, Market, MarketData } from "../market/types.js";
import { sumOf } from "../math/sums.js";
import { forwardShares } from "../prepayment/rules.js";

/** One option of a trade, or all of a trade that has at most one. */
export interface Part {
  readonly weight: number;
  readonly spread: number;
  /** The curve that discounts it. */
  readonly curve: Curve;
  readonly held: Holdings;
  readonly option?: Option;
  /** Left out for a cap or a floor. */
  readonly underlying?: Underlying;
  readonly cashSettled?: boolean;
  /** The rights on the rest of the swap or bond that it is, or may become, at each reset. */
  readonly resets?: Option;
}

export interface Position {
  readonly notional: number;
  readonly parts: readonly Part[];
}

function partOf(trade: Trade, weight: number, data: MarketData, market: Market, spec: ModelSpec): Part {
  const contract = resolveTrade(trade, data, market);
  const { spread } = contract;
  const curve = spreadCurve(market.discountCurve, spread);
  const legs =
    LEG_KINDS[trade.type] === "swap" ? new SwapLegs(trade, netRate(trade), timelineOf(data), market) : undefined;
  const isSwap = legs && contract.flows.times.length > 0;
  const held = isSwap
    ? combined([[legs.holdings(), signOf(trade)]])
    : { payments: paymentsIn(contract.flows), coupons: [] };
  const resets = legs
    ? trade.settlement === "cash"
      ? undefined
      : resetRights(legs, netRate(trade))
    : isDebt(trade.type)
      ? callOnEachPayment(trade, timelineOf(data))
      : undefined;
  const plain = { weight, spread, curve, held, resets };
  if (isFloater(trade.type)) {
    const floating = floaterLegs(trade, timelineOf(data), market);
    return {
      ...plain,
      held: combined([
        [floating.holdings(), -1],
        [{ payments: floating.repayments(), coupons: [] }, 1],
      ]),
    };
  }
  const option = contextOf({ contract, market, spec })?.option;
  if (!option || option.policy.kind === "strip") return { ...plain, option };

  const { policy, position, side } = option;
  if (policy.kind === "partial" && spec.name !== "hull-white") {
    const message = `${trade.id}: --model ${spec.name} cannot simulate partial prepayment: use --model hull-white`;
    throw new InputError([{ ...trade.source, message }]);
  }
  const underlying = legs ? swapUnder(option, legs, curve) : bondUnder(option);
  if (policy.kind !== "behavioural" || !ignoresRates(policy.rule))
    return { ...plain, option, underlying, cashSettled: legs && trade.settlement === "cash" };

  // A fixed speed prepays the same on every path.
  let left = 1;
  const prepaid = forwardShares(option, policy, market.curve).map((share, k) => {
    const now = left * share;
    left -= now;
    return [underlying.entered(k), position * side * now] as const;
  });
  return { ...plain, held: combined([[held, 1], ...prepaid]) };
}

export const positionOf = (trade: Trade, data: MarketData, market: Market, spec: ModelSpec): Position => ({
  notional: trade.notional,
  parts: partsOf(trade).map(([part, weight]) => partOf(part, weight, data, market, spec)),
});

const holdingsIn = ({ held, underlying }: Part): Holdings[] => (underlying ? [held, underlying.whole] : [held]);

/** The times at which something is fixed or decided on a path. */
export const eventTimes = ({ parts }: Position): number[] =>
  parts.flatMap((part) => [
    ...holdingsIn(part).flatMap(({ coupons }) => coupons.map(({ time }) => time)),
    ...(part.option?.rights.flatMap(({ time, strikeTime }) =>
      part.underlying?.whole.coupons.length ? [time, strikeTime] : time,
    ) ?? []),
  ]);

/** How many of `times` need a table of a yearly allowance's values. */
export const allowanceTables = ({ parts }: Position, times: readonly number[]): number =>
  sumOf(
    parts.map(({ option }) =>
      option?.policy.kind === "partial" ? times.filter((time) => time < option.rights.at(-1)!.time).length : 0,
    ),
  );

/** The time of its last payment, or 0. */
export const lastPayment = ({ parts }: Position): number =>
  parts
    .flatMap((part) => [
      ...holdingsIn(part).flatMap(({ payments }) => payments.map(({ time }) => time)),
      ...(part.option?.flows.times ?? []),
    ])
    .reduce((last, time) => Math.max(last, time), 0);
