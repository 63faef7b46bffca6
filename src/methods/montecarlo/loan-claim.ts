/** A loan whose rate floats, as something that Monte Carlo can value. */
import { hostFloat, hostFloats, numberIn } from "../../../kernels/on-host.js";
import { Float } from "../../../kernels/values.js";
import { spreadCurve } from "../../contracts/strips.js";
import type { Curve, Market } from "../../market/types.js";
import { LoanSchedule } from "../../prepayment/loan-dates.js";
import { stepWidths, type Claim, type PayoffDate, type Regressors } from "./payoffs.js";
import { powers } from "./strategy.js";

/** The value of going on is linear in the rate until the next reset, and bends where a cap binds. What else it `remembers` is seen too. */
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

/** A floating loan's value moves with rates only through its caps, so its choice must turn over a narrower band. */
const FLOATING_CARRY = 0.05;

/** The value of going on at each date, along the forwards. A regression is then left only what the rates add to that. */
function levelsOf(
  { rule, dates, times }: LoanSchedule,
  all: readonly Pick<PayoffDate, "strips" | "record">[],
  curve: Curve,
): number[] {
  let memory: readonly Float[] = new Array<number>(rule.memory).fill(0).map(hostFloat);
  const settlements = all.map(({ strips, record }) => {
    const settled = rule.settle({
      record: hostFloats(record),
      memory,
      strips: strips.map(({ mean }) => hostFloat(mean)),
    });
    memory = settled.memory!;
    return settled;
  });
  const levels = times.map(() => 0);
  for (let k = times.length - 1; k > 0; k--) {
    const { given, choice } = settlements[k];
    const goingOn = given
      ? numberIn(given.keep) * levels[k]
      : Math.max(levels[k], dates[k].right ? numberIn(choice!.gain) : -Infinity);
    levels[k - 1] =
      ((numberIn((given ?? choice!).cash) + goingOn) * curve.discount(times[k])) / curve.discount(times[k - 1]);
  }
  return levels;
}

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
      const [floating, annuity] = (["floating", "annuity"] as const).map((name) => series[rule.observes.indexOf(name)]);
      const records = schedule.records(floating && stepWidths(floating, annuity, simulation.deviations, smooth));
      const seen = records.map((record, k) => ({ record, strips: series.map((all) => all[k]) }));
      const levels = levelsOf(schedule, seen, curve);
      return dates.map(({ period, right }, k) => ({
        ...seen[k],
        level: levels[k],
        focus: 0,
        sensitivity: Math.abs(series[0][k].slope),
        carry: balances[period] * (bounds[period + 1] - bounds[period]) * (period < floatsFrom ? 1 : FLOATING_CARRY),
        closed: !right,
      }));
    },
  };
}
