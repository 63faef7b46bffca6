/** Writes the flows of a bond, a loan or a deposit, however they were found. */
import { principalPrice, type Contract } from "../../contracts/contract.js";
import { heldOf, heldPrice, heldRate, movedShares, prepaidOver } from "../../contracts/decrements.js";
import { certainRunOff, recoveredAt } from "../../contracts/linear/certain.js";
import { repaidAt } from "../../contracts/linear/debt.js";
import { tailSums } from "../../contracts/strips.js";
import { SAME_TIME } from "../../market/dates/schedule.js";
import type { Curve } from "../../market/types.js";
import { dot } from "../../math/sums.js";
import { earnPassedOn, renewalOf, type RenewalCurves } from "./renewal.js";
import { BUCKET, type FlowWriter } from "./table.js";

const { interest, principal, prepaid, penalty, presentValue, repricing, prepaying, exposed, lowRates, highRates } =
  BUCKET.offsets;
const { defaulted, recovered, lost } = BUCKET.offsets;

/** What a debt is expected to pay, per unit of its notional. A value is what an amount is worth today. */
export interface DebtFlows {
  /**
   * By period. `principal` is all the balance that leaves at the period's end, and `values` is today's value of
   * everything that the holder gets for the period.
   */
  readonly interest: number[];
  readonly principal: number[];
  readonly values: number[];
  /** By right: the balance that is prepaid, the interest accrued on it, and today's value of what is paid for both. */
  readonly prepaid: number[];
  readonly accrued: number[];
  readonly prepaidValues: number[];
  /** By period: the shares of its principal that move and that default, and the recovery's share of its value. */
  parts?: Record<"moved" | "defaulted" | "recovered", number[]>;
  /** By right: the mean price, where that depends on rates. */
  prices?: number[];
}

/**
 * The interest on an expected `balance`, at its forward rate: the interest's value over that of the balance, were it
 * paid with the interest. The interest's value over a discount factor would not do, since that weighs the paths unlike
 * the balance, and so misstates even a fixed rate where prepayments go with rates.
 */
export const interestOn = (balance: number, interestValue: number, balanceValue: number): number =>
  balanceValue === 0 ? 0 : (balance * interestValue) / balanceValue;

/**
 * Adds to each period the balance of those who move house or default. `of` gives values for the whole loan, of which a
 * strip holds only a share.
 */
export function addDecrements(
  contract: Contract,
  flows: DebtFlows,
  of: (period: number) => Record<"moved" | "movedValue" | "defaulted" | "recoveredValue", number>,
): void {
  const { ofPrincipal } = heldOf(contract);
  const { principal, values } = flows;
  const parts = { moved: values.slice(), defaulted: values.slice(), recovered: values.slice() };
  for (let j = 0; j < values.length; j++) {
    const { moved, movedValue, defaulted, recoveredValue } = of(j);
    principal[j] += moved + defaulted;
    values[j] += ofPrincipal * (movedValue + recoveredValue);
    parts.moved[j] = principal[j] && moved / principal[j];
    parts.defaulted[j] = principal[j] && defaulted / principal[j];
    parts.recovered[j] = values[j] && (ofPrincipal * recoveredValue) / values[j];
  }
  flows.parts = parts;
}

/** The flows of a debt whose run-off is known today (`hasOwnRunOff`), valued on `curve`. */
export function certainFlowsOn(contract: Contract, curve: Curve): DebtFlows {
  const { periods, rights, defaults } = contract;
  const discounts = periods.payTimes.map((time) => curve.discount(time));
  const { interest, scheduled, moved, defaulted, prepaid } = certainRunOff(contract);
  const { ofPrincipal } = heldOf(contract);
  const flows = {
    interest,
    principal: scheduled,
    values: discounts.map(
      (discount, j) => discount * (interest[j] + ofPrincipal * scheduled[j] * principalPrice(contract, j)),
    ),
    prepaid,
    accrued: prepaid.map(() => 0),
    prepaidValues: prepaid.map((amount, k) => {
      const { price, period } = rights!.dates[k];
      return amount * heldPrice(contract, price) * discounts[Math.max(0, period - 1)];
    }),
  };
  addDecrements(contract, flows, (j) => ({
    moved: moved[j],
    movedValue: moved[j] * discounts[j],
    defaulted: defaulted[j],
    recoveredValue: defaulted[j] && defaulted[j] * defaults!.recovery * curve.discount(recoveredAt(contract, j)),
  }));
  return flows;
}

