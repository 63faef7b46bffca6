/** The paper's three rules, fitted to rates in bins. */
import type { RuleCurve } from "../../contracts/contract.js";
import { InputError } from "../../errors.js";
import {
  FEWEST_POINTS,
  FITTERS,
  meanCpr,
  parametersOf,
  ruleText,
  squaredMisses,
  standardErrorsOf,
  weightedSum,
} from "../../prepayment/fit-rules.js";
import type { Bin, RatePoint } from "../../prepayment/tally.js";
import type { FittedRule, Goodness } from "./result.js";

/** Points to fit, and other points to test that fit on. */
export type Trial = readonly [fitted: readonly RatePoint[], tested: readonly RatePoint[]];

const FOLDS = 5;

export const pointsOf = (bins: readonly Bin[]): RatePoint[] =>
  bins
    .filter((bin): bin is Bin & RatePoint => bin.cpr !== undefined && Number(bin.weight) > 0)
    .sort((a, b) => a.incentive - b.incentive);

export const distinct = (points: readonly RatePoint[]): number =>
  new Set(points.map(({ incentive }) => incentive)).size;

export const foldsOf = (points: readonly RatePoint[]): Trial[] =>
  Array.from({ length: FOLDS }, (_, fold) => [
    points.filter((__, i) => i % FOLDS !== fold),
    points.filter((__, i) => i % FOLDS === fold),
  ]);

function goodness(misses: number, points: readonly RatePoint[]): Goodness {
  const spread = squaredMisses({ kind: "constant", cpr: meanCpr(points) }, points);
  const weight = weightedSum(points, () => 1);
  return { rootMeanSquare: Math.sqrt(misses / weight), rSquared: spread > 1e-24 * weight ? 1 - misses / spread : 0 };
}

function fitRule(kind: RuleCurve["kind"], points: readonly RatePoint[], trials: readonly Trial[]): FittedRule {
  const rule = FITTERS[kind](points);
  const testable =
    trials.length > 0 && trials.every(([fitted, tested]) => distinct(fitted) >= FEWEST_POINTS - 1 && tested.length > 0);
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

/**
 * Fits the three rules. `warnings` come back with any of its own added, and are quoted in a refusal, since they may say
 * why there are too few points.
 */
export function binnedRules(
  points: readonly RatePoint[],
  trials: readonly Trial[],
  warnings: readonly string[],
): { models: Record<RuleCurve["kind"], FittedRule>; warnings: readonly string[] } {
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
    models: { constant, step, logistic },
    warnings: ["range", "slope"].every(settled) ? warnings : [...warnings, doubt],
  };
}
