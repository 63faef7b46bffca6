/**
 * Static hedges of a loan's notional (Casamassima et al., section 4). In period k the hedge's notional is
 *
 *     aₖ − Σⱼ wⱼ 1ⱼ        over the swaptions j whose swaps cover k, where 1ⱼ says that j was exercised
 *
 * and a and w minimise the squared distance from the loan's, over paths and time (eq. 4.6). Each period has its own aₖ,
 * so aₖ = E[Nₖ] + Σⱼ wⱼ E[1ⱼ], and w solves normal equations in covariances.
 */
import { stripValues, tailSums } from "../contracts/strips.js";
import { leastSquares } from "../math/least-squares.js";
import { exactly, summarise, type Estimate } from "../methods/montecarlo/estimate.js";
import type { Combination, Moments, Query } from "./hedge-batch.js";
import type { HedgeSwaption } from "./hedge-instruments.js";
import { swapletOf, type HedgePaths } from "./hedge-paths.js";

/** Per unit of the loan's notional. */
export interface Replication {
  /** The loan's mean notional in each period. */
  readonly means: readonly number[];
  /** Each swaption's chance of exercise, and its notional. */
  readonly chances: readonly number[];
  readonly weights: readonly number[];
}

/** What is left of one period: the mean square of the notional, and today's value of its swap payments. */
interface Mismatch {
  readonly square: Estimate;
  readonly value: Estimate;
}

/** One period on fresh paths, per unit of notional. `linear` is under the swap on the mean notional. */
export interface PeriodTest extends Readonly<Record<"unhedged" | "linear" | "hedged", Mismatch>> {
  readonly start: number;
  readonly end: number;
  readonly mean: Estimate;
  readonly swapNotional: number;
}

/** The weight of staying near the regression's hedge, against that of cancelling the gammas, which are noisy. */
const GAMMA_RESTRAINT = 0.1;

const covers = ({ firstPeriod, endPeriod }: HedgeSwaption, period: number): boolean =>
  firstPeriod <= period && period < endPeriod;

/** For each period, the last right before it; −1 where its notional is certain. */
function rightsBefore({ loan: { option } }: HedgePaths): number[] {
  return option.periods.map((_, period) => option.rights.findLastIndex(({ firstPeriod }) => firstPeriod <= period));
}

const lengthsOf = ({ loan: { option } }: HedgePaths): number[] => option.periods.map(({ start, end }) => end - start);

/** The pairs (i, j) of swaptions with j ≤ i. */
const pairsOf = (candidates: readonly HedgeSwaption[]): number[][] =>
  candidates.flatMap((_, i) => candidates.slice(0, i + 1).map((__, j) => [i, j]));

/** The hedge that fits `pathCount` paths best. */
export function replicating(paths: HedgePaths, pathCount: number): Query<Promise<Replication>> {
  const { candidates, loan } = paths;
  const { periods, rights } = loan.option;
  const before = rightsBefore(paths);
  const lengths = lengthsOf(paths);
  const single = (slot: number, times = slot): Combination => ({ terms: [[slot, 1]], times });
  const areas = candidates.map((candidate, j) => ({
    terms: periods.flatMap(({ balance }, k) =>
      covers(candidate, k) ? [[paths.survivalSlot(before[k]), balance * lengths[k]] as const] : [],
    ),
    times: paths.exerciseSlot(j),
  }));
  return {
    combinations: [
      ...rights.map((_, k) => single(paths.survivalSlot(k))),
      ...areas,
      ...pairsOf(candidates).map(([i, j]) => single(paths.exerciseSlot(i), paths.exerciseSlot(j))),
    ],
    resultOf: (moments) => replicationOf(paths, moments, pathCount),
  };
}

