/** A book's cash flows, gathered while it is valued. */
import { PATH_QUANTUM } from "../../kernels/device.js";
import type { Trade } from "../contracts/trade.js";
import {
  addFlows,
  FlowBook,
  noFlows,
  noFlowsBySide,
  reconcile,
  type FlowRequest,
  type FlowSum,
  type Side,
} from "../engine/flows/table.js";
import type { Estimates, Job } from "../engine/job.js";
import { fixed, plusMinus } from "../math/figure-text.js";
import { addScaled } from "../math/sums.js";
import { exactly, summarise } from "../methods/montecarlo/estimate.js";
import type { JobMeasures } from "./figures.js";

export interface FlowsWanted extends Omit<FlowRequest, "moves"> {
  /** The scenarios that flows are wanted under, by name, after today's market. */
  readonly under: readonly string[];
  /** Is shown each trade before any is valued, and may refuse the book. */
  onTerms?(trade: Trade): void;
}

/** A shortfall is warned of beyond so many standard errors, and this share of the notional. */
const NOTABLE_SHORTFALL = { errors: 5, share: 1e-4 };

/**
 * The limits of `rangePaths`. It is half of a loan's paths, from `usual` to `most`, unless that would store over so
 * many `numbers`. A group is taken to have at most so many `buckets`.
 */
const RANGE_PATHS = { usual: 128, most: 1024, numbers: 2 ** 25, buckets: 400 };

export class BookFlows {
  /** The paths in each sum's `byPath`. */
  paths: number | undefined;
  readonly book: FlowBook;
  private readonly measures: readonly number[];
  /** Each group's gross notional. */
  private readonly notionals = new Map<string, number>();
  /** In a pooled book: each group's value, which its flows' present values are made to add up to. */
  private values: ReadonlyMap<string, Estimates> | undefined;

  constructor(
    private readonly wanted: FlowsWanted,
    scenarios: JobMeasures["scenarios"],
  ) {
    this.measures = wanted.under.map((name) => scenarios.find(([own]) => own === name)![1]);
    this.book = new FlowBook(1 + this.measures.length);
  }

  /**
   * How many paths give the percentiles, for loans that take `loanPaths` each. Every bucket of every group stores a
   * number for each.
   */
  rangePaths(loanPaths: number): number | undefined {
    const buckets =
      this.notionals.size * (1 + this.measures.length) * Math.min(RANGE_PATHS.buckets, this.wanted.ends.length);
    const room = 2 ** Math.floor(Math.log2(RANGE_PATHS.numbers / buckets));
    const wanted = Math.min(RANGE_PATHS.most, Math.max(RANGE_PATHS.usual, loanPaths / 2));
    return this.wanted.ranges ? Math.max(PATH_QUANTUM, Math.min(wanted, room)) : undefined;
  }

  request({ measures }: Pick<Job, "measures">): FlowRequest {
    const { ends, horizon, runOff, use, ranges } = this.wanted;
    return { ends, horizon, runOff, use, ranges, moves: [0, ...this.measures.map((m) => measures[m][0][0])] };
  }

  noteTerms(trade: Trade): void {
    const { group = "", notional } = trade;
    this.notionals.set(group, (this.notionals.get(group) ?? 0) + Math.abs(notional));
    this.wanted.onTerms?.(trade);
  }

  pooledTo(values: ReadonlyMap<string, Estimates>): void {
    this.values = values;
  }

  /** `market` is 0 for today's, and then counts the scenarios. Without a `group`, it is of them all. */
  bySide(market: number, group?: string): Record<Side, FlowSum> {
    const sides = noFlowsBySide();
    for (const { side, sums } of group === undefined ? this.book.entries : this.book.sidesOf(group))
      addFlows(sides[side], sums[market]);
    return sides;
  }

  total(market: number, group?: string): FlowSum {
    const { values, measures } = this;
    if (group === undefined && values)
      return [...values.keys()].reduce((sum, name) => addFlows(sum, this.total(market, name)), noFlows());
    const sum = Object.values(this.bySide(market, group)).reduce((all, side) => addFlows(all, side), noFlows());
    const own = values?.get(group!);
    if (!own) return sum;
    const change = own.measures[measures[market - 1]] ?? exactly(0);
    reconcile(sum, addScaled(own.value.slice(), change, 1), (value) => Math.abs(summarise(value).value));
    return sum;
  }

  /** Warns of the group and the market whose flows are furthest from their value, if noise cannot explain the gap. */
  warnings(): string[] {
    const names = ["today's market", ...this.wanted.under];
    const notable = [...this.notionals].flatMap(([group, notional]) =>
      names.flatMap((name, market) => {
        const { value, standardError } = summarise(this.total(market, group).shortfall ?? exactly(0));
        const explained = NOTABLE_SHORTFALL.errors * standardError + NOTABLE_SHORTFALL.share * notional;
        return Math.abs(value) > explained ? { group, name, value, standardError, notional } : [];
      }),
    );
    if (notable.length === 0) return [];
    const { group, name, value, standardError, notional } = notable.reduce((worst, one) =>
      Math.abs(one.value) > Math.abs(worst.value) ? one : worst,
    );
    return [
      `under ${name}, the flows${group && ` of ${group}`} are worth ${plusMinus(Math.abs(value), standardError)} ${value > 0 ? "less" : "more"} than the trades, or ${fixed((1e4 * Math.abs(value)) / notional)} bp of notional, which is beyond their error: the flows are rough, and their present values are made to add up`,
    ];
  }
}
