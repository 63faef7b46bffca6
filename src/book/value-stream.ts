/** Values a book in one currency. */
import { endOf, hasPrincipal, legOf } from "../contracts/trade.js";
import type { BackendName, Job, Runner, Stress } from "../engine/job.js";
import { modelSpecOf } from "../engine/model-spec.js";
import { isLattice, type ModelName } from "../engine/models.js";
import { settingsOf } from "../engine/options.js";
import type { Platform } from "../engine/platform.js";
import { runTasks } from "../engine/run-tasks.js";
import { openRunner, withRunner, type PlacedRunner } from "../engine/runners.js";
import { Workload } from "../engine/tasks.js";
import type { Timed } from "../engine/timing.js";
import { InputError } from "../errors.js";
import { timelineOf } from "../market/dates/timeline.js";
import { buildMarket } from "../market/market.js";
import { checked, type Checked } from "../options/declare.js";
import { Census } from "../pool/census.js";
import type { Block, PoolReport } from "../pool/pool.js";
import { pooling } from "../pool/pooling-runner.js";
import { addGreeks, isSlope } from "../risk/greeks.js";
import { Moves } from "../risk/moves.js";
import { BookStream } from "./book-stream.js";
import { Diagnostics, kinkWarnings, marketFitWarnings, poolWarnings } from "./diagnostics.js";
import {
  figuresOf,
  Total,
  tradeResult,
  type Estimates,
  type Figures,
  type MeasureLayout,
  type TradeResult,
} from "./figures.js";
import type { BookFlows, FlowsWanted } from "./flows.js";
import { greeksSetting } from "./greeks-by.js";
import { shortcutsFor, watchingPace } from "./long-run.js";
import { VALUATION_OPTIONS, type RevalueOptions, type TradeStream } from "./options.js";
import { OverviewTally, type Overview } from "./overview.js";
import { addScenarios, type ScenarioResults } from "./scenarios.js";
import { unusedAmong, type UnusedOptions } from "./unused.js";
import { BookUsage, usesOf } from "./usage.js";

type Options = Checked<typeof VALUATION_OPTIONS>;

export interface GroupResult extends Figures {
  readonly name: string;
  readonly count: number;
  /** The notionals of its loans, bonds and deposits. */
  readonly balance?: number;
}

export interface CurrencyResult extends Pick<RevalueResult, "count" | "total" | "groups" | "irrbb" | "pool"> {
  readonly currency: string;
  /** Its price in the reporting currency. */
  readonly fx: number;
}

/** What a command asks of a valuation beyond `revalue`'s own results. `stresses` go with the scenarios that they name. */
export interface Wanted {
  readonly flows?: FlowsWanted;
  readonly stresses?: ReadonlyMap<string, Stress>;
}

/** A result, and the sums by group of paths that it comes from. */
export interface Valuation {
  readonly result: RevalueResult;
  readonly layout: MeasureLayout;
  readonly total: Estimates;
  readonly groups: ReadonlyMap<string, Estimates>;
  readonly flows?: BookFlows;
}

export interface RevalueResult extends ScenarioResults, UnusedOptions, Timed {
  readonly model: ModelName;
  readonly backend: BackendName;
  /** Today, and the currency of the totals, where they are known. */
  readonly date?: string;
  readonly currency?: string;
  /** How deltas and vegas were found. A trade that was bumped among adjoints says so itself. */
  readonly greeksBy?: "adjoint" | "bump";
  readonly paths: number;
  readonly seed: number;
  readonly count: number;
  readonly total: Figures;
  /** Under `markets`: each currency's own totals and Greeks, unconverted. */
  readonly currencies?: readonly CurrencyResult[];
  /** In the portfolio's order. Under `markets` they come currency by currency, each in its own. */
  readonly trades: readonly TradeResult[];
  /** Totals by the trades' `group`, in order of first appearance. */
  readonly groups?: readonly GroupResult[];
  readonly pool?: PoolReport;
  readonly overview?: Overview;
  readonly warnings: readonly string[];
}

