/** Vectors and matrices with an entry for each of a model's one or two factors. */
import { dot } from "./sums.js";

export type Vector = readonly number[];
/** By row. */
export type Matrix = readonly Vector[];

export const times = (matrix: Matrix, vector: Vector): number[] => matrix.map((row) => dot(row, vector));

/** aᵀ M, as a vector. */
export const rowTimes = (a: Vector, matrix: Matrix): number[] =>
  matrix[0].map((_, j) => a.reduce((sum, value, i) => sum + value * matrix[i][j], 0));

/** aᵀ M b */
export const quadratic = (matrix: Matrix, a: Vector, b = a): number => dot(a, times(matrix, b));
