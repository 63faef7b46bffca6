/** The constant, step and logistic rules that lie closest to yearly prepayment rates, in weighted least squares. */
import type { RuleCurve } from "../contracts/contract.js";
import { jacobian, minimiseSquares } from "../math/gauss-newton.js";
import { leastSquares } from "../math/least-squares.js";
import { toDecimals } from "../math/rounding.js";
import { sumOfSquares } from "../math/sums.js";
import { cprAt } from "./rules.js";
import type { RatePoint } from "./tally.js";

type Kind = RuleCurve["kind"];
type Points = readonly RatePoint[];

/** One more than the logistic rule has parameters. */
export const FEWEST_POINTS = 5;

/** Σ weight · term */
export const weightedSum = (points: Points, term: (point: RatePoint) => number): number =>
  points.reduce((sum, point) => sum + point.weight * term(point), 0);

export const meanCpr = (points: Points): number => weightedSum(points, ({ cpr }) => cpr) / weightedSum(points, () => 1);

export const squaredMisses = (rule: RuleCurve, points: Points): number =>
  weightedSum(points, ({ incentive, cpr }) => (cprAt(rule, incentive) - cpr) ** 2);

/**
 * For a threshold in each gap between incentives, and one below them all, the best step rule. They are sorted best
 * first, by their `gain` in squared error. The points must ascend.
 */
function steps(points: Points): { max: number; threshold: number; gap: number; gain: number }[] {
  const candidates = [];
  for (let i = points.length - 1, weights = 0, rates = 0; i >= 0; i--) {
    const { incentive, cpr, weight } = points[i];
    weights += weight;
    rates += weight * cpr;
    const gap = i > 0 ? incentive - points[i - 1].incentive : (points.at(-1)!.incentive - incentive) / points.length;
    if (gap > 0 || i === 0)
      candidates.push({ max: rates / weights, threshold: incentive - gap / 2, gap, gain: (rates * rates) / weights });
  }
  return candidates.sort((a, b) => b.gain - a.gain);
}

/**
 * A logistic rule from its two plateaus, and its slope and shift in percent. The slope is kept negative, so that each
 * curve has only one set of parameters.
 */
const logisticOf = ([low, high, slope, shift]: readonly number[]): RuleCurve => ({
  kind: "logistic",
  base: low,
  range: high - low,
  slope: 100 * slope,
  shift,
});
/** On the two plateaus, the slope per percent, and the shift. */
export const LOGISTIC_BOUNDS = [
  [0, 0.9999],
  [0, 0.9999],
  [-100, -0.01],
  [-1000, 1000],
] as const;

/** The plateaus are linear given the rest, so a grid of midpoints and slopes finds the right valley to descend. */
function fitLogistic(points: Points): RuleCurve {
  const roots = points.map(({ weight }) => Math.sqrt(weight));
  const first = 100 * points[0].incentive;
  const last = 100 * points.at(-1)!.incentive;
  const targets = points.map(({ cpr }, i) => roots[i] * cpr);
  const starts = [3, 10, 30].flatMap((steepness) =>
    Array.from({ length: 11 }, (_, k) => {
      const slope = -steepness / Math.max(last - first, 0.3);
      const shift = -slope * (first + ((last - first) * k) / 10);
      const unit = logisticOf([0, 1, slope, shift]);
      const heights = points.map(({ incentive }) => cprAt(unit, incentive));
      const rows = heights.map((height, i) => [roots[i] * (1 - height), roots[i] * height]);
      const x = [...leastSquares(rows, targets).map((level) => Math.min(1, Math.max(0, level))), slope, shift];
      return { x, misses: squaredMisses(logisticOf(x), points) };
    }),
  );
  const residuals = (x: readonly number[]): number[] => {
    const rule = logisticOf(x);
    return points.map(({ incentive, cpr }, i) => roots[i] * (cprAt(rule, incentive) - cpr));
  };
  return logisticOf(minimiseSquares(residuals, starts.sort((a, b) => a.misses - b.misses)[0].x, LOGISTIC_BOUNDS));
}

