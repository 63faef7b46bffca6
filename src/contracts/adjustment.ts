/** One period of a loan whose rate floats: its rate, its interest and its principal, as traced formulas. */
import { hostFloat, hostFloats, numberIn } from "../../kernels/on-host.js";
import { recordOf, type Fields } from "../../kernels/record.js";
import { Float } from "../../kernels/values.js";
import type { Curve } from "../market/types.js";
import type { Adjustment, Contract } from "./contract.js";

/**
 * The rate before any reset is `fixedRate` if that is `known`, and otherwise the last period's. The scheduled balance
 * falls to `left` of itself, which an annuity with so many `instalments` to go meets at `fixedRate`.
 */
export const PERIOD = recordOf(
  ...(["known", "fixedRate", "resets", "limit", "margin", "lowest", "highest", "grown", "indexAccrual"] as const),
  ...(["accrual", "perYear", "compounding", "left", "instalments", "scheduledShare"] as const),
);
type PeriodRecord = Fields<typeof PERIOD, Float>;

/** Stands for no bound on a rate. */
const UNBOUNDED = 100;

export const when = (flag: Float, then: Float | number, otherwise: Float | number): Float =>
  flag.lt(0.5).select(otherwise, then);

/** `index` is the projection curve's bond to the next reset. */
export function rateAfterReset(record: PeriodRecord, last: Float, index: Float): Float {
  const { known, fixedRate, resets, limit, margin, lowest, highest, grown, indexAccrual } = record;
  const before = when(known, fixedRate, last);
  const wanted = grown.div(index.max(1e-3)).sub(1).div(indexAccrual).add(margin);
  return when(resets, wanted.clamp(before.sub(limit), before.add(limit)).clamp(lowest, highest), before);
}

/** A rate that compounds so many times a year, as simple interest over a period. */
export const simpleRate = (rate: Float, perYear: Float | number, compounding: Float | number): Float =>
  rate.div(compounding).add(1).max(1e-6).log().mul(compounding).div(perYear).exp().sub(1).mul(perYear);

/** The share of its balance that the first of so many level instalments repays, at a rate of i a period. */
function annuityShare(i: Float, count: Float): Float {
  const growth = i.add(1).max(1e-6).log().mul(count).min(60);
  const isFlat = growth.abs().lt(0.05);
  const curvature = count.mul(count).sub(1).mul(i).mul(i).div(12);
  const nearZero = curvature.sub(count.sub(1).mul(i).div(2)).add(1).div(count);
  return isFlat.select(nearZero, i.div(isFlat.select(1, growth.exp().sub(1))));
}

/** What decides the structure of a loan's formulas. */
export const structureOf = ({ compounding, instalments }: Adjustment): string =>
  `${compounding ? "compounded" : "simple"}, ${instalments ? "recast" : "scheduled"}`;

export const interestRate = ({ compounding }: Adjustment, record: PeriodRecord, rate: Float): Float =>
  compounding ? simpleRate(rate, record.perYear, record.compounding) : rate;

/** The share of the balance that a period leaves, at a simple rate. */
export function shareLeft({ instalments }: Adjustment, record: PeriodRecord, rate: Float): Float {
  if (!instalments) return record.left;
  const recast = record.scheduledShare.sub(annuityShare(rate.div(record.perYear), record.instalments.max(1)));
  return record.left.add(when(record.instalments, recast, 0));
}

export function periodRecords({ periods, rates, adjustment }: Contract): Fields<typeof PERIOD>[] {
  const { resets, margin, perYear, compounding, instalments } = adjustment!;
  const [lowest, highest] = [Math.max(adjustment!.lowest, -UNBOUNDED), Math.min(adjustment!.highest, UNBOUNDED)];
  const byPeriod = new Map(resets.map((reset) => [reset.period, reset]));
  return periods.accruals.map((accrual, period) => {
    const { limit = 0, grown = 1, accrual: indexAccrual = 1 } = byPeriod.get(period) ?? {};
    const count = instalments?.[period] ?? 0;
    const quoted = hostFloat(rates[period]);
    const each = (compounding ? simpleRate(quoted, perYear, compounding) : quoted).div(perYear);
    return {
      ...{ margin, lowest, highest, grown, indexAccrual, accrual, perYear, compounding: compounding ?? perYear },
      known: Number(period === 0 || period < (resets[0]?.period ?? Infinity)),
      fixedRate: rates[period],
      resets: Number(byPeriod.has(period)),
      limit: Math.min(limit, UNBOUNDED),
      left: periods.balances[period + 1] / periods.balances[period] || 0,
      instalments: count,
      scheduledShare: count && numberIn(annuityShare(each, hostFloat(count))),
    };
  });
}

/** The loan along today's forward rates: each period's quoted rate, and the same loan as fixed debt. */
export function alongForwards(contract: Contract, curve: Curve): { quoted: number[]; fixed: Contract } {
  const { periods, adjustment } = contract;
  const untils = new Map(adjustment!.resets.map(({ period, until }) => [period, until]));
  const [quoted, rates, balances]: number[][] = [[], [], [periods.balances[0]]];
  periodRecords(contract).forEach((numbers, period) => {
    const record = hostFloats(numbers);
    const start = Math.max(0, periods.bounds[period]);
    const index = untils.has(period) ? curve.discount(untils.get(period)!) / curve.discount(start) : 1;
    const rate = rateAfterReset(record, hostFloat(quoted.at(-1) ?? 0), hostFloat(index));
    const simple = interestRate(adjustment!, record, rate);
    quoted.push(numberIn(rate));
    rates.push(numberIn(simple));
    balances.push(balances[period] * numberIn(shareLeft(adjustment!, record, simple)));
  });
  return { quoted, fixed: { ...contract, kind: "debt", rates, periods: { ...periods, balances }, rights: undefined } };
}
