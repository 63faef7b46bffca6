/** A trade on a later day, if all went as its market expected: what it has paid, what is left, and its new fixing. */
import { alongForwards } from "../../contracts/adjustment.js";
import { isLent, type Contract, type Policy } from "../../contracts/contract.js";
import { certainAmounts, certainRunOff } from "../../contracts/linear/certain.js";
import { principalOf } from "../../contracts/linear/holdings.js";
import { SwapLegs } from "../../contracts/linear/swap-legs.js";
import { spreadCurve } from "../../contracts/strips.js";
import { contractsOf, hasDefaulted, legOf, type Trade } from "../../contracts/trade.js";
import { movingRateOnHost } from "../../contracts/decrements.js";
import { forwardParRate } from "../../market/curves/forward-rate.js";
import { growth } from "../../market/curves/instruments.js";
import { formatDate } from "../../market/dates/dates.js";
import { SAME_TIME, type Timeline } from "../../market/dates/schedule.js";
import { formatTenor, parseTenor, tenorYears } from "../../market/dates/tenor.js";
import type { Market } from "../../market/types.js";
import { dot, sumOf } from "../../math/sums.js";
import { cprAt } from "../../prepayment/rules.js";
import { alongForwardRates } from "../../contracts/formula/forwards.js";

export interface RolledTrade {
  /** Undefined for one of which nothing is left. */
  readonly trade?: Trade;
  /** What its holder was paid. */
  readonly cash: number;
  /** Its notional if nobody prepaid. */
  readonly scheduled: number;
  /** Whether it is an option whose last date has passed, and whether a rate of it was fixed on the way. */
  readonly expired?: boolean;
  readonly refixed?: boolean;
  /** Whether its times count from today, so that the same row on the later day is another trade. */
  readonly undated?: boolean;
}

/** What one of a trade's contracts has paid and has left on the later day, per unit of notional. */
interface Step extends Pick<Trade, "currentFixing"> {
  readonly cash: number;
  readonly left: number;
  readonly scheduled: number;
  readonly isOver: boolean;
  /** An adjustable loan's, if it was reset. */
  readonly rate?: number;
}

const TIMES = [
  "start",
  "maturity",
  "firstPayment",
  "fixedPeriod",
  "interestOnly",
  "amortisationEnd",
  "firstCall",
  "lastExercise",
] as const;
const SCHEDULES = ["rateSchedule", "penaltySchedule", "callSchedule", "putSchedule", "notionalSchedule"] as const;

/** The same trade with a date for each tenor, or itself if it has none. */
function dated(trade: Trade, timeline: Timeline): Trade {
  const leg = legOf(trade);
  const changes: Record<string, unknown> = {};
  const dateOf = (time: string): string => (parseTenor(time) ? formatDate(timeline.dateOf(time, leg)) : time);
  for (const field of TIMES) {
    const time = trade[field] ?? (field === "start" ? "0D" : undefined);
    if (time !== undefined && parseTenor(time)) changes[field] = dateOf(time);
  }
  for (const field of SCHEDULES) {
    const steps: readonly { readonly time: string }[] = trade[field] ?? [];
    if (steps.some(({ time }) => parseTenor(time)))
      changes[field] = steps.map((step) => ({ ...step, time: dateOf(step.time) }));
  }
  if (trade.exerciseDates?.some((time) => parseTenor(time))) changes.exerciseDates = trade.exerciseDates.map(dateOf);
  if (Object.keys(changes).length === 0) return trade;
  // A right that is given by a tenor is used the spot lag before it.
  const hasRight = leg.kind === "swap" && trade.type !== "swap" && trade.type !== "amortising-swap";
  return {
    ...trade,
    ...changes,
    ...(hasRight && "start" in changes && { notice: trade.notice ?? timeline.spotNotice }),
  };
}

function countBy(times: readonly number[], elapsed: number, from = 0): number {
  let count = 0;
  while (times[from + count] < elapsed + SAME_TIME) count++;
  return count;
}

/**
 * The first `count` periods of `fixed` and one more, with borrowers who keep to the speeds that today's rates give
 * them.
 */