/** Each takes points of positive weight, in ascending order of incentive. */
export const FITTERS: Readonly<Record<Kind, (points: Points) => RuleCurve>> = {
  constant: (points) => ({ kind: "constant", cpr: meanCpr(points) }),
  step(points) {
    const [{ max, threshold }] = steps(points);
    return { kind: "step", max, threshold };
  },
  logistic: fitLogistic,
};

export function parametersOf(rule: RuleCurve): Record<string, number> {
  return Object.fromEntries(Object.entries(rule).filter((entry): entry is [string, number] => entry[0] !== "kind"));
}

/**
 * The variance of each point about the rule. Rates from records carry their own, which is scaled up where the rule
 * misses by more than that explains. Otherwise it is inversely proportional to the weight, and sized by the misses.
 */
function variancesOf(rule: RuleCurve, points: Points): number[] {
  const perPoint = squaredMisses(rule, points) / (points.length - Object.keys(parametersOf(rule)).length);
  const sampling = weightedSum(points, ({ standardError = 0 }) => standardError ** 2) / points.length;
  return points.map(({ weight, standardError = 0 }) =>
    sampling > 0 ? standardError ** 2 * Math.max(1, perPoint / sampling) : perPoint / weight,
  );
}

/** The standard error of each parameter. One that the points cannot tell from the others is left out. */
export function standardErrorsOf(rule: RuleCurve, points: Points): Record<string, number> {
  const variances = variancesOf(rule, points);
  const roots = points.map(({ weight }) => Math.sqrt(weight));
  const parameters = Object.entries(parametersOf(rule)).filter(([name]) => name !== "threshold");
  const fitted = (x: readonly number[]): number[] => {
    const moved = { ...rule, ...Object.fromEntries(parameters.map(([name], k) => [name, x[k]])) };
    return points.map(({ incentive }, i) => roots[i] * cprAt(moved, incentive));
  };
  const slopes = jacobian(
    fitted,
    parameters.map(([, value]) => value),
  );
  const total = weightedSum(points, () => 1);
  const errors = parameters.flatMap(([name], k) => {
    // A parameter is the regression of the rates on the part of its column that the other columns do not explain.
    const others = slopes.map((row) => row.with(k, 0));
    const shares = leastSquares(
      others,
      slopes.map((row) => row[k]),
    );
    const own = slopes.map((row, i) => others[i].reduce((rest, slope, j) => rest - slope * shares[j], row[k]));
    const length = sumOfSquares(own);
    const variance = own.reduce((sum, value, i) => sum + ((value * roots[i]) / length) ** 2 * variances[i], 0);
    return length > 1e-18 * total ? [[name, Math.sqrt(variance)] as const] : [];
  });
  if (rule.kind !== "step") return Object.fromEntries(errors);

  // The threshold lies anywhere in its gap, or in another whose fit is within one unit of chi-square.
  const unit = points.reduce((sum, { weight }, i) => sum + weight * variances[i], 0) / points.length;
  const [best, ...rest] = steps(points);
  const reach = rest.reduce(
    (most, { gain, threshold }) =>
      best.gain - gain < unit ? Math.max(most, Math.abs(threshold - best.threshold)) : most,
    0,
  );
  return { ...Object.fromEntries(errors), threshold: Math.hypot(best.gap / Math.sqrt(12), reach) };
}

/** What each parameter is multiplied by in the text of a rule, which is in percent. */
export const textScale = (name: string): number => TEXT_SCALES[name] ?? 1;
const TEXT_SCALES: Readonly<Record<string, number>> = {
  cpr: 100,
  max: 100,
  threshold: 100,
  base: 100,
  range: 100,
  slope: 0.01,
  turnover: 100,
};

/** A rule as the `prepayment` column takes it. */
export function ruleText(rule: RuleCurve): string {
  const numbers = Object.entries(parametersOf(rule)).map(([name, value]) => toDecimals(value * textScale(name), 4));
  // Rounding must not take the far plateau below 0.
  if (rule.kind === "logistic") numbers[1] = Math.max(numbers[1], -numbers[0]);
  return [rule.kind === "constant" ? "cpr" : rule.kind, ...numbers].join(":");
}
