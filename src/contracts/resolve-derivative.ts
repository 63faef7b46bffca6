/**
 * Swaps and options on them. A period's floating interest, with its balance repaid at the end, is worth a known
 * amount at its start: the balance itself where one curve projects and discounts. The basis between the curves, a
 * spread, and the discount over a payment lag are taken from today's market and held fixed, so today's value of every
 * swap is exact.
 */
import { floatingLeg, growth } from "../market/instruments.js";
import { SAME_TIME, type Schedule, type Timeline } from "../market/schedule.js";
import { parseTenor } from "../market/tenor.js";
import type { Market } from "../market/types.js";
import { MATURED, NO_FLOWS, type Contract, type Flows, type Period, type Right } from "./contract.js";
import { spreadCurve } from "./discounting.js";
import { policyOf, prepaymentOf } from "./policy.js";
import { balancesOf, firstUnpaid, legOf, signOf } from "./terms.js";
import type { Trade } from "./trade.js";

/** One period as its receiver sees it: `paid` at its start for `received` at its end. */
interface Exchange extends Period {
  readonly paid: number;
  readonly received: number;
}

interface Swap {
  /** The periods that start today or later. */
  readonly exchanges: readonly Exchange[];
  /** What the receiver nets from the periods that have begun. */
  readonly running: readonly { readonly time: number; readonly amount: number }[];
  readonly accrued: number;
}

export function floatingScheduleOf(trade: Trade, timeline: Timeline): Schedule {
  const leg = legOf(trade);
  return timeline.schedule(leg.kind === "floating" ? leg : floatingLeg(leg, timeline));
}

function swapOf(trade: Trade, timeline: Timeline, { curve, discountCurve }: Market): Swap {
  const { spread = 0, currentFixing = 0, servicingFee = 0 } = trade;
  const rate = trade.rate - servicingFee;
  const fixed = timeline.schedule(legOf(trade));
  const floating = floatingScheduleOf(trade, timeline);
  const first = firstUnpaid(fixed);
  const balances = balancesOf(trade, timeline, fixed, first);
  const discounting = spreadCurve(discountCurve, spread);
  const discount = (years: number): number => discounting.discount(years);

  /** The interest that floating period j pays on one unit. */
  const interest = (j: number): number => {
    const [start, end] = [floating.bounds[j], floating.bounds[j + 1]];
    if (start >= 0) return growth(curve, start, end) - 1;
    if (!timeline.overnight || end <= 0) return currentFixing * floating.accruals[j];
    return (1 + currentFixing * floating.accruedTo(j, 0)) * growth(curve, 0, end) - 1;
  };

  const exchanges: Exchange[] = [];
  const running: { time: number; amount: number }[] = [];
  let accrued = 0;
  let j = firstUnpaid(floating);
  for (let i = first; i < fixed.accruals.length; i++) {
    const [start, end, payTime] = [fixed.bounds[i], fixed.bounds[i + 1], fixed.payTimes[i]];
    const [accrual, balance] = [fixed.accruals[i], balances[i - first]];
    const telescopes = start >= 0 && curve === discountCurve && spread === 0 && payTime === end;
    let floatingValue = 0;
    for (; j < floating.accruals.length && floating.bounds[j + 1] < end + SAME_TIME; j++) {
      if (!telescopes) floatingValue += interest(j) * discount(floating.payTimes[j]);
      if (floating.bounds[j] < 0) accrued -= balance * currentFixing * floating.accruedTo(j, 0);
    }
    if (start < 0) {
      accrued += balance * rate * fixed.accruedTo(i, 0);
      running.push({ time: payTime, amount: balance * (rate * accrual - floatingValue / discount(payTime)) });
    } else {
      const paid = telescopes ? balance : (balance * (floatingValue + discount(payTime))) / discount(start);
      const delay = payTime === end ? 1 : discount(payTime) / discount(end);
      exchanges.push({ start, end, accrual, balance, paid, received: balance * (1 + rate * accrual) * delay });
    }
  }
  return { exchanges, running, accrued };
}

/** The bond that consecutive periods add up to, once the first has been paid for. */
function bondOf(exchanges: readonly Exchange[]): Flows {
  return {
    times: exchanges.map(({ end }) => end),
    amounts: exchanges.map(({ received }, i) => received - (exchanges[i + 1]?.paid ?? 0)),
  };
}