/** The mean time at which the principal leaves. */
export function lifeIn({ periods, rights }: Contract, { principal, prepaid }: DebtFlows): number {
  let years = dot(principal, periods.payTimes);
  rights?.dates.forEach((date, k) => (years += prepaid[k] * repaidAt(periods, date)));
  return years;
}

export function noDebtFlows({ periods, rights }: Contract): DebtFlows {
  const byPeriod = (): number[] => periods.accruals.slice().fill(0);
  const byRight = (): number[] => new Array<number>(rights?.dates.length ?? 0).fill(0);
  return {
    interest: byPeriod(),
    principal: byPeriod(),
    values: byPeriod(),
    prepaid: byRight(),
    accrued: byRight(),
    prepaidValues: byRight(),
  };
}

/** The amounts of a fixed-rate debt, from the share of it that is left after each right. Their values are left at 0. */
export function fixedFlows(contract: Contract, aliveAfter: (right: number) => number): DebtFlows {
  const { periods, rates, rights } = contract;
  const { balances, accruals } = periods;
  const dates = rights?.dates ?? [];
  const flows = noDebtFlows(contract);
  for (let j = 0, k = 0, alive = 1; j < accruals.length; j++) {
    for (; k < dates.length && dates[k].period === j; k++) {
      const { accruedTo } = dates[k];
      flows.prepaid[k] = (alive - aliveAfter(k)) * balances[j];
      if (accruedTo !== undefined)
        flows.accrued[k] = flows.prepaid[k] * heldRate(contract, rates[j]) * periods.accruedTo(j, accruedTo);
      alive = aliveAfter(k);
    }
    flows.interest[j] = alive * balances[j] * heldRate(contract, rates[j]) * accruals[j];
    flows.principal[j] = alive * (balances[j] - balances[j + 1]);
  }
  return flows;
}

/** Scales a known run-off's flows to the share of the loan that a yearly allowance leaves after each right. */
export function afterAllowance(
  { rights }: Contract,
  whole: DebtFlows,
  aliveAfter: (right: number) => number,
): DebtFlows {
  const balances = tailSums(whole.principal);
  const { dates } = rights!;
  const left = balances.map(() => 1);
  dates.forEach(({ period }, k) => left.fill(aliveAfter(k), period));
  return {
    ...whole,
    interest: whole.interest.map((amount, j) => amount * left[j]),
    principal: whole.principal.map((amount, j) => amount * left[j]),
    prepaid: dates.map(({ period }, k) => ((k > 0 ? aliveAfter(k - 1) : 1) - aliveAfter(k)) * balances[period]),
  };
}

/** When the balance that is left takes a new rate. An overnight rate does so at once. */
function nextReset({ periods: { bounds }, adjustment }: Contract): number {
  if (!adjustment || adjustment.resets.length === 0) return Infinity;
  if (adjustment.overnight) return Math.max(0, bounds[0]);
  return bounds[adjustment.resets.find(({ period }) => bounds[period] > SAME_TIME)?.period ?? bounds.length - 1];
}

