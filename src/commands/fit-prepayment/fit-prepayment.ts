import { yieldToEventLoop } from "../../../kernels/event-loop.js";
import type { RuleCurve } from "../../contracts/contract.js";
import { InputError } from "../../errors.js";
import { tenorYears } from "../../market/dates/tenor.js";
import type { Checked } from "../../options/declare.js";
import { checked, givenFlags } from "../../options/declare.js";
import {
  FITTERS,
  meanCpr,
  parametersOf,
  ruleText,
  squaredMisses,
  standardErrorsOf,
  weightedSum,
} from "../../prepayment/fit-rules.js";
import { incentivesFrom } from "../../prepayment/incentives.js";
import type { Bin, PeriodRate, RatePoint, RecordCounts } from "../../prepayment/tally.js";
import { smmOf, Tally } from "../../prepayment/tally.js";
import type { FitPrepaymentOptions } from "./options.js";
import { FEWEST_POINTS, FIT_PREPAYMENT_OPTIONS, MAX_BINS } from "./options.js";

type Options = Checked<typeof FIT_PREPAYMENT_OPTIONS>;

/** How closely yearly rates are met, by weight. */
interface Goodness {
  readonly rootMeanSquare: number;
  /** The share of the rates' variance that is explained. */
  readonly rSquared: number;
}

interface FittedRule {
  /** For the `prepayment` column. */
  readonly rule: string;
  /** As decimals; a logistic rule's slope is per unit of incentive. */
  readonly parameters: Readonly<Record<string, number>>;
  readonly standardErrors: Readonly<Record<string, number>>;
  readonly inSample: Goodness;
  /** Of the same kind of rule, fitted without the loans or bins that it is tested on. */
  readonly outOfSample?: Goodness;
}

export interface FitPrepaymentResult {
  readonly records?: RecordCounts;
  readonly periods?: readonly PeriodRate[];
  readonly bins: readonly Bin[];
  readonly models: Readonly<Record<RuleCurve["kind"], FittedRule>>;
  /** Where the incentives were measured against a history: the spread over it, which the rules hold good for. */
  readonly mortgageSpread?: number;
  readonly warnings: readonly string[];
}

/** Points to fit, and other points to test that fit on. */
type Trial = readonly [fitted: readonly RatePoint[], tested: readonly RatePoint[]];
type Rates = Omit<FitPrepaymentResult, "models"> & { readonly trials: readonly Trial[] };

const FOLDS = 5;

const pointsOf = (bins: readonly Bin[]): RatePoint[] =>
  bins
    .filter((bin): bin is Bin & RatePoint => bin.cpr !== undefined && Number(bin.weight) > 0)
    .sort((a, b) => a.incentive - b.incentive);

const distinct = (points: readonly RatePoint[]): number => new Set(points.map(({ incentive }) => incentive)).size;

function refuseUnused({ given }: Options, keys: readonly (keyof FitPrepaymentOptions)[], reason: string): void {
  const [flag] = givenFlags(FIT_PREPAYMENT_OPTIONS, given, keys);
  if (flag) throw new InputError(`${flag} ${reason}`);
}

function ratesOfBins(options: Options): Rates {
  const { bins: given = [] } = options;
  refuseUnused(
    options,
    ["binCount", "range", "weighting", "holdOut", "history"],
    "is for --loans: the rates in --bins are binned already",
  );
  if (given.length > MAX_BINS)
    throw new InputError(`--bins: expected at most ${MAX_BINS} rates, found ${given.length}`);
  const bins = given.map(({ incentive, cpr, weight = 1 }, i) => {
    if (Math.abs(incentive) <= 1 && cpr >= 0 && cpr <= 1 && weight >= 0 && weight < Infinity)
      return { incentive, cpr, smm: smmOf(cpr), weight };
    const message = "expected an incentive and a cpr as decimals, the cpr from 0 to 1, and a weight of 0 or more";
    throw new InputError({ file: "bins", row: i + 1, message });
  });
  const points = pointsOf(bins);
  const trials = Array.from({ length: FOLDS }, (_, fold): Trial => [
    points.filter((__, i) => i % FOLDS !== fold),
    points.filter((__, i) => i % FOLDS === fold),
  ]);
  return { bins, trials, warnings: [] };
}

