/** Swaps, and options on them. */
import { compoundedExpiry, SAME_TIME, type Timeline } from "../../market/dates/schedule.js";
import type { Market } from "../../market/types.js";
import { knotBelow } from "../../math/interpolation.js";
import { MATURED, NO_FLOWS, type Contract, type Option, type Period, type Right } from "../contract.js";
import { flowsOf } from "../holdings.js";
import { policyOf, prepaymentOf } from "../policy.js";
import { signOf } from "../terms.js";
import type { Trade } from "../trade.js";
import { exerciseDatesOf, firstPaymentOf, type ExerciseDate } from "./exercise-dates.js";
import { SwapLegs, type Exchange } from "./swap-legs.js";

const boundsOf = (periods: readonly Period[]): number[] => [
  ...periods.map(({ start }) => start),
  periods[periods.length - 1].end,
];

type Underlying = Pick<Option, "flows" | "periods" | "rights">;

export const netRate = ({ rate, servicingFee = 0 }: Trade): number => rate - servicingFee;

function rightOn({ paid, start }: Exchange, first: number, end: number, time: number): Right {
  return { time, firstFlow: first, endFlow: end, strike: paid, strikeTime: start, firstPeriod: first, endPeriod: end };
}

/**
 * The rights to enter what is left of a swap, on the `side` that a fee is paid by. A period is cut where it can be
 * entered, and each piece keeps the period's payment date.
 */
function entering(legs: SwapLegs, dates: readonly ExerciseDate[], side: 1 | -1): Underlying | undefined {
  const exchanges: Exchange[] = [];
  legs.periods.forEach(({ start, end }, i) => {
    if (start >= 0) exchanges.push(legs.exchange(i));
    for (const { effective } of dates) {
      if (effective > start + SAME_TIME && effective < end - SAME_TIME) exchanges.push(legs.exchange(i, effective));
    }
  });
  const starts = exchanges.map(({ start }) => start);
  const lastOwed = exchanges.findLastIndex(({ balance }) => balance > 0);
  const rights = dates.flatMap(({ time, effective, price }) => {
    // A date before the swap's start enters all of it.
    const first = knotBelow(starts, effective + SAME_TIME);
    if (first > lastOwed) return [];
    const right = rightOn(exchanges[first], first, exchanges.length, time);
    const premium = side * (price - 1);
    return [{ ...right, strike: right.strike + premium * exchanges[first].balance, premium }];
  });
  if (rights.length === 0) return undefined;

  const pieces = exchanges.map(({ start, end, accrual, balance, received }, i) => {
    const next: Exchange | undefined = exchanges[i + 1];
    return next?.end === end
      ? {
          period: { start, end: next.start, accrual: accrual - next.accrual, balance },
          amount: received - next.received,
        }
      : { period: { start, end, accrual, balance }, amount: received - (next?.paid ?? 0) };
  });
  return {
    flows: { times: exchanges.map(({ end }) => end), amounts: pieces.map(({ amount }) => amount) },
    periods: pieces.map(({ period }) => period),
    rights,
  };
}

/** The right to receive the rest of a swap, at the start of each of its periods that is to come. */
export function resetRights(legs: SwapLegs, rate: number): Option | undefined {
  const dates = legs.periods.flatMap(({ start }) => (start > 0 ? { time: start, effective: start, price: 1 } : []));
  const underlying = entering(legs, dates, 1);
  return underlying && { policy: { kind: "optimal" }, position: 1, side: 1, rate, ...underlying };
}

export function resolveSwap(trade: Trade, timeline: Timeline, market: Market): Contract {
  const legs = new SwapLegs(trade, netRate(trade), timeline, market);
  if (legs.periods.length === 0) return MATURED;
  const sign = signOf(trade);
  const payments = legs.periods.flatMap(({ start, end }, i) => {
    if (start < 0) return [legs.runningPayment(i)];
    const { paid, received } = legs.exchange(i);
    return [
      { time: start, amount: -paid },
      { time: end, amount: received },
    ];
  });
  const flows = flowsOf(payments.map(({ time, amount }) => ({ time, amount: sign * amount })));
  return { flows, spread: trade.spread ?? 0, ...(legs.periods[0].start < 0 && { accrued: sign * legs.accrued }) };
}

