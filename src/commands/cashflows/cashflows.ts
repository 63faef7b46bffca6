import { yieldToEventLoop } from "../../../kernels/event-loop.js";
import { restated } from "../../book/book-stream.js";
import { currencyOf, expectOneClock, runsOf } from "../../book/currencies.js";
import { pastItsReset, withoutPrice } from "../../contracts/restated.js";
import { buildMarket } from "../../market/market.js";
import { bucketsBy, type Bucket, type BUCKETINGS } from "../../book/buckets.js";
import type { BookSums } from "../../book/sums.js";
import { scenarioNames, type ScenarioResult } from "../../book/scenarios.js";
import { runFiguresOf, sumBook, type RunFigures } from "../../book/value-book.js";
import { endOf, legOf, type Trade } from "../../contracts/trade.js";
import { bucketCount, estimateOf, RUN_OFF, type FlowColumn } from "../../engine/flows/table.js";
import { expectPaths } from "../../engine/options.js";
import type { Platform } from "../../engine/platform.js";
import { InputError } from "../../errors.js";
import { LIMITS } from "../../limits.js";
import type { Timeline } from "../../market/dates/schedule.js";
import { timelineOf } from "../../market/dates/timeline.js";
import { fixed } from "../../math/figure-text.js";
import { exactly, summarise, withErrors, type Estimate, type WithErrors } from "../../methods/montecarlo/estimate.js";
import { checked } from "../../options/declare.js";
import { CASHFLOWS_OPTIONS, type CashflowsOptions } from "./options.js";
import { addScaled } from "../../math/sums.js";

const PAID = ["interest", "principal", "prepaid", "penalty", "presentValue", "defaulted", "recovered", "lost"] as const;

/**
 * `principal` is as scheduled, on what has not been prepaid. `balance` is what is left at the bucket's end. What has
 * `defaulted` leaves it at once, and is `recovered` or `lost` after the lag.
 */
export interface FlowBucket extends Bucket, WithErrors<(typeof PAID)[number] | "balance"> {
  /** The balance's 5th and 95th percentiles. */
  readonly balanceLow: number;
  readonly balanceHigh: number;
  /** The yearly rate of prepayment in the bucket, as a share of the balance that can be prepaid or called. */
  readonly prepaymentRate: number;
}

/** `shortfall` is what the buckets' present values lacked of `value`, before they were made to add up to it. */
interface Flows extends WithErrors<"shortfall"> {
  readonly value: number;
  readonly standardError: number;
  readonly buckets: readonly FlowBucket[];
}

type Group = Flows & { readonly name: string; readonly count: number };
type Bucketed = Omit<Flows, "value" | "standardError">;

export interface CashflowsResult extends Flows, RunFigures {
  readonly view?: NonNullable<CashflowsOptions["view"]>;
  readonly by: (typeof BUCKETINGS)[number];
  /** In words, what the amounts are expected under. */
  readonly measure: string;
  readonly groups?: readonly Group[];
  readonly scenarios?: readonly (ScenarioResult & Bucketed)[];
}

const MEASURE =
  "Prepayments and calls are expected under the pricing measure, which rolls a bond from each of a trade's rights to the next. Interest is the expected balance times its forward rate, and derivatives' payments are stated at their forward values.";

const LIQUIDITY =
  "A loan runs past its reset to its maturity, at the market's rate and its renewal margin, so the value is not quite revalue's.";

/**
 * The flows of a group or the whole book under one market, by bucket. The buckets after the last flow are dropped,
 * unless `every`.
 */
