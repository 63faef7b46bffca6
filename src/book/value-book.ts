import { expectTrades } from "../contracts/checks/trades.js";
import { legOf } from "../contracts/terms.js";
import type { BackendName, Job, Runner } from "../engine/job.js";
import type { ModelName } from "../engine/models.js";
import { isLattice } from "../engine/models.js";
import { modelSpecOf, settingsOf } from "../engine/options.js";
import type { Platform } from "../engine/platform.js";
import { runTasks, type ValuedTrades } from "../engine/run-tasks.js";
import { openRunner, withRunner, type PlacedRunner } from "../engine/runners.js";
import { Workload } from "../engine/tasks.js";
import { InputError } from "../errors.js";
import { timelineOf } from "../market/dates/timeline.js";
import { buildMarket } from "../market/market.js";
import type { Checked } from "../options/declare.js";
import { checked } from "../options/declare.js";
import { Pool, type PoolReport } from "../pool/pool.js";
import { addGreeks } from "../risk/greeks.js";
import { Moves } from "../risk/moves.js";
import { Diagnostics } from "./diagnostics.js";
import { figuresOf, Total, tradeResult, type Figures, type MeasureLayout, type TradeResult } from "./figures.js";
import type { RevalueOptions, TradeStream } from "./options.js";
import { VALUATION_OPTIONS } from "./options.js";
import { OverviewTally, type Overview } from "./overview.js";
import { addScenarios, type ScenarioResults } from "./scenarios.js";
import { unusedAmong, type UnusedOptions } from "./unused.js";
import { BookUsage, usesOf } from "./usage.js";
import { greeksSetting } from "./greeks-by.js";

type Options = Checked<typeof VALUATION_OPTIONS>;

export interface RevalueResult extends ScenarioResults, UnusedOptions {
  readonly model: ModelName;
  readonly backend: BackendName;
  /** How deltas and vegas were found. A trade that was bumped among adjoints says so itself. */
  readonly greeksBy?: "adjoint" | "bump";
  readonly paths: number;
  readonly seed: number;
  readonly count: number;
  readonly total: Figures;
  /** In the portfolio's order. */
  readonly trades: readonly TradeResult[];
  /** Totals by the trades' `group`, in order of first appearance. */
  readonly groups?: readonly (Figures & { readonly name: string; readonly count: number })[];
  readonly pool?: PoolReport;
  readonly overview?: Overview;
  readonly warnings: readonly string[];
}

/** The most trades that the pool takes at once. */
const POOL_CHUNK = 8192;

/** A stream that this module need not check, because its reader lists every bad row itself. */
export const CHECKED = new WeakSet<TradeStream>();

function streamOf({ portfolio, market }: Options): TradeStream {
  if (typeof portfolio === "function" && CHECKED.has(portfolio)) return portfolio;
  return async function* () {
    for await (const trades of typeof portfolio === "function" ? portfolio() : [portfolio]) {
      expectTrades(trades, market);
      for (let start = 0; start < trades.length; start += POOL_CHUNK) yield trades.slice(start, start + POOL_CHUNK);
    }
  };
}

/** Only a lattice needs to know how far the book reaches. */
async function lastMaturity(options: Options, stream: TradeStream): Promise<number> {
  let last = 0;
  if (!isLattice(options.model)) return last;
  const timeline = timelineOf(options.market);
  for await (const trades of stream()) {
    for (const trade of trades) last = Math.max(last, timeline.time(trade.fixedPeriod ?? trade.maturity, legOf(trade)));
  }
  return last;
}

/** A lattice given by its numbers has no volatility in basis points to move, and would show no change. */
function checkVolatilityMoves({ model: { lattice, latticeYears, sigma }, moves }: Job, { greeks }: Options): void {
  if (!lattice || sigma !== undefined || latticeYears !== undefined) return;
  if (!moves.some(({ shift }) => shift?.vols?.some((size) => size !== 0))) return;
  throw new InputError(
    `${greeks?.includes("vega") ? "--greeks vega" : "a scenario's vol_shift_bp"} moves --vols or --sigma, and a lattice given by the numbers of --lattice-vol follows neither: give --vols and the form alone, such as --lattice-vol ${lattice.volatility[0].form}`,
  );
}

async function* pooled(runner: Runner, pool: Pool, stream: TradeStream): AsyncGenerator<ValuedTrades> {
  for await (const trades of stream()) yield pool.value(runner, trades);
}

const ignore = (): void => {};

