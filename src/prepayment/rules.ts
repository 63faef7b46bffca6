/**
 * Behavioural prepayment. After a payment, a share 1 − (1 − CPR)^τ of the balance is prepaid, where τ is the period
 * just ended and the yearly rate CPR depends on the incentive ε: the contract rate, less the mortgage spread, less the
 * par rate of a swap over the remaining term.
 */
import { hostFloat, hostFloats, numberOnHost } from "../../kernels/on-host.js";
import { recordOf, type Fields } from "../../kernels/record.js";
import { smoothStep, type Float } from "../../kernels/values.js";
import { ignoresRates, type Behaviour, type Rule, type RuleCurve } from "../contracts/contract.js";
import { leftOver, prepaidOver } from "../contracts/decrements.js";
import { seasoningAt } from "../contracts/linear/certain.js";
import type { Flows, Option } from "../contracts/linear/form.js";
import { stripValues, type Strip } from "../contracts/strips.js";
import type { Curve } from "../market/types.js";

/**
 * A rule at one date: with ε = breakEven − swap rate, CPR = base + range · curve(slope · ε + shift) over `period`
 * years. `burnout` is what one unit of ε adds to the exponent that damps later dates.
 */
export const RULE = recordOf("breakEven", "base", "range", "slope", "shift", "period", "burnout");
export type RuleRecord = Fields<typeof RULE>;

type Curving = Pick<RuleRecord, "base" | "range" | "slope" | "shift">;

/** A rule's curve at full seasoning. A step is smoothed over `stepWidth` of incentive. */
export function curveOf(rule: Rule, stepWidth: number): Curving {
  if (rule.kind === "logistic") return rule;
  if (rule.kind === "constant") return { base: rule.cpr, range: 0, slope: 0, shift: 0 };
  return { base: 0, range: rule.max, slope: 1 / stepWidth, shift: 0.5 - rule.threshold / stepWidth };
}

/** What a year of one unit of incentive adds to the exponent that damps later dates. */
export const yearlyBurnout = ({ burnout = 0 }: Rule): number => 100 * burnout;

/**
 * A record for each of the option's rights. A step rises over `stepWidth` of incentive, so that bumps can see a slope
 * in place of a jump.
 */
export function ruleRecords(
  { rate, periods, rights }: Pick<Option, "rate" | "periods" | "rights">,
  behaviour: Behaviour,
  stepWidth: (right: number) => number = () => 1e-12,
): RuleRecord[] {
  const { rule, mortgageSpread } = behaviour;
  return rights.map(({ strikeTime, firstPeriod, rate: own = rate }, k) => {
    const { base, range, slope, shift } = curveOf(rule, stepWidth(k));
    const seasoning = seasoningAt(behaviour, strikeTime);
    const [ended, next] = [periods[Math.max(0, firstPeriod - 1)], periods[firstPeriod]];
    const burnout = yearlyBurnout(rule) * (next.end - next.start);
    return {
      breakEven: own - mortgageSpread,
      base: base * seasoning,
      range: range * seasoning,
      slope,
      shift,
      period: ended.end - ended.start,
      burnout,
    };
  });
}

const logisticRate = ({ base, range, slope, shift }: Curving, incentive: number): number =>
  base + range / (1 + Math.exp(slope * incentive + shift));

/** On the host: the yearly rate that a rule gives (Casamassima et al., eq. 3.4). */
export function cprAt(rule: RuleCurve, incentive: number): number {
  if (rule.kind === "step") return incentive > rule.threshold ? rule.max : 0;
  return rule.kind === "constant" ? rule.cpr : logisticRate(rule, incentive);
}

/** On the host: the mean share prepaid where the swap rate lies within `width` around `swapRate`, without burnout. */
export function shareInCell(kind: Rule["kind"], record: RuleRecord, swapRate = 0, width = 0): number {
  const { breakEven, range, slope, shift, period } = record;
  if (kind !== "step") return prepaidOver(period, logisticRate(record, breakEven - swapRate));
  const argument = slope * (breakEven - swapRate) + shift;
  return prepaidOver(period, range) * Math.min(1, Math.max(0, 0.5 + (argument - 0.5) / (slope * width + 1)));
}

