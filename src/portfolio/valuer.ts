import { breathe } from "../../kernels/breathe.js";
import { resolveTrade } from "../contracts/resolve.js";
import type { Trade } from "../contracts/trade.js";
import { InputError, type Problem } from "../errors.js";
import { LIMITS } from "../limits.js";
import { addScaled, exactly, summarise, type Estimate } from "../montecarlo/estimate.js";
import { BAND, fitStrategies, heldFixed, type Strategy } from "../montecarlo/fit.js";
import type { PathSource } from "../montecarlo/path-source.js";
import type { Plan } from "../montecarlo/plan.js";
import { priceRows, type Pricing } from "../montecarlo/price.js";
import { polynomialBasis } from "../montecarlo/strategy.js";
import { meanPrepaid } from "../montecarlo/survival.js";
import { dualityGap } from "../montecarlo/upper-bound.js";
import { averageLife, type MeanPrepaid } from "./average-life.js";
import type { Job, Outcome, Task, Valued } from "./job.js";
import { routeOf, type Case, type Route } from "./methods.js";
import { MissingVolatility } from "./model-entry.js";
import { MovedMarkets } from "./moved-markets.js";
import { solveAll } from "./solve-all.js";
import { fingerprint, sameFingerprint } from "./fingerprint.js";

/** One trade under one move: a row of the batch. */
interface Row {
  readonly item: Case;
  readonly route: Route;
  readonly ruleOf?: Row;
  strategy?: Strategy;
  value: Estimate;
}

type Simulated = Row & { readonly route: { readonly plan: Plan } };
const isSimulated = (row: Row): row is Simulated => row.route.plan !== undefined;

/** Values one job's tasks on one device, which is opened only if some trade needs it. */
export class Valuer {
  private readonly markets: MovedMarkets;

  constructor(
    private readonly job: Job,
    private readonly source: () => Promise<PathSource>,
  ) {
    this.markets = new MovedMarkets(job);
  }

  async run({ trades, groups }: Task): Promise<Outcome> {
    const problems: Problem[] = [];
    const blame = (trade: Trade, error: unknown): void => {
      if (!(error instanceof InputError)) throw error;
      const own = error.problems.map((problem) =>
        problem.file || error instanceof MissingVolatility
          ? problem
          : { ...trade.source, message: `${trade.id}: ${problem.message}` },
      );
      problems.push(...own);
    };
    const books: Row[][] = [];
    for (const trade of trades)
      await this.rowsOf(trade).then(
        (rows) => books.push(rows),
        (error) => blame(trade, error),
      );
    if (problems.length > 0) return { valued: [], problems };

    const paths = await this.pathsFor(
      books.map(([base]) => base),
      groups,
    );
    const moved = new Map<number, Set<Row>>();
    books.forEach((rows, i) =>
      this.job.moves.forEach(({ pathFactor = 1 }, move) => {
        const count = Math.min(LIMITS.paths, paths[i] * pathFactor);
        if (rows[move] !== rows[0]) moved.set(count, (moved.get(count) ?? new Set<Row>()).add(rows[move]));
      }),
    );
    for (const [count, rows] of moved) await this.simulate([...rows], count, groups);
    const valued: Valued[] = [];
    for (const [i, trade] of trades.entries()) {
      await this.results(trade, books[i], paths[i]).then(
        (result) => valued.push(result),
        (error) => blame(trade, error),
      );
    }
    return { valued: problems.length > 0 ? [] : valued, problems };
  }

  private caseOf(trade: Trade, move: number): Case {
    const { market, spec } = this.markets.at(move);
    return {
      contract: resolveTrade(trade, this.job.market, market),
      market,
      spec,
      smooth: this.job.moves[move].smooth,
    };
  }

  private async rowOf(item: Case, ruleOf?: Row): Promise<Row> {
    await breathe();
    const route = await routeOf(item, this.job.settings.method);
    return { item, route, ruleOf, value: exactly(route.known) };
  }

  /** A row for each move. A move that cannot touch the trade shares the row of the one that it starts from. */
  private async rowsOf(trade: Trade): Promise<Row[]> {
    const rows: Row[] = [];
    const prints = new Map<Row, number[]>();
    for (const [index, { from, ruleOf, quotes }] of this.job.moves.entries()) {
      const origin = from === undefined ? undefined : rows[from];
      // Only a curve enters a contract's terms.
      const reused = origin && !quotes && !this.job.moves[index].shift;
      const item = reused ? { ...origin.item, ...this.markets.at(index) } : this.caseOf(trade, index);
      if (origin && !prints.has(origin)) prints.set(origin, fingerprint(origin.item, this.job.settings.method));
      const untouched = origin && sameFingerprint(prints.get(origin)!, fingerprint(item, this.job.settings.method));
      rows.push(untouched ? origin : await this.rowOf(item, ruleOf === undefined ? undefined : rows[ruleOf]));
    }
    return rows;
  }

  private pricing(paths: number, groups?: Task["groups"]): Pricing {
    const { seed, sampler, degree, controlVariates } = this.job.settings;
    return { paths, seed, sampler, groups, basis: polynomialBasis(degree, controlVariates) };
  }

