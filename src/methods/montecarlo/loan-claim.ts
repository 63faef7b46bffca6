/** A loan whose rate floats, as something that Monte Carlo can value. */
import { spreadCurve } from "../../contracts/strips.js";
import type { Market } from "../../market/types.js";
import { LoanSchedule } from "../../prepayment/loan-dates.js";
import { FLOATING_CARRY, stepWidths, type Claim, type Regressors } from "./payoffs.js";
import { powers } from "./strategy.js";
import { levelsOf } from "./levels.js";

/**
 * A loan's own regressors. The continuation value is linear in the loan's rate until the next reset, and bends where a
 * cap binds. `remembers` counts the other numbers in the rule's memory, which are regressors too.
 */
const regressorsOf = (remembers: number): Regressors => ({
  key: `a loan's rate and ${remembers} more`,
  count: 1 + remembers,
  size: (hasSecondary) => 9 + Number(hasSecondary) + 3 * remembers,
  hedging: 3,
  functions([rate, ...others], { t, inverseS, secondary }) {
    const square = rate.mul(rate);
    const plain = [
      rate,
      rate.mul(t),
      square,
      square.mul(t),
      square.mul(rate),
      ...(secondary ? [rate.mul(secondary)] : []),
    ];
    return [
      ...[rate, rate.mul(t), square],
      inverseS,
      ...plain.map((own) => own.mul(inverseS)),
      ...others.flatMap((other) => powers(t, 3).map((power) => power.mul(other))),
    ];
  },
});

/** `smooth` softens a step rule. */
export function loanClaim(schedule: LoanSchedule, market: Market, smooth = false): Claim {
  const { contract, rule, dates, times, horizon } = schedule;
  const { bounds, balances } = contract.periods;
  const curve = spreadCurve(market.discountCurve, contract.spread);
  const floatsFrom = (contract.adjustment!.resets[0]?.period ?? Infinity) - 1;
  const observed = schedule.observed();
  return {
    payoff: { ...rule, optimal: false, regressors: regressorsOf(rule.remembers) },
    times,
    horizon,
    curve,
    dates(simulation) {
      const series = observed.map((one) =>
        simulation.series(one.flows, one.strips, one.curve === "curve" ? market.curve : curve),
      );
      const [floating, annuity] = schedule.swapLegsIn(series);
      const records = schedule.records(floating && stepWidths(floating, annuity, simulation.deviations, smooth));
      const seen = records.map((record, k) => ({
        record,
        strips: series.map((all) => all[k]),
        closed: !dates[k].right,
      }));
      const levels = levelsOf(rule, times, seen, curve);
      return dates.map(({ period }, k) => ({
        ...seen[k],
        level: levels[k],
        focus: 0,
        sensitivity: Math.abs(series[0][k].slope),
        carry: balances[period] * (bounds[period + 1] - bounds[period]) * (period < floatsFrom ? 1 : FLOATING_CARRY),
        wait: bounds[period + 1] - bounds[period],
      }));
    },
  };
}
