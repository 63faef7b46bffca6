import type { Option } from "../contracts/contract.js";
import { stripValues, tailSums } from "../contracts/discounting.js";
import type { Curve, Market } from "../market/types.js";

/** The quoted swaption that one right resembles. */
export interface MatchingSwaption {
  readonly expiry: number;
  /** The length of the bullet swap with the same mean life: the remaining term, unless the balance amortises. */
  readonly tenor: number;
  /** Today's value of one unit of rate on the remaining balances. */
  readonly annuity: number;
  /** The rate less the one at which using the right is worth nothing today, so penalties and spreads count. */
  readonly offset: number;
}

/** `curve` is the one that discounts the option, spread included. */
export function matchingSwaptions({ flows, periods, rights }: Option, curve: Curve): MatchingSwaption[] {
  const values = stripValues(flows, rights, curve);
  const annuities = tailSums(periods.map(({ end, accrual, balance }) => balance * accrual * curve.discount(end)));
  const areas = tailSums(periods.map(({ start, end, balance }) => balance * (end - start)));
  const moments = tailSums(periods.map(({ start, end, balance }) => (balance * (end * end - start * start)) / 2));
  return rights.map(({ time, firstPeriod, endPeriod }, k) => {
    const over = (tails: Float64Array): number => tails[firstPeriod] - tails[endPeriod];
    const annuity = over(annuities);
    const tenor = 2 * (over(moments) / over(areas) - periods[firstPeriod].start);
    return { expiry: time, tenor, annuity, offset: values[k] / annuity };
  });
}

/** The market's normal volatility for a swaption near one of an option's rights. */
export type Smile = (swaption: MatchingSwaption, offset: number) => number;

/** Caplet volatilities for a cap where there are some, and otherwise the cube. Undefined if the market has neither. */
export function smileFor({ policy, rate }: Option, { cube, capletVol }: Market): Smile | undefined {
  if (capletVol && policy.kind === "strip") {
    return (caplet, offset) => capletVol(caplet.expiry, rate - caplet.offset + offset);
  }
  return cube && (({ expiry, tenor }, offset) => cube.normalVol(expiry, tenor, offset));
}

/** The same rights, each on a swap of its own that is struck at the money. Flows must be the periods' own, one each. */
export function atTheMoney(option: Option, curve: Curve): Option {
  const flows = { times: [] as number[], amounts: [] as number[] };
  const rights = matchingSwaptions(option, curve).map(({ offset }, k) => {
    const right = option.rights[k];
    const firstFlow = flows.times.length;
    for (let j = right.firstFlow; j < right.endFlow; j++) {
      flows.times.push(option.flows.times[j]);
      flows.amounts.push(option.flows.amounts[j] - offset * option.periods[j].balance * option.periods[j].accrual);
    }
    return { ...right, firstFlow, endFlow: flows.times.length };
  });
  return { ...option, flows, rights };
}

/** At-the-money swaptions that end at `horizon`, about a year apart: what a model is fitted to where no option says. */
export function coterminals(horizon: number, curve: Curve): Option {
  const count = Math.max(2, Math.round(horizon));
  const accrual = horizon / count;
  const periods = Array.from({ length: count - 1 }, (_, i) => ({
    start: (i + 1) * accrual,
    end: (i + 2) * accrual,
    accrual,
    balance: 1,
  }));
  const end = periods.length;
  const flows = { times: periods.map((period) => period.end), amounts: periods.map((_, i) => Number(i === end - 1)) };
  const rights = periods.map(({ start }, i) => ({
    time: start,
    firstFlow: i,
    endFlow: end,
    strike: 1,
    strikeTime: start,
    firstPeriod: i,
    endPeriod: end,
  }));
  return atTheMoney({ policy: { kind: "optimal" }, position: 1, side: 1, rate: 0, flows, periods, rights }, curve);
}
