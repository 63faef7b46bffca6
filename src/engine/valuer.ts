import { NEVER } from "../contracts/resolve/policy.js";
import { contractsOf, type Trade } from "../contracts/trade.js";
import { InputError, type Problem } from "../errors.js";
import { timelineOf } from "../market/dates/timeline.js";
import { addScaled, exactly, summarise, type Estimate } from "../methods/montecarlo/estimate.js";
import type { PathSource } from "../methods/montecarlo/path-source.js";
import { MissingVolatility } from "../models/definition.js";
import { yieldsOf } from "../prepayment/yields.js";
import type { Adjoints } from "./adjoints.js";
import { averageLives } from "./average-life.js";
import type { Job, Outcome, Task, Valued } from "./job.js";
import { sharesPaths } from "./loans/eligible.js";
import { AllNets } from "./loans/on-all-nets.js";
import { adjustedSpreads } from "./oas.js";
import { atSpread, isSimulated, RowMaker, slopePaths, type Row, type TradePart } from "./rows.js";
import { Simulator } from "./simulator.js";
import { byTrade } from "./value-parts.js";

const TOO_LARGE = "its value is too large to compute: check the volatility, the mean reversion and the rates";

/** What an error says is wrong with a trade. Any other error is not the trade's, and is thrown on. */
export function blamed(trade: Trade, error: unknown): Problem[] {
  if (!(error instanceof InputError)) throw error;
  return error.problems.map((problem) =>
    problem.file || error instanceof MissingVolatility
      ? problem
      : { ...trade.source, message: `${trade.id}: ${problem.message}` },
  );
}

/** Values one job's tasks. Each stage takes all of a task's trades together, so round trips do not grow with them. */
export class Valuer {
  private readonly maker: RowMaker;
  private readonly simulator: Simulator;
  private adjoints: Adjoints | undefined;
  private nets: AllNets | undefined;

  constructor(
    private readonly job: Job,
    private readonly source: () => Promise<PathSource>,
    check?: () => void,
  ) {
    this.maker = new RowMaker(job, check);
    this.simulator = new Simulator(job.settings, source);
  }

  async run(task: Task): Promise<Outcome> {
    if (!sharesPaths(this.job)) return this.onOwnPaths(task);
    this.nets ??= new (await import("./loans/on-all-nets.js")).AllNets(this.job, this.source);
    const shared = await this.nets.value(task.trades);
    const { valued, problems } = await this.onOwnPaths({ ...task, trades: task.trades.filter((_, i) => !shared[i]) });
    const others = valued.values();
    return { valued: problems.length > 0 ? [] : shared.map((own) => own ?? others.next().value!), problems };
  }

  private async onOwnPaths({ trades, groups }: Task): Promise<Outcome> {
    const timeline = timelineOf(this.job.market);
    const split = trades.map((trade) => contractsOf(trade, timeline).map((contract) => ({ trade, contract })));
    return byTrade(split, await this.value(split.flat(), groups));
  }

