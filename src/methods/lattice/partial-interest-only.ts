import type { Policy } from "../../contracts/contract.js";
import { induct, takeGains, type Exercise } from "./exercise.js";
import type { Lattice } from "./lattice.js";

export type Allowance = Omit<Extract<Policy, { kind: "partial" }>, "kind">;

/**
 * The right to prepay part of a constant balance each year, exactly, by the (m, n) lattice of Kuijpers's chapter 5.
 * The loan is N allowances, each prepaid whole or not at all. With m years and n of them left,
 *
 *     W(m, n) = max(W′(m, n), E/N + W′(m − 1, n − 1))
 *
 * where W′ is the value of holding on. The date gives m, so the layers are n, with this year's allowance open or
 * spent. The value is linear between whole numbers of allowances, which prices a limit such as 15% too.
 */
export function interestOnlyValues(
  lattice: Lattice,
  rights: readonly Exercise[],
  { allowance, years }: Allowance,
  date = 0,
): Float64Array {
  const share = Math.min(1, allowance / rights[0].balance);
  const count = Math.min(1 / share, new Set(years).size);
  const most = Math.ceil(count);
  const values = induct(lattice, rights, 2 * (most + 1), date, (values, k) => {
    const { payoffs } = rights[k];
    const spent = (most + 1) * payoffs.length;
    if (years[k] !== years[k + 1]) values.copyWithin(spent, 0, spent);
    const gains = new Float64Array(payoffs.length);
    for (let n = 1; n <= most; n++) {
      const open = n * payoffs.length;
      const after = spent + (n - 1) * payoffs.length;
      for (let i = 0; i < gains.length; i++) gains[i] = share * payoffs[i] + values[after + i] - values[open + i];
      takeGains(lattice, values, open, gains);
    }
    return values;
  });
  const nodes = values.length / (2 * (most + 1));
  const layer = (n: number): Float64Array => values.subarray(n * nodes, (n + 1) * nodes);
  const fewer = layer(most - 1);
  return layer(most).map((value, i) => value - (most - count) * (value - fewer[i]));
}
