/** Values a tape as a stream: each loan from its sketch and a few representatives, and the rest of the book in full. */
import type { Trade } from "../contracts/trade.js";
import { flowBookFor, sideOf, type FlowBook, type GroupFlows } from "../engine/flows/table.js";
import type { Estimates, Job, Runner, Valued } from "../engine/job.js";
import { RESULT, resultWidth } from "../engine/loans/row.js";
import { valueAll } from "../engine/run-tasks.js";
import { TASK_TRADES } from "../engine/tasks.js";
import { sumOf, sumOfSquares } from "../math/sums.js";
import type { Census } from "./census.js";
import { addFlowErrors } from "./flows.js";
import type { PoolJob, PoolTask } from "./protocol.js";
import { runPooled } from "./raw.js";
import { Results, PooledSum } from "./results.js";
import { CERTAIN, familyOf } from "./survey.js";
import { train, type PhaseListener, type Trained } from "./train.js";

export interface PoolReport {
  /** The loans whose options were learnt, and how many they were learnt from. */
  readonly loans: number;
  readonly representatives: number;
  /** The loans that were unlike their families, or far larger than the rest, and so were valued in full. */
  readonly unlike: number;
  readonly toleranceBp: number;
  /** The loans that no fit saw and that were valued in full, and the pool's errors on them, in bp of notional. */
  readonly sampled: number;
  readonly rmsErrorBp: number;
  readonly maxErrorBp: number;
  readonly meanErrorBp: number;
  /** The pool's part of the standard error of the book's value: in money, and in bp of the pooled loans' notional. */
  readonly totalError: number;
  readonly totalErrorBp: number;
}

/** A run of the book's trades, in order. */
export interface Block {
  readonly trades: readonly Trade[];
  /** The result is overwritten by the next call. */
  valuedAt(index: number): Valued;
  /** Whether the pool keeps a trade's part of the totals, so that it must not be added to one by itself. */
  isSummed(index: number): boolean;
}

async function* blocksOf(book: AsyncIterable<readonly Trade[]>, size: number): AsyncGenerator<Trade[]> {
  let block: Trade[] = [];
  for await (const trades of book) {
    for (const trade of trades) {
      block.push(trade);
      if (block.length < size) continue;
      yield block;
      block = [];
    }
  }
  if (block.length > 0) yield block;
}

export class Pool {
  private readonly results: Results;
  private readonly job: PoolJob;
  /** The most that a loan of each family may have outstanding. */
  private readonly largest: ReadonlyMap<string | undefined, number>;
  private readonly all: PooledSum;
  private readonly byGroup = new Map<string, PooledSum>();
  private readonly sketched: FlowBook | undefined;
  /** By family, the loans that it has valued. */
  private readonly counts: number[];
  private unlike = 0;
  private grossNotional = 0;

  private constructor(
    private readonly runner: Runner,
    job: Job,
    private readonly families: readonly Trained[],
    private readonly census: Census,
    private readonly toleranceBp: number,
  ) {
    this.job = { ...job, pool: families.map(({ fit }) => fit) };
    this.largest = new Map([
      ...(census.takesCertain ? [[CERTAIN, Infinity] as const] : []),
      ...families.map(({ fit, netPaths }) => [fit.name, netPaths ? Infinity : census.largest] as const),
    ]);
    this.counts = families.map(() => 0);
    this.results = new Results(families, job.measures.length);
    this.all = new PooledSum(job.measures.length);
    this.sketched = flowBookFor(job.flows);
  }

  static async open(runner: Runner, job: Job, census: Census, toleranceBp: number, tell: PhaseListener): Promise<Pool> {
    return new Pool(runner, job, await train(runner, job, census, toleranceBp / 1e4, tell), census, toleranceBp);
  }

  async *value(book: AsyncIterable<readonly Trade[]>): AsyncGenerator<Block> {
    const pending: Promise<() => Block>[] = [];
    const paths = Math.max(512, ...this.families.map(({ netPaths = 0 }) => netPaths));
    for await (const trades of blocksOf(book, (512 * TASK_TRADES) / paths)) {
      const block = this.valueBlock(trades);
      // It is awaited in its turn. Until then, Node must not report a failure as an unhandled rejection.
      block.catch(() => undefined);
      pending.push(block);
      while (pending.length > 3 * this.runner.lanes) yield (await pending.shift()!)();
    }
    while (pending.length > 0) yield (await pending.shift()!)();
  }

