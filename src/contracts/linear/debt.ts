/** A bond or loan as fixed flows, and rights to have them repaid early. */
import { SAME_TIME } from "../../market/dates/schedule.js";
import { isPassedOn, type Contract, type ExerciseDate, type Periods, type Rights } from "../contract.js";
import { hasOwnRunOff, heldRate } from "../decrements.js";
import { certainFlows } from "./certain.js";
import { periodList, type Flows, type LinearForm, type Option, type Right } from "./form.js";
import { premiumOf } from "./holdings.js";

/** A period's interest at `rate`, and its principal. */
export const paymentOf = ({ balances, accruals }: Periods, rate: number, period: number): number =>
  balances[period] * (1 + rate * accruals[period]) - balances[period + 1];

/**
 * The holder's accrued interest today, or undefined where no period has begun. Interest runs from a coupon's own date,
 * so while a weekend delays that coupon, two periods have earned some.
 */
export function accruedAt(contract: Contract, rates: readonly number[]): number | undefined {
  const { periods, exDividend } = contract;
  const { bounds, balances, accruals, accruedTo } = periods;
  let accrued = 0;
  for (let i = 0; i < Math.min(2, accruals.length); i++)
    accrued += balances[i] * heldRate(contract, rates[i]) * accruedTo(i, 0);
  if (exDividend) return accrued - heldRate(contract, rates[0]) * accruals[0];
  return bounds[0] < 0 || accrued !== 0 ? accrued : undefined;
}

/**
 * When the holder gets what a right repays. It is delayed as the payment before it is, by `passedOn` times that delay.
 */
export function repaidAt({ bounds, payTimes }: Periods, { effective, period }: ExerciseDate, passedOn = 1): number {
  const before = Math.max(0, period - 1);
  return effective + passedOn * (payTimes[before] - bounds[before + 1]);
}

/** The price of exercise with the interest accrued by then, net of `fee`, per unit of balance. */
export const dirtyPrice = (
  { periods, rates }: Contract,
  { price, period, accruedTo }: ExerciseDate,
  fee: number,
): number => price + (accruedTo === undefined ? 0 : (rates[period] - fee) * periods.accruedTo(period, accruedTo));

/** The scheduled flows, net of `fee`, at `times`. The borrower's have no fee, and fall at the periods' ends. */
function flowsAt(contract: Contract, fee: number, times: readonly number[]): Flows {
  const { periods, rates, exDividend } = contract;
  const amounts = times.map((_, period) =>
    paymentOf(periods, exDividend && period === 0 ? 0 : rates[period] - fee, period),
  );
  amounts[times.length - 1] += premiumOf(contract);
  return { times, amounts };
}

/** The rights to repay a debt, as an option on a bond. `flows` are those that the holder gets. */
export function debtOption(contract: Contract, rights: Rights, flows: Flows): Option {
  const { periods, fee, movers, watched } = contract;
  const { dates, policy, position, side, rate } = rights;
  const ends = periods.bounds.slice(1);
  const rightsWith = (passedOn: 0 | 1): Right[] =>
    dates.map((date) => ({
      time: date.time,
      rate: date.rate,
      firstFlow: date.period,
      endFlow: ends.length,
      strike: periods.balances[date.period] * dirtyPrice(contract, date, passedOn * fee),
      premium: date.price - 1,
      ownBalance: movers?.scheduled?.[date.period],
      strikeTime: repaidAt(periods, date, passedOn),
      firstPeriod: date.period,
      endPeriod: ends.length,
    }));
  const option = { policy, position, side, rate, flows, periods: periodList(periods), rights: rightsWith(0), watched };
  if (!isPassedOn(contract)) return option;
  const net = { flows, rights: rightsWith(1) };
  return { ...option, flows: flowsAt(contract, 0, ends), net };
}

/** The linear form of a fixed-rate debt, which is the same in every market. */
export function debtForm(contract: Contract): LinearForm {
  const { periods, rates, fee, rights } = contract;
  const isCertain = hasOwnRunOff(contract);
  const flows = isCertain ? certainFlows(contract) : flowsAt(contract, fee, periods.payTimes);
  return {
    contract,
    flows,
    option: rights && !isCertain ? debtOption(contract, rights, flows) : undefined,
    accrued: accruedAt(contract, rates),
    settlement: periods.start > SAME_TIME ? periods.start : undefined,
  };
}