export function writeDebt(writer: FlowWriter, contract: Contract, flows: DebtFlows, curves: RenewalCurves): void {
  const { periods, rights, exDividend } = contract;
  const { bounds, payTimes } = periods;
  const dates = rights?.dates ?? [];
  const renew = renewalOf(writer, contract.renewal!, curves);
  const { deposit } = contract.renewal!;
  const reset = nextReset(contract);
  let atReset = 0;

  const { ofRate, ofPrincipal } = heldOf(contract);
  const moved = flows.parts?.moved ?? movedShares(contract);

  function repay(column: number, amount: number, premium: number, value: number, paid: number): number {
    const place = writer.placeOf(paid);
    writer.add(place, column, amount);
    writer.add(place, penalty, premium);
    writer.add(place, presentValue, value);
    if (paid < reset) writer.add(place, repricing, amount);
    else atReset += amount;
    return place;
  }

  /** Writes a default. Only the part that is recovered is lent again. */
  function writeDefault(period: number, amount: number, value: number): void {
    const [time, back] = [recoveredAt(contract, period), amount * contract.defaults!.recovery];
    writer.add(writer.placeOf(payTimes[period]), defaulted, amount);
    writer.add(repay(recovered, back, 0, value, time), lost, amount - back);
    renew(back, bounds[period + 1] + contract.defaults!.lag);
  }

  for (let j = 0, k = 0; j < payTimes.length; j++) {
    for (; k < dates.length && dates[k].period === j; k++) {
      const { effective } = dates[k];
      const [amount, premium] = [
        ofPrincipal * flows.prepaid[k],
        ofRate * flows.prepaid[k] * ((flows.prices?.[k] ?? dates[k].price) - 1),
      ];
      const place = repay(prepaid, amount, premium, flows.prepaidValues[k], repaidAt(periods, dates[k]));
      writer.add(place, interest, flows.accrued[k]);
      writer.earn(flows.accrued[k], bounds[j], effective);
      renew(amount, effective);
    }
    const leaving = ofPrincipal * flows.principal[j];
    const [unpaid, recovery] = flows.parts
      ? [leaving * flows.parts.defaulted[j], flows.values[j] * flows.parts.recovered[j]]
      : [0, 0];
    const early = moved ? leaving * moved[j] : 0;
    const due = leaving - unpaid - early;
    const premium = due * (principalPrice(contract, j) - 1);
    const place = repay(principal, due, premium, flows.values[j] - recovery, payTimes[j]);
    if (early !== 0) repay(prepaid, early, 0, 0, payTimes[j]);
    writer.add(place, interest, exDividend && j === 0 ? 0 : flows.interest[j]);
    writer.earn(flows.interest[j], bounds[j], bounds[j + 1]);
    if (deposit?.passThrough) {
      const period = { balance: periods.balances[j], from: bounds[j], to: bounds[j + 1], counted: contract.rates[j] };
      earnPassedOn(writer, deposit, curves, period);
    }
    renew(leaving - unpaid, bounds[j + 1]);
    if (unpaid !== 0) writeDefault(j, unpaid, recovery);
  }
  if (atReset !== 0) writer.add(writer.placeOf(reset), repricing, atReset);
}

/** The mean balance before each period's rights, and then 0. */
export function openingBalances({ rights }: Contract, flows: DebtFlows): Float64Array {
  const repaid = [...flows.principal];
  rights?.dates.forEach(({ period }, k) => (repaid[period] += flows.prepaid[k]));
  return tailSums(repaid);
}

/**
 * Writes the yearly prepayment rate (CPR) of each period from the first right to the last, or of every period if
 * borrowers may move house.
 */
export function writeSpeeds(writer: FlowWriter, contract: Contract, flows: DebtFlows): void {
  const { bounds, payTimes } = contract.periods;
  const dates = contract.rights?.dates ?? [];
  const balances = openingBalances(contract, flows);
  const moved = contract.movers && (flows.parts?.moved ?? movedShares(contract));
  const [first, last] = moved
    ? [Math.min(1, dates[0]?.period ?? 1), payTimes.length - 1]
    : [dates[0]?.period, dates.at(-1)?.period ?? -1];
  for (let k = 0, j = first; j <= last; j++) {
    const early = moved && j > 0 ? moved[j - 1] * flows.principal[j - 1] : 0;
    const balance = balances[j] + early;
    let gone = early;
    for (; k < dates.length && dates[k].period === j; k++) gone += flows.prepaid[k];
    if (!(balance > 1e-9)) continue;
    const ended = Math.max(0, j - 1);
    const years = bounds[ended + 1] - bounds[ended];
    const place = writer.placeOf(payTimes[ended]);
    writer.add(place, exposed, balance * years);
    writer.add(place, prepaying, balance * years * prepaidOver(1 / years, Math.min(1, gone / balance)));
  }
}

/**
 * Writes the balance's percentiles. `gapsAfter` gives how far the 5th and the 95th lie from the mean, after a right and
 * during a period. A callable's balance is lowest where rates are low, and a puttable's where they are high.
 */
export function writeRanges(
  writer: FlowWriter,
  contract: Contract,
  gapsAfter: (right: number, period: number) => readonly number[],
): void {
  if (heldOf(contract).ofPrincipal === 0) return;
  const { periods, rights } = contract;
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
