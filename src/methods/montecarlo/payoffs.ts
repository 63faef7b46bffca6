/** The rules of contracts that have a linear form, and what a regression needs beside a rule. */
import { recordOf } from "../../../kernels/record.js";
import type { Float } from "../../../kernels/values.js";
import type { Behaviour } from "../../contracts/contract.js";
import { lastTime, type Flows, type Option } from "../../contracts/linear/form.js";
import type { DateRule } from "../../contracts/rule.js";
import { exerciseStrips, tailSums } from "../../contracts/strips.js";
import type { Curve } from "../../market/types.js";
import type { Series, Simulation } from "../../models/model.js";
import { incentiveLegs, RULE, ruleRecords, survival, watchedUntil, type RuleRecord } from "../../prepayment/rules.js";

/** What the regression sees of a path beyond the first strip and the model's own second regressor. */
export interface Regressors {
  readonly key: string;
  /** How many a settlement gives. Each is of order 1. */
  readonly count: number;
  /** The functions that they add to the value of going on, and how many of the first also join the hedge. */
  readonly size: (hasSecondary: boolean) => number;
  readonly hedging: number;
  /** `t` and `inverseS` are the strategy's, and each function is multiplied by s. */
  functions(own: readonly Float[], seen: { t: Float; inverseS: Float; secondary?: Float }): Float[];
}

/** A rule as Monte Carlo runs it. Its first strip is also the regressor. */
export interface Payoff<Name extends string = string> extends DateRule<Name> {
  /** Whether the holder chooses between the first strip's value and going on. */
  readonly optimal: boolean;
  readonly regressors?: Regressors;
}

/** A payoff's numbers for one date. */
export interface ClaimDate {
  readonly strips: readonly Series[];
  readonly record: Readonly<Record<string, number>>;
  /** The first strip's value around which the regression should be sharpest. */
  readonly focus: number;
  /** Roughly the value of going on, where that is not like the first strip's. */
  readonly level?: number;
  /** Roughly how the value of all that remains moves with the model's first state. */
  readonly sensitivity: number;
  /** The balance times the time to the next date: what one unit of rate earns by waiting. */
  readonly carry?: number;
  /** The years that `carry` is earned over, where other dates may come first. */
  readonly wait?: number;
  /** Nothing can be exercised: the date is there only for its regression. */
  readonly closed?: boolean;
}

/**
 * A floating coupon's `carry`, as a share of a fixed one's. Its value moves with rates only through its caps, so the
 * band over which exercise goes from none to all must be narrower.
 */
export const FLOATING_CARRY = 0.05;

/** Something that Monte Carlo can value. */
export interface Claim {
  readonly payoff: Payoff;
  /** Ascending, from today on. */
  readonly times: readonly number[];
  /** The time of the last flow in any strip. */
  readonly horizon: number;
  /** The curve that discounts it. */
  readonly curve: Curve;
  dates(simulation: Simulation): ClaimDate[];
}

/**
 * The incentive over which a step rule rises: at least this, and for differences so many deviations of the swap rate.
 */
const STEP_WIDTH = { least: 1e-5, deviations: 0.25 };

/** The width of a step rule, where the swap rate has this standard deviation. */
export const stepWidthAt = (deviation: number, smooth: boolean): number =>
  Math.max(STEP_WIDTH.least, smooth ? STEP_WIDTH.deviations * deviation : 0);

/** A step rule's width by date, from the series of the swap rate's legs and the state's standard deviations. */
export const stepWidths =
  (floating: readonly Series[], annuity: readonly Series[], deviations: readonly number[], smooth: boolean) =>
  (k: number): number => {
    const slope = (floating[k].slope - (floating[k].mean / annuity[k].mean) * annuity[k].slope) / annuity[k].mean;
    return stepWidthAt(Math.abs(slope) * deviations[k], smooth);
  };

const OPTIMAL: Payoff = { key: "optimal", optimal: true, strips: 1, record: recordOf(), memory: 0, settle: () => ({}) };

const STRIP: Payoff = {
  ...OPTIMAL,
  key: "strip",
  optimal: false,
  settle: ({ strips: [gain] }) => ({ given: { cash: gain.max(0), keep: gain.constant(1) } }),
};

