import { polynomial, type Float, type Int } from "../values.js";

/**
 * The normal quantile of the uniform that a word's top 23 bits stand for, so within ±5.3. With v = 2u − 1, the
 * quantile over v is a smooth function of w = −ln(1 − v²). This least-squares rational fit needs no branch, and is
 * within 5e-6 of it. Every step up to the logarithm's argument is exact in float32.
 */
export function normalOf(word: Int): Float {
  const v = word
    .shr(8)
    .or(1)
    .toFloat()
    .mul(2 ** -23)
    .sub(1);
  const size = v.abs();
  const w = v.constant(1).sub(size).mul(size.add(1)).log().neg();
  const above = polynomial(w, [1.25331446, 0.476681894, 0.0949395211, 0.0123051507, 9.72436726e-4, 9.96263389e-6]);
  const below = polynomial(w, [1, 0.118541973, 0.0316685311, 0.00264151342, 1.10304798e-4]);
  return v.mul(above).div(below);
}
