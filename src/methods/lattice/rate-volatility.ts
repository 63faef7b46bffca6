import type { LinearForm, Option } from "../../contracts/linear/form.js";
import { SAME_TIME } from "../../market/dates/schedule.js";
import { rateDeviation, outcomesAt } from "./distribution.js";
import { withSpread } from "./exercise.js";
import { dateAt, type Lattice } from "./lattice.js";
import { parRate } from "./par-rate.js";
import type { PartialGrid } from "./partial-amortising.js";
import { rightsValues } from "./value.js";

function rightsAfter(option: Option, time: number): Option | undefined {
  const first = option.rights.findIndex((right) => right.time > time + SAME_TIME);
  if (first < 0) return undefined;
  const { policy } = option;
  const later = policy.kind === "partial" ? { ...policy, years: policy.years.slice(first) } : policy;
  return { ...option, policy: later, rights: option.rights.slice(first) };
}

/**
 * The standard deviation of the fair rate of the rest of a loan, right after its first payment. One binomial step
 * away, that is Kuijpers's (y_u − y_d)/2 (eq. 7.1). `balanceAt` is the scheduled balance then, at a contract rate.
 */
export function fairRateDeviation(
  lattice: Lattice,
  loan: { contractAt(rate: number): LinearForm; balanceAt(rate: number): number; readonly price: number },
  guess: number,
  grid?: PartialGrid,
): number {
  const [time] = loan.contractAt(guess).flows.times;
  const date = dateAt(lattice, time);
  const valueAt = (node: number, rate: number): number => {
    const {
      flows,
      option,
      contract: { spread },
    } = loan.contractAt(rate);
    const rest = withSpread({ times: flows.times.slice(1), amounts: flows.amounts.slice(1) }, spread);
    const later = option && rightsAfter(option, time);
    const rights = later ? rightsValues(lattice, later, spread, grid, date)[node] : 0;
    return ((lattice.presentValue(date, rest)[node] - rights) * Math.exp(spread * time)) / loan.balanceAt(rate);
  };
  return rateDeviation(outcomesAt(lattice, date, (node) => parRate((rate) => valueAt(node, rate), loan.price, guess)));
}
