/**
 * The static measures of a bond or pool at its price. They take one stream of flows: the scheduled ones, to maturity,
 * or under a behavioural rule those that the rule gives along today's forward rates.
 */
import type { Periods } from "../contracts/contract.js";
import { netOf, type Flows, type LinearForm } from "../contracts/linear/form.js";
import { discounted } from "../contracts/strips.js";
import { legOf, type Trade } from "../contracts/trade.js";
import { timelineOf } from "../market/dates/timeline.js";
import type { Market, MarketData } from "../market/types.js";
import { interpolate } from "../math/interpolation.js";
import { findRoot } from "../math/roots.js";
import { sumOf } from "../math/sums.js";
import { forwardShares } from "./rules.js";

export interface Yields {
  readonly yield: number;
  /** Minus the derivative of the dirty price by the yield, over that price. */
  readonly modifiedDuration: number;
  /** Over the continuously compounded zero curve. */
  readonly zSpread: number;
}

/** The holder's flows, one for each period: a prepayment comes with the payment before it. */
function staticFlows({ flows, option }: LinearForm, market: Market): Flows {
  if (option?.policy.kind !== "behavioural") return flows;
  const { rights } = netOf(option);
  const shares = forwardShares(option, option.policy, market.curve);
  let [surviving, k] = [1, 0];
  const amounts = flows.amounts.map((scheduled, j) => {
    let amount = surviving * scheduled;
    for (; k < rights.length && rights[k].firstFlow <= j + 1; k++) {
      amount += shares[k] * rights[k].strike;
      surviving -= shares[k];
    }
    return amount;
  });
  return { times: flows.times, amounts };
}

/** The years from settlement to each payment, by the trade's own day count, between unadjusted dates. */
function clockOf({ accruals, accruedTo }: Periods, delayDays: number): number[] {
  let years = delayDays / 360;
  return accruals.map((accrual, i) => (years += accrual - accruedTo(i, 0)));
}

/** That clock at the flows' times. A recovery may come between two payments, or after the last. */
function clockAt(times: readonly number[], { payTimes }: Periods, clock: readonly number[]): readonly number[] {
  if (times.length === payTimes.length) return clock;
  return times.map((time) => interpolate(payTimes, clock, time) + Math.max(0, time - payTimes.at(-1)!));
}

/** The continuously compounded rate at which flows are worth a price. Their logarithm is nearly linear in it. */
function flatRate({ times, amounts }: Flows, price: number, lowest: number, highest: number): number | undefined {
  const miss = (rate: number): number => {
    let value = 0;
    for (let j = 0; j < times.length; j++) value += amounts[j] * Math.exp(-rate * times[j]);
    return Math.log(Math.max(value / price, Number.MIN_VALUE));
  };
  return findRoot(miss, lowest, highest);
}

/** Undefined for any other type of trade, and where no rate gives the price. */
export function yieldsOf(trade: Trade, linear: LinearForm, data: MarketData, market: Market): Yields | undefined {
  const { contract, accrued = 0, settlement = 0 } = linear;
  if (contract.kind !== "debt" || trade.price === undefined) return undefined;
  const dirty = trade.price + accrued;
  const flows = staticFlows(linear, market);

  const { kind, perYear } = legOf(trade);
  const { poolYieldsPerYear, simpleLastYield } = timelineOf(data).yields;
  const clock = clockAt(flows.times, contract.periods, clockOf(contract.periods, trade.paymentDelayDays ?? 0));
  const simple = kind === "bond" && simpleLastYield && clock.length === 1 && clock[0] > 0;
  const period = simple ? clock[0] : 1 / (kind === "loan" ? poolYieldsPerYear : perYear);
  const [lowest, highest] = [-0.9 / Math.max(1, period), 100].map((rate) => Math.log1p(rate * period) / period);
  const continuous = flatRate({ times: clock, amounts: flows.amounts }, dirty, lowest, highest);

  const { times, amounts } = discounted(flows, market.discountCurve);
  const settled = dirty * market.discountCurve.discount(settlement);
  const zSpread = flatRate({ times: times.map((time) => time - settlement), amounts }, settled, -1, 4);
  if (continuous === undefined || zSpread === undefined) return undefined;
  const rate = Math.expm1(continuous * period) / period;
  const macaulay = sumOf(clock.map((time, j) => time * flows.amounts[j] * Math.exp(-continuous * time))) / dirty;
  return { yield: rate, modifiedDuration: macaulay / (1 + rate * period), zSpread };
}