const FLOWS: Payoff<"amount"> = {
  ...STRIP,
  key: "flows",
  record: recordOf("amount"),
  settle: ({ record: { amount } }) => ({ given: { cash: amount, keep: amount.constant(1) } }),
};

/** A behavioural rule as a payoff. The share that prepays gains that share of the loan's value less its price. */
function behaviouralPayoff({ rule }: Behaviour): Payoff<keyof RuleRecord> {
  return {
    key: `${rule.kind} ${rule.burnout ? "with" : "without"} burnout`,
    optimal: false,
    strips: 3,
    record: RULE,
    memory: rule.burnout ? 1 : 0,
    settle({ strips: [gain, floating, annuity], record, memory: [burntSoFar] }) {
      const swapRate = floating.div(annuity.max(1e-6));
      const { keep, burnt } = survival(rule.kind, record, swapRate, burntSoFar);
      return { given: { cash: gain.sub(gain.mul(keep)), keep }, memory: burnt && [burnt] };
    },
  };
}

/**
 * On a date that is not `open`, it pays nothing and keeps everything. Whatever chooses for a holder must heed that too.
 */
export const closable = (payoff: Payoff): Payoff => ({
  ...payoff,
  key: `closable ${payoff.key}`,
  record: payoff.record.extend("open"),
  settle(view) {
    const { given, memory, regressors } = payoff.settle(view);
    const closed = view.record.open.lt(1);
    return {
      regressors,
      given: given && { cash: closed.select(0, given.cash), keep: closed.select(1, given.keep) },
      memory: memory?.map((now, i) => closed.select(view.memory[i], now)),
    };
  },
});

/** Known flows, each discounted along the path. */
export function flowsClaim(flows: Flows, curve: Curve): Claim {
  const { times, amounts } = flows;
  const later = times.map((time, k) => ({
    time,
    firstFlow: k + 1,
    endFlow: times.length,
    strike: 0,
    strikeTime: time,
  }));
  return {
    payoff: FLOWS,
    times,
    horizon: lastTime(flows),
    curve,
    dates: (simulation) =>
      simulation.series(flows, later, curve).map((rest, k) => ({
        strips: [rest],
        record: { amount: amounts[k] },
        focus: rest.mean,
        sensitivity: Math.abs(rest.slope),
      })),
  };
}

/** An option's rights. `projection` gives a behavioural rule its swap rates, and `smooth` softens a step rule. */
export function rightsClaim(option: Option, curve: Curve, projection: Curve, smooth = false): Claim {
  const { policy, rights, periods } = option;
  const times = rights.map(({ time }) => time);
  const base = {
    times,
    curve,
    horizon: Math.max(lastTime(option.flows), rights[rights.length - 1].strikeTime, watchedUntil(option)),
  };
  const exercises = (simulation: Simulation): ClaimDate[] =>
    simulation.series(...exerciseStrips(option), curve).map((series, k) => {
      const { balance, end } = periods[rights[k].firstPeriod];
      const carry = balance * ((times[k + 1] ?? end) - times[k]);
      return { strips: [series], record: {}, focus: 0, sensitivity: Math.abs(series.slope), carry };
    });

  switch (policy.kind) {
    case "optimal":
      return { ...base, payoff: OPTIMAL, dates: exercises };
    case "strip":
      return {
        ...base,
        payoff: STRIP,
        dates(simulation) {
          const dates = exercises(simulation);
          const sensitivities = tailSums(dates.map(({ sensitivity }) => sensitivity));
          return dates.map((date, k) => ({ ...date, sensitivity: sensitivities[k] }));
        },
      };
    case "behavioural":
      return {
        ...base,
        payoff: behaviouralPayoff(policy),
        dates(simulation) {
          const legs = incentiveLegs(option);
          const [floating, annuity] = [legs.floating, legs.annuity].map((leg) => simulation.series(...leg, projection));
          const deviations = simulation.deviations.slice(-rights.length);
          const records = ruleRecords(option, policy, stepWidths(floating, annuity, deviations, smooth));
          return exercises(simulation).map((date, k) => ({
            ...date,
            strips: [...date.strips, floating[k], annuity[k]],
            record: records[k],
          }));
        },
      };
    case "partial":
      throw new Error("partial prepayment is valued on a lattice");
  }
}
