import type { Market } from "../../market/types.js";
import { alongForwards } from "../adjustment.js";
import type { Contract, Rights } from "../contract.js";
import { accruedToday, debtForm, debtOption } from "./debt.js";
import { NO_FLOWS, type LinearForm, type Option } from "./form.js";
import { capForm, floaterForm, swapForm, swapOption } from "./swaps.js";

function adjustableForm(contract: Contract, market: Market): LinearForm {
  const { fixed } = alongForwards(contract, market.curve);
  const { flows, settlement } = debtForm(fixed);
  // What an overnight rate has earned so far is known.
  const rates = contract.adjustment!.overnight ? contract.rates : fixed.rates;
  return {
    contract,
    flows,
    settlement,
    accrued: accruedToday(fixed.periods, (period) => rates[period] - contract.fee),
  };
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