function atTodaysSpeeds(
  contract: Contract,
  fixed: Contract,
  count: number,
  perYear: number,
  { curve }: Market,
): Contract {
  const { periods, rights, movers, defaults, watched } = contract;
  const years = watched?.periods ? watched.periods / perYear : periods.bounds.at(-1)! - periods.bounds[1];
  const gap = (): number =>
    (rights?.rate ?? contract.rates[0]) -
    forwardParRate(curve, periods.bounds[1], Math.max(years, 1 / perYear), perYear);
  let policy: Policy | undefined = rights?.policy;
  if (policy?.kind === "behavioural" && policy.rule.kind !== "constant") {
    const cpr = cprAt(policy.rule, gap() - policy.mortgageSpread);
    policy = { ...policy, rule: { kind: "constant", cpr, seasoningYears: policy.rule.seasoningYears } };
  }
  const first = (column: readonly number[]): number[] => column.slice(0, count + 1);
  const moving = (rate: number): number =>
    movers!.lockin ? movingRateOnHost(rate, movers!.lockin, gap() - movers!.mortgageSpread) : rate;
  return {
    ...fixed,
    periods: { ...fixed.periods, accruals: first(periods.accruals) },
    rights:
      policy?.kind === "behavioural"
        ? { ...rights!, policy, dates: rights!.dates.filter(({ period }) => period <= count) }
        : undefined,
    movers: movers && { ...movers, turnover: first(movers.turnover).map(moving) },
    defaults: defaults && { ...defaults, rates: first(defaults.rates) },
  };
}

/** Rolls a bond or a loan forward. A default's recovery counts as cash at once, since the loan leaves the book then. */
function debtStep(contract: Contract, elapsed: number, perYear: number, market: Market): Step {
  const { periods, adjustment, movers } = contract;
  const count = countBy(periods.bounds, elapsed, 1);
  const isOver = count === periods.accruals.length;
  const along = adjustment && alongForwards({ ...contract, rates: contract.rates.slice(0, count + 1) }, market.curve);
  const isReset = adjustment?.resets.some(
    ({ period }) => period <= count && periods.bounds[period] < elapsed - SAME_TIME,
  );
  const rate = isReset ? along!.quoted[count] : undefined;
  if (count === 0) return { cash: 0, left: periods.balances[0], scheduled: periods.balances[0], isOver, rate };
  const fixed = along ? along.fixed : contract;
  const certain = atTodaysSpeeds(contract, fixed, count, perYear, market);
  const { paid, recovered } = certainAmounts(certain);
  const { scheduled, moved, defaulted, prepaid } = certainRunOff(certain);
  const sum = (...columns: number[][]): number => sumOf(columns.flatMap((column) => column.slice(0, count)));
  return {
    cash: sum(paid, recovered),
    left: isOver ? 0 : periods.balances[0] - sum(scheduled, moved, defaulted) - sumOf(prepaid),
    scheduled: (movers?.scheduled ?? fixed.periods.balances)[count],
    isOver,
    rate,
  };
}

/** The rate of the floating period that is running by then. An overnight one's is what it has compounded to. */
function fixingAt({ floating }: Contract, elapsed: number, { curve, quoted }: Market): number | undefined {
  const { schedule, fixing } = floating!;
  const j = countBy(schedule.payTimes, elapsed);
  const [start, end] = [schedule.bounds[j], schedule.bounds[j + 1]];
  if (!(j < schedule.accruals.length && start < elapsed - SAME_TIME)) return undefined;
  if (start < 0 && (!quoted.overnight || end <= 0)) return fixing;
  const until = quoted.overnight ? Math.min(elapsed, end) : end;
  const grown = (1 + fixing * schedule.accruedTo(j, 0)) * growth(curve, Math.max(0, start), until);
  return (grown - 1) / (until === end ? schedule.accruals[j] : schedule.accruedTo(j, until)) || 0;
}

