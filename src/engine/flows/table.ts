/** Cash flows by bucket of time, in money. Every column is linear in the trades, so tables simply add. */
import { recordOf } from "../../../kernels/record.js";
import { TAIL } from "../../contracts/run-off.js";
import { SAME_TIME } from "../../market/dates/schedule.js";
import { quantileIn } from "../../math/statistics.js";
import { addScaled, sumOf } from "../../math/sums.js";
import { exactly, type Estimate } from "../../methods/montecarlo/estimate.js";
import { GROUPS } from "../../methods/montecarlo/path-source.js";

export interface FlowRequest {
  /** When each bucket ends, ascending. The last one takes all that is later. */
  readonly ends: readonly number[];
  /** The job's moves that flows are wanted under. */
  readonly moves: readonly number[];
  /** The years over which income is wanted. */
  readonly horizon?: number;
  /** If set, what runs off is not replaced when the income is projected. */
  readonly runOff?: boolean;
  /** What the flows are for, if not a repricing gap: the income alone, or the income and its earnings at risk. */
  readonly use?: "income" | "at-risk";
  /** Whether the balance's 5th and 95th percentiles are wanted. */
  readonly ranges?: boolean;
  /** How many paths give those percentiles, for loans on shared paths. */
  readonly rangePaths?: number;
}

/**
 * `repricing` is the notional whose rate is set anew. `income` is what accrues, up to the horizon. `lowRates` and
 * `highRates` are how far the balance at the bucket's end lies from its mean, at the percentile that goes with such
 * rates. `prepaying` is the yearly rate of prepayment, times `exposed`: the balance that could be prepaid, times the
 * years for which it could.
 */
export const BUCKET = recordOf(
  ...(["interest", "principal", "prepaid", "penalty", "presentValue"] as const),
  ...(["repricing", "income", "lowRates", "highRates", "prepaying", "exposed"] as const),
  ...(["defaulted", "recovered", "lost"] as const),
);
export type FlowColumn = (typeof BUCKET.names)[number];

/** The columns that reduce a balance. */
export const RUN_OFF = ["principal", "prepaid", "defaulted"] as const;

/**
 * A sum of flows. Each table is by bucket and then by column, and may leave off its last, empty buckets. The estimate
 * from one group of paths is `exact` plus that group's table.
 */
export interface FlowSum {
  exact: Float64Array;
  readonly byGroup: Float64Array[];
  /** The trades' value less their flows' present values, before `reconcile` closed the gap. */
  shortfall?: Estimate;
  /**
   * Of loans on shared paths, by bucket: the principal that they repay on each of the `rangePaths`, and then in the
   * mean.
   */
  byPath?: Float64Array;
}

export const BALANCE_SIDES = ["assets", "liabilities", "derivatives"] as const;
export type Side = (typeof BALANCE_SIDES)[number];

export const sideOf = (lent: boolean, notional: number): Side =>
  !lent ? "derivatives" : notional < 0 ? "liabilities" : "assets";

/** The trades of one group and side, under each of the request's moves. */
export interface GroupFlows {
  readonly group: string;
  readonly side: Side;
  readonly sums: readonly FlowSum[];
}

const NOTHING = new Float64Array(0);

export const noFlows = (): FlowSum => ({ exact: NOTHING, byGroup: [] });

export const noFlowsBySide = (): Record<Side, FlowSum> => ({
  assets: noFlows(),
  liabilities: noFlows(),
  derivatives: noFlows(),
});

/** The same numbers, with room for at least so many. */
export function lengthened(table: Float64Array = NOTHING, length: number): Float64Array {
  if (table.length >= length) return table;
  const longer = new Float64Array(length);
  longer.set(table);
  return longer;
}

export function addTable(table: Float64Array | undefined, term: Float64Array, weight: number): Float64Array {
  const sum = lengthened(table, term.length);
  addScaled(sum.subarray(0, term.length), term, weight);
  return sum;
}

export function addFlows(sum: FlowSum, { exact, byGroup, shortfall, byPath }: FlowSum, weight = 1): FlowSum {
  if (byPath) sum.byPath = addTable(sum.byPath, byPath, weight);
  if (shortfall) sum.shortfall = addTable(sum.shortfall, shortfall, weight);
  sum.exact = addTable(sum.exact, exact, weight);
  byGroup.forEach((table, group) => (sum.byGroup[group] = addTable(sum.byGroup[group], table, weight)));
  return sum;
}

export const bucketCount = ({ exact, byGroup }: FlowSum): number =>
  Math.max(exact.length, ...byGroup.map(({ length }) => length)) / BUCKET.width;

/** One column of one bucket, by group of paths. Pass `estimate` to have it overwritten in place of a new one. */
export function estimateOf(
  { exact, byGroup }: FlowSum,
  bucket: number,
  column: FlowColumn,
  estimate = exactly(0),
): Estimate {
  const at = bucket * BUCKET.width + BUCKET.offsets[column];
  estimate.fill(exact[at] ?? 0);
  for (let group = 0; group < byGroup.length; group++) estimate[group] += byGroup[group][at] ?? 0;
  return estimate;
}

