/** A bond or a swap whose coupon is a formula. */
import { SAME_TIME } from "../../market/dates/schedule.js";
import { sumOf } from "../../math/sums.js";
import type { Contract } from "../contract.js";
import { couponAt } from "../formula/evaluate.js";
import { parseFormula, type Formula } from "../formula/parse.js";
import type { TradeTerms } from "../trade-terms.js";
import type { DatedTerms, Resolver } from "./dated-terms.js";
import { periodsOf } from "./periods.js";

/** A trade's coupon formula, if it has one. The trade must have passed its checks. */
export const formulaOf = ({ couponFormula }: TradeTerms): Formula | undefined =>
  couponFormula === undefined ? undefined : (parseFormula(couponFormula) as Formula);

/** Whether its coupons must be followed path by path. A formula of numbers alone is a fixed rate. */
export function isNote(trade: TradeTerms): boolean {
  const formula = formulaOf(trade);
  return !!formula && (formula.observed.length > 0 || formula.usesPrevious || trade.target !== undefined);
}

/** The periods that have begun pay the trade's `rate`. If that reaches the target, they are all that is left. */
function withNote(terms: DatedTerms, contract: Contract, formula: Formula): Contract {
  const { rate, target, paid = 0 } = terms.trade;
  const { bounds, accruals, start } = contract.periods;
  const begun = accruals.filter((_, j) => bounds[j] < 0).length;
  const years = sumOf(accruals.slice(0, begun));
  const room = target === undefined ? undefined : target - paid - rate * years;
  if (room !== undefined && room < 1e-9) {
    const rates = accruals.slice(0, begun).fill((target! - paid) / years);
    const rights = contract.rights && contract.held === 0 ? { ...contract.rights, dates: [] } : undefined;
    return { ...contract, periods: periodsOf(terms, bounds[begun]), rates, rights };
  }
  const note = { formula, begun, room, previous: start < -SAME_TIME ? rate : 0 };
  return { ...contract, rates: accruals.map((_, j) => (j < begun ? rate : 0)), note };
}

/** What `resolve` makes of the trade, with its formula in place of its fixed rate. */
export function noteBy(resolve: Resolver, terms: DatedTerms): Contract[] {
  const formula = formulaOf(terms.trade)!;
  const rate = isNote(terms.trade) ? (terms.trade.rate ?? 0) : couponAt(formula, [], 0);
  const own = { ...terms, trade: { ...terms.trade, rate } };
  return isNote(terms.trade) ? resolve(own).map((contract) => withNote(own, contract, formula)) : resolve(own);
}
