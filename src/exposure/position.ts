/** A trade as exposure needs it: what it holds, its rights, and what each of those turns into. */
import { partsOf } from "../contracts/combinations.js";
import { ignoresRates, netOf, type Option } from "../contracts/contract.js";
import { combined, holdingsValue, paymentsIn, type Holdings } from "../contracts/holdings.js";
import { netRate } from "../contracts/resolve/derivatives.js";
import { resolveTrade } from "../contracts/resolve/resolve.js";
import { SwapLegs } from "../contracts/resolve/swap-legs.js";
import { spreadCurve, stripValues } from "../contracts/strips.js";
import { LEG_KINDS, signOf } from "../contracts/terms.js";
import type { Trade } from "../contracts/trade.js";
import type { ModelSpec } from "../engine/job.js";
import { contextOf } from "../engine/methods.js";
import { InputError } from "../errors.js";
import { timelineOf } from "../market/dates/timeline.js";
import type { Curve, Market, MarketData } from "../market/types.js";
import { forwardShares } from "../prepayment/rules.js";

/** The bond or the receiver swap that rights are on. */
export interface Underlying {
  readonly whole: Holdings;
  /** What using one right gives. */
  entered(right: number): Holdings;
  /** When what is left of that becomes what is left of the whole. */
  merges(right: number): number;
}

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
}

export interface Position {
  readonly notional: number;
  readonly parts: readonly Part[];
}

function bondUnder(option: Option): Underlying {
  const { flows, rights } = netOf(option);
  const payments = paymentsIn(flows);
  return {
    whole: { payments, coupons: [] },
    entered(k) {
      const { firstFlow, strike, strikeTime } = rights[k];
      return { payments: [{ time: strikeTime, amount: -strike }, ...payments.slice(firstFlow)], coupons: [] };
    },
    merges: (k) => Math.max(rights[k].strikeTime, flows.times[rights[k].firstFlow - 1] ?? 0),
  };
}

function swapUnder(option: Option, legs: SwapLegs, curve: Curve): Underlying {
  const { flows, rights } = netOf(option);
  const values = stripValues(flows, rights, curve);
  return {
    whole: legs.holdings(),
    entered(k) {
      const { strikeTime } = rights[k];
      const swap = legs.holdings(strikeTime);
      const fee = (values[k] - holdingsValue(swap, curve)) / curve.discount(strikeTime);
      return { ...swap, payments: [{ time: strikeTime, amount: fee }, ...swap.payments] };
    },
    merges: (k) => Math.max(rights[k].strikeTime, legs.paidBefore(rights[k].strikeTime)),
  };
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
  const plain = { weight, spread, curve, held };
  const option = contextOf({ contract, market, spec })?.option;
  if (!option || option.policy.kind === "strip") return { ...plain, option };

  const { policy, position, side } = option;
  if (policy.kind === "partial") {
    const message = `${trade.id}: exposure cannot simulate partial prepayment: give it a rule, or optimal`;
    throw new InputError([{ ...trade.source, message }]);
  }
  const underlying = legs ? swapUnder(option, legs, curve) : bondUnder(option);
  if (policy.kind === "optimal" || !ignoresRates(policy.rule))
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

/** The time of its last payment, or 0. */
export const lastPayment = ({ parts }: Position): number =>
  parts
    .flatMap((part) => [
      ...holdingsIn(part).flatMap(({ payments }) => payments.map(({ time }) => time)),
      ...(part.option?.flows.times ?? []),
    ])
    .reduce((last, time) => Math.max(last, time), 0);
