/**
 * Corrects a sketch's flows in the loan's own time. What is learnt is the share that lives on, at a few of its rights.
 * That share only falls, and only at a right, so every flow that follows from it is one that the loan could have.
 */
import type { Contract } from "../contracts/contract.js";
import { heldOf, heldPrice } from "../contracts/decrements.js";
import { dirtyPrice } from "../contracts/linear/debt.js";
import { fixedFlows, openingBalances, type DebtFlows } from "../engine/flows/debt.js";
import { dot, sumOf } from "../math/sums.js";
import { MARKS } from "./protocol.js";

/** Where the marks lie among so many rights: closer together at first. */
export const markedRights = (rights: number): number[] =>
  Array.from({ length: MARKS }, (_, i) => Math.round((rights - 1) * (i / (MARKS - 1)) ** 2));

/** Interpolates a number from the marks to each right. Its values start at `from` in `atMarks`. */
export function atEachRight(rights: number, atMarks: ArrayLike<number>, from: number): number[] {
  const marks = markedRights(rights);
  const values = new Array<number>(rights).fill(atMarks[from]);
  for (let i = 1; i < MARKS; i++) {
    const slope = (atMarks[from + i] - atMarks[from + i - 1]) / (marks[i] - marks[i - 1]);
    for (let k = marks[i - 1] + 1; k <= marks[i]; k++) values[k] = atMarks[from + i] - slope * (marks[i] - k);
  }
  return values;
}

/** Adds `added` to the share that is left after each right, as far as can be, and returns those shares. */
export function correctRunOff(
  contract: Contract,
  flows: DebtFlows,
  added: readonly number[],
  discounts: readonly number[],
): number[] {
  const { interest, principal, values, prepaid, accrued, prepaidValues } = flows;
  const { dates } = contract.rights!;
  const { balances } = contract.periods;
  const opening = openingBalances(contract, flows);
  const scheduled = fixedFlows(contract, () => 1);
  const shares: number[] = [];
  for (let j = 0, k = 0, sketched = 1, alive = 1; j < values.length; j++) {
    let balance = opening[j];
    for (; k < dates.length && dates[k].period === j; k++) {
      // The balance of those who are left, which for an adjustable loan is not the scheduled one.
      const each = contract.adjustment && sketched > SLIVER ? balance / sketched : balances[j];
      sketched = Math.max(0, sketched - prepaid[k] / each) || 0;
      balance -= prepaid[k];
      const repaid = each * (alive - Math.min(alive, Math.max(0, sketched + added[k])));
      const dirty = dirtyPrice(contract, dates[k], contract.fee);
      const price = heldPrice(contract, flows.prices?.[k] ?? dirty);
      prepaidValues[k] =
        repaid > 0 ? Math.max(0, prepaidValues[k] + (repaid - prepaid[k]) * price * discounts[Math.max(0, j - 1)]) : 0;
      prepaid[k] = repaid;
      accrued[k] = repaid * (dirty - dates[k].price);
      alive -= repaid / each || 0;
      shares.push(alive);
    }
    if (sketched > SLIVER) {
      interest[j] *= alive / sketched;
      principal[j] *= alive / sketched;
      values[j] *= alive / sketched;
    } else {
      interest[j] = alive * scheduled.interest[j];
      principal[j] = alive * scheduled.principal[j];
      values[j] = (interest[j] + heldOf(contract).ofPrincipal * principal[j]) * discounts[j];
    }
  }
  return shares;
}

/** Where a smaller share of the sketch survives, its flows are too small to scale, and the schedule's are used. */
const SLIVER = 1e-4;

/**
 * Scales the flows' values so that they add up to `value`. The gap comes from the covariance of rates and payments,
 * which grows with time, so later flows take more of it.
 */
export function makeWorth(
  { periods: { payTimes } }: Contract,
  { values, prepaidValues }: DebtFlows,
  value: number,
): void {
  const missing =
    (value - sumOf(values) - sumOf(prepaidValues)) / (dot(values, payTimes) + 1e-3 * sumOf(prepaidValues));
  values.forEach((own, j) => (values[j] += missing * own * payTimes[j]));
  prepaidValues.forEach((own, k) => (prepaidValues[k] += missing * own * 1e-3));
}