/** A swap whose notional is prepaid like a loan's: after each payment, the payer of the fixed rate cancels part of it. */
export function resolveAmortisingSwap(trade: Trade, timeline: Timeline, market: Market): Contract {
  const swap = resolveSwap(trade, timeline, market);
  const prepayment = prepaymentOf(trade);
  if (swap.matured || prepayment.kind === "none") return swap;
  const legs = new SwapLegs(trade, trade.rate, timeline, market);
  const begins = legs.fixed.bounds[0];
  const firstPayment = firstPaymentOf(legs.fixed);
  // Borrowers give no notice to a swap's counterparty.
  const unannounced = { ...trade, notice: "0D" };
  const dates = exerciseDatesOf(
    unannounced,
    timeline,
    boundsOf(legs.periods),
    firstPayment,
    prepayment.kind !== "optimal",
  );
  const gross = entering(legs, dates, 1);
  if (!gross) return swap;
  const net = trade.servicingFee
    ? entering(new SwapLegs(trade, netRate(trade), timeline, market), dates, 1)
    : undefined;
  const option: Option = {
    policy: policyOf(prepayment, trade, timeline, gross.rights, begins),
    position: trade.side === "payer" ? 1 : -1,
    side: 1,
    rate: trade.rate,
    ...gross,
    ...(net && { net: { flows: net.flows, rights: net.rights } }),
  };
  return { ...swap, option };
}

/** The holder's right to enter `side` of the trade's swap. */
function swaptionOn(trade: Trade, side: 1 | -1, timeline: Timeline, market: Market): Option | undefined {
  const legs = new SwapLegs(trade, trade.rate, timeline, market);
  if (legs.periods.length === 0) return undefined;
  const opens = trade.type === "cancellable-swap" ? firstPaymentOf(legs.fixed) : legs.fixed.bounds[0];
  const periods = trade.type === "swaption" ? legs.periods.filter(({ start }) => start === opens) : legs.periods;
  const dates = periods.length > 0 ? exerciseDatesOf(trade, timeline, boundsOf(periods), opens) : [];
  const underlying = entering(legs, dates, side);
  const rate = trade.rate - (trade.floatSpread ?? 0);
  return underlying && { policy: { kind: "optimal" }, position: 1, side, rate, ...underlying };
}

export function resolveSwaption(trade: Trade, timeline: Timeline, market: Market): Contract {
  const option = swaptionOn(trade, signOf(trade), timeline, market);
  return option ? { flows: NO_FLOWS, spread: trade.spread ?? 0, option } : MATURED;
}

/** To end a swap is to enter its opposite. */
export function resolveCancellableSwap(trade: Trade, timeline: Timeline, market: Market): Contract {
  const swap = resolveSwap(trade, timeline, market);
  const option = swaptionOn(trade, trade.side === "payer" ? 1 : -1, timeline, market);
  return option ? { ...swap, option } : swap;
}

/** A term rate is known at the start of its period. A compounded one goes on moving, in the running period too. */
export function resolveCap(trade: Trade, timeline: Timeline, market: Market): Contract {
  const { rate, spread = 0 } = trade;
  const compounded = market.quoted.overnight;
  const legs = new SwapLegs(trade, rate, timeline, market);
  const side = trade.type === "cap" ? -1 : 1;
  const fixed: { time: number; amount: number }[] = [];
  const caplets: Exchange[] = [];
  legs.periods.forEach(({ start, end, balance }, i) => {
    if (start < 0 && (!compounded || end < SAME_TIME)) fixed.push(legs.runningPayment(i));
    else if (balance > 0) caplets.push(start < 0 ? legs.runningExchange(i) : legs.exchange(i));
  });
  if (caplets.length + fixed.length === 0) return MATURED;
  const known = flowsOf(fixed.map(({ time, amount }) => ({ time, amount: Math.max(side * amount, 0) })));
  if (caplets.length === 0) return { flows: known, spread };
  const option: Option = {
    policy: { kind: "strip", ...(compounded && { compounded }) },
    position: 1,
    side,
    rate,
    flows: { times: caplets.map(({ end }) => end), amounts: caplets.map(({ received }) => received) },
    periods: caplets.map(({ start, end, accrual, balance }) => ({ start, end, accrual, balance })),
    rights: caplets.map((caplet, i) =>
      rightOn(caplet, i, i + 1, compounded ? compoundedExpiry(caplet.start, caplet.end) : caplet.start),
    ),
  };
  return { flows: known, spread, option };
}
