import { bucketsBy, type Bucket } from "../../book/buckets.js";
import { expectOneClock, inEachMarket, runsOf } from "../../book/currencies.js";
import { horizonIn, incomeIn } from "../../book/income.js";
import type { RevalueOptions } from "../../book/options.js";
import { ratePaths } from "../../book/rate-paths.js";
import { scenarioNames, scenarioResult, shockSizesFor, type ScenarioResult } from "../../book/scenarios.js";
import { unusedAmong } from "../../book/unused.js";
import { runFiguresOf, sumBook, type RunFigures } from "../../book/value-book.js";
import { estimateOf, type FlowSum } from "../../engine/flows/table.js";
import { expectPaths } from "../../engine/options.js";
import type { Platform } from "../../engine/platform.js";
import { InputError } from "../../errors.js";
import { LIMITS } from "../../limits.js";
import { formatDate } from "../../market/dates/dates.js";
import { SAME_TIME, type Timeline } from "../../market/dates/schedule.js";
import { tenorYears } from "../../market/dates/tenor.js";
import { timelineOf } from "../../market/dates/timeline.js";
import { addScaled } from "../../math/sums.js";
import { summarise, withErrors, type WithErrors } from "../../methods/montecarlo/estimate.js";
import { checked, expectOption, type Checked } from "../../options/declare.js";
import { irrbbScenarios, type Scenario } from "../../risk/scenarios.js";
import { RateWaves, RISK_PATHS, type EarningsAtRisk } from "./at-risk.js";
import { INCOME_OPTIONS, LONGEST_YEARS, type IncomeOptions } from "./options.js";

export interface IncomeBucket extends Bucket, WithErrors<"income"> {}

/** `value` is the income over the whole horizon. */
export interface Income {
  readonly value: number;
  readonly standardError: number;
  readonly buckets: readonly IncomeBucket[];
  readonly scenarios?: readonly (ScenarioResult & { readonly buckets: readonly IncomeBucket[] })[];
}

export interface IncomeResult extends Income, RunFigures {
  readonly by: Options["by"];
  readonly horizon: string;
  readonly runOff: boolean;
  readonly groups?: readonly (Income & { readonly name: string; readonly count: number })[];
  readonly earningsAtRisk?: EarningsAtRisk;
}

type Options = Checked<typeof INCOME_OPTIONS>;

/** The buckets up to the horizon, at which the last one is cut short. */
function bucketsTo({ by, horizon }: Options, timeline: Timeline): Bucket[] {
  const last = horizonIn(timeline, horizon);
  const name = timeline.hasDate ? formatDate(timeline.dateOf(horizon, { kind: "bond" })) : horizon;
  return bucketsBy(by, timeline)
    .filter(({ start }) => start < last - SAME_TIME)
    .map((bucket) => (bucket.end > last + SAME_TIME ? { ...bucket, name, end: last } : bucket));
}

async function wavesOf(
  given: IncomeOptions,
  platform: Platform,
): Promise<{ waves: RateWaves; warnings: readonly string[] }> {
  const runs = runsOf(given);
  if (runs.length > 1)
    throw new InputError("--earnings-at-risk takes one currency, since no model ties the rates of several");
  const options = checked(INCOME_OPTIONS, runs[0].options);
  const horizon = tenorYears(options.horizon);
  const grid = { horizon, steps: Math.ceil(12 * horizon), maturity: horizon + 1 };
  const drawn = await ratePaths({ ...options, paths: RISK_PATHS }, grid, platform);
  return { waves: new RateWaves(drawn), warnings: drawn.warnings };
}

/** Net interest income by bucket of time, today and under scenarios. */
export async function income(given: IncomeOptions, platform: Platform): Promise<IncomeResult> {
  const options = checked(INCOME_OPTIONS, given);
  const { by, horizon, runOff = false, scenarios, ramp, earningsAtRisk } = options;
  expectPaths(options.model, "income");
  expectOption("horizon", horizon, tenorYears(horizon) <= LONGEST_YEARS, `up to ${LONGEST_YEARS}Y`);
  expectOneClock(given);
  const buckets = bucketsTo(options, timelineOf(options.market));
  const { waves, warnings: ofPaths = [] } = earningsAtRisk ? await wavesOf(given, platform) : {};
  const warnings = [...ofPaths];
  const names = scenarioNames(scenarios);
  const under = [...names, ...(waves?.scenarios ?? []).map(({ name }) => name)];
  const shocked = inEachMarket<RevalueOptions>({ ...given, onTrades: () => {} }, (own) => {
    const named: readonly Scenario[] =
      scenarios === "irrbb" ? irrbbScenarios(shockSizesFor(own, own.market, warnings)) : (scenarios ?? []);
    return {
      ...(scenarios === "irrbb" && { shockSizes: undefined }),
      scenarios: [...named.map((one) => ({ ...one, ramp: one.ramp ?? ramp })), ...(waves?.scenarios ?? [])],
    };
  });
  const ends = [...buckets.map(({ end }) => end), LIMITS.termYears];
  const flows = { ends, horizon: buckets.at(-1)!.end, runOff, under, use: waves ? "at-risk" : "income" } as const;
  const { result, sums } = await sumBook(shocked, platform, { flows });

  const bucketsOf = (sum: FlowSum): IncomeBucket[] =>
    buckets.map((bucket, k) => ({ ...bucket, ...withErrors({ income: estimateOf(sum, k, "income") }) }));
  function incomeOf(group?: string): Income {
    const unmoved = sums.flows(0, group);
    const today = incomeIn(unmoved);
    const moved = names.map((name, i) => {
      const own = sums.flows(i + 1, group);
      return { ...scenarioResult(name, today, addScaled(incomeIn(own), today, -1)), buckets: bucketsOf(own) };
    });
    return { ...summarise(today), buckets: bucketsOf(unmoved), ...(scenarios && { scenarios: moved }) };
  }
  const whole = incomeOf();
  const changeUnder = (name: string): number =>
    summarise(incomeIn(sums.flows(1 + under.indexOf(name)))).value - whole.value;
  const inVain = unusedAmong([
    ["ramp", ramp, scenarios, "there are no --scenarios"],
    ["confidence", given.confidence, earningsAtRisk, "there is no --earnings-at-risk"],
  ]);
  const { unused = [], ...run } = runFiguresOf(result);
  // The paths use the model, whatever the book holds.
  const idle = [...(waves ? [] : unused), ...(inVain.unused ?? [])];
  return {
    ...run,
    by,
    horizon,
    runOff,
    ...whole,
    ...(result.groups && { groups: result.groups.map(({ name, count }) => ({ name, count, ...incomeOf(name) })) }),
    ...(waves && { earningsAtRisk: waves.atRisk(whole.value, changeUnder, options.confidence) }),
    ...(idle.length > 0 && { unused: idle }),
    warnings: [...warnings, ...inVain.warnings, ...result.warnings],
  };
}
