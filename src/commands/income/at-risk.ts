/**
 * Earnings at risk. A path of the short rate is mostly three sine waves, the first terms of a Brownian path's
 * expansion. The book's income is taken in full under each wave at a few sizes, and a path's income is read off between
 * those.
 */
import type { RatePaths } from "../../book/rate-paths.js";
import { segmentAt, shareAlong } from "../../math/interpolation.js";
import { deviationOf, meanOf, quantileOf } from "../../math/statistics.js";
import { dot, sumOf } from "../../math/sums.js";
import { exactly, summarise } from "../../methods/montecarlo/estimate.js";
import type { Scenario } from "../../risk/scenarios.js";

export interface EarningsAtRisk {
  readonly confidence: number;
  /** How far below today's income it falls on the worst paths, of which there are 1 − `confidence`. */
  readonly value: number;
  readonly standardError: number;
  /** The income on the paths: its mean, and its quantiles at that confidence either way. */
  readonly mean: number;
  readonly low: number;
  readonly high: number;
}

export const RISK_PATHS = 8192;

/**
 * The sizes that each wave is run at, in standard deviations. The first wave holds nearly all of an income's variance.
 */
const SIZES = [
  [-2.5, -1.25, 0, 1.25, 2.5],
  [-2, 0, 2],
  [-2, 0, 2],
];

interface Wave {
  /** Its height on each date, as a share of its size. */
  readonly shares: readonly number[];
  /** Its size on each path. */
  readonly sizes: readonly number[];
  /** The sizes that the income is taken at in full. Each but 0 is a scenario. */
  readonly knots: readonly number[];
}

const nameOf = (wave: number, knot: number): string => `wave ${wave + 1} of the paths, size ${knot + 1}`;

export class RateWaves {
  private readonly waves: readonly Wave[];

  constructor(private readonly drawn: Pick<RatePaths, "times" | "paths">) {
    const { times, paths } = drawn;
    const steps = times.length - 1;
    const means = times.map((_, i) => meanOf(paths.map(({ rates }) => rates[i])));
    const waves = SIZES.slice(0, steps).map((deviations, k): Wave => {
      const shares = times.map((_, i) => Math.sin(((k + 0.5) * Math.PI * i) / steps));
      // With half a weight on the last date, the waves are orthogonal.
      const weights = shares.map((share, i) => (i === steps ? share : 2 * share) / steps);
      const sizes = paths.map(({ rates }) => dot(rates, weights) - dot(means, weights));
      return { shares, sizes, knots: deviations.map((count) => count * deviationOf(sizes)) };
    });
    this.waves = waves.filter(({ knots }) => knots[0] < -1e-9);
  }

  get scenarios(): Scenario[] {
    return this.waves.flatMap(({ shares, knots }, k) =>
      knots.flatMap((size, j) => {
        const shift = { years: [0], rates: [size], phase: { years: this.drawn.times, shares } };
        return size === 0 ? [] : { name: nameOf(k, j), shift };
      }),
    );
  }

  /** `changeUnder` gives the change in income under one of the scenarios. */
  atRisk(income: number, changeUnder: (name: string) => number, confidence: number): EarningsAtRisk {
    const responses = this.waves.map(({ knots, sizes }, k) => {
      const changes = knots.map((size, j) => (size === 0 ? 0 : changeUnder(nameOf(k, j))));
      return sizes.map((size) => {
        const j = segmentAt(knots, size);
        return changes[j] + (changes[j + 1] - changes[j]) * shareAlong(knots, j, size);
      });
    });
    const changes = this.drawn.paths.map((_, path) => sumOf(responses.map((response) => response[path])));
    const quantile = (some: number[], share: number): number =>
      quantileOf(
        some.toSorted((a, b) => a - b),
        share,
      );
    const byGroup = exactly(0).map((_, group, { length }) => {
      const size = changes.length / length;
      return quantile(changes.slice(group * size, (group + 1) * size), 1 - confidence);
    });
    const [low, high] = [1 - confidence, confidence].map((share) => quantile(changes, share));
    const { standardError } = summarise(byGroup);
    return {
      confidence,
      value: Math.max(0, -low),
      standardError,
      mean: income + meanOf(changes),
      low: income + low,
      high: income + high,
    };
  }
}
