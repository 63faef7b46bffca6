/** From what the loans' kernels tally to flows and slopes. */
import { DAY } from "../../methods/montecarlo/loans/calendar.js";
import {
  PERIOD_EARNING,
  PERIOD_FLOWS,
  type LoanFigure,
  type LoanMeans,
} from "../../methods/montecarlo/loans/dispatch.js";
import { WATCHED } from "../../methods/montecarlo/loans/roll.js";
import { lagPeriodsOf, type StepWidth } from "../../methods/montecarlo/loans/terms.js";
import { stepWidthAt } from "../../methods/montecarlo/payoffs.js";
import { addDecrements, interestOn, noDebtFlows, type DebtFlows } from "../flows/debt.js";
import type { Loan, Slopes, LoanRequest } from "./method.js";
import type { View } from "./view.js";

/**
 * The width of incentive over which a step rule rises. `smooth` widens it, to steady differences of values. It comes
 * from today's market, so that a bump does not change it.
 */
export const stepWidthIn =
  (today: View, smooth: boolean): StepWidth =>
  (time) =>
    stepWidthAt(today.normalVol({ type: "mortgage" }, time, 10, 0) * Math.sqrt(time), smooth);

/**
 * Runs as few kernels as give what is wanted. `means` has the values, and any flows. The slopes' kernel gives values
 * too, but they will not serve if it `softens` a step rule that the values must keep sharp.
 */
export async function meansWanted(
  wanted: LoanRequest,
  meansOf: (figure: LoanFigure) => Promise<LoanMeans[]>,
  softens = false,
): Promise<{ means: LoanMeans[]; slopes?: LoanMeans[] }> {
  const slopes = wanted.slopes ? await meansOf("slopes") : undefined;
  if (slopes && !wanted.flows && !softens) return { means: slopes, slopes };
  return { means: await meansOf(wanted.flows ? "flows" : "value"), slopes };
}

/** A loan's flows from its tallies. */
export function flowsIn({ contract }: Loan, { tallies, width }: LoanMeans): DebtFlows {
  const { interest, principal, paymentValue, prepaid, prepaidValue } = PERIOD_FLOWS.offsets;
  const { moved, movedValue, defaulted, recoveredValue, penalty } = PERIOD_FLOWS.offsets;
  const { earning, earningValue, interestValue } = PERIOD_EARNING.offsets;
  const flows = noDebtFlows(contract);
  const floats = !!contract.adjustment?.resets.length;
  const flowsWidth = floats ? width - PERIOD_EARNING.width : width;
  const floatingInterest = (at: number): number =>
    interestOn(tallies[at + earning], tallies[at + interestValue], tallies[at + earningValue]);
  for (let j = 0, at = 0; j < flows.values.length; j++, at += width) {
    flows.interest[j] = floats ? floatingInterest(at + flowsWidth) : tallies[at + interest];
    flows.principal[j] = tallies[at + principal];
    flows.values[j] = tallies[at + paymentValue];
  }
  contract.rights?.dates.forEach(({ period }, k) => {
    flows.prepaid[k] = tallies[period * width + prepaid];
    flows.prepaidValues[k] = tallies[period * width + prepaidValue];
    if (contract.makeWhole) (flows.prices ??= [])[k] = 1 + (tallies[period * width + penalty] / flows.prepaid[k] || 0);
  });
  if (flowsWidth <= moved) return flows;
  // Movers are tallied as the next period starts.
  addDecrements(contract, flows, (j) => ({
    moved: tallies[(j + 1) * width + moved] ?? 0,
    movedValue: tallies[(j + 1) * width + movedValue] ?? 0,
    defaulted: tallies[j * width + defaulted],
    recoveredValue: tallies[j * width + recoveredValue],
  }));
  return flows;
}

/**
 * Turns the adjoint's derivatives, which are by forward bonds and swap rates, into slopes by discount factors. Each
 * bond is a ratio of two of those, and a swap rate is (P(start) − P(end)) over its annuity.
 */
export function slopesIn({ contract, days }: Loan, { value, tallies, width }: LoanMeans, view: View): Slopes {
  const { offsets } = WATCHED;
  const { accruals } = contract.periods;
  const count = accruals.length;
  const table = view.tableOf(days);
  const projectionAt = (j: number): number => table[j * DAY.width + DAY.offsets.projection];
  const annuityTo = (j: number): number => table[j * DAY.width + DAY.offsets.annuity];
  const lagPeriods = lagPeriodsOf(contract);
  const [paid, bounds, projected, ending] = [
    accruals.slice().fill(0),
    ...[0, 0, 0].map(() => contract.periods.bounds.slice().fill(0)),
  ];
  bounds[0] = value;
  for (let j = 0, at = 0, fixedLegs = 0; j < count; j++, at += width) {
    const late = width > offsets.paid ? tallies[at + offsets.paid] : 0;
    const repaid = width > offsets.repaid && j > 0 ? tallies[at + offsets.repaid] : 0;
    bounds[j + 1] += tallies[at + offsets.end];
    bounds[j] -= tallies[at + offsets.end] + late + repaid;
    paid[j] += late;
    if (j > 0) paid[j - 1] += repaid;

    if (width > offsets.recovered) {
      bounds[Math.min(count, j + 1 + lagPeriods)] += tallies[at + offsets.recovered];
      bounds[j] -= tallies[at + offsets.recovered];
    }

    const end = Math.min(count, j + (contract.watched?.periods ?? count));
    const annuity = annuityTo(end) - annuityTo(j);
    const floating = tallies[at + offsets.swapRate] / annuity || 0;
    projected[j] += floating * projectionAt(j);
    projected[end] -= floating * projectionAt(end);
    const fixedLeg = (floating * (projectionAt(j) - projectionAt(end))) / annuity || 0;
    ending[end] += fixedLeg;
    fixedLegs += fixedLeg - ending[j];
    projected[j + 1] -= fixedLegs * accruals[j] * projectionAt(j + 1);
  }
  contract.adjustment?.resets.forEach(({ period }, i, all) => {
    projected[all[i + 1]?.period ?? count] += tallies[period * width + offsets.index];
    projected[period] -= tallies[period * width + offsets.index];
  });
  return { paid, bounds, projected };
}