/** The share of today's contract that is prepaid at each right, if swap rates follow today's forwards on `curve`. */
export function forwardShares(option: Option, behaviour: Behaviour, curve: Curve): number[] {
  const { rule } = behaviour;
  const legs = ignoresRates(rule) ? undefined : incentiveLegs(option);
  const [floating, annuity] = legs ? [legs.floating, legs.annuity].map((leg) => stripValues(...leg, curve)) : [];
  let [alive, burnt] = [1, hostFloat(0)];
  function shareAt(record: RuleRecord, k: number): number {
    if (!legs) return shareInCell("constant", record);
    const next = survival(rule.kind, hostFloats(record), hostFloat(floating[k] / annuity[k]), burnt);
    burnt = next.burnt!;
    return 1 - numberOnHost(next.keep);
  }
  return ruleRecords(option, behaviour).map((record, k) => {
    const share = alive * shareAt(record, k);
    alive -= share;
    return share;
  });
}

/** `forwardShares` where the option's rule prepays alike on every path, and otherwise undefined. */
export const certainShares = (option: Option, curve: Curve): number[] | undefined =>
  option.policy.kind === "behavioural" && ignoresRates(option.policy.rule)
    ? forwardShares(option, option.policy, curve)
    : undefined;

/** The periods, followed by `more` regular ones with no balance. */
function extended(periods: Option["periods"], more: number): Option["periods"] {
  // The middle period is a regular one, since a stub comes first or last.
  const { start, end, accrual } = periods[periods.length >> 1];
  const from = periods.at(-1)!.end;
  const added = Array.from({ length: more }, (_, i) => from + i * (end - start));
  return [...periods, ...added.map((time) => ({ start: time, end: time + end - start, accrual, balance: 0 }))];
}

/** The two legs of the swap that borrowers watch at each right: its par rate is floating over annuity. */
export function incentiveLegs(
  option: Pick<Option, "periods" | "rights" | "watched">,
): Record<"floating" | "annuity", [Flows, Strip[]]> {
  const { rights } = option;
  const length = option.watched?.periods;
  const periods = length ? extended(option.periods, length) : option.periods;
  const times = periods.map(({ end }) => end);
  const ends = length ? times : times.slice(-1);
  const endOf = (firstPeriod: number): number => (length ? firstPeriod + length : times.length);
  return {
    floating: [
      { times: ends, amounts: ends.map(() => -1) },
      rights.map(({ time, strikeTime, firstPeriod }) => {
        const endFlow = length ? endOf(firstPeriod) : 1;
        return { time, firstFlow: endFlow - 1, endFlow, strike: -1, strikeTime };
      }),
    ],
    annuity: [
      { times, amounts: periods.map(({ accrual }) => accrual) },
      rights.map(({ time, firstPeriod }) => ({
        time,
        firstFlow: firstPeriod,
        endFlow: endOf(firstPeriod),
        strike: 0,
        strikeTime: time,
      })),
    ],
  };
}

/** When the last swap that borrowers watch ends, if that is after their own loan. */
export const watchedUntil = ({ periods, watched }: Pick<Option, "periods" | "watched">): number =>
  watched?.periods ? extended(periods, watched.periods).at(-1)!.end : 0;

/** How far up its range each kind of rule stands, given slope · ε + shift. */
const CURVES: Record<Rule["kind"], (argument: Float) => Float> = {
  constant: (argument) => argument.constant(0),
  step: smoothStep,
  logistic: (argument) => argument.constant(1).div(argument.min(40).exp().add(1)),
};

/** The share of the balance that stays. `burnt`, where the rule has burnout, is the exponent built up so far. */
export function survival(
  kind: Rule["kind"],
  { breakEven, base, range, slope, shift, period, burnout }: Fields<typeof RULE, Float>,
  swapRate: Float,
  burnt?: Float,
): { keep: Float; burnt?: Float } {
  const incentive = breakEven.sub(swapRate);
  const height = CURVES[kind](incentive.mul(slope).add(shift));
  const fresh = kind === "step" ? range : height.mul(range).add(base);
  const cpr = burnt ? fresh.mul(burnt.neg().exp()) : fresh;
  const stays = leftOver(period, cpr);
  // A softened step is a mix of its two sides. Softening the yearly rate instead would move the threshold.
  const keep = kind === "step" ? stays.sub(1).mul(height).add(1) : stays;
  return { keep, burnt: burnt?.add(incentive.max(0).mul(burnout)) };
}
