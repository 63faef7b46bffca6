/**
 * Fits a piecewise-constant σ₁, with σ₂ in a fixed ratio to it. A swaption's price sets the variance of its own mix of
 * the factors, and that is linear in the squares of σ₁. Where a swaption would need a negative square, it joins those
 * before it: σ₁ is 0 between them, and they share the level that meets them best, weighted as under Hull-White.
 */
import type { Curve } from "../../market/types.js";
import { quadratic, type Matrix } from "../../math/small-matrix.js";
import { sumOf } from "../../math/sums.js";
import { importance } from "../hull-white/calibrate.js";
import { Implied } from "../hull-white/implied.js";
import type { QuoteFit } from "../model.js";
import { quoteFit, type MatchingSwaption, type Smile } from "../swaptions.js";
import { TwoFactorOption } from "./closed-form.js";
import { covarianceAfter, NO_COVARIANCE, TwoFactors, unitCovariance, type Structure } from "./model.js";

interface VarianceTarget {
  readonly time: number;
  readonly mix: readonly number[];
  readonly variance: number;
  /** The weight of a squared miss of that variance. */
  readonly weight: number;
}

/** The first pass takes y's shape from a constant volatility, and the second from the first. */
const PASSES = 2;

function quoted(
  swaption: MatchingSwaption,
  curve: Curve,
  structure: Structure,
  y: Matrix,
): [TwoFactorOption, Implied<TwoFactorOption>] {
  const { today, strip } = swaption.swap.struckAt(swaption.offset);
  const option = new TwoFactorOption(
    today,
    strip,
    curve,
    structure,
    y[0][0] > 0 ? y : unitCovariance(structure, strip.time),
  );
  return [option, new Implied(swaption, option)];
}

function modelMeeting(targets: readonly VarianceTarget[], structure: Structure): TwoFactors {
  const starts = [0, ...targets.slice(0, -1).map(({ time }) => time)];
  /** The runs of targets that share one level: each one's `first` target, y before it, and σ₁ up to that target. */
  const runs: { first: number; y: Matrix; sigma: number }[] = [];
  const covarianceOf = ({ first, y, sigma }: (typeof runs)[number], time: number): Matrix => {
    const reached = covarianceAfter(structure, y, sigma, targets[first].time - starts[first]);
    return covarianceAfter(structure, reached, 0, time - targets[first].time);
  };
  targets.forEach(({ time: expiry }, last) => {
    // Targets of one expiry enter together, since only their joint level can be too low.
    if (targets[last + 1]?.time === expiry) return;
    const first = targets.findIndex(({ time }) => time === expiry);
    let run = { first, y: first > 0 ? covarianceOf(runs.at(-1)!, starts[first]) : NO_COVARIANCE, sigma: 0 };
    for (;;) {
      const terms = targets.slice(run.first, last + 1).map(({ time, mix, variance, weight }) => ({
        missing: variance - quadratic(covarianceOf({ ...run, sigma: 0 }, time), mix),
        slope: quadratic(covarianceOf({ ...run, y: NO_COVARIANCE, sigma: 1 }, time), mix),
        weight,
      }));
      const square =
        sumOf(terms.map((one) => one.weight * one.slope * one.missing)) /
        sumOf(terms.map((one) => one.weight * one.slope ** 2));
      run.sigma = Math.sqrt(square) || 0;
      if (!(square < 0) || runs.length === 0) break;
      run = runs.pop()!;
    }
    runs.push(run);
  });
  const sigmas = starts.map(() => 0);
  for (const { first, sigma } of runs) sigmas[first] = sigma;
  const lasts = (_: number, k: number): boolean => k === 0 || targets[k].time > starts[k];
  return new TwoFactors(structure, starts.filter(lasts), sigmas.filter(lasts));
}

/** `curve` is the market's discount curve. */
export function calibrateTwoFactors(
  swaptions: readonly MatchingSwaption[],
  smile: Smile,
  curve: Curve,
  structure: Structure,
): { model: TwoFactors; fit: QuoteFit[] } {
  const vols = swaptions.map((swaption) => smile(swaption, swaption.offset));
  let model = new TwoFactors(structure, [0], [0]);
  for (let pass = 0; pass < PASSES; pass++) {
    const targets = swaptions.map((swaption, k) => {
      const { time } = swaption.swap;
      const [{ mix }, implied] = quoted(swaption, curve, structure, model.covariance(time));
      const deviation = implied.deviationFor(vols[k]);
      const volPerVariance = implied.volPerDeviation / Math.max(deviation, 1e-9);
      return { time, mix, variance: deviation ** 2, weight: (volPerVariance * importance(swaption, vols[k])) ** 2 };
    });
    model = modelMeeting(targets, structure);
  }
  const fit = swaptions.map((swaption, k) => {
    const y = model.covariance(swaption.swap.time);
    const [{ mix }, implied] = quoted(swaption, curve, structure, y);
    const modelVol = implied.volFor(Math.sqrt(Math.max(0, quadratic(y, mix))));
    return quoteFit(swaption, vols[k], modelVol);
  });
  return { model, fit };
}
