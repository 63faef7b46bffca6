/** What follows from the mean reversions of a model's Gaussian factors. */
import type { Matrix } from "../math/small-matrix.js";
import type { GaussianFactors } from "./model.js";
import { decayIntegral } from "../math/decay.js";

type Reverting = Pick<GaussianFactors, "reversions">;

/** B: how much each factor lowers the logarithm of a bond with so many years to run. */
export const loadingsOf = ({ reversions }: Reverting, years: number): number[] =>
  reversions.map((reversion) => decayIntegral(reversion, years));

export const decaysOf = ({ reversions }: Reverting, years: number): number[] =>
  reversions.map((reversion) => Math.exp(-reversion * years));

/** The covariance of the factors at `to`, given those at `from`. */
export function addedCovariance(factors: GaussianFactors, from: number, to: number): Matrix {
  const [before, decays] = [factors.covariance(from), decaysOf(factors, to - from)];
  return factors.covariance(to).map((row, i) => row.map((y, j) => y - decays[i] * decays[j] * before[i][j]));
}
