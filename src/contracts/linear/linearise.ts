import type { Market } from "../../market/types.js";
import { alongForwards } from "../adjustment.js";
import type { Contract, Rights } from "../contract.js";
import { hasOwnRunOff, movingRateOnHost, netOfMovers } from "../decrements.js";
import { spreadCurve, tailSums } from "../strips.js";
import { allowanceOnRunOff } from "./allowance.js";
import { accruedAt, debtForm, debtOption } from "./debt.js";
import { NO_FLOWS, type LinearForm, type Option } from "./form.js";
import { capForm, floaterForm, swapForm, swapOption } from "./swaps.js";
import { alongForwardRates } from "../formula/forwards.js";
import { atParYield } from "./par-yield.js";

/** The accrued interest of a debt or an adjustable loan. Only its first two periods can have earned any. */
export function accruedOf(contract: Contract, market: Market): number | undefined {
  const { adjustment } = contract;
  let { rates } = contract;
  // The first rates may need compounding or a reset. An overnight loan's do not: what it has earned so far is known.
  if (adjustment && !adjustment.overnight && (adjustment.compounding || adjustment.resets[0]?.period < 2))
    rates = alongForwards({ ...contract, rates: rates.slice(0, 2) }, market.curve).fixed.rates;
  return accruedAt(contract, rates);
}

function adjustableForm(contract: Contract, market: Market): LinearForm {
  const { flows, settlement } = debtForm(alongForwards(contract, market.curve).fixed);
  return { contract, flows, settlement, accrued: accruedOf(contract, market) };
}

/** An allowance's lattice cannot follow lock-in from node to node, so there it follows today's forward rates. */
function lockedInAlongForwards(contract: Contract, market: Market): Contract {
  const { movers, periods, rates } = contract;
  if (!movers?.lockin) return contract;
  const discounts = periods.bounds.map((time) => market.curve.discount(Math.max(0, time)));
  const annuities = tailSums(periods.accruals.map((accrual, j) => accrual * discounts[j + 1]));
  const turnover = movers.turnover.map((own, j) => {
    const end = Math.min(rates.length, j + 1 + (contract.watched?.periods ?? Infinity));
    const swapRate = (discounts[j + 1] - discounts[end]) / (annuities[j + 1] - annuities[end]) || 0;
    return movingRateOnHost(own, movers.lockin, rates[j] - movers.mortgageSpread - swapRate);
  });
  return movers.scheduled
    ? netOfMovers(contract, movers, turnover)
    : { ...contract, movers: { ...movers, turnover, lockin: 0 } };
}

function fixedRateForm(given: Contract, market: Market): LinearForm {
  const contract = lockedInAlongForwards(given, market);
  const { rights, spread } = contract;
  const form = debtForm(contract);
  if (rights?.policy.kind !== "partial" || !hasOwnRunOff(contract)) return form;
  return { ...form, option: allowanceOnRunOff(contract, rights, spreadCurve(market.discountCurve, spread)) };
}

/** A note has no linear form: these flows are only those along today's forward rates, and there is no `option`. */
function noteForm(contract: Contract, market: Market): LinearForm {
  const isLive = contract.held !== 0 || !!contract.rights?.dates.length;
  const { flows, accrued, settlement } = linearForm(
    { ...alongForwardRates(contract, market), rights: undefined },
    market,
  );
  return { contract, flows, accrued, settlement, matured: isLive ? undefined : true };
}

const FORMS = {
  debt: fixedRateForm,
  floater: floaterForm,
  adjustable: adjustableForm,
  swap: (contract: Contract, market: Market) => swapForm(atParYield(contract, market), market),
  cap: capForm,
};

export const linearForm = (contract: Contract, market: Market): LinearForm =>
  contract.periods.accruals.length === 0
    ? { contract, flows: NO_FLOWS, matured: true }
    : (contract.note ? noteForm : FORMS[contract.kind])(contract, market);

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
  if (kind !== "debt" || dates.length === 0) return undefined;
  if (!hasOwnRunOff(contract)) return debtOption(contract, rights, flows);
  return debtForm({ ...contract, rights, defaults: undefined, strip: undefined, movers: undefined }).option;
}
