import type { RuleCurve } from "../../contracts/contract.js";
import type { LoanRecords } from "../../contracts/loan-records.js";
import { InputError } from "../../errors.js";
import type { History } from "../../market/history.js";
import { rounded } from "../../math/rounding.js";
import { expectCount, expectNumber, expectOption, expectTenor, expectWord } from "../../options/expect.js";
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
import type { Bin, Binning, PeriodRate, RatePoint, RecordCounts } from "../../prepayment/tally.js";
import { smmOf, Tally, WEIGHTINGS } from "../../prepayment/tally.js";

export interface FitPrepaymentOptions {
  /** Loan-by-month records, as `streamLoans` gives them. They are read once, and none is kept. */
  readonly loans?: AsyncIterable<LoanRecords> | Iterable<LoanRecords>;
  /** In place of records: yearly rates that are binned already. Each weighs 1 by default. */
  readonly bins?: readonly { readonly incentive: number; readonly cpr: number; readonly weight?: number }[];
  /** 56 by default, over incentives of −1.5% to 4%. */
  readonly binCount?: number;
  readonly range?: readonly number[];
  /** Whether a record counts once in its bin (the default), or by its balance. */
  readonly weighting?: Binning["weighting"];
  /** The share of the loans on which a fit to the others is tested; 0.2 by default. */
  readonly holdOut?: number;
  /** For records that hold a contract rate: the market rate is this history's at `tenor`, plus `mortgageSpread`. */
  readonly history?: History;
  /** 10Y by default. */
  readonly tenor?: string;
  readonly mortgageSpread?: number;
  /** How many months before a record its market rate is taken; 0 by default. */
  readonly lagMonths?: number;
}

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
  readonly warnings: readonly string[];
}

/** Points to fit, and other points to test that fit on. */
type Trial = readonly [fitted: readonly RatePoint[], tested: readonly RatePoint[]];
type Rates = Omit<FitPrepaymentResult, "models"> & { readonly trials: readonly Trial[] };

/** One more than the logistic rule has parameters. */
const FEWEST_POINTS = 5;
const FOLDS = 5;
const MAX_BINS = 10_000;

const pointsOf = (bins: readonly Bin[]): RatePoint[] =>
  bins
    .filter((bin): bin is Bin & RatePoint => bin.cpr !== undefined && Number(bin.weight) > 0)
    .sort((a, b) => a.incentive - b.incentive);

const distinct = (points: readonly RatePoint[]): number => new Set(points.map(({ incentive }) => incentive)).size;

function refuseUnused(options: Readonly<Record<string, unknown>>, reason: string): void {
  const flag = Object.keys(options).find((name) => options[name] !== undefined);
  if (flag) throw new InputError(`--${flag} ${reason}`);
}

function ratesOfBins({ bins: given = [], binCount, range, weighting, holdOut, history }: FitPrepaymentOptions): Rates {
  refuseUnused(
    { "bin-count": binCount, "range-pct": range, weighting, "hold-out-pct": holdOut, history },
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

function binningOf(options: FitPrepaymentOptions): Binning {
  const { binCount: count = 56, range = [-0.015, 0.04], weighting = "count", holdOut = 0.2 } = options;
  const [from, to] = range;
  expectCount("bin-count", count, FEWEST_POINTS, MAX_BINS);
  const inPercent = range.map((edge) => rounded(100 * edge, 10)).join();
  expectOption("range-pct", inPercent, range.length === 2 && -1 <= from && from < to && to <= 1, "LOW,HIGH");
  expectWord("weighting", weighting, WEIGHTINGS);
  expectNumber("hold-out-pct", 100 * holdOut, 0, 90);
  return { from, to, count, weighting, holdOut };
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

async function ratesOfLoans(options: FitPrepaymentOptions): Promise<Rates> {
  const { loans = [], history, tenor = "10Y", mortgageSpread = 0, lagMonths = 0 } = options;
  const tally = new Tally(binningOf(options));
  expectNumber("mortgage-spread-bp", 1e4 * mortgageSpread, -5000, 10_000);
  expectCount("lag-months", lagMonths, 0, 24);
  const incentivesOf =
    history && incentivesFrom({ history, years: expectTenor("tenor", tenor), mortgageSpread, lagMonths });
  for await (const records of loans) {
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
export async function fitPrepayment(options: FitPrepaymentOptions): Promise<FitPrepaymentResult> {
  const { loans, bins, history, tenor, mortgageSpread, lagMonths } = options;
  if (!loans === !bins) throw new InputError("give either --loans FILE or --bins FILE. To try it, give --example");
  if (!history)
    refuseUnused({ tenor, "mortgage-spread-bp": mortgageSpread, "lag-months": lagMonths }, "needs --history");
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
    warnings: ["range", "slope"].every(settled) ? warnings : [...warnings, doubt],
  };
}