  /**
   * Once the book is valued: a sum of the trades that were valued in full, with the pooled loans of its group or of
   * all.
   */
  total(inFull: Estimates, group?: string): Estimates {
    const pooled = group === undefined ? this.all : this.byGroup.get(group);
    return pooled ? this.results.total(inFull, pooled) : inFull;
  }

  /** Once the book is valued: the flows of its pooled loans. A group's errors go with its larger side. */
  flows(): GroupFlows[] {
    const lessons = this.families.map(({ flows }) => flows);
    for (const [group, pooled] of this.byGroup) {
      const notional = sumOf([...pooled.clusters.values()].map((cluster) => cluster.notional));
      if (pooled.clusters.size > 0)
        addFlowErrors(this.sketched!.of(group, sideOf(true, notional)).sums, pooled, lessons);
    }
    return this.sketched!.entries;
  }

  /** Once the book is valued. Undefined if no option was learnt, unless pooling was asked for. */
  report(): PoolReport | undefined {
    const { census, grossNotional } = this;
    const families = this.families.filter(({ netPaths }) => !netPaths);
    const counts = this.counts.filter((_, f) => !this.families[f].netPaths);
    // Each loan of a family that is too small to learn from is its own representative.
    const own = census.mode === "on" ? census.countOutside(new Set(this.largest.keys())) : 0;
    const learnt = sumOf(counts);
    if (learnt + own === 0) return undefined;

    const trials = families.map(({ errors }) => errors);
    const meanOver = (sum: (errors: readonly number[]) => number): number =>
      sumOf(trials.map((errors, f) => (counts[f] * sum(errors)) / errors.length)) / (learnt + own);
    const totalError = this.results.errorOf(this.all, undefined, ({ netPaths }) => !netPaths);
    return {
      loans: learnt + own,
      representatives: own + sumOf(families.map(({ valued }) => valued.length)),
      unlike: this.unlike,
      toleranceBp: this.toleranceBp,
      sampled: own + trials.flat().length,
      rmsErrorBp: 1e4 * Math.sqrt(meanOver(sumOfSquares)),
      maxErrorBp: 1e4 * Math.max(0, ...trials.flat().map(Math.abs)),
      meanErrorBp: 1e4 * meanOver(sumOf),
      totalError,
      totalErrorBp: grossNotional > 0 ? (1e4 * totalError) / grossNotional : 0,
    };
  }

  /**
   * Values a block, and returns a function that adds it to the totals. Blocks finish in any order, and the caller adds
   * them in the book's.
   */
  private async valueBlock(trades: readonly Trade[]): Promise<() => Block> {
    const { runner, job, results } = this;
    const width = resultWidth(job);
    const names = trades.map((trade) => familyOf(trade, job));
    const taken = trades.map(({ notional }, i) => Math.abs(notional) <= (this.largest.get(names[i]) ?? -1));
    const task: PoolTask = { trades: trades.filter((_, i) => taken[i]), pooled: true };
    const outcome = task.trades.length > 0 ? await runPooled(runner, job, task) : undefined;
    let at = 0;
    const rows = taken.map((isTaken) => {
      if (!isTaken) return undefined;
      const row = outcome!.rows.subarray(at, at + width);
      at += width;
      return Number.isNaN(row[RESULT.value]) ? undefined : row;
    });
    const places = [...trades.keys()].filter((i) => !rows[i]);
    const others = places.map((i) => trades[i]);
    const valued = await valueAll(runner, job, others);
    const inFull = new Map(places.map((i, k) => [i, valued[k]]));

    return () => {
      this.sketched?.add(outcome?.flows);
      trades.forEach((trade, i) => {
        if (rows[i]) this.add(trade, rows[i]);
        else if (!inFull.get(i)!.matured && names[i] !== CERTAIN && this.largest.has(names[i])) this.unlike++;
      });
      return {
        trades,
        valuedAt: (i) => (rows[i] ? results.loan(rows[i]) : inFull.get(i)!),
        isSummed: (i) => !!rows[i],
      };
    };
  }

  private add({ group = "", notional }: Trade, row: Float64Array): void {
    if (!this.byGroup.has(group)) this.byGroup.set(group, new PooledSum(this.job.measures.length));
    this.byGroup.get(group)!.add(row, notional);
    this.all.add(row, notional);
    const family = row[RESULT.family];
    if (Number.isNaN(family)) return;
    this.counts[family]++;
    if (!this.families[family].netPaths) this.grossNotional += Math.abs(notional);
  }
}
