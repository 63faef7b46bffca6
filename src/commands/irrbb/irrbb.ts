import { restated } from "../../book/book-stream.js";
import { bucketsBy, type Bucket } from "../../book/buckets.js";
import { expectOneClock, inEachMarket } from "../../book/currencies.js";
import { horizonIn, incomeIn } from "../../book/income.js";
import type { RevalueOptions } from "../../book/options.js";
import { sizesInBp, shockSizesFor, worstOf, type ScenarioResult } from "../../book/scenarios.js";
import { changeIn, valueIn, type BookSums, type CurrencyValuation } from "../../book/sums.js";
import { floorOf, INCOME_SHOCKS, RULES, stressesOf, TESTS } from "../../book/supervisor.js";
import { unusedAmong } from "../../book/unused.js";
import { runFiguresOf, sumBook, type RunFigures } from "../../book/value-book.js";
import { withoutMargin } from "../../contracts/restated.js";
import { estimateOf, BALANCE_SIDES, type FlowSum, type Side } from "../../engine/flows/table.js";
import { expectPaths } from "../../engine/options.js";
import type { Platform } from "../../engine/platform.js";
import { timelineOf } from "../../market/dates/timeline.js";
import { addScaled } from "../../math/sums.js";
import { exactly, summarise, withErrors, type Estimate, type WithErrors } from "../../methods/montecarlo/estimate.js";
import { checked } from "../../options/declare.js";
import { irrbbScenarios, SHOCK_NAMES, type Scenario, type ShockSizes } from "../../risk/scenarios.js";
import { IRRBB_OPTIONS, type IrrbbOptions } from "./options.js";

/** The notional that reprices in a bucket. Liabilities are negative. */
export interface GapBucket extends Bucket, Readonly<Record<Side, number>>, WithErrors<"gap" | "cumulative"> {}