function recordWarnings(counts: RecordCounts, periods: readonly PeriodRate[]): string[] {
  const reasons = {
    noBalance: "left out for having no balance",
    prepaidAboveBalance: "left out for having more prepaid than owed",
    negativePrepaid: "left out for having a negative amount prepaid",
    outsideRange: "in no bin, for having an incentive outside --range-pct",
  };
  const warnings = Object.entries(reasons).flatMap(([kind, reason]) => {
    const count = counts[kind as keyof RecordCounts];
    return count > 0 ? [`${count} of ${counts.read} records ${count === 1 ? "is" : "are"} ${reason}`] : [];
  });
  const months = periods.map(({ period }) => 12 * Number(period.slice(0, 4)) + Number(period.split("-")[1]));
  if (months.length > 2 && months.slice(1).every((month, i) => month - months[i] > 1))
    warnings.push("no two periods are a month apart, yet each record is taken to cover one month");
  return warnings;
}

async function ratesOfLoans(options: Options): Promise<Rates> {
  const { loans = [], history, tenor, mortgageSpread, lagMonths, binCount, range, weighting, holdOut } = options;
  const tally = new Tally({ from: range[0], to: range[1], count: binCount, weighting, holdOut });
  const incentivesOf = history && incentivesFrom({ history, years: tenorYears(tenor), mortgageSpread, lagMonths });
  for await (const records of loans) {
    await yieldToEventLoop(options.signal);
    if (records.rateKind === "contract" && !incentivesOf)
      throw new InputError("the records hold contract rates: give --history FILE of market rates, or incentive_pct");
    if (records.rateKind === "incentive" && incentivesOf)
      throw new InputError("the records hold their incentives already: leave --history out, or give only rate_pct");
    tally.add(records, incentivesOf?.(records) ?? records.rate);
  }
  const records = tally.counts;
  const periods = tally.periods();
  const trials: Trial[] = [[pointsOf(tally.bins("kept")), pointsOf(tally.bins("held out"))]];
  return { records, periods, bins: tally.bins("all"), trials, warnings: recordWarnings(records, periods) };
}

function goodness(misses: number, points: readonly RatePoint[]): Goodness {
  const spread = squaredMisses({ kind: "constant", cpr: meanCpr(points) }, points);
  const weight = weightedSum(points, () => 1);
  return { rootMeanSquare: Math.sqrt(misses / weight), rSquared: spread > 1e-24 * weight ? 1 - misses / spread : 0 };
}

function fitRule(kind: RuleCurve["kind"], points: readonly RatePoint[], trials: readonly Trial[]): FittedRule {
  const rule = FITTERS[kind](points);
  const testable = trials.every(([fitted, tested]) => distinct(fitted) >= FEWEST_POINTS - 1 && tested.length > 0);
  const testedMisses = (sum: number, [fitted, tested]: Trial): number =>
    sum + squaredMisses(FITTERS[kind](fitted), tested);
  const tested = trials.flatMap((trial) => trial[1]);
  return {
    rule: ruleText(rule),
    parameters: parametersOf(rule),
    standardErrors: standardErrorsOf(rule, points),
    inSample: goodness(squaredMisses(rule, points), points),
    ...(testable && { outOfSample: goodness(trials.reduce(testedMisses, 0), tested) }),
  };
}

/** Measures prepayment rates over time and by incentive, and fits the constant, step and logistic rules to them. */
export async function fitPrepayment(given: FitPrepaymentOptions): Promise<FitPrepaymentResult> {
  const options = checked(FIT_PREPAYMENT_OPTIONS, given);
  const { loans, bins, history } = options;
  if (!loans === !bins) throw new InputError("give either --loans FILE or --bins FILE. To try it, give --example");
  if (!history) refuseUnused(options, ["tenor", "mortgageSpread", "lagMonths"], "needs --history");
  const { trials, warnings, ...rates } = loans ? await ratesOfLoans(options) : ratesOfBins(options);
  const points = pointsOf(rates.bins);
  if (distinct(points) < FEWEST_POINTS) {
    const message = `a fit needs rates at ${FEWEST_POINTS} or more different incentives, found ${distinct(points)}`;
    throw new InputError([message, ...warnings].join("; "));
  }
  const [constant, step, logistic] = (["constant", "step", "logistic"] as const).map((kind) =>
    fitRule(kind, points, trials),
  );
  const settled = (name: string): boolean => logistic.standardErrors[name] < Math.abs(logistic.parameters[name]);
  const doubt = "the rates do not settle the logistic rule's range or slope: do not rely on it beyond these incentives";
  return {
    ...rates,
    models: { constant, step, logistic },
    ...(history && { mortgageSpread: options.mortgageSpread }),
    warnings: ["range", "slope"].every(settled) ? warnings : [...warnings, doubt],
  };
}
