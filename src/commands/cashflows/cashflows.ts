import { CHECKED } from "../../book/book-stream.js";
import { bucketsBy, type Bucket, type BUCKETINGS } from "../../book/buckets.js";
import type { BookFlows } from "../../book/flows.js";
import type { TradeStream } from "../../book/options.js";
import type { ScenarioResult } from "../../book/scenarios.js";
import { valueBook, type RevalueResult } from "../../book/value-book.js";
import type { Trade } from "../../contracts/trade.js";
import { bucketCount, estimateOf, type FlowColumn } from "../../engine/flows/table.js";
import { expectPaths } from "../../engine/options.js";
import type { Platform } from "../../engine/platform.js";
import { timelineOf } from "../../market/dates/timeline.js";
import {
  addScaled,
  exactly,
  summarise,
  withErrors,
  type Estimate,
  type WithErrors,
} from "../../methods/montecarlo/estimate.js";
import { checked } from "../../options/declare.js";
import { SHOCK_NAMES } from "../../risk/scenarios.js";
import { CASHFLOWS_OPTIONS, type CashflowsOptions } from "./options.js";

const PAID = ["interest", "principal", "prepaid", "penalty", "presentValue"] as const;

/** `principal` is as scheduled, on what has not been prepaid. `balance` is what is left at the bucket's end. */
export interface FlowBucket extends Bucket, WithErrors<(typeof PAID)[number] | "balance"> {
  /** The balance's 5th and 95th percentiles. */
  readonly balanceLow: number;
  readonly balanceHigh: number;
  /** The yearly rate at which the loans and bonds that can be prepaid in the bucket are. */
  readonly prepaymentRate: number;
}

interface Flows {
  readonly value: number;
  readonly standardError: number;
  readonly buckets: readonly FlowBucket[];
}

export interface CashflowsResult
  extends
    Flows,
    Pick<RevalueResult, "model" | "backend" | "paths" | "seed" | "count" | "pool" | "unused" | "warnings"> {
  readonly by: (typeof BUCKETINGS)[number];
  /** In words, what the amounts are expected under. */
  readonly measure: string;
  readonly groups?: readonly (Flows & { readonly name: string; readonly count: number })[];
  readonly scenarios?: readonly (ScenarioResult & Pick<Flows, "buckets">)[];
}

const MEASURE =
  "Prepayments and calls are expected under the pricing measure, which rolls a bond from each of a trade's rights to the next. Floating coupons and options' payoffs are stated at their forward values.";

/** `every` keeps the buckets that follow the last flow. */
function flowBuckets(
  flows: BookFlows,
  market: number,
  group: string | undefined,
  buckets: readonly Bucket[],
  every: boolean,
): FlowBucket[] {
  const total = flows.total(market, group);
  const { assets, liabilities } = flows.bySide(market, group);
  const isUsed = (k: number): boolean =>
    PAID.some((column) => estimateOf(total, k, column).some((amount) => amount !== 0));
  const count = every ? buckets.length : buckets.slice(0, bucketCount(total)).findLastIndex((_, k) => isUsed(k)) + 1;
  const later = exactly(0);
  const backwards = buckets.slice(0, count).map((_, back) => {
    const k = count - 1 - back;
    const meanOf = (column: FlowColumn, sum = total): number => summarise(estimateOf(sum, k, column)).value;
    const paid = Object.fromEntries(PAID.map((column) => [column, estimateOf(total, k, column)])) as Record<
      (typeof PAID)[number],
      Estimate
    >;
    const figures = withErrors({ ...paid, balance: later });
    addScaled(addScaled(later, paid.principal, 1), paid.prepaid, 1);
    const ends = [meanOf("lowRates"), meanOf("highRates")].map((gap) => figures.balance + gap);
    const [prepaying, exposed] = (["prepaying", "exposed"] as const).map(
      (column) => meanOf(column, assets) - meanOf(column, liabilities),
    );
    return {
      ...buckets[k],
      ...figures,
      balanceLow: Math.min(...ends),
      balanceHigh: Math.max(...ends),
      prepaymentRate: exposed > 0 ? Math.min(1, Math.max(0, prepaying / exposed)) : 0,
    };
  });
  return backwards.reverse();
}

/** The same trades without their prices. `onPriced` is told of each that had one. */
function unpriced(portfolio: CashflowsOptions["portfolio"], onPriced: () => void): CashflowsOptions["portfolio"] {
  function strip(trades: readonly Trade[]): readonly Trade[] {
    if (!Array.isArray(trades) || trades.every((trade) => trade?.price === undefined)) return trades;
    onPriced();
    return trades.map((trade) => trade && { ...trade, price: undefined });
  }
  if (typeof portfolio !== "function") return strip(portfolio);
  const stream: TradeStream = async function* () {
    for await (const trades of portfolio()) yield strip(trades);
  };
  if (CHECKED.has(portfolio)) CHECKED.add(stream);
  return stream;
}

/** A book's expected flows by bucket of time, from the paths and exercise rules that value it. */
export async function cashflows(given: CashflowsOptions, platform: Platform): Promise<CashflowsResult> {
  const { by, market, model, portfolio, scenarios = [] } = checked(CASHFLOWS_OPTIONS, given);
  expectPaths(model, "cash flows");
  const buckets = bucketsBy(by, timelineOf(market));
  const under = scenarios === "irrbb" ? SHOCK_NAMES : scenarios.map(({ name }) => name);
  let priced = false;
  let flows: BookFlows;
  const valued = await valueBook(
    { ...given, portfolio: unpriced(portfolio, () => (priced = true)), onTrades: () => {} },
    platform,
    {
      ends: buckets.map(({ end }) => end),
      ranges: true,
      under,
      onFlows: (found) => (flows = found),
    },
  );

  const bucketsOf = (place: number, group?: string): FlowBucket[] =>
    flowBuckets(flows, place, group, buckets, by === "basel");
  const { backend, paths, seed, count, total, groups, pool, unused, warnings } = valued;
  return {
    ...{ model: valued.model, backend, paths, seed, count, by, measure: MEASURE },
    value: total.value,
    standardError: total.standardError,
    buckets: bucketsOf(0),
    ...(groups && {
      groups: groups.map(({ name, count, value, standardError }) => ({
        name,
        count,
        value,
        standardError,
        buckets: bucketsOf(0, name),
      })),
    }),
    ...(valued.scenarios && {
      scenarios: valued.scenarios.map((scenario, i) => ({ ...scenario, buckets: bucketsOf(i + 1) })),
    }),
    ...(pool && { pool }),
    ...(unused && { unused }),
    warnings: [
      ...warnings,
      ...(priced ? ["cash flows are taken at each trade's spread_bp, so price is not used"] : []),
    ],
  };
}