/** Makes the present values add up to `value`, which has less noise: each bucket takes its share of what is missing. */
export function reconcile(sum: FlowSum, value: Estimate, shareOf: (presentValue: Estimate) => number): void {
  const present = Array.from({ length: bucketCount(sum) }, (_, bucket) => estimateOf(sum, bucket, "presentValue"));
  const missing = present.reduce((left, one) => addScaled(left, one, -1), value.slice());
  sum.shortfall = addTable(sum.shortfall, missing, 1);
  const shares = present.map(shareOf);
  const whole = sumOf(shares);
  for (let group = 0; whole > 0 && group < GROUPS; group++) {
    const table = lengthened(sum.byGroup[group], present.length * BUCKET.width);
    shares.forEach(
      (share, bucket) =>
        (table[bucket * BUCKET.width + BUCKET.offsets.presentValue] += (missing[group] * share) / whole),
    );
    sum.byGroup[group] = table;
  }
}

/**
 * By bucket: what a sum's loans on shared paths add to its `lowRates` and `highRates`. Low rates leave less of a
 * balance.
 */
function gapsOnPaths({ byPath }: FlowSum, paths = 0): [lowRates: number, highRates: number][] {
  const left = new Float64Array(paths + 1);
  const gaps: [number, number][] = [];
  for (let at = (byPath?.length ?? 0) - left.length; at >= 0; at -= left.length) {
    const [low, high] = [TAIL, 1 - TAIL].map((share) => quantileIn(left.slice(0, paths), share) - left[paths]);
    gaps.push(left[paths] < 0 ? [high, low] : [low, high]);
    addScaled(left, byPath!.subarray(at), 1);
  }
  return gaps.reverse();
}

/** The same flows with those gaps among their columns, so that they can be added to flows on other paths. */
export function offPaths(sum: FlowSum, paths: number | undefined): FlowSum {
  const gaps = gapsOnPaths(sum, paths);
  const exact = lengthened(sum.exact.slice(), gaps.length * BUCKET.width);
  gaps.forEach(([low, high], bucket) => {
    exact[bucket * BUCKET.width + BUCKET.offsets.lowRates] += low;
    exact[bucket * BUCKET.width + BUCKET.offsets.highRates] += high;
  });
  return { ...sum, exact, byPath: undefined };
}

const keyOf = (group: string, side: Side): string => `${side} ${group}`;

/** Sums by group and side, in order of first appearance. */
export class FlowBook {
  private readonly byKey = new Map<string, GroupFlows>();

  constructor(private readonly moveCount: number) {}

  get entries(): GroupFlows[] {
    return [...this.byKey.values()];
  }

  /** A group's flows on each side of the balance sheet where it has trades. */
  sidesOf(group: string): GroupFlows[] {
    return BALANCE_SIDES.flatMap((side) => this.byKey.get(keyOf(group, side)) ?? []);
  }

  of(group: string, side: Side): GroupFlows {
    const key = keyOf(group, side);
    if (!this.byKey.has(key))
      this.byKey.set(key, { group, side, sums: Array.from({ length: this.moveCount }, noFlows) });
    return this.byKey.get(key)!;
  }

  add(entries: readonly GroupFlows[] = []): void {
    for (const { group, side, sums } of entries) this.of(group, side).sums.forEach((sum, m) => addFlows(sum, sums[m]));
  }
}

/** An empty book, where a job wants flows. */
export const flowBookFor = (request: FlowRequest | undefined): FlowBook | undefined =>
  request && new FlowBook(request.moves.length);

/** Adds to one table. Times mostly come in order, so it walks from the last bucket to the next. */
export class FlowWriter {
  private bucket = 0;

  /** Every amount is multiplied by `scale`. */
  constructor(
    readonly request: FlowRequest,
    public table: Float64Array = NOTHING,
    private readonly scale = 1,
  ) {}

  bucketOf(time: number): number {
    const { ends } = this.request;
    let { bucket } = this;
    while (bucket < ends.length - 1 && ends[bucket] + SAME_TIME < time) bucket++;
    while (bucket > 0 && ends[bucket - 1] + SAME_TIME >= time) bucket--;
    this.bucket = bucket;
    return bucket;
  }

  /** Where a time's bucket starts in the table. */
  placeOf(time: number): number {
    const { ends } = this.request;
    const bucket = this.bucketOf(time);
    const place = bucket * BUCKET.width;
    if (place >= this.table.length)
      this.table = lengthened(this.table, BUCKET.width * Math.min(ends.length, 2 * bucket + 1));
    return place;
  }

  /** `offset` is one of `BUCKET.offsets`. */
  add(place: number, offset: number, amount: number): void {
    this.table[place + offset] += this.scale * amount;
  }

  /** Interest that is earned evenly between two times. */
  earn(amount: number, from: number, to: number): void {
    const { horizon = 0, ends } = this.request;
    const first = Math.max(from, 0);
    let until = Math.min(to, horizon);
    if (!(until > first)) return;
    const rate = (this.scale * amount) / (to - from);
    for (let bucket = this.placeOf(until) / BUCKET.width; until > first; bucket--) {
      const start = bucket > 0 ? Math.max(first, ends[bucket - 1]) : first;
      this.table[bucket * BUCKET.width + BUCKET.offsets.income] += rate * (until - start);
      until = start;
    }
  }
}