function flowsOf(payments: readonly { readonly time: number; readonly amount: number }[]): Flows {
  const byTime = new Map<number, number>();
  for (const { time, amount } of payments) byTime.set(time, (byTime.get(time) ?? 0) + amount);
  const times = [...byTime.keys()].sort((a, b) => a - b);
  return { times, amounts: times.map((time) => byTime.get(time)!) };
}

const periodOf = ({ start, end, accrual, balance }: Exchange): Period => ({ start, end, accrual, balance });

function rightOn(exchanges: readonly Exchange[], first: number, end: number, time: number): Right {
  const { paid, start } = exchanges[first];
  return { time, firstFlow: first, endFlow: end, strike: paid, strikeTime: start, firstPeriod: first, endPeriod: end };
}

export function resolveSwap(trade: Trade, timeline: Timeline, market: Market): Contract {
  const { exchanges, running, accrued } = swapOf(trade, timeline, market);
  if (exchanges.length + running.length === 0) return MATURED;
  const sign = signOf(trade);
  const payments = exchanges.flatMap(({ start, end, paid, received }) => [
    { time: start, amount: -paid },
    { time: end, amount: received },
  ]);
  const flows = flowsOf([...running, ...payments].map(({ time, amount }) => ({ time, amount: sign * amount })));
  return { flows, spread: trade.spread ?? 0, ...(running.length > 0 && { accrued: sign * accrued }) };
}

/** A swap whose notional is prepaid like a loan's: after each payment, the payer of the fixed rate cancels part of it. */
export function resolveAmortisingSwap(trade: Trade, timeline: Timeline, market: Market): Contract {
  const swap = resolveSwap(trade, timeline, market);
  const prepayment = prepaymentOf(trade);
  const { exchanges } = swapOf(trade, timeline, market);
  const [begins] = timeline.schedule(legOf(trade)).bounds;
  const earliest = prepayment.kind === "optimal" ? 0 : SAME_TIME;
  const rights = exchanges.flatMap(({ start, balance }, i) =>
    start > begins && start >= earliest && balance > 0 ? [rightOn(exchanges, i, exchanges.length, start)] : [],
  );
  if (prepayment.kind === "none" || rights.length === 0) return swap;
  const policy = policyOf(prepayment, trade, timeline, rights, begins);
  const position = trade.side === "payer" ? 1 : -1;
  const periods = exchanges.map(periodOf);
  return {
    ...swap,
    option: { policy, position, side: 1, rate: trade.rate, flows: bondOf(exchanges), periods, rights },
  };
}

export function resolveSwaption(trade: Trade, timeline: Timeline, market: Market): Contract {
  const { rate, spread = 0, start = "0D" } = trade;
  const leg = legOf(trade);
  const { exchanges } = swapOf(trade, timeline, market);
  const notice = trade.notice ?? (parseTenor(start) && timeline.spotNotice);
  const lastStart = trade.type === "swaption" ? timeline.schedule(leg).bounds[0] : Infinity;
  const rights: Right[] = [];
  exchanges.forEach(({ start }, i) => {
    const time = notice === undefined ? start : timeline.before(start, notice, leg);
    const open = time >= 0 && start <= lastStart && time > (rights.at(-1)?.time ?? -1);
    if (open && exchanges.some(({ balance }, j) => j >= i && balance > 0))
      rights.push(rightOn(exchanges, i, exchanges.length, time));
  });
  if (rights.length === 0) return MATURED;
  const side = signOf(trade);
  const periods = exchanges.map(periodOf);
  return {
    flows: NO_FLOWS,
    spread,
    option: { policy: { kind: "optimal" }, position: 1, side, rate, flows: bondOf(exchanges), periods, rights },
  };
}

export function resolveCap(trade: Trade, timeline: Timeline, market: Market): Contract {
  const { rate, spread = 0 } = trade;
  const swap = swapOf(trade, timeline, market);
  const exchanges = swap.exchanges.filter(({ balance }) => balance > 0);
  if (exchanges.length + swap.running.length === 0) return MATURED;
  const side = trade.type === "cap" ? -1 : 1;
  const known = flowsOf(swap.running.map(({ time, amount }) => ({ time, amount: Math.max(side * amount, 0) })));
  if (exchanges.length === 0) return { flows: known, spread };
  const flows = { times: exchanges.map(({ end }) => end), amounts: exchanges.map(({ received }) => received) };
  const rights = exchanges.map(({ start }, i) => rightOn(exchanges, i, i + 1, start));
  return {
    flows: known,
    spread,
    option: { policy: { kind: "strip" }, position: 1, side, rate, flows, periods: exchanges.map(periodOf), rights },
  };
}
