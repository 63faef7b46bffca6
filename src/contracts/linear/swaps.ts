/** Contracts with a floating leg, as the known flows that replicate it. */
import { compoundedExpiry, SAME_TIME } from "../../market/dates/schedule.js";
import type { Market } from "../../market/types.js";
import { knotBelow } from "../../math/interpolation.js";
import type { Contract, ExerciseDate, Rights } from "../contract.js";
import { NO_FLOWS, rightOn, type LinearForm, type Option, type Right } from "./form.js";
import { flowsOf, principalOf, type Payment } from "./holdings.js";
import { strikeOf, SwapLegs, type Exchange } from "./swap-legs.js";

type Entered = Pick<Option, "flows" | "periods" | "rights">;

/**
 * The rights to enter what is left of a swap, as its receiver (`side` +1) or its payer (−1). Any exercise fee is added
 * to the strike. A period is cut where it can be entered, and each piece keeps the period's payment date.
 */
function entering(legs: SwapLegs, dates: readonly ExerciseDate[], side: 1 | -1): Entered | undefined {
  const exchanges: Exchange[] = [];
  legs.periods.forEach(({ start, end }, i) => {
    if (start >= 0) exchanges.push(legs.exchange(i));
    for (const { effective } of dates) {
      if (effective > start + SAME_TIME && effective < end - SAME_TIME) exchanges.push(legs.exchange(i, effective));
    }
  });
  const starts = exchanges.map(({ start }) => start);
  const lastOwed = exchanges.findLastIndex(({ balance }) => balance > 0);
  const rights = dates.flatMap(({ time, effective, price, rate }) => {
    // A date before the swap's start enters all of it.
    const first = knotBelow(starts, effective + SAME_TIME);
    if (first > lastOwed) return [];
    const { paid, balance, start } = exchanges[first];
    const premium = side * (price - 1);
    return [{ ...rightOn(time, first, exchanges.length, paid + premium * balance, start), premium, rate }];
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

/** A swap's rights as an option on a bond. Undefined where no right is left. */
export function swapOption(
  contract: Contract,
  { dates, policy, position, side, rate }: Rights,
  market: Market,
): Option | undefined {
  const enteredLess = (fee: number): Entered | undefined =>
    entering(new SwapLegs({ ...contract, fee }, market), dates, side);
  const gross = enteredLess(0);
  if (!gross) return undefined;
  const net = contract.fee === 0 ? undefined : enteredLess(contract.fee);
  const { movers, watched } = contract;
  const scheduled = movers?.scheduled;
  const periodOf = (right: Right): number => dates.find(({ time }) => time === right.time)!.period;
  const rights = scheduled
    ? gross.rights.map((right) => ({ ...right, ownBalance: scheduled[periodOf(right)] }))
    : gross.rights;
  return {
    policy,
    position,
    side,
    rate,
    watched,
    ...gross,
    rights,
    net: net && { flows: net.flows, rights: net.rights },
  };
}

export function swapForm(contract: Contract, market: Market): LinearForm {
  const { held, rights } = contract;
  const option = rights && swapOption(contract, rights, market);
  if (held === 0) return { contract, flows: NO_FLOWS, option, matured: option ? undefined : true };
  const legs = new SwapLegs(contract, market);
  const payments = legs.periods.flatMap(({ start, end }, i) => {
    if (start < 0) return [legs.runningPayment(i)];
    const { paid, received } = legs.exchange(i);
    return [
      { time: start, amount: -paid },
      { time: end, amount: received },
    ];
  });
  const flows = flowsOf(payments.map(({ time, amount }) => ({ time, amount: held * amount })));
  return { contract, flows, option, accrued: legs.periods[0].start < 0 ? held * legs.accrued : undefined };
}

/** A floater is its principal, plus a payer swap with a fixed rate of 0. */
export function floaterForm(contract: Contract, market: Market): LinearForm {
  const legs = new SwapLegs(contract, market);
  const [{ start }] = legs.periods;
  const { payments, coupons } = legs.holdings();
  const interest = [...payments, ...coupons].map(({ time, amount }) => ({ time, amount: -amount }));
  const flows = flowsOf([...interest, ...principalOf(contract)]);
  return { contract, flows, accrued: start < 0 ? -legs.accrued : undefined, settlement: start > 0 ? start : undefined };
}

/** A term rate is known at the start of its period. A compounded one goes on moving, in the running period too. */
export function capForm(contract: Contract, market: Market): LinearForm {
  const compounded = market.quoted.overnight;
  const legs = new SwapLegs(contract, market);
  const side = contract.held as 1 | -1;
  const fixed: Payment[] = [];
  const caplets: Exchange[] = [];
  legs.periods.forEach(({ start, end, balance }, i) => {
    if (start < 0 && (!compounded || end < SAME_TIME)) fixed.push(legs.runningPayment(i));
    else if (balance > 0) caplets.push(start < 0 ? legs.runningExchange(i) : legs.exchange(i));
  });
  const flows = flowsOf(fixed.map(({ time, amount }) => ({ time, amount: Math.max(side * amount, 0) })));
  if (caplets.length === 0) return { contract, flows, matured: fixed.length === 0 || undefined };
  const option: Option = {
    policy: { kind: "strip", ...(compounded && { compounded }) },
    position: 1,
    side,
    rate: strikeOf(contract, 0, market),
    flows: { times: caplets.map(({ end }) => end), amounts: caplets.map(({ received }) => received) },
    periods: caplets.map(({ start, end, accrual, balance }) => ({ start, end, accrual, balance })),
    rights: caplets.map(({ start, end, paid }, i) =>
      rightOn(compounded ? compoundedExpiry(start, end) : start, i, i + 1, paid, start),
    ),
  };
  return { contract, flows, option };
}