function floatingStep(contract: Contract, elapsed: number, market: Market): Step {
  const { kind, held, periods } = contract;
  const count = countBy(periods.payTimes, elapsed);
  const curve = spreadCurve(market.discountCurve, contract.spread);
  const { payments, coupons } = new SwapLegs(contract, market).holdings();
  const byDate = new Map<number, number>();
  function pay(time: number, amount: number): void {
    if (time < elapsed + SAME_TIME) byDate.set(time, (byDate.get(time) ?? 0) + amount);
  }
  for (const { time, amount } of payments) pay(time, amount);
  for (const { time, paid, amount } of coupons) pay(paid, (amount * curve.discount(time)) / curve.discount(paid));
  const received = [...byDate.values()].map((amount) =>
    kind === "floater" ? -amount : kind === "cap" ? Math.max(0, held * amount) : held * amount,
  );
  const principal = kind === "floater" ? principalOf(contract).filter(({ time }) => time < elapsed + SAME_TIME) : [];
  const left = periods.balances[count];
  return {
    cash: sumOf(received) + sumOf(principal.map(({ amount }) => amount)),
    left,
    scheduled: left,
    isOver: count === periods.accruals.length,
    currentFixing: fixingAt(contract, elapsed, market),
  };
}

/**
 * Of a note whose coupons are those of `fixed`: its running one, if that was fixed on the way, and all that it has
 * paid.
 */
function couponsBy(
  elapsed: number,
  { target, paid = 0 }: Trade,
  { periods, rates }: Contract,
): Partial<Pick<Trade, "rate" | "paid">> {
  const ended = countBy(periods.bounds, elapsed, 1);
  const latest = periods.bounds.findLastIndex((start) => start < elapsed - SAME_TIME);
  return {
    rate: periods.bounds[latest] >= 0 ? rates[latest] : undefined,
    paid: target && paid + dot(rates.slice(0, ended), periods.accruals),
  };
}

/** `elapsed` is the years to the later day, on the earlier day's `timeline` and `market`. */
export function rolled(trade: Trade, elapsed: number, timeline: Timeline, market: Market): RolledTrade {
  const { notional, age } = trade;
  if (elapsed === 0 || hasDefaulted(trade)) return { trade, cash: 0, scheduled: notional };
  // A sight deposit only earns its interest: its core runs off from the day of each close, so it does not age.
  if (trade.type === "sight-deposit")
    return { trade, cash: (notional * trade.rate * elapsed) / timeline.quoted.year, scheduled: notional };
  // A term deposit's early withdrawal is modelled as still to come on every day, so none of it happens on the way.
  const contracts = contractsOf(trade.withdrawal ? { ...trade, withdrawal: 0 } : trade, timeline).filter(
    ({ rates }) => rates.length > 0,
  );
  if (contracts.length === 0) return { cash: 0, scheduled: 0 };
  if (
    contracts.every(({ held, rights }) => held === 0 && rights!.dates.every(({ time }) => time < elapsed + SAME_TIME))
  )
    return { cash: 0, scheduled: notional, expired: true };

  const { perYear } = legOf(trade);
  const fixed = contracts.map((contract) => (contract.note ? alongForwardRates(contract, market) : contract));
  const steps = fixed.map((contract) =>
    contract.floating ? floatingStep(contract, elapsed, market) : debtStep(contract, elapsed, perYear, market),
  );
  const cash = notional * sumOf(steps.map((step, i) => contracts[i].weight * step.cash));
  const [{ isOver, currentFixing, ...first }] = steps;
  const { rate = first.rate, paid } = contracts[0].note ? couponsBy(elapsed, trade, fixed[0]) : {};
  if (isOver || (contracts[0].note && first.left === 0)) return { cash, scheduled: 0 };
  const [{ periods, weight }] = contracts;
  // An offer that has been paid out is a loan of the share that was taken up.
  const share = isLent(contracts[0]) && periods.start < elapsed + SAME_TIME ? weight : 1;
  const own = dated(trade, timeline);
  const later: Trade = {
    ...own,
    notional: notional * share * first.left,
    ...(rate !== undefined && { rate }),
    ...(paid !== undefined && { paid }),
    ...((currentFixing ?? trade.currentFixing) !== undefined && { currentFixing }),
    ...(age !== undefined && { age: formatTenor(tenorYears(age) + elapsed / timeline.quoted.year) }),
  };
  return {
    trade: later,
    cash,
    scheduled: notional * first.scheduled,
    refixed: (rate ?? currentFixing) !== undefined,
    undated: own !== trade,
  };
}
