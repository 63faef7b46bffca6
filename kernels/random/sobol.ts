import type { Int } from "../values.js";
import { JOE_KUO } from "./joe-kuo.generated.js";

export const SOBOL_DIMENSIONS = JOE_KUO.length + 1;
export const SOBOL_BITS = 32;

/**
 * Sobol direction numbers, by dimension and then bit, from Joe and Kuo's recurrence ("Constructing Sobol sequences with
 * better two-dimensional projections", 2008). Their bits are reversed: the lowest is worth one half.
 */
export function sobolDirections(dimensions: number): Uint32Array {
  const directions = new Uint32Array(dimensions * SOBOL_BITS);
  for (let bit = 0; bit < SOBOL_BITS; bit++) directions[bit] = 1 << bit;
  for (let dimension = 1; dimension < dimensions; dimension++) {
    const [inner, ...initial] = JOE_KUO[dimension - 1];
    const degree = initial.length;
    const v = directions.subarray(dimension * SOBOL_BITS);
    initial.forEach((m, bit) => {
      for (let k = 0; k <= bit; k++) v[bit] |= ((m >>> k) & 1) << (bit - k);
    });
    for (let bit = degree; bit < SOBOL_BITS; bit++) {
      v[bit] = v[bit - degree] ^ (v[bit - degree] << degree);
      for (let k = 1; k < degree; k++) if ((inner >>> (degree - 1 - k)) & 1) v[bit] ^= v[bit - k];
    }
  }
  return directions;
}

/**
 * A nested scrambling, in Owen's sense, of a point whose bits are reversed; the result has them in order. Sums and
 * products carry upwards only, so each digit is permuted by the coarser digits alone (the idea is Laine and Karras's).
 */
export function scramble(reversed: Int, [a, b, c, d]: readonly Int[]): Int {
  let x = reversed.add(a).mul(b.or(1));
  x = x.xor(x.mul(0x9e3779b6)).add(c).mul(d.or(1));
  x = x.xor(x.mul(0x7f4a7c16));
  x = x.shl(16).or(x.shr(16));
  for (const [bits, mask] of [
    [8, 0x00ff00ff],
    [4, 0x0f0f0f0f],
    [2, 0x33333333],
    [1, 0x55555555],
  ]) {
    x = x.and(mask).shl(bits).or(x.shr(bits).and(mask));
  }
  return x;
}
