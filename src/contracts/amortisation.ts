import type { Amortisation } from "./trade-terms.js";

/**
 * The scheduled balance during each period from `first` on, from 1, and then the 0 that is left after the last. A stub
 * pays its share of an instalment, which `lengths` gives. A savings mortgage pays only interest, as its fund repays it at
 * maturity (Kuijpers, section 4.2.1).
 */
export function loanBalances(
  rate: number,
  amortisation: Amortisation,
  accruals: readonly number[],
  lengths?: readonly number[],
  first = 0,
): number[] {
  const count = accruals.length - first;
  const balances = new Array<number>(count + 1);
  balances[count] = 0;
  const [annuity, linear] = [amortisation === "annuity", amortisation === "linear"];
  for (let i = count - 1; i >= 0; i--) {
    const due = balances[i + 1] + (lengths ? lengths[first + i] : 1);
    // An annuity's balance is what its remaining level payments are worth at its own rate.
    if (annuity) balances[i] = due / (1 + rate * accruals[first + i]);
    else balances[i] = linear ? due : 1;
  }
  const opening = balances[0];
  if (opening !== 1) for (let i = 0; i < count; i++) balances[i] /= opening;
  return balances;
}
