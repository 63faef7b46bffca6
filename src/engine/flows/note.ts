/** The flows of a note or a swap whose coupon is a formula. */
import { principalPrice, type Contract } from "../../contracts/contract.js";
import { feeOf, noteDates, notePeriods, streamsOf, type NoteDate } from "../../contracts/formula/note-dates.js";
import { SwapLegs } from "../../contracts/linear/swap-legs.js";
import { spreadCurve } from "../../contracts/strips.js";
import type { NoteMeans } from "../../methods/montecarlo/note-ledger.js";
import { interestOn, noDebtFlows, writeDebt } from "./debt.js";
import type { RenewalCurves } from "./renewal.js";
import { BUCKET, type FlowWriter } from "./table.js";

type Means = NoteMeans[number][number];

/**
 * Regroups a note's means from dates to periods. A period takes its coupon, and the calls that take effect as it
 * starts. A last entry of zeros stands for the time after maturity.
 */
function byPeriod({ rates }: Contract, dates: readonly NoteDate[], means: readonly Means[]): Means[] {
  const all = [...rates, 0].map(() => ({
    couponValue: 0,
    running: 0,
    startValue: 0,
    endValue: 0,
    called: 0,
    calledValue: 0,
  }));
  dates.forEach(({ period, starts, fixes, right }, k) => {
    const { couponValue, running, startValue, endValue, called, calledValue } = means[k];
    if (starts) Object.assign(all[period], { running, startValue, endValue });
    if (fixes !== undefined) all[fixes].couponValue = couponValue;
    if (right) {
      all[right.period].called += called;
      all[right.period].calledValue += calledValue;
    }
  });
  return all;
}

/** The `means` hold the coupons times `sign`. The balance that a reached target redeems counts as principal. */
function writeBond(
  writer: FlowWriter,
  contract: Contract,
  means: readonly Means[],
  sign: number,
  curves: RenewalCurves,
): void {
  const {
    periods: { balances, accruals },
    rates,
    rights,
  } = contract;
  const lags = notePeriods(contract, curves.moved).map(({ lag }) => lag);
  const flows = noDebtFlows(contract);
  rates.forEach((known, j) => {
    const [{ couponValue, running, endValue }, next] = [means[j], means[j + 1]];
    const [interest, due] = [balances[j] * known * accruals[j], balances[j] - balances[j + 1]];
    const price = principalPrice(contract, j);
    flows.interest[j] = interestOn(running, sign * couponValue, lags[j] * endValue) + running * interest;
    const ended = contract.note!.room === undefined ? 0 : balances[j + 1];
    flows.principal[j] = running * due + ended * (running - next.running - next.called);
    const repaid = endValue * (interest + price * due) + ended * (endValue - next.startValue - next.calledValue);
    flows.values[j] = sign * couponValue + lags[j] * repaid;
  });
  rights?.dates.forEach(({ period, price }, k) => {
    flows.prepaid[k] = balances[period] * means[period].called;
    flows.prepaidValues[k] = balances[period] * price * lags[Math.max(0, period - 1)] * means[period].calledValue;
  });
  writeDebt(writer, contract, flows, curves);
}

function writeSwap(
  writer: FlowWriter,
  contract: Contract,
  means: readonly Means[],
  sign: number,
  weight: number,
  { moved }: RenewalCurves,
): void {
  const {
    periods: { bounds, balances, payTimes },
    rights,
  } = contract;
  const curve = spreadCurve(moved.discountCurve, contract.spread);
  const periods = notePeriods(contract, moved);
  function pay(column: number, time: number, value: number): number {
    const amount = (weight * value) / curve.discount(time);
    writer.add(writer.placeOf(time), column, amount);
    writer.add(writer.placeOf(time), BUCKET.offsets.presentValue, weight * value);
    return amount;
  }
  periods.forEach(({ atEnd, floats }, j) => {
    const { couponValue, startValue, endValue } = means[j];
    const value = couponValue + sign * (atEnd * endValue - floats * startValue);
    writer.earn(pay(BUCKET.offsets.interest, payTimes[j], value), bounds[j], bounds[j + 1]);
  });
  for (const right of rights?.dates ?? [])
    pay(BUCKET.offsets.penalty, right.effective, -feeOf(contract, right, periods) * means[right.period].calledValue);
  const reprice = (time: number, amount: number): void =>
    writer.add(writer.placeOf(time), BUCKET.offsets.repricing, contract.held * amount);
  reprice(new SwapLegs(contract, moved).nextReset(), -balances[0]);
  periods.forEach((_, j) => reprice(bounds[j + 1], balances[j] - balances[j + 1]));
}

/** `streams` has the means of each of the note's streams, and `writers` has one for each group of paths. */
export function writeNote(
  contract: Contract,
  streams: readonly NoteMeans[],
  writers: readonly FlowWriter[],
  curves: RenewalCurves,
): void {
  const dates = noteDates(contract, curves.moved);
  streamsOf(contract).forEach(({ sign, weight }, i) =>
    writers.forEach((writer, group) => {
      const means = byPeriod(contract, dates, streams[i][group]);
      if (contract.kind === "swap") writeSwap(writer, contract, means, sign, weight, curves);
      else writeBond(writer, contract, means, sign, curves);
    }),
  );
}