function bucketed(
  sums: BookSums,
  market: number,
  group: string | undefined,
  buckets: readonly Bucket[],
  every: boolean,
): Bucketed {
  const total = sums.flows(market, group);
  const { assets, liabilities } = sums.flowsBySide(market, group);
  const [estimate, later] = [exactly(0), exactly(0)];
  const read = (k: number, column: FlowColumn, sum = total): Estimate => estimateOf(sum, k, column, estimate);
  const isUsed = (k: number): boolean => PAID.some((column) => read(k, column).some((amount) => amount !== 0));
  const count = every ? buckets.length : buckets.slice(0, bucketCount(total)).findLastIndex((_, k) => isUsed(k)) + 1;
  const backwards = buckets.slice(0, count).map((_, back): FlowBucket => {
    const k = count - 1 - back;
    const meanOf = (column: FlowColumn, sum = total): number => summarise(read(k, column, sum)).value;
    const [interest, principal, prepaid, penalty, present, defaulted, recovered, lost] = PAID.map((column) =>
      summarise(read(k, column)),
    );
    const balance = summarise(later);
    for (const column of RUN_OFF) addScaled(later, read(k, column), 1);
    const ends = (["lowRates", "highRates"] as const).map((column) => balance.value + meanOf(column));
    const [prepaying, exposed] = (["prepaying", "exposed"] as const).map(
      (column) => meanOf(column, assets) - meanOf(column, liabilities),
    );
    // Written out, since an object that is built up from others takes several times the memory.
    return {
      name: buckets[k].name,
      start: buckets[k].start,
      end: buckets[k].end,
      interest: interest.value,
      interestError: interest.standardError,
      principal: principal.value,
      principalError: principal.standardError,
      prepaid: prepaid.value,
      prepaidError: prepaid.standardError,
      penalty: penalty.value,
      penaltyError: penalty.standardError,
      presentValue: present.value,
      presentValueError: present.standardError,
      balance: balance.value,
      balanceError: balance.standardError,
      balanceLow: Math.min(...ends),
      balanceHigh: Math.max(...ends),
      prepaymentRate: exposed > 0 ? Math.min(1, Math.max(0, prepaying / exposed)) : 0,
      defaulted: defaulted.value,
      defaultedError: defaulted.standardError,
      recovered: recovered.value,
      recoveredError: recovered.standardError,
      lost: lost.value,
      lostError: lost.standardError,
    };
  });
  return { ...withErrors({ shortfall: total.shortfall ?? exactly(0) }), buckets: backwards.reverse() };
}

/** The result is held whole, so a book is refused as soon as its groups are seen to have too many buckets. */
function bucketCounter(ends: readonly number[], timeline: Timeline, every: boolean): (trade: Trade) => void {
  const counts = new Map<string | undefined, number>();
  let all = 0;
  return (trade) => {
    const last = every ? Infinity : timeline.time(endOf(trade), legOf(trade));
    const before = counts.get(trade.group) ?? 0;
    let count = before;
    while (count < ends.length && (ends[count - 1] ?? 0) < last) count++;
    counts.set(trade.group, count);
    all += count - before;
    if (all > LIMITS.flowBuckets)
      throw new InputError(
        `the groups have more than ${fixed(LIMITS.flowBuckets, 0)} buckets in all, which is the limit: take longer buckets with --by, fewer groups, or a part of the book at a time`,
      );
  };
}

/** Follows each trade past its reset, in its own currency's market. */
function liquidityView(given: CashflowsOptions): (trade: Trade) => Trade {
  const curves = new Map(runsOf(given).map(({ currency, options }) => [currency, buildMarket(options.market).curve]));
  const timeline = timelineOf(given.market);
  return (trade) => pastItsReset(trade, timeline, curves.get(given.markets && currencyOf(trade, given))!);
}

/** A book's expected flows by bucket of time, from the paths and exercise rules that value it. */
export async function cashflows(given: CashflowsOptions, platform: Platform): Promise<CashflowsResult> {
  const { by, view, market, model, scenarios = [] } = checked(CASHFLOWS_OPTIONS, given);
  expectOneClock(given);
  expectPaths(model, "cash flows");
  const timeline = timelineOf(market);
  const buckets = bucketsBy(by, timeline);
  const ends = buckets.map(({ end }) => end);
  const every = by === "basel";
  const under = scenarioNames(scenarios);
  let priced = false;
  const viewed = view === "liquidity" ? liquidityView(given) : undefined;
  const portfolio = restated(given, (trade) => {
    priced ||= trade.price !== undefined;
    const unpriced = withoutPrice(trade);
    return viewed?.(unpriced) ?? unpriced;
  });
  const { result: valued, sums } = await sumBook({ ...given, portfolio, onTrades: () => {} }, platform, {
    flows: { ends, ranges: true, under, onTerms: bucketCounter(ends, timeline, every) },
  });

  const bucketsOf = (place: number, group?: string): Bucketed => bucketed(sums, place, group, buckets, every);
  const groups: Group[] = [];
  for (const { name, count, value, standardError } of valued.groups ?? []) {
    await yieldToEventLoop(platform.signal);
    groups.push({ name, count, value, standardError, ...bucketsOf(0, name) });
  }
  const { total, warnings } = valued;
  return {
    ...runFiguresOf(valued),
    by,
    view,
    measure: viewed ? `${MEASURE} ${LIQUIDITY}` : MEASURE,
    value: total.value,
    standardError: total.standardError,
    ...bucketsOf(0),
    ...(valued.groups && { groups }),
    ...(valued.scenarios && {
      scenarios: valued.scenarios.map((scenario, i) => ({ ...scenario, ...bucketsOf(i + 1) })),
    }),
    warnings: [
      ...warnings,
      ...(priced ? ["cash flows are taken at each trade's spread_bp, so price is not used"] : []),
    ],
  };
}