async function replicationOf(paths: HedgePaths, moments: Moments[], pathCount: number): Promise<Replication> {
  const { candidates, loan } = paths;
  const { periods, rights } = loan.option;
  const [before, pairs] = [rightsBefore(paths), pairsOf(candidates)];
  const take = (count: number): { mean: number; product: number }[] =>
    moments
      .splice(0, count)
      .map(({ mean, product }) => ({ mean: summarise(mean).value, product: summarise(product).value }));
  const [survivals, areaSums, pairSums] = [rights.length, candidates.length, pairs.length].map(take);

  const size = candidates.length;
  const chances = candidates.map((_, i) => pairSums[(i * (i + 3)) / 2].mean);
  const remaining = tailSums(lengthsOf(paths));
  // Loaded here, so that other commands start without it.
  const { CholeskyDecomposition, Matrix, solve } = await import("ml-matrix");
  const matrix = Matrix.zeros(size, size);
  pairs.forEach(([i, j], p) => {
    const from = Math.max(candidates[i].firstPeriod, candidates[j].firstPeriod);
    const overlap = Math.max(
      0,
      remaining[from] - remaining[Math.min(candidates[i].endPeriod, candidates[j].endPeriod)],
    );
    // One path's worth of ridge keeps a swaption that is hardly ever exercised from taking a wild notional.
    const entry = overlap * (pairSums[p].product - chances[i] * chances[j] + (i === j ? 1 / pathCount : 0));
    matrix.set(i, j, entry).set(j, i, entry);
  });
  const targets = Matrix.columnVector(areaSums.map(({ mean, product }, j) => mean * chances[j] - product));
  const factor = new CholeskyDecomposition(matrix);
  const weights = (factor.isPositiveDefinite() ? factor.solve(targets) : solve(matrix, targets, true)).to1DArray();
  const means = periods.map(({ balance }, k) => balance * (survivals[before[k]]?.mean ?? 1));
  return { means, chances, weights };
}

/** The swap's notional aₖ in each period. It is floored at 0, since a swap's notional cannot change sign. */
export function swapLevels(candidates: readonly HedgeSwaption[], { means, chances, weights }: Replication): number[] {
  return means.map((mean, k) =>
    Math.max(
      0,
      candidates.reduce((sum, candidate, j) => sum + (covers(candidate, k) ? weights[j] * chances[j] : 0), mean),
    ),
  );
}

/**
 * The notionals at which the gammas cancel (eq. 4.8). `open` is the gamma, by bucket, of the loan and its linear hedge,
 * and `offered` that of each swaption with its share of the swap. What the gammas leave open stays at `weights`.
 */
export function gammaWeights(
  open: readonly number[],
  offered: readonly (readonly number[])[],
  weights: readonly number[],
): number[] {
  if (weights.length === 0) return [];
  const restraint = (GAMMA_RESTRAINT * Math.hypot(...offered.flat())) / Math.sqrt(weights.length);
  const rows = [
    ...open.map((_, bucket) => offered.map((gammas) => gammas[bucket])),
    ...weights.map((_, j) => weights.map((__, k) => (j === k ? restraint : 0))),
  ];
  return leastSquares(rows, [...open.map((gamma) => -gamma), ...weights.map((weight) => restraint * weight)]);
}

/** The query that measures what a hedge leaves open in each period. It must run on paths that the fit has not seen. */
export function testing(paths: HedgePaths, replication: Replication): Query<PeriodTest[]> {
  const { candidates, loan } = paths;
  const { periods } = loan.option;
  const before = rightsBefore(paths);
  const levels = swapLevels(candidates, replication);
  const combinations = periods.flatMap(({ balance }, k): Combination[] => {
    if (before[k] < 0) return [];
    const own = [paths.survivalSlot(before[k]), balance] as const;
    const times = paths.swapletSlot(before[k]);
    const swaptions = candidates.flatMap((candidate, j) =>
      covers(candidate, k) ? [[paths.exerciseSlot(j), replication.weights[j]] as const] : [],
    );
    return [
      { terms: [own], times },
      { constant: -replication.means[k], terms: [own], times },
      { constant: -levels[k], terms: [own, ...swaptions], times },
    ];
  });
  const resultOf = (moments: Moments[]): PeriodTest[] =>
    periods.map((period, k) => {
      const place = { start: Math.max(0, period.start), end: period.end, swapNotional: levels[k] };
      if (before[k] >= 0) {
        const own = moments.splice(0, 3);
        const [unhedged, linear, hedged] = own.map(({ square, product }) => ({ square, value: product }));
        return { ...place, mean: own[0].mean, unhedged, linear, hedged };
      }
      const { balance } = period;
      const [value] = stripValues(...swapletOf(loan, period, 0), loan.market.discountCurve);
      const none = { square: exactly(0), value: exactly(0) };
      const unhedged = { square: exactly(balance * balance), value: exactly(balance * value) };
      return { ...place, mean: exactly(balance), unhedged, linear: none, hedged: none };
    });
  return { combinations, resultOf };
}
