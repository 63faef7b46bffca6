/** A yearly allowance on a loan whose borrowers also default, or of which only a strip is held. */
import type { Curve } from "../../market/types.js";
import { isPassedOn, type Contract, type Rights } from "../contract.js";
import { heldPrice } from "../decrements.js";
import { tailSums } from "../strips.js";
import { certainAmounts, certainRunOff, recoveredAt } from "./certain.js";
import { debtOption } from "./debt.js";
import { netOf, type Flows, type Option, type Right } from "./form.js";

/**
 * Moves and defaults are the same on every path, so the rights are on the flows of the borrowers who remain. Each
 * recovery is discounted over its lag, on today's curve, and added to its period's payment. A prepayment then cancels
 * all the flows from one period on, as for any loan.
 */
export function allowanceOnRunOff(contract: Contract, rights: Rights, curve: Curve): Option {
  const { periods } = contract;
  const { scheduled, moved, defaulted } = certainRunOff(contract);
  const balances = [...tailSums(scheduled.map((due, j) => due + moved[j] + defaulted[j]))];
  function runOffFlows(held: Contract, times: readonly number[]): Flows {
    const { paid, recovered } = certainAmounts(held);
    const overLag = (j: number): number => curve.discount(recoveredAt(held, j)) / curve.discount(periods.payTimes[j]);
    return { times, amounts: paid.map((amount, j) => amount + recovered[j] * overLag(j)) };
  }
  const ofOneBorrower = (right: Right): Right => ({ ...right, ownBalance: periods.balances[right.firstPeriod] });

  const holders = runOffFlows(contract, periods.payTimes);
  const option = debtOption({ ...contract, periods: { ...periods, balances } }, rights, holders);
  const borrowers = {
    ...option,
    flows: runOffFlows({ ...contract, strip: undefined, fee: 0 }, periods.bounds.slice(1)),
    rights: option.rights.map(ofOneBorrower),
  };
  if (!isPassedOn(contract)) return borrowers;
  const repaid = netOf(option).rights.map((right, k) => ({
    ...ofOneBorrower(right),
    strike: balances[right.firstPeriod] * heldPrice(contract, rights.dates[k].price),
  }));
  return { ...borrowers, net: { flows: holders, rights: repaid } };
}