  private async value(parts: readonly TradePart[], groups: Task["groups"]): Promise<Outcome> {
    const { job, maker, simulator } = this;
    const trades = parts.map(({ trade }) => trade);
    const problems: Problem[] = [];
    const blame = (trade: Trade, error: unknown): void => void problems.push(...blamed(trade, error));
    const failed = { valued: [], problems };

    const each = async <T>(make: (i: number) => Promise<T>): Promise<T[]> => {
      const made: T[] = [];
      for (const [i, trade] of trades.entries()) {
        await make(i).then(
          (one) => made.push(one),
          (error) => blame(trade, error),
        );
      }
      return made;
    };

    const bases = await each((i) => maker.unmoved(parts[i]));
    if (problems.length > 0) return failed;
    // A tolerance sets the paths of a trade's other rows, and a price their spread. Otherwise all go together.
    const basesFirst = job.tolerance !== undefined || trades.some(({ price }) => price !== undefined);
    if (basesFirst) await simulator.valueWithin(job.tolerance ?? Infinity, bases, groups);
    const checkFinite = (estimatesOf: (i: number) => (Estimate | null)[]): void =>
      trades.forEach((trade, i) => {
        if (estimatesOf(i).some((one) => one && !one.every(Number.isFinite))) blame(trade, new InputError(TOO_LARGE));
      });
    checkFinite((i) => [bases[i].value]);
    if (problems.length > 0) return failed;
    const spreads = await adjustedSpreads(parts, bases, maker, simulator, blame);
    if (problems.length > 0) return failed;

    if (job.settings.greeksBy)
      this.adjoints ??= new (await import("./adjoints.js")).Adjoints(job, maker.markets, this.source);
    const { adjoints } = this;
    const atMarket = parts.map((part, i) => (spreads[i] ? atSpread(part, spreads[i].value) : part));
    const books = await each(async (i) => {
      const centre = spreads[i] ? { ...(await maker.unmoved(atMarket[i])), paths: bases[i].paths } : bases[i];
      return maker.underEachMove(atMarket[i], centre, adjoints?.covers(centre) ? adjoints.otherMoves : undefined);
    });
    if (problems.length > 0) return failed;
    const centres = books.map(([centre]) => centre);
    const unvalued = basesFirst ? centres.filter((centre, i) => centre !== bases[i]) : centres;
    await simulator.value([...unvalued, ...books.flatMap((rows) => this.movedRows(rows))], groups);
    const measures = books.map((rows) => this.measuresOf(rows));
    await adjoints?.fill(measures, centres, groups);
    checkFinite((i) => [bases[i].value, ...measures[i]]);
    if (problems.length > 0) return failed;

    const lives = await averageLives(trades, centres, job, simulator);
    const flows =
      job.flows &&
      (await new (await import("./flows/task-flows.js")).TaskFlows(job, maker, simulator).of(
        trades.map(({ group = "", notional }, i) => ({ group, notional, rows: books[i] })),
      ));
    const valued: Valued[] = [];
    for (const [i, base] of bases.entries()) {
      const { valuation, value, paths } = base;
      const { contract, option, accrued, matured } = base.request.linear;
      const miss = job.model.calibrationTenor ? undefined : valuation.miss;
      const rights = contract.adjustment ? contract.rights : option;
      const bounded = job.upperBound && (rights?.policy.kind === "optimal" || rights?.policy.kind === "partial");
      valued.push({
        value,
        measures: measures[i],
        method: valuation.method,
        bumped: adjoints && !adjoints.covers(centres[i]) ? true : undefined,
        paths: isSimulated(base) ? paths : 0,
        scheduled: valuation.scheduled,
        position: rights?.position ?? 0,
        accrued,
        matured,
        miss: miss?.vol,
        missValue: miss?.value,
        gap: bounded ? await simulator.gap(base) : undefined,
        owned: !bounded
          ? undefined
          : contract.adjustment
            ? await this.rightInLoan(trades[i], base, groups)
            : option!.net && base.owned,
        life: lives[i],
        flows: i === 0 ? flows : undefined,
        oas: spreads[i],
        atMarket: spreads[i] && summarise(centres[i].value).value,
        yields: spreads[i] && yieldsOf(trades[i], base.request.linear, job.market, base.request.market),
      });
    }
    return { valued, problems };
  }

  /** What an adjustable loan's right is worth to its borrower: what the loan would cost without it, less what it costs. */
  private async rightInLoan(trade: Trade, { request, owned, paths }: Row, groups: Task["groups"]): Promise<Estimate> {
    const { contract } = request.linear;
    const { rights, periods } = contract;

    const asPaid = { ...contract, fee: 0, periods: { ...periods, payTimes: periods.bounds.slice(1) } };
    const row = {
      ...(await this.maker.unmoved({ trade, contract: { ...asPaid, rights: { ...rights!, policy: NEVER } } })),
      paths,
    };
    await this.simulator.value([row], groups);
    return addScaled(row.value, owned, 1);
  }

  /** A trade's rows other than the first, each once, and with its paths set from the first's. */
  private movedRows(rows: readonly Row[]): Row[] {
    const moved = new Set<Row>();
    this.job.moves.forEach(({ smooth, pathFactor }, move) => {
      if (rows[move] === rows[0]) return;
      rows[move].paths = smooth ? slopePaths(rows[0], pathFactor) : rows[0].paths;
      moved.add(rows[move]);
    });
    return [...moved];
  }

  private measuresOf(rows: readonly Row[]): (Estimate | null)[] {
    return this.job.measures.map((terms) =>
      terms.every(([move]) => rows[move] === rows[terms[0][0]])
        ? null
        : terms.reduce((sum, [move, weight]) => addScaled(sum, rows[move].value, weight), exactly(0)),
    );
  }
}