/** The book is read twice: once to check all of it and size the work, and once to value it. */
async function valuePortfolio(options: Options, platform: Platform, cluster?: PlacedRunner): Promise<RevalueResult> {
  const { market, greeks = [], upperBound, toleranceBp, pool: poolMode, onTrades, onProgress } = options;
  const warnings = [...buildMarket(market).warnings];
  const stream = streamOf(options);
  const model = await modelSpecOf(options, await lastMaturity(options, stream));
  const settings = { ...settingsOf(options), ...(await greeksSetting(options, model, platform)) };
  if (model.lattice && model.lattice.volatility.length > 1 && greeks.includes("gamma")) {
    warnings.push(`gamma on a ${model.name} lattice with two factors is rough: with one it is steady`);
  }

  const list = new Moves();
  const greekMeasures = addGreeks(list, greeks, market, model, options.buckets);
  const scenarios = addScenarios(list, options, market.conventions, warnings);
  const layout: MeasureLayout = {
    greeks: greekMeasures,
    scenarios: scenarios.named,
    showPaths: toleranceBp !== undefined,
  };
  const tolerance = toleranceBp && toleranceBp / 1e4;
  const job: Job = {
    market,
    model,
    settings,
    moves: list.moves,
    measures: list.measures,
    upperBound,
    tolerance,
    averageLife: options.averageLife,
  };
  checkVolatilityMoves(job, options);

  const checkpoint =
    options.checkpoint === undefined
      ? undefined
      : await platform.checkpoint?.(options.checkpoint, job, options.onNotice ?? ignore);
  const pool = poolMode === "off" ? undefined : new Pool(job, poolMode);
  const diagnostics = new Diagnostics(timelineOf(market));
  const workload = new Workload(job);
  let count = 0;
  for await (const trades of stream()) {
    count += trades.length;
    checkpoint?.note(trades);
    for (const trade of trades) {
      workload.add(trade);
      pool?.count(trade);
      diagnostics.noteTerms(trade);
    }
  }

  async function overviewOf(tally: OverviewTally, backend: BackendName): Promise<Overview> {
    const { exerciseProfiles } = await import("./exercise-profiles.js");
    // This machine may lack the workers' back end.
    const here: Job = { ...job, settings: { ...settings, backend: cluster ? "wasm" : backend } };
    return tally.overview(await exerciseProfiles(tally.exercisable, here, platform));
  }

  async function valueOn(runner: Runner, placed: PlacedRunner): Promise<RevalueResult> {
    const total = new Total();
    const groups = new Map<string, Total>();
    const kept: TradeResult[] = [];
    const seen = new BookUsage();
    const tally = options.overview ? new OverviewTally() : undefined;
    onProgress?.(0, count);
    for await (const { trades, valued } of pool?.active
      ? pooled(runner, pool, stream)
      : runTasks(runner, job, stream())) {
      const results = trades.map((trade, i) => {
        total.add(valued[i], trade.notional);
        const name = trade.group ?? "";
        if (!groups.has(name)) groups.set(name, new Total());
        groups.get(name)?.add(valued[i], trade.notional);
        const result = tradeResult(layout, trade, valued[i]);
        diagnostics.noteResult(result);
        seen.note(trade, valued[i]);
        tally?.add(result, trade);
        return result;
      });
      if (onTrades) await onTrades(results);
      else for (const result of results) kept.push(result);
      onProgress?.(total.count, count);
    }
    if (total.count !== count)
      throw new InputError(`the portfolio changed during the run, from ${count} trades to ${total.count}`);

    const report = await pool?.check(runner);
    if (report && report.maxErrorBp > 3) {
      warnings.push(
        `pooling is off by up to ${report.maxErrorBp.toFixed(1)} bp on its sample: --pool off values every loan in full`,
      );
    }
    const { unused, warnings: inVain } = unusedAmong(usesOf(options.given, seen));
    const firstOrder = greeks.some((name) => name !== "gamma");
    const grouped = [...groups.keys()].some((name) => name !== "");
    return {
      model: model.name,
      backend: placed.backend,
      ...(firstOrder && { greeksBy: settings.greeksBy && seen.adjoints ? "adjoint" : "bump" }),
      paths: settings.paths,
      seed: settings.seed,
      count,
      total: figuresOf(layout, total, 1),
      ...(grouped && {
        groups: [...groups].map(([name, sum]) => ({ name, count: sum.count, ...figuresOf(layout, sum, 1) })),
      }),
      ...scenarios.report(total),
      ...(report && { pool: report }),
      ...(tally && { overview: await overviewOf(tally, placed.backend) }),
      ...(unused && { unused }),
      warnings: [...warnings, ...(placed.warnings ?? []), ...inVain, ...diagnostics.warnings],
      trades: kept,
    };
  }
  const resumeOn = async (placed: PlacedRunner): Promise<RevalueResult> =>
    checkpoint
      ? withRunner(await checkpoint.resume(placed), (runner) => valueOn(runner, placed))
      : valueOn(placed, placed);
  return cluster ? resumeOn(cluster) : withRunner(await openRunner(options, workload, platform), resumeOn);
}

/** Values a book. On a cluster, the workers and not this machine decide what `auto` means. */
export async function valueBook(given: RevalueOptions, platform: Platform): Promise<RevalueResult> {
  const options = checked(VALUATION_OPTIONS, given);
  const { cluster: url, backend, clusterWait: waitSeconds } = options;
  for (const place of ["checkpoint", "cluster"] as const) {
    if (options[place] !== undefined && !platform[place]) throw new InputError(`--${place} needs Node`);
  }
  if (url === undefined) return valuePortfolio(options, platform);
  const cluster = await platform.cluster!({ url, backend, waitSeconds, notice: options.onNotice ?? ignore });
  return withRunner(cluster, () => valuePortfolio({ ...options, backend: cluster.backend }, platform, cluster));
}
