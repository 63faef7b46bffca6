/**
 * The flows of a fixed-rate debt whose prepayments and defaults are the same on every path. They are taken in the order
 * of the 1999 Standard Formulas.
 */
import { principalPrice, type Behaviour, type Contract, type ExerciseDate, type Periods } from "../contract.js";
import { heldOf, heldPrice, heldRate, prepaidOver, seasoningFactor, sharesOver } from "../decrements.js";
import { flowsOf } from "./holdings.js";
import type { Flows } from "./form.js";

/** How far a rule has risen towards its full rate at a time. */
export const seasoningAt = ({ rule: { seasoningYears = 0 }, age }: Behaviour, time: number): number =>
  seasoningFactor(Math.max(0, age + time), seasoningYears);

/**
 * The share that a steady yearly rate prepays at a right: over the period just ended, as far as the loan is seasoned.
 */
export function steadyShare({ bounds }: Periods, behaviour: Behaviour, cpr: number, date: ExerciseDate): number {
  const ended = Math.max(0, date.period - 1);
  return prepaidOver(bounds[ended + 1] - bounds[ended], cpr * seasoningAt(behaviour, date.effective));
}

/**
 * Amounts by period, except `prepaid`, which is by right. `interest` is the holder's, and the rest the whole loan's.
 */
export type CertainRunOff = Record<"interest" | "scheduled" | "moved" | "defaulted" | "prepaid", number[]>;

export function certainRunOff(contract: Contract): CertainRunOff {
  const { periods, rates, rights, movers, defaults } = contract;
  const { accruals, balances } = periods;
  const policy = rights?.policy.kind === "behavioural" ? rights.policy : undefined;
  const cpr = policy?.rule.kind === "constant" ? policy.rule.cpr : 0;
  const dates = rights?.dates ?? [];
  const [moving, defaulting] = [movers?.scheduled ? undefined : movers?.turnover, defaults?.rates].map(
    (yearly) => yearly && sharesOver(periods, yearly),
  );
  const found: CertainRunOff = { interest: [], scheduled: [], moved: [], defaulted: [], prepaid: [] };
  for (let j = 0, k = 0, balance = balances[0], performing = 1; j < accruals.length; j++) {
    // A speed is a share of the balance before the last period's defaults, and `balance` is what they left.
    const shareOf = (speed: number): number => Math.min(1, speed / performing) || 0;
    for (; dates[k]?.period === j; k++) {
      const speed = policy ? steadyShare(periods, policy, cpr, dates[k]) : 0;
      found.prepaid.push(balance * shareOf(speed));
      balance -= found.prepaid[k];
    }
    performing = 1 - (defaulting?.[j] ?? 0);
    const left = balance * performing * (balances[j + 1] / balances[j] || 0);
    found.interest.push(balance * (defaults?.guaranteed ? 1 : performing) * heldRate(contract, rates[j]) * accruals[j]);
    found.defaulted.push(balance * (1 - performing));
    found.scheduled.push(balance * performing - left);
    found.moved.push(left * shareOf(moving?.[j] ?? 0));
    balance = left - found.moved[j];
  }
  return found;
}

/**
 * By period: what the holder is `paid`, prepayments on that payment date included, and what is `recovered` of defaults.
 */
export function certainAmounts(contract: Contract): Record<"paid" | "recovered", number[]> {
  const { rights, defaults, exDividend } = contract;
  const { interest, scheduled, moved, defaulted, prepaid } = certainRunOff(contract);
  const { ofPrincipal } = heldOf(contract);
  const paid = interest.map(
    (own, j) =>
      (exDividend && j === 0 ? 0 : own) + ofPrincipal * (scheduled[j] * principalPrice(contract, j) + moved[j]),
  );
  rights?.dates.forEach(
    ({ period, price }, k) => (paid[Math.max(0, period - 1)] += prepaid[k] * heldPrice(contract, price)),
  );
  return { paid, recovered: defaulted.map((amount) => ofPrincipal * amount * (defaults?.recovery ?? 0)) };
}

/** When a period's defaults are recovered. */
export const recoveredAt = ({ periods, defaults }: Contract, period: number): number =>
  periods.payTimes[period] + (defaults?.lag ?? 0);

export function certainFlows(contract: Contract): Flows {
  const { paid, recovered } = certainAmounts(contract);
  return flowsOf([
    ...paid.map((amount, j) => ({ time: contract.periods.payTimes[j], amount })),
    ...recovered.flatMap((amount, j) => (amount === 0 ? [] : { time: recoveredAt(contract, j), amount })),
  ]);
}
