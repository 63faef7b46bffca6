/** Writes the flows of a bond, a loan or a deposit, however they were found. */
import type { Contract } from "../../contracts/contract.js";
import { repaidAt } from "../../contracts/linear/debt.js";
import { tailSums } from "../../contracts/strips.js";
import { SAME_TIME } from "../../market/dates/schedule.js";
import { prepaidOver } from "../../prepayment/rules.js";
import { renewalOf, type Curves } from "./renewal.js";
import { BUCKET, type FlowWriter } from "./table.js";

const { interest, principal, prepaid, penalty, presentValue, repricing, prepaying, exposed, lowRates, highRates } =
  BUCKET.offsets;

/** What a debt is expected to pay, per unit of its notional. A value is what an amount is worth today. */
export interface DebtFlows {
  /** By period. Its value is that of the whole payment. */
  readonly interest: number[];
  readonly principal: number[];
  readonly values: number[];
  /** By right: the balance that it repays, the interest that comes with that, and the value of both at its price. */
  readonly prepaid: number[];
  readonly accrued: number[];
  readonly prepaidValues: number[];
}

export function noDebtFlows({ periods, rights }: Contract): DebtFlows {
  const byPeriod = (): number[] => periods.accruals.slice().fill(0);
  const byRight = (): number[] => new Array<number>(rights?.dates.length ?? 0).fill(0);
  return {
    ...{ interest: byPeriod(), principal: byPeriod(), values: byPeriod() },
    ...{ prepaid: byRight(), accrued: byRight(), prepaidValues: byRight() },
  };
}

/** The amounts of a fixed-rate debt, from the share of it that is left after each right. Their values are left at 0. */
export function fixedFlows(contract: Contract, aliveAfter: (right: number) => number): DebtFlows {
  const { periods, rates, fee, rights } = contract;
  const { balances, accruals } = periods;
  const dates = rights?.dates ?? [];
  const flows = noDebtFlows(contract);
  for (let j = 0, k = 0, alive = 1; j < accruals.length; j++) {
    for (; k < dates.length && dates[k].period === j; k++) {
      const { accruedTo } = dates[k];
      flows.prepaid[k] = (alive - aliveAfter(k)) * balances[j];
      if (accruedTo !== undefined)
        flows.accrued[k] = flows.prepaid[k] * (rates[j] - fee) * periods.accruedTo(j, accruedTo);
      alive = aliveAfter(k);
    }
    flows.interest[j] = alive * balances[j] * (rates[j] - fee) * accruals[j];
    flows.principal[j] = alive * (balances[j] - balances[j + 1]);
  }
  return flows;
}

/** When the balance that is left takes a new rate. An overnight rate does so at once. */
function nextReset({ periods: { bounds }, adjustment }: Contract): number {
  if (!adjustment) return Infinity;
  if (adjustment.overnight) return Math.max(0, bounds[0]);
  return bounds[adjustment.resets.find(({ period }) => bounds[period] > SAME_TIME)?.period ?? bounds.length - 1];
}

export function writeDebt(writer: FlowWriter, contract: Contract, flows: DebtFlows, curves: Curves): void {
  const { periods, rights, exDividend, redemption = 1 } = contract;
  const { bounds, payTimes } = periods;
  const dates = rights?.dates ?? [];
  const renew = renewalOf(writer, contract.renewal!, curves);
  const reset = nextReset(contract);
  let atReset = 0;

  function repay(column: number, amount: number, premium: number, value: number, paid: number): number {
    const place = writer.placeOf(paid);
    writer.add(place, column, amount);
    writer.add(place, penalty, amount * premium);
    writer.add(place, presentValue, value);
    if (paid < reset) writer.add(place, repricing, amount);
    else atReset += amount;
    return place;
  }

  for (let j = 0, k = 0; j < payTimes.length; j++) {
    for (; k < dates.length && dates[k].period === j; k++) {
      const { price, effective } = dates[k];
      const place = repay(prepaid, flows.prepaid[k], price - 1, flows.prepaidValues[k], repaidAt(periods, dates[k]));
      writer.add(place, interest, flows.accrued[k]);
      writer.earn(flows.accrued[k], bounds[j], effective);
      renew(flows.prepaid[k], effective);
    }
    const premium = j === payTimes.length - 1 ? redemption - 1 : 0;
    const place = repay(principal, flows.principal[j], premium, flows.values[j], payTimes[j]);
    writer.add(place, interest, exDividend && j === 0 ? 0 : flows.interest[j]);
    writer.earn(flows.interest[j], bounds[j], bounds[j + 1]);
    renew(flows.principal[j], bounds[j + 1]);
  }
  if (atReset !== 0) writer.add(writer.placeOf(reset), repricing, atReset);
}

/** The mean balance before each period's rights, and then 0. */
export function openingBalances({ rights }: Contract, flows: DebtFlows): Float64Array {
  const repaid = [...flows.principal];
  rights?.dates.forEach(({ period }, k) => (repaid[period] += flows.prepaid[k]));
  return tailSums(repaid);
}

/** The yearly rate of prepayment over each period that ends in a right, or lies between two. */
export function writeSpeeds(writer: FlowWriter, contract: Contract, flows: DebtFlows): void {
  const { bounds, payTimes } = contract.periods;
  const dates = contract.rights?.dates ?? [];
  const balances = openingBalances(contract, flows);
  for (let k = 0, j = dates[0]?.period; k < dates.length; j++) {
    let gone = 0;
    for (; k < dates.length && dates[k].period === j; k++) gone += flows.prepaid[k];
    if (!(balances[j] > 1e-9)) continue;
    const ended = Math.max(0, j - 1);
    const years = bounds[ended + 1] - bounds[ended];
    const place = writer.placeOf(payTimes[ended]);
    writer.add(place, exposed, balances[j] * years);
    writer.add(place, prepaying, balances[j] * years * prepaidOver(1 / years, Math.min(1, gone / balances[j])));
  }
}

/**
 * `gapsAfter` gives how far the balance's 5th and 95th percentiles lie from its mean, after a right and during a period.
 * A call leaves least where rates are low, and a put where they are high.
 */
export function writeRanges(
  writer: FlowWriter,
  { periods, rights }: Contract,
  gapsAfter: (right: number, period: number) => readonly number[],
): void {
  const dates = rights?.dates ?? [];
  let [k, j] = [-1, 0];
  for (const end of writer.request.ends) {
    while (k + 1 < dates.length && repaidAt(periods, dates[k + 1]) < end + SAME_TIME) k++;
    while (periods.payTimes[j] < end + SAME_TIME) j++;
    if (j === periods.payTimes.length) return;
    const gaps = gapsAfter(k, j);
    const place = writer.placeOf(end);
    writer.add(place, lowRates, gaps[rights?.side === -1 ? 1 : 0]);
    writer.add(place, highRates, gaps[rights?.side === -1 ? 0 : 1]);
  }
}
