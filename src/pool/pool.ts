/** Values a tape as a stream: each loan from its sketch and a few representatives, and the rest of the book in full. */
import type { Trade } from "../contracts/trade.js";
import type { Job, Runner, Valued } from "../engine/job.js";
import { valueAll } from "../engine/run-tasks.js";
import { TASK_TRADES } from "../engine/tasks.js";
import { InputError } from "../errors.js";
import { sumOf, sumOfSquares } from "../math/sums.js";
import type { Census } from "./census.js";
import {
  EXACT,
  IN_FULL,
  isPoolOutcome,
  ROW,
  type PoolFlows,
  type PoolJob,
  type PoolOutcome,
  type PoolTask,
} from "./protocol.js";
import { Results, type FamilyWeight, type PooledSum } from "./results.js";
import { CERTAIN, familyOf } from "./survey.js";
import { train, type PhaseListener, type Trained } from "./train.js";
import type { GroupFlows } from "../engine/flows/table.js";
import type { FlowTally } from "./flows.js";

export interface PoolReport {
  /** The loans whose options were learnt, and how many they were learnt from. */
  readonly loans: number;
  readonly representatives: number;
  /** The loans that were unlike their families, and so were valued in full. */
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
  /** Use a result before asking for the next. */
  valuedAt(index: number): Valued;
  /** Whether a trade is in `sums`, and so must not be added to a total by itself. */
  isSummed(index: number): boolean;
  readonly sums: readonly PooledSum[];
  readonly flows?: PoolFlows;
}

const NO_LOANS: PoolOutcome = { valued: [], problems: [], rows: new Float64Array(0), sums: [] };

async function* blocksOf(book: AsyncIterable<readonly Trade[]>): AsyncGenerator<Trade[]> {
  let block: Trade[] = [];
  for await (const trades of book) {
    for (const trade of trades) {
      if (block.push(trade) < TASK_TRADES) continue;
      yield block;
      block = [];
    }
  }
  if (block.length > 0) yield block;
}

export class Pool {
  readonly results: Results;
  private readonly job: PoolJob;
  private readonly names: Set<string | undefined>;
  /** By family, the loans that it has valued. */
  private readonly counts: number[];
  private unlike = 0;

  private constructor(
    private readonly runner: Runner,
    job: Job,
    private readonly families: readonly Trained[],
    private readonly census: Census,
    private readonly toleranceBp: number,
  ) {
    this.job = { ...job, pool: families.map(({ fit }) => fit) };
    this.names = new Set([CERTAIN, ...families.map(({ fit }) => fit.name)]);
    this.counts = families.map(() => 0);
    this.results = new Results(families, job.measures.length);
  }

  static async open(runner: Runner, job: Job, census: Census, toleranceBp: number, tell: PhaseListener): Promise<Pool> {
    return new Pool(
      runner,
      job,
      await train(runner, { ...job, flows: undefined }, census, toleranceBp / 1e4, tell),
      census,
      toleranceBp,
    );
  }

  async *value(book: AsyncIterable<readonly Trade[]>): AsyncGenerator<Block> {
    const pending: Promise<Block>[] = [];
    for await (const trades of blocksOf(book)) {
      const block = this.valueBlock(trades);
      // A failure is met when its turn comes, and must not count as unhandled before.
      block.catch(() => undefined);
      pending.push(block);
      while (pending.length > 3 * this.runner.lanes) yield await pending.shift()!;
    }
    while (pending.length > 0) yield await pending.shift()!;
  }

  /** Once the book is valued: the flows of its pooled loans, from what its blocks gave. */
  flows(tally: FlowTally, tell: PhaseListener): Promise<GroupFlows[]> {
    return tally.corrected(this.runner, this.job, this.families, tell);
  }

  /** Once the book is valued. Undefined if no option was learnt, unless pooling was asked for. */
  report(exposures: readonly FamilyWeight[]): PoolReport | undefined {
    const { families, counts, census } = this;
    // Each loan of a family that is too small to learn from is its own representative.
    const own = census.mode === "on" ? census.countOutside(this.names) : 0;
    const learnt = sumOf(counts);
    if (learnt + own === 0) return undefined;
    const trials = families.map(({ errors }) => errors);
    const meanOver = (sum: (errors: readonly number[]) => number): number =>
      sumOf(trials.map((errors, f) => (counts[f] * sum(errors)) / errors.length)) / (learnt + own);
    const notional = sumOf(exposures.map((one) => (one.family === EXACT ? 0 : one.grossNotional)));
    const totalError = this.results.errorOf(exposures);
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
      totalErrorBp: notional > 0 ? (1e4 * totalError) / notional : 0,
    };
  }

  private async valueBlock(trades: readonly Trade[]): Promise<Block> {
    const { runner, job, results } = this;
    const width = ROW.measures + job.measures.length;
    const nameOf = (trade: Trade): string | undefined => familyOf(trade, job.settings.method);
    const taken = trades.map((trade) => this.names.has(nameOf(trade)));
    const task: PoolTask = { trades: trades.filter((_, i) => taken[i]), pooled: true };
    const outcome = task.trades.length > 0 ? await runner.run(job, task) : NO_LOANS;
    if (!isPoolOutcome(outcome)) throw new InputError(outcome.problems);

    const { rows, sums } = outcome;
    const inFull: Trade[] = [];
    let next = 0;

    const places = trades.map((trade, i) => {
      const at = taken[i] ? width * next++ : -1;
      const family = at < 0 ? IN_FULL : rows[at + ROW.family];
      if (family >= 0) this.counts[family]++;
      if (family !== IN_FULL) return { isPooled: true, at };
      inFull.push(trade);
      return { isPooled: false, at: inFull.length - 1 };
    });
    const valued = await valueAll(runner, job, inFull);
    valued.forEach(({ matured }, i) => {
      const name = nameOf(inFull[i]);
      if (!matured && name !== CERTAIN && this.names.has(name)) this.unlike++;
    });
    return {
      trades,
      valuedAt: (i) => (places[i].isPooled ? results.loan(rows, places[i].at) : valued[places[i].at]),
      isSummed: (i) => places[i].isPooled,
      sums: sums.map((sum) => results.sum(sum)),
      flows: outcome.flows,
    };
  }
}