export interface OutlierTest {
  readonly name: (typeof TESTS)[number];
  /** The worst scenario, and what it loses. The loss is 0 if none loses. */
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

/** Over several currencies, a `change` is the rules' weighted sum, and `value` the plain one. */
interface Shocked {
  readonly value: number;
  readonly standardError: number;
  readonly scenarios: readonly ScenarioResult[];
}

/** The economic value, today and under each scenario, of a book or a part of it. */
export interface IrrbbFigures extends Shocked {
  /** Net interest income over the `horizon`: today, under the parallel shocks and under the bank's own scenarios. */
  readonly income: Shocked & { readonly horizon: string };
  readonly gap: readonly GapBucket[];
}

export interface IrrbbResult extends IrrbbFigures, RunFigures {
  readonly rules: keyof typeof RULES;
  /** The shocks' sizes. Under `markets` they are the reporting currency's, or else the first market's. */
  readonly sizesBp: ShockSizes;
  readonly applied: { readonly floor: boolean; readonly multipliers: boolean; readonly volStress: boolean };
  /** Whether the economic value has the commercial margins in it. */
  readonly margins?: boolean;
  readonly tier1?: number;
  readonly outlierTests?: readonly OutlierTest[];
  /** They add up to the book. */
  readonly groups?: readonly (IrrbbFigures & { readonly name: string; readonly count: number })[];
  /** Each in its own money, and unweighted. */
  readonly currencies?: readonly (IrrbbFigures & {
    readonly currency: string;
    readonly fx: number;
    readonly sizesBp: ShockSizes;
  })[];
}

/** A figure of one currency, in its own money: today, and its change under a scenario. */
interface Figure {
  today(part: CurrencyValuation, group?: string): Estimate;
  change(part: CurrencyValuation, scenario: string, group?: string): Estimate;
}

const ECONOMIC_VALUE: Figure = { today: valueIn, change: changeIn };

/** `under` are the scenarios that the flows were taken under. */
function incomeUnder(under: readonly string[]): Figure {
  const incomeOf = ({ flows }: CurrencyValuation, market: number, group?: string): Estimate =>
    incomeIn(flows!.total(market, group));
  return {
    today: (part, group) => incomeOf(part, 0, group),
    change: (part, name, group) =>
      addScaled(incomeOf(part, 1 + under.indexOf(name), group), incomeOf(part, 0, group), -1),
  };
}

/** Among several currencies, one that gains as a whole counts only for `gainShare`, in each of its groups alike. */
function shockedOf(
  sums: BookSums,
  figure: Figure,
  names: readonly string[],
  gainShare: number,
): (group?: string) => Shocked {
  const gains = (part: CurrencyValuation, name: string): boolean =>
    sums.parts.length > 1 && summarise(figure.change(part, name)).value > 0;
  const gainers = names.map((name) => sums.parts.filter((part) => gains(part, name)));
  return (group) => {
    const today = sums.added((part) => figure.today(part, group));
    const scenarios = names.map((name, i) => {
      const changeOf = (part: CurrencyValuation): Estimate => figure.change(part, name, group);
      const { value: change, standardError } = summarise(
        sums.added(changeOf, (part) => (gainers[i].includes(part) ? gainShare : 1)),
      );
      return { name, value: summarise(addScaled(sums.added(changeOf), today, 1)).value, change, standardError };
    });
    return { ...summarise(today), scenarios };
  };
}

function gapOf(sums: Readonly<Record<Side, FlowSum>>, buckets: readonly Bucket[]): GapBucket[] {
  const cumulative = exactly(0);
  return buckets.map((bucket, k) => {
    const sides = BALANCE_SIDES.map((side) => estimateOf(sums[side], k, "repricing"));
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

/**
 * The bank's own scenarios. "irrbb" from a shared config adds none, and one that has a supervisory shock's name gets
 * "own" before it.
 */
function ownScenarios({ scenarios = [] }: IrrbbOptions): readonly Scenario[] {
  const own = scenarios === "irrbb" ? [] : scenarios;
  const isTaken = (scenario: Scenario): boolean => SHOCK_NAMES.some((name) => name === scenario.name);
  return own.map((scenario) => (isTaken(scenario) ? { ...scenario, name: `own ${scenario.name}` } : scenario));
}

/**
 * Interest-rate risk in the banking book: economic value and income under the supervisor's shocks, and the repricing
 * gap.
 */
export async function irrbb(given: IrrbbOptions, platform: Platform): Promise<IrrbbResult> {
  const options = checked(IRRBB_OPTIONS, given);
  const { tier1, floorRate, multipliers, volStress, margins } = options;
  expectPaths(options.model, "irrbb");
  expectOneClock(given);
  const rules = RULES[options.rules];
  const warnings: string[] = [];
  const own = ownScenarios(given);
  const [names, under] = [SHOCK_NAMES, INCOME_SHOCKS].map((shocks) => [...shocks, ...own.map(({ name }) => name)]);
  const sizes = new Map<string | undefined, ShockSizes>();
  const shockedBy = (wanted: readonly string[]): RevalueOptions =>
    inEachMarket<RevalueOptions>({ ...given, onTrades: () => {} }, (one) => {
      const key = given.markets && one.currency;
      if (!sizes.has(key)) sizes.set(key, shockSizesFor(one, one.market, warnings, rules.sizes));
      const scenarios = [...irrbbScenarios(sizes.get(key)!), ...own].filter(({ name }) => wanted.includes(name));
      return { shockSizes: undefined, scenarios };
    });
  const timeline = timelineOf(options.market);
  const buckets = bucketsBy("basel", timeline);
  const horizon = horizonIn(timeline, options.horizon);
  const stresses = stressesOf(options);
  const flows = { ends: buckets.map(({ end }) => end), horizon, under };
  const earning = await sumBook(shockedBy(margins ? names : under), platform, { flows, stresses });
  const bare = {
    portfolio: restated(given, withoutMargin),
    checkpoint: given.checkpoint && `${given.checkpoint}/no-margins`,
  };
  const valued = margins ? earning : await sumBook({ ...shockedBy(names), ...bare }, platform, { stresses });

  function figuresOf(values: BookSums, incomes: BookSums): (group?: string) => IrrbbFigures {
    const valueOf = shockedOf(values, ECONOMIC_VALUE, names, rules.gainShare);
    const incomeOf = shockedOf(incomes, incomeUnder(under), under, rules.gainShare);
    return (group) => ({
      ...valueOf(group),
      income: { horizon: options.horizon, ...incomeOf(group) },
      gap: gapOf(incomes.flowsBySide(0, group), buckets),
    });
  }
  const ofGroup = figuresOf(valued.sums, earning.sums);
  const whole = ofGroup();
  const tested = {
    "economic value": whole.scenarios.slice(0, SHOCK_NAMES.length),
    "net interest income": whole.income.scenarios.slice(0, INCOME_SHOCKS.length),
  };
  const run = runFiguresOf(earning.result);
  const inVain = unusedAmong([["floor-bp", floorRate, options.floor, "--no-floor is given"]]);
  if (tier1 && rules.limits["net interest income"] && Math.abs(horizon - 1) > 0.01)
    warnings.push(`the outlier test's limit is for one year's income, and the horizon is ${options.horizon}`);
  const unused = [...(run.unused ?? []), ...(inVain.unused ?? [])];
  const { groups } = earning.result;
  return {
    ...run,
    rules: options.rules,
    sizesBp: sizesInBp(sizes.get(run.currency) ?? [...sizes.values()][0]),
    applied: { floor: floorOf(options) !== undefined, multipliers, volStress },
    margins,
    ...whole,
    ...(tier1 && {
      tier1,
      outlierTests: TESTS.flatMap((name) =>
        rules.limits[name] ? outlierTest(name, tested[name], rules.limits[name], tier1) : [],
      ),
    }),
    ...(groups && { groups: groups.map(({ name, count }) => ({ name, count, ...ofGroup(name) })) }),
    ...(given.markets && {
      currencies: valued.sums.parts.map(({ currency, fx }, i) => ({
        currency: currency!,
        fx,
        sizesBp: sizesInBp(sizes.get(currency)!),
        ...figuresOf(valued.sums.unconverted(i), earning.sums.unconverted(i))(),
      })),
    }),
    ...(unused.length > 0 && { unused }),
    warnings: [...warnings, ...inVain.warnings, ...run.warnings],
  };
}
