/**
 * From what a family's representatives are worth to the coefficients that give its other loans' results, and their
 * errors.
 */
import type { Valued } from "../engine/job.js";
import { LoanMarkets } from "../engine/loans/markets.js";
import type { Loan } from "../engine/loans/method.js";
import { RESULT } from "../engine/loans/row.js";
import { solveFactored } from "../math/cholesky.js";
import { meanOf } from "../math/statistics.js";
import { sumOf, sumOfSquares } from "../math/sums.js";
import { exactly, summarise, SWING, swinging, type Estimate } from "../methods/montecarlo/estimate.js";
import { GROUPS } from "../methods/montecarlo/path-source.js";
import { closestShapes } from "./delta-shapes.js";
import type { Family } from "./family.js";
import { squaredDistance } from "./matern.js";
import { RISK_OUTPUTS, VALUE_OUTPUTS, type Coefficients } from "./protocol.js";
import { heldOutVariances } from "./regression.js";

/** One output, by representative and per unit of a loan's scale. A loan has the errors of its nearest. */
export interface Learnt {
  /** None where the sketches are not corrected. */
  readonly coefficients: Float64Array;
  /** The error that is the pool's, or one net's. */
  readonly errors: Float64Array;
  /** The Monte Carlo error, and in `deviations` how far each group of paths lies from the mean. */
  readonly noise: Float64Array;
  readonly deviations: Float64Array;
}

/** An error is a mean over this many representatives. */
const NEIGHBOURS = 8;

/** For each representative, the nearest among the first `count`. */
export function neighboursAmong({ geometry: { points, features } }: Family, count: number): number[][] {
  const [values, size] = [Float64Array.from(points), features.length];
  return Array.from({ length: values.length / size }, (_, i) =>
    Array.from({ length: count }, (__, j) => [j, squaredDistance(values, i * size, values, j * size, size)])
      .sort((a, b) => a[1] - b[1])
      .slice(0, NEIGHBOURS)
      .map(([j]) => j),
  );
}

/** `residuals` are by representative, for the family's first few, and then by output. */
function regress(family: Family, residuals: readonly (readonly Estimate[])[], width: number): Learnt[] {
  const { factor, representatives, tried } = family;
  const count = residuals.length;
  const variances = factor && heldOutVariances(factor, representatives.length, count);
  const neighbours = neighboursAmong(family, count);
  const scales = representatives.slice(0, count).map(({ scale }) => scale);
  const around = (sizes: ArrayLike<number>): Float64Array =>
    Float64Array.from(neighbours, (near) => Math.sqrt(meanOf(near.map((j) => sizes[j] ** 2))) || 0);
  // Only those that were drawn at random are like the family as a whole.
  const overTried = (sizes: ArrayLike<number>): number =>
    sumOfSquares(tried.map((i) => (i < count ? scales[i] * sizes[i] : 0)));
  // Only the first `count` representatives were valued. A later one that is far from those has larger errors.
  const remoteness = neighbours.map((near, i) => {
    if (!factor || i < count) return 1;
    const left = 1 - sumOfSquares(factor.subarray(i * representatives.length).subarray(0, count));
    return Math.sqrt(Math.max(1, left / meanOf(near.map((j) => variances![j])) || 1));
  });

  return Array.from({ length: width }, (_, output) => {
    const figures = residuals.map((row, i) => summarise(row[output], 1 / scales[i]));
    const deviations = new Float64Array(neighbours.length * GROUPS);
    neighbours.forEach(([j], i) => {
      for (let g = 0; j !== undefined && g < GROUPS; g++)
        deviations[i * GROUPS + g] = residuals[j][output][g] / scales[j] - figures[j].value;
    });
    const noise = around(figures.map(({ standardError }) => standardError));
    if (!factor)
      return {
        coefficients: new Float64Array(0),
        errors: noise.map((size) => size * SWING),
        noise,
        deviations,
      };

    const coefficients = Float64Array.from(figures, ({ value }) => value);
    if (coefficients.some((value) => value !== 0)) solveFactored(factor, representatives.length, coefficients);
    const heldOut = coefficients.map((coefficient, i) => coefficient * variances![i]);
    // The nearest counts for as much as all the others, since an odd loan's neighbours are not like it.
    const errors = around(heldOut).map(
      (error, i) => remoteness[i] * Math.sqrt((error ** 2 + (heldOut[neighbours[i][0]] ?? 0) ** 2) / 2),
    );
    const size = (count === representatives.length && Math.sqrt(overTried(heldOut) / overTried(errors))) || 1;
    return { coefficients, errors: errors.map((error) => size * error), noise, deviations };
  });
}

const less = (estimate: Estimate | null | undefined, sketched: number): Estimate =>
  (estimate ?? exactly(0)).map((value) => value - (sketched || 0));

export function learnValues(family: Family): Learnt[] {
  const { representatives, valued } = family;
  const rows = representatives.map(({ row }, i) => {
    const { value, life } = valued[i];
    return [
      less(value, row[RESULT.value]),
      life ? swinging(life.value - row[RESULT.life], life.standardError) : exactly(0),
    ];
  });
  return regress(family, rows, VALUE_OUTPUTS.width);
}

/**
 * Learns the Greeks and the bounds. `risks` are the first representatives' full results, and `rows` their sketches'.
 */
export function learnRisks(
  family: Family,
  loans: readonly Loan[],
  risks: readonly Valued[],
  rows: readonly Float64Array[],
  markets: LoanMarkets,
): Learnt[] {
  const residuals = risks.map(({ value, gap, owned, measures, position, scheduled }, i) => {
    const beyondValue = owned?.map((worth, group) => worth - position * (value[group] - scheduled));
    const missed = measures.map((one, m) => less(one, rows[i][RESULT.measures + m]));
    const means = missed.map((one) => (family.factor ? summarise(one).value : 0));
    const { sizes, shapes } = closestShapes(loans[i], markets, means);
    const rest = missed.map((one, m) => less(one, sumOf(shapes.map((shape, k) => sizes[k] * shape[m]))));
    return [less(gap, 0), less(beyondValue, 0), ...Array.from(sizes, exactly), ...rest];
  });
  return regress(family, residuals, RISK_OUTPUTS.measures + markets.job.measures.length);
}

/** The coefficients of some outputs, as the plain table that a worker is sent. */
export function coefficientsOf(outputs: readonly Pick<Learnt, "coefficients">[]): Coefficients {
  const count = outputs[0]?.coefficients.length ?? 0;
  const values = Array.from({ length: count }, (_, i) => outputs.map(({ coefficients }) => coefficients[i])).flat();
  return { count, width: outputs.length, values };
}
