import type { Market } from "../../market/types.js";
import { alongForwards } from "../adjustment.js";
import type { Contract, Rights } from "../contract.js";
import { accruedAt, debtForm, debtOption } from "./debt.js";
import { NO_FLOWS, type LinearForm, type Option } from "./form.js";
import { capForm, floaterForm, swapForm, swapOption } from "./swaps.js";

/** Of a debt or an adjustable loan. Only its first two periods can have earned any. */
export function accruedOf(contract: Contract, market: Market): number | undefined {
  const { adjustment } = contract;
  let { rates } = contract;
  // What an overnight rate has earned so far is known.
  if (adjustment && !adjustment.overnight && (adjustment.compounding || adjustment.resets[0]?.period < 2))
    rates = alongForwards({ ...contract, rates: rates.slice(0, 2) }, market.curve).fixed.rates;
  return accruedAt(contract, rates);
}

function adjustableForm(contract: Contract, market: Market): LinearForm {
  const { flows, settlement } = debtForm(alongForwards(contract, market.curve).fixed);
  return { contract, flows, settlement, accrued: accruedOf(contract, market) };
}

const FORMS = { debt: debtForm, floater: floaterForm, adjustable: adjustableForm, swap: swapForm, cap: capForm };

export const linearForm = (contract: Contract, market: Market): LinearForm =>
  contract.periods.accruals.length === 0
    ? { contract, flows: NO_FLOWS, matured: true }
    : FORMS[contract.kind](contract, market);

/** The right to the rest of a swap or a debt, at par, at the start of each of its periods that is to come. */
export function optionOnEachPeriod({ contract, flows }: LinearForm, market: Market): Option | undefined {
  const { kind, periods, rates, fee } = contract;
  const dates = periods.bounds
    .slice(0, -1)
    .flatMap((time, period) =>
      time > 0 && (period > 0 || kind === "swap") ? { time, effective: time, period, price: 1 } : [],
    );
  const rights: Rights = { dates, policy: { kind: "optimal" }, position: 1, side: 1, rate: rates[0] };
  const net = { ...contract, rates: rates.map((rate) => rate - fee), fee: 0 };
  if (kind === "swap") return swapOption(net, { ...rights, rate: net.rates[0] }, market);
  return kind === "debt" && dates.length > 0 ? debtOption(contract, rights, flows) : undefined;
}
