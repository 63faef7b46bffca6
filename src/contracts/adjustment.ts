/** One period of a loan whose rate floats: its rate, its interest and its principal, as traced formulas. */
import { hostFloat, hostFloats, numberOnHost } from "../../kernels/on-host.js";
import { recordOf, type Fields } from "../../kernels/record.js";
import { Float } from "../../kernels/values.js";
import type { Curve } from "../market/types.js";
import type { Adjustment, Contract, Reset } from "./contract.js";

/**
 * One period's terms. Its rate starts from `fixedRate` if that is `known`, and otherwise from the last period's. If the
 * period `resets`, the rate moves to the index plus `margin`, by at most `limit`, and stays from `lowest` to `highest`.
 * The scheduled balance falls to `left` times itself. For an annuity, `left` assumes `fixedRate`, and is recast at the
 * actual rate over the `instalments` that remain.
 */
export const PERIOD = recordOf(
  ...(["known", "fixedRate", "resets", "limit", "margin", "lowest", "highest", "grown", "indexAccrual"] as const),
  ...(["accrual", "perYear", "compounding", "left", "instalments"] as const),
);
type PeriodRecord = Fields<typeof PERIOD, Float>;

/** Stands for no bound on a rate. */
const UNBOUNDED = 100;

/** Chooses by a flag that is 1 or 0. */
export const when = (flag: Float, then: Float | number, otherwise: Float | number): Float =>
  flag.lt(0.5).select(otherwise, then);

/** The period's rate, given the `last` one. `index` is the projection curve's zero-coupon bond to the next reset. */
export function rateAfterReset(record: PeriodRecord, last: Float, index: Float): Float {
  const { known, fixedRate, resets, limit, margin, lowest, highest, grown, indexAccrual } = record;
  const before = when(known, fixedRate, last);
  const wanted = grown.div(index.max(1e-3)).sub(1).div(indexAccrual).add(margin);
  return when(resets, wanted.clamp(before.sub(limit), before.add(limit)).clamp(lowest, highest), before);
}

/** A rate that compounds `compounding` times a year, as simple interest over one of `perYear` periods. */
export const simpleRate = (rate: Float, perYear: Float | number, compounding: Float | number): Float =>
  rate.div(compounding).add(1).max(1e-6).log().mul(compounding).div(perYear).exp().sub(1).mul(perYear);

/** The share of its balance that the first of `count` level instalments repays, at a rate of i a period. */
function annuityShare(i: Float, count: Float): Float {
  const growth = i.add(1).max(1e-6).log().mul(count).min(60);
  const isFlat = growth.abs().lt(0.05);
  const curvature = count.mul(count).sub(1).mul(i).mul(i).div(12);
  const nearZero = curvature.sub(count.sub(1).mul(i).div(2)).add(1).div(count);
  return isFlat.select(nearZero, i.div(isFlat.select(1, growth.exp().sub(1))));
}

/** What decides the structure of a loan's formulas. */
export type Formulas = Pick<Adjustment, "compounding" | "instalments">;
export const structureOf = ({ compounding, instalments }: Formulas): string =>
  `${compounding ? "compounded" : "simple"}, ${instalments ? "recast" : "scheduled"}`;

export const interestRate = ({ compounding }: Formulas, record: PeriodRecord, rate: Float): Float =>
  compounding ? simpleRate(rate, record.perYear, record.compounding) : rate;

/** The share of the balance that a period leaves, at a simple rate. */
export function shareLeft(structure: Formulas, record: PeriodRecord, rate: Float): Float {
  if (!structure.instalments) return record.left;
  const shareAt = (simple: Float): Float => annuityShare(simple.div(record.perYear), record.instalments.max(1));
  const recast = shareAt(interestRate(structure, record, record.fixedRate)).sub(shareAt(rate));
  return record.left.add(when(record.instalments, recast, 0));
}

/** A number for each period, or one for them all. */
export type ByPeriod = number | readonly number[];

const valueIn = (column: ByPeriod, period: number): number => (typeof column === "number" ? column : column[period]);

/** Each field of `PERIOD`, for all of a loan's periods. A fixed-rate loan counts as one that never resets. */
export function periodColumns({ periods, rates, adjustment }: Contract): Fields<typeof PERIOD, ByPeriod> {
  const { accruals, balances } = periods;
  const { resets = [], margin = 0, perYear = 1, compounding = perYear, instalments = 0 } = adjustment ?? {};
  function byReset(otherwise: number, valueOf: (reset: Reset) => number): ByPeriod {
    if (resets.every((reset) => valueOf(reset) === otherwise)) return otherwise;
    const column = new Array<number>(accruals.length).fill(otherwise);
    for (const reset of resets) column[reset.period] = valueOf(reset);
    return column;
  }
  const left = accruals.slice();
  for (let period = 0; period < left.length; period++) left[period] = balances[period + 1] / balances[period] || 0;
  return {
    known: resets.length > 0 ? accruals.slice().fill(1).fill(0, Math.max(1, resets[0].period)) : 1,
    fixedRate: rates,
    resets: byReset(0, () => 1),
    limit: byReset(0, ({ limit }) => Math.min(limit, UNBOUNDED)),
    margin,
    lowest: Math.max(adjustment?.lowest ?? -Infinity, -UNBOUNDED),
    highest: Math.min(adjustment?.highest ?? Infinity, UNBOUNDED),
    grown: byReset(1, ({ grown }) => grown),
    indexAccrual: byReset(1, ({ accrual }) => accrual),
    accrual: accruals,
    perYear,
    compounding,
    left,
    instalments,
  };
}

export function periodRecords(contract: Contract): Fields<typeof PERIOD>[] {
  const columns = periodColumns(contract);
  return contract.rates.map((_, period) => PERIOD.read((offset) => valueIn(columns[PERIOD.names[offset]], period)));
}

/** The loan along today's forward rates: each period's quoted rate, and the same loan as fixed debt. */
export function alongForwards(contract: Contract, curve: Curve): { quoted: number[]; fixed: Contract } {
  const { periods, adjustment } = contract;
  if (adjustment!.resets.length === 0 && !adjustment!.compounding)
    return { quoted: [...contract.rates], fixed: { ...contract, kind: "debt", rights: undefined } };
  const untils = new Map(adjustment!.resets.map(({ period, until }) => [period, until]));
  const [quoted, rates, balances]: number[][] = [[], [], [periods.balances[0]]];
  periodRecords(contract).forEach((numbers, period) => {
    const record = hostFloats(numbers);
    const start = Math.max(0, periods.bounds[period]);
    const index = untils.has(period) ? curve.discount(untils.get(period)!) / curve.discount(start) : 1;
    const rate = rateAfterReset(record, hostFloat(quoted.at(-1) ?? 0), hostFloat(index));
    const simple = interestRate(adjustment!, record, rate);
    quoted.push(numberOnHost(rate));
    rates.push(numberOnHost(simple));
    balances.push(balances[period] * numberOnHost(shareLeft(adjustment!, record, simple)));
  });
  return { quoted, fixed: { ...contract, kind: "debt", rates, periods: { ...periods, balances }, rights: undefined } };
}
