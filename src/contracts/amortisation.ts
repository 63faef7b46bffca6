import type { Amortisation } from "./trade-terms.js";

export const hasInstalments = (amortisation: Amortisation | undefined): boolean =>
  amortisation === "annuity" || amortisation === "linear";

/**
 * The scheduled balance during each period from `first` on, as a share of the first of them, and then the 0 that is
 * left after the last. A stub pays its share of an instalment, which `lengths` gives. A savings mortgage pays only
 * interest, as its fund repays it at maturity (Kuijpers, section 4.2.1).
 */
export function loanBalances(
  rate: number,
  amortisation: Amortisation,
  accruals: readonly number[],
  lengths?: readonly number[],
  first = 0,
): number[] {
  const count = accruals.length - first;
  // Copying an array of floats is several times faster than filling a new one. Every value is overwritten below.
  const balances = first > 0 ? accruals.slice(first - 1) : [...accruals, 0];
  balances[count] = 0;
  if (!hasInstalments(amortisation)) return balances.fill(1, 0, count);
  // An annuity's balance is what its remaining level payments are worth at its own rate.
  const interest = amortisation === "annuity" ? rate : 0;
  for (let i = count - 1, balance = 0; i >= 0; i--) {
    balance = (balance + (lengths ? lengths[first + i] : 1)) * (1 / (1 + interest * accruals[first + i]));
    balances[i] = balance;
  }
  for (let i = 0, opening = balances[0]; i < count; i++) balances[i] /= opening;
  return balances;
}
