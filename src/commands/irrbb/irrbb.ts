import { bucketsBy, type Bucket } from "../../book/buckets.js";
import type { BookFlows } from "../../book/flows.js";
import { sizesInBp, sizesOf, type ScenarioResult } from "../../book/scenarios.js";
import { unusedAmong } from "../../book/unused.js";
import { valueBook, type RevalueResult } from "../../book/value-book.js";
import { estimateOf, SIDES, type Side } from "../../engine/flows/table.js";
import type { Stress } from "../../engine/job.js";
import { expectPaths } from "../../engine/options.js";
import type { Platform } from "../../engine/platform.js";
import { timelineOf } from "../../market/dates/timeline.js";
import {
  addScaled,
  exactly,
  summarise,
  withErrors,
  type Estimate,
  type WithErrors,
} from "../../methods/montecarlo/estimate.js";
import { checked } from "../../options/declare.js";
import { irrbbScenarios, SHOCK_NAMES, type ShockSizes } from "../../risk/scenarios.js";
import { IRRBB_OPTIONS, type IrrbbOptions } from "./options.js";
import { INCOME_SHOCKS, RULES, SPEED_MULTIPLIERS, TESTS, VOLATILITY_MULTIPLIER } from "./rules.js";

/** The notional that reprices in a bucket. Liabilities are negative. */
export interface GapBucket extends Bucket, Readonly<Record<Side, number>>, WithErrors<"gap" | "cumulative"> {}

export interface OutlierTest {
  readonly name: (typeof TESTS)[number];
  /** The worst, and what it loses, or 0 if none does. */
  readonly scenario: string;
  readonly loss: number;
  readonly standardError: number;
  /** Both are shares of Tier 1 capital. */
  readonly share: number;
  readonly limit: number;
  /** The further loss, in money, that would make the bank an outlier. It is negative for one that is. */
  readonly headroom: number;
  readonly outlier: boolean;
}

export interface IrrbbResult extends Pick<
  RevalueResult,
  "model" | "backend" | "paths" | "seed" | "count" | "pool" | "unused" | "timing" | "warnings"
> {
  readonly rules: keyof typeof RULES;
  readonly sizesBp: ShockSizes;
  readonly applied: { readonly floor: boolean; readonly multipliers: boolean; readonly volStress: boolean };
  /** The economic value today, and under each shock. */
  readonly value: number;
  readonly standardError: number;
  readonly scenarios: readonly ScenarioResult[];
  /** Net interest income over the `horizon`, today and under the parallel shocks. */
  readonly income: {
    readonly horizon: string;
    readonly value: number;
    readonly standardError: number;
    readonly scenarios: readonly ScenarioResult[];
  };
  readonly tier1?: number;
  readonly outlierTests?: readonly OutlierTest[];
  readonly gap: readonly GapBucket[];
}

export const worstOf = (scenarios: readonly ScenarioResult[]): ScenarioResult =>
  scenarios.reduce((worst, one) => (one.change < worst.change ? one : worst));

function incomeOf(flows: BookFlows): Omit<IrrbbResult["income"], "horizon"> {
  const under = (market: number): Estimate => estimateOf(flows.total(market), 0, "income");
  const today = under(0);
  const scenarios = INCOME_SHOCKS.map((name, i) => {
    const shocked = under(i + 1);
    const { value: change, standardError } = summarise(addScaled(shocked.slice(), today, -1));
    return { name, value: summarise(shocked).value, change, standardError };
  });
  return { ...summarise(today), scenarios };
}

function gapOf(flows: BookFlows, buckets: readonly Bucket[]): GapBucket[] {
  const sums = flows.bySide(0);
  const cumulative = exactly(0);
  return buckets.map((bucket, k) => {
    const sides = SIDES.map((side) => estimateOf(sums[side], k, "repricing"));
    const gap = sides.reduce((sum, side) => addScaled(sum, side, 1), exactly(0));
    const [assets, liabilities, derivatives] = sides.map((side) => summarise(side).value);
    return {
      ...bucket,
      assets,
      liabilities,
      derivatives,
      ...withErrors({ gap, cumulative: addScaled(cumulative, gap, 1) }),
    };
  });
}

function outlierTest(
  name: OutlierTest["name"],
  scenarios: readonly ScenarioResult[],
  limit: number,
  tier1: number,
): OutlierTest {
  const { name: scenario, change, standardError } = worstOf(scenarios);
  const loss = Math.max(0, -change);
  const headroom = limit * tier1 - loss;
  return { name, scenario, loss, standardError, share: loss / tier1, limit, headroom, outlier: headroom < 0 };
}

/** Interest-rate risk in the banking book: economic value and income under the supervisor's shocks, and the repricing gap. */
export async function irrbb(given: IrrbbOptions, platform: Platform): Promise<IrrbbResult> {
  const options = checked(IRRBB_OPTIONS, given);
  const { market, tier1, floorRate, multipliers, volStress } = options;
  expectPaths(options.model, "irrbb");
  const rules = RULES[options.rules];
  const warnings: string[] = [];
  const sizes = sizesOf(options, market.conventions ?? "plain", warnings, rules.sizes);
  const floor = !options.floor ? undefined : floorRate === undefined ? rules.floor : { start: floorRate, perYear: 0 };
  const stressOf = (name: keyof typeof SPEED_MULTIPLIERS): Stress => ({
    floor,
    speed: multipliers ? SPEED_MULTIPLIERS[name] : undefined,
    volatility: volStress ? VOLATILITY_MULTIPLIER : undefined,
  });
  const timeline = timelineOf(market);
  const buckets = bucketsBy("basel", timeline);
  const horizon = timeline.time(options.horizon, { kind: "bond", businessDay: "unadjusted" });
  let flows: BookFlows | undefined;
  const shocked = {
    ...given,
    currency: undefined,
    shockSizes: undefined,
    scenarios: irrbbScenarios(sizes),
    onTrades: (): void => {},
  };
  const valued = await valueBook(shocked, platform, {
    ends: buckets.map(({ end }) => end),
    horizon,
    under: INCOME_SHOCKS,
    stresses: new Map(SHOCK_NAMES.map((name) => [name, stressOf(name)])),
    onFlows: (found) => (flows = found),
  });

  const { model, backend, paths, seed, count, total, scenarios = [], pool } = valued;
  const income = { horizon: options.horizon, ...incomeOf(flows!) };
  const tested = { "economic value": scenarios, "net interest income": income.scenarios };
  const inVain = unusedAmong([
    ["currency", given.currency, !given.shockSizes, "--shock-bp is given"],
    ["floor-bp", floorRate, options.floor, "--no-floor is given"],
  ]);
  if (tier1 && rules.limits["net interest income"] && Math.abs(horizon - 1) > 0.01)
    warnings.push(`the outlier test's limit is for one year's income, and the horizon is ${options.horizon}`);
  const unused = [...(valued.unused ?? []), ...(inVain.unused ?? [])];
  return {
    ...{ model, backend, paths, seed, count, rules: options.rules, sizesBp: sizesInBp(sizes) },
    applied: { floor: floor !== undefined, multipliers, volStress },
    value: total.value,
    standardError: total.standardError,
    scenarios,
    income,
    ...(tier1 && {
      tier1,
      outlierTests: TESTS.flatMap((name) =>
        rules.limits[name] ? outlierTest(name, tested[name], rules.limits[name], tier1) : [],
      ),
    }),
    gap: gapOf(flows!, buckets),
    ...(pool && { pool }),
    ...(unused.length > 0 && { unused }),
    warnings: [...warnings, ...inVain.warnings, ...valued.warnings],
  };
}
