import { NEVER } from "../contracts/resolve/policy.js";
import { contractsOf, type Trade } from "../contracts/trade.js";
import { timelineOf } from "../market/dates/timeline.js";
import { exactly, summarise, type Estimate } from "../methods/montecarlo/estimate.js";
import type { PathSource } from "../methods/montecarlo/path-source.js";
import { yieldsOf } from "../prepayment/yields.js";
import type { Adjoints } from "./adjoints.js";
import { averageLives } from "./average-life.js";
import type { Job, Outcome, Task, Valued } from "./job.js";
import { sharesPaths } from "./loans/eligible.js";
import type { AllNets } from "./loans/on-all-nets.js";
import { adjustedSpreads } from "./oas.js";
import { atSpread, isSimulated, RowMaker, slopePaths, type Row, type TradePart } from "./rows.js";
import { Simulator } from "./simulator.js";
import { byTrade } from "./value-parts.js";
import { hasOwnRule, isChoice } from "../contracts/contract.js";
import { Faults } from "./faults.js";
import { addScaled } from "../math/sums.js";

/** A trade's row under each of the job's moves, and its measures. */
interface Moved {
  readonly rows: readonly Row[];
  readonly measures: (Estimate | null)[];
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
    const faults = new Faults(parts.map(({ trade }) => trade));
    const bases = await this.valueBases(parts, groups, faults);
    const spreads = faults.any ? [] : await adjustedSpreads(parts, bases, this.maker, this.simulator, faults.blame);
    const moved = faults.any ? [] : await this.valueMoves(parts, bases, spreads, groups, faults);
    if (faults.any) return { valued: [], problems: faults.problems };
    return { valued: await this.results(faults.trades, bases, moved, spreads, groups), problems: [] };
  }

  /**
   * Whether the unmoved rows must be valued before the moved ones are made: a tolerance then decides the moved rows'
   * paths, and a price their spread. Otherwise all rows are valued in one batch.
   */
  private valuesBasesFirst(parts: readonly TradePart[]): boolean {
    return this.job.tolerance !== undefined || parts.some(({ trade }) => trade.price !== undefined);
  }

  private async valueBases(parts: readonly TradePart[], groups: Task["groups"], faults: Faults): Promise<Row[]> {
    const bases = await faults.each((i) => this.maker.unmoved(parts[i]));
    if (faults.any) return [];
    if (this.valuesBasesFirst(parts)) await this.simulator.valueWithin(this.job.tolerance ?? Infinity, bases, groups);
    faults.checkFinite((i) => [bases[i].value]);
    return bases;
  }

  /** Values each trade under the job's moves. A trade with a price is moved around its option-adjusted spread. */
  private async valueMoves(
    parts: readonly TradePart[],
    bases: readonly Row[],
    spreads: readonly Valued["oas"][],
    groups: Task["groups"],
    faults: Faults,
  ): Promise<Moved[]> {
    const { job, maker } = this;
    if (job.settings.greeksBy)
      this.adjoints ??= new (await import("./adjoints.js")).Adjoints(job, maker.markets, this.source);
    const { adjoints } = this;
    const books = await faults.each(async (i) => {
      const part = spreads[i] ? atSpread(parts[i], spreads[i].value) : parts[i];
      const centre = spreads[i] ? { ...(await maker.unmoved(part)), paths: bases[i].paths } : bases[i];
      return maker.underEachMove(part, centre, adjoints?.covers(centre) ? adjoints.otherMoves : undefined);
    });
    if (faults.any) return [];
    const centres = books.map(([centre]) => centre);
    const unvalued = this.valuesBasesFirst(parts) ? centres.filter((centre, i) => centre !== bases[i]) : centres;
    await this.simulator.value([...unvalued, ...books.flatMap((rows) => this.movedRows(rows))], groups);
    const measures = books.map((rows) => this.measuresOf(rows));
    await adjoints?.fill(measures, centres, groups);
    faults.checkFinite((i) => [bases[i].value, ...measures[i]]);
    return books.map((rows, i) => ({ rows, measures: measures[i] }));
  }

  private async results(
    trades: readonly Trade[],
    bases: readonly Row[],
    moved: readonly Moved[],
    spreads: readonly Valued["oas"][],
    groups: Task["groups"],
  ): Promise<Valued[]> {
    const { job, maker, simulator, adjoints } = this;
    const centres = moved.map(({ rows }) => rows[0]);
    const lives = await averageLives(trades, centres, job, simulator);
    const flows =
      job.flows &&
      (await new (await import("./flows/task-flows.js")).TaskFlows(job, maker, simulator).of(
        trades.map(({ group = "", notional }, i) => ({ group, notional, rows: moved[i].rows })),
      ));
    const valued: Valued[] = [];
    for (const [i, base] of bases.entries()) {
      const { valuation, value, paths, request } = base;
      const { contract, option, accrued, matured } = request.linear;
      const miss = job.model.calibrationTenor ? undefined : valuation.miss;
      const rights = hasOwnRule(contract) && contract.rights?.dates.length ? contract.rights : option;
      const bounded = job.upperBound && !contract.plugIn && isChoice(rights?.policy);
      valued.push({
        value,
        measures: moved[i].measures,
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
        owned: bounded ? await this.owned(trades[i], base, groups) : undefined,
        life: lives[i],
        flows: i === 0 ? flows : undefined,
        oas: spreads[i],
        atMarket: spreads[i] && summarise(centres[i].value).value,
        yields: spreads[i] && yieldsOf(trades[i], request.linear, job.market, request.market),
      });
    }
    return valued;
  }

  /** What a right is worth to its owner, where that is not simply the value less the scheduled flows'. */
  private async owned(
    trade: Trade,
    { request, owned, paths }: Row,
    groups: Task["groups"],
  ): Promise<Estimate | undefined> {
    const { contract, option } = request.linear;
    const { rights, periods, held, note } = contract;
    if (!hasOwnRule(contract) || held === 0) return option?.net && owned;
    // `owned` is the whole contract with the right, as its owner has it. So the same without the right is subtracted.
    const asPaid = { ...contract, fee: 0, periods: { ...periods, payTimes: periods.bounds.slice(1) } };
    const without = note ? { ...contract, rights: undefined } : { ...asPaid, rights: { ...rights!, policy: NEVER } };
    const row = { ...(await this.maker.unmoved({ trade, contract: without })), paths };
    await this.simulator.value([row], groups);
    return addScaled(owned.slice(), row.value, -rights!.position);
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