/** Only a lattice needs to know how far the book reaches. */
async function lastMaturity(options: Options, stream: TradeStream): Promise<number> {
  let last = 0;
  if (!isLattice(options.model)) return last;
  const timeline = timelineOf(options.market);
  for await (const trades of stream()) {
    for (const trade of trades) last = Math.max(last, timeline.time(endOf(trade), legOf(trade)));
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

async function* inFull(runner: Runner, job: Job, stream: TradeStream): AsyncGenerator<Block> {
  for await (const { trades, valued } of runTasks(runner, job, stream())) {
    yield { trades, valuedAt: (i) => valued[i], isSummed: () => false };
  }
}

const ignore = (): void => {};

/** The book is gone through twice: once to check all of it and size the work, and once to value it. */
async function valueStream(
  options: Options,
  stream: TradeStream,
  platform: Platform,
  wanted: Wanted,
  cluster?: PlacedRunner,
): Promise<Valuation> {
  const { market, greeks = [], upperBound, toleranceBp, pool: poolMode, onTrades, onProgress } = options;
  const { onPhase = ignore } = options;
  const warnings = [...buildMarket(market).warnings];
  const model = await modelSpecOf(options, await lastMaturity(options, stream));
  if (model.calibrationTenor) warnings.push(...marketFitWarnings(market, model));
  const settings = { ...settingsOf(options), ...(await greeksSetting(options, model, platform)) };
  if (model.lattice && model.lattice.volatility.length > 1 && greeks.includes("gamma")) {
    warnings.push(`gamma on a ${model.name} lattice with two factors is rough: with one it is steady`);
  }

  const list = new Moves();
  const greekMeasures = addGreeks(list, greeks, market, model, options.buckets);
  const scenarios = await addScenarios(list, options, market, warnings, wanted.stresses);
  const flows = wanted.flows && new (await import("./flows.js")).BookFlows(wanted.flows, scenarios.named);
  const layout: MeasureLayout = {
    greeks: greekMeasures,
    scenarios: scenarios.named,
    showPaths: toleranceBp !== undefined,
  };
  const tolerance = toleranceBp && toleranceBp / 1e4;
  const draft: Job = {
    market,
    model,
    settings,
    moves: list.moves,
    measures: list.measures,
    upperBound,
    tolerance,
    averageLife: options.averageLife,
    flows: flows?.request(list),
  };
  checkVolatilityMoves(draft, options);

  const checkpoint =
    options.checkpoint === undefined
      ? undefined
      : await platform.checkpoint?.(options.checkpoint, draft, options.onNotice ?? ignore);
  const census = new Census(poolMode, draft, options.paths);
  const diagnostics = new Diagnostics(draft);
  const workload = new Workload(draft);
  let count = 0;
  for await (const trades of stream()) {
    count += trades.length;
    checkpoint?.note(trades);
    for (const trade of trades) {
      workload.add(trade);
      census.add(trade);
      diagnostics.noteTerms(trade);
      flows?.noteTerms(trade);
    }
    onPhase("reading trades", count);
  }
  const currency = diagnostics.currency ?? options.currency;
  if (options.currency && currency !== options.currency)
    warnings.push(
      `the book is in ${currency}, and is not converted to ${options.currency}: that needs markets in a config, with its fx`,
    );
  const { loanPaths } = census;
  if (flows) flows.paths = loanPaths && flows.rangePaths(loanPaths);
  const job: Job = loanPaths
    ? {
        ...draft,
        settings: { ...settings, loanPaths },
        flows: draft.flows && { ...draft.flows, rangePaths: flows!.paths },
      }
    : draft;

  const tell = watchingPace(onPhase, options.onNotice ?? ignore, shortcutsFor(options, job, census));

  async function overviewOf(tally: OverviewTally, backend: BackendName): Promise<Overview> {
    const { exerciseProfiles } = await import("./exercise-profiles.js");
    // This machine may lack the workers' back end, and its first card may not be ours to use.
    const here: Job = {
      ...job,
      settings: { ...settings, backend: cluster || options.gpus !== undefined ? "wasm" : backend },
    };
    return tally.overview(await exerciseProfiles(tally.exercisable, here, platform));
  }

  async function valueOn(runner: Runner, placed: PlacedRunner): Promise<Valuation> {
    const total = new Total();
    const groups = new Map<string, Total>();
    const kept: TradeResult[] = [];
    const seen = new BookUsage();
    const tally = options.overview ? new OverviewTally() : undefined;
    onProgress?.(0, count);
    const pool =
      census.takesCertain || census.families.length > 0
        ? await (await import("../pool/pool.js")).Pool.open(runner, job, census, options.poolToleranceBp, tell)
        : undefined;
    const groupOf = (name = ""): Total => groups.get(name) ?? groups.set(name, new Total()).get(name)!;
    tell("valuing trades", 0, count);

    for await (const block of pool?.value(stream()) ?? inFull(runner, job, stream)) {
      platform.signal?.throwIfAborted();
      const { trades, valuedAt, isSummed } = block;
      const results = trades.map((trade, i) => {
        const valued = valuedAt(i);
        const group = groupOf(trade.group);
        total.count++;
        group.count++;
        if (hasPrincipal(trade.type)) group.balance += trade.notional;
        if (!isSummed(i)) for (const sum of [total, group]) sum.add(valued, trade.notional);
        flows?.book.add(valued.flows);
        const result = tradeResult(layout, trade, valued);
        diagnostics.noteResult(result);
        seen.note(trade, valued);
        tally?.add(result, trade);
        return result;
      });

      if (onTrades) await onTrades(results);
      else for (const result of results) kept.push(result);
      onProgress?.(total.count, count);
      tell("valuing trades", total.count, count);
    }
    if (total.count !== count)
      throw new InputError(`the portfolio changed during the run, from ${count} trades to ${total.count}`);

    const report = pool?.report();
    const whole = pool?.total(total) ?? total;
    const byGroup = new Map([...groups].map(([name, sum]) => [name, pool?.total(sum, name) ?? sum]));
    if (pool && flows) {
      flows.book.add(pool.flows());
      flows.pooledTo(byGroup);
    }
    seen.pooled = report !== undefined;
    warnings.push(...poolWarnings(report, toleranceBp), ...(flows?.warnings() ?? []));
    if (greeks.includes("gamma") && seen.otherOptions) warnings.push(...kinkWarnings(job));
    const { unused, warnings: inVain } = unusedAmong(usesOf(options.given, seen));
    const firstOrder = greeks.some(isSlope);
    const grouped = [...groups.keys()].some((name) => name !== "");
    const result: RevalueResult = {
      model: model.name,
      backend: placed.backend,
      ...(market.date && { date: market.date }),
      ...(currency && { currency }),
      ...(firstOrder && { greeksBy: settings.greeksBy && seen.adjoints ? "adjoint" : "bump" }),
      paths: loanPaths ?? settings.paths,
      seed: settings.seed,
      count,
      total: figuresOf(layout, whole, 1),
      ...(grouped && {
        groups: [...groups].map(([name, sum]) => ({
          name,
          count: sum.count,
          balance: sum.balance,
          ...figuresOf(layout, byGroup.get(name)!, 1),
        })),
      }),
      ...scenarios.report(whole),
      ...(report && { pool: report }),
      ...(tally && { overview: await overviewOf(tally, placed.backend) }),
      ...(unused && { unused }),
      warnings: [...warnings, ...(placed.warnings ?? []), ...inVain, ...diagnostics.warnings(seen.pooled)],
      trades: kept,
    };
    return { result, layout, total: whole, groups: byGroup, flows };
  }
  const resumeOn = async (placed: PlacedRunner): Promise<Valuation> =>
    checkpoint
      ? withRunner(await checkpoint.resume(placed), (runner) => valueOn(runner, placed), platform.signal)
      : valueOn(placed, placed);
  return cluster
    ? resumeOn(cluster)
    : withRunner(await openRunner(options, workload, platform, pooling), resumeOn, platform.signal);
}

async function valuePortfolio(
  options: Options,
  platform: Platform,
  wanted: Wanted,
  cluster?: PlacedRunner,
): Promise<Valuation> {
  const book = new BookStream(options, platform);
  try {
    return await valueStream(options, book.trades, platform, wanted, cluster);
  } finally {
    book.close();
  }
}

/** On a cluster, the workers and not this machine decide what `auto` means. */
export async function valueInOneMarket(
  given: RevalueOptions,
  platform: Platform,
  wanted: Wanted = {},
): Promise<Valuation> {
  const options = checked(VALUATION_OPTIONS, given);
  const { cluster: url, backend, clusterWait: waitSeconds } = options;
  for (const place of ["checkpoint", "cluster"] as const) {
    if (options[place] !== undefined && !platform[place]) throw new InputError(`--${place} needs Node`);
  }
  if (url === undefined) return valuePortfolio(options, platform, wanted);
  const cluster = await platform.cluster!({ url, backend, waitSeconds, notice: options.onNotice ?? ignore });
  return withRunner(
    cluster,
    () => valuePortfolio({ ...options, backend: cluster.backend }, platform, wanted, cluster),
    platform.signal,
  );
}