  /** Gives a value to those rows that Monte Carlo must value. */
  private async simulate(all: readonly Row[], paths: number, groups?: Task["groups"]): Promise<void> {
    const rows = all.filter(isSimulated);
    if (rows.length === 0) return;
    const source = await this.source();
    const pricing = this.pricing(paths, groups);
    for (const smooth of [false, true]) {
      const fitted = rows.filter((row) => !row.ruleOf && (row.item.smooth ?? false) === smooth);
      const band = BAND[smooth ? "smooth" : "sharp"];
      const strategies = await fitStrategies(
        source,
        fitted.map((row) => row.route.plan),
        { ...pricing, band },
      );
      fitted.forEach((row, i) => (row.strategy = strategies[i]));
    }
    const strategies = rows.map(({ ruleOf, route, strategy }) =>
      ruleOf
        ? heldFixed(ruleOf.strategy!, ruleOf.route.plan!, route.plan, { ...pricing, band: BAND.smooth })
        : strategy!,
    );
    const means = await priceRows(
      source,
      rows.map((row) => row.route.plan),
      strategies,
      pricing,
    );
    rows.forEach((row, i) => {
      // The hedge's noise can take a nearly worthless right below nothing. Its error stays as it was.
      const floored = row.route.plan.shape.payoff.optimal && !row.item.smooth && !groups;
      const shortfall = floored ? Math.max(0, -summarise(means[i]).value) : 0;
      row.value = addScaled(exactly(row.route.known + row.route.weight * shortfall), means[i], row.route.weight);
    });
  }

  /** Values the rows, each with as many paths as the tolerance asks, and returns those numbers. */
  private async pathsFor(rows: readonly Row[], groups: Task["groups"]): Promise<number[]> {
    const { settings, tolerance = Infinity } = this.job;
    const paths = rows.map(() => settings.paths);
    for (let count = settings.paths; count < Infinity; count = Math.min(...paths.filter((n) => n > count))) {
      await this.simulate(
        rows.filter((_, i) => paths[i] === count),
        count,
        groups,
      );
      rows.forEach((row, i) => {
        const excess = summarise(row.value).standardError / tolerance;
        if (paths[i] !== count || !(excess > 1)) return;
        // The error falls at least as fast as the root of the paths, and often faster.
        paths[i] = Math.min(LIMITS.paths, count * 2 ** Math.min(4, Math.ceil(1.5 * Math.log2(excess))));
      });
    }
    return paths;
  }

  private async results(trade: Trade, rows: readonly Row[], paths: number): Promise<Valued> {
    const [base] = rows;
    const {
      item: { contract },
      route,
      value,
    } = base;
    const measures = this.job.measures.map((terms) =>
      terms.every(([move]) => rows[move] === rows[terms[0][0]])
        ? null
        : terms.reduce((sum, [move, weight]) => addScaled(sum, rows[move].value, weight), exactly(0)),
    );
    if (![value, ...measures].every((estimate) => estimate?.every(Number.isFinite) ?? true)) {
      throw new InputError("its value is too large to compute: check the volatility, the mean reversion and the rates");
    }
    const { option, accrued, matured } = contract;
    const bounded = this.job.upperBound && (option?.policy.kind === "optimal" || option?.policy.kind === "partial");
    return {
      value,
      measures,
      method: route.method,
      paths: route.plan ? paths : 0,
      scheduled: route.scheduled,
      position: option?.position ?? 0,
      accrued,
      matured,
      miss: route.miss,
      gap: bounded ? await this.gap(base, paths) : undefined,
      life: await averageLife(trade, this.job, this.prepaidUnder(base, paths)),
      oas: trade.price === undefined || matured ? undefined : await this.spreadFor(trade, base, paths),
    };
  }

  private prepaidUnder(row: Row, paths: number): MeanPrepaid | undefined {
    if (!isSimulated(row)) return undefined;
    return async (weights) =>
      meanPrepaid(await this.source(), row.route.plan, row.strategy as Strategy, weights, this.pricing(paths / 4));
  }

  private async gap(row: Row, paths: number): Promise<Estimate> {
    if (!isSimulated(row)) return exactly(0);
    return dualityGap(await this.source(), row.route.plan, row.strategy as Strategy, this.pricing(paths));
  }

  /** The price is clean. Every trial walks the same paths, so the value is a smooth function of the spread. */
  private async spreadFor(trade: Trade, base: Row, paths: number): Promise<Valued["oas"]> {
    const { flows, accrued = 0 } = base.item.contract;
    const price = (trade.price ?? 0) + accrued;
    const life = Math.max(0.1, flows.times[flows.times.length - 1] ?? 0);
    const [root] = await solveAll([{ start: 0, slope: -life / 2, lowest: -0.5, highest: 2 }], async ([{ x }]) => {
      const row = await this.rowOf(this.caseOf({ ...trade, spread: (trade.spread ?? 0) + x }, 0));
      await this.simulate([row], paths);
      return [row.value.map((value) => value - price)];
    });
    if (!root)
      throw new InputError(
        `no spread from -5,000 to 20,000 bp makes it worth its price of ${100 * (trade.price ?? 0)}%`,
      );
    return root;
  }
}
