/**
 * Values a book in one currency. It is gone through twice: once to check all of it and size the work, and once to value
 * it.
 */
import { hasPrincipal } from "../contracts/trade.js";
import type { BackendName, Job, Runner } from "../engine/job.js";
import type { Checkpoint, Cluster, Platform } from "../engine/platform.js";
import { runTasks } from "../engine/run-tasks.js";
import type { PlacedRunner } from "../engine/runners.js";
import { Workload } from "../engine/tasks.js";
import { InputError } from "../errors.js";
import { checked } from "../options/declare.js";
import { Census } from "../pool/census.js";
import type { Block, Pool } from "../pool/pool.js";
import type { PhaseListener } from "../pool/train.js";
import { isSlope } from "../risk/greeks.js";
import { bookJob, type BookJob, type Options } from "./book-job.js";
import { BookStream } from "./book-stream.js";
import { Diagnostics, kinkWarnings, poolWarnings } from "./diagnostics.js";
import { figuresOf, Total, tradeResult, type TradeResult } from "./figures.js";
import { shortcutsFor, watchingPace } from "./long-run.js";
import { VALUATION_OPTIONS, type RevalueOptions, type TradeStream } from "./options.js";
import { OverviewTally, type Overview } from "./overview.js";
import { withCluster, withTasks } from "./places.js";
import type { RevalueResult, Valuation, Wanted } from "./result.js";
import { unusedAmong } from "./unused.js";
import { BookUsage, usesOf } from "./usage.js";

const ignore = (): void => {};

/** What the first pass over the book finds. Its job has `loanPaths` set, which depends on how many loans there are. */
interface Surveyed extends BookJob {
  readonly count: number;
  readonly census: Census;
  readonly diagnostics: Diagnostics;
  readonly workload: Workload;
}

async function surveyed(
  options: Options,
  draft: BookJob,
  stream: TradeStream,
  checkpoint?: Checkpoint,
): Promise<Surveyed> {
  const { job, flows } = draft;
  const [census, diagnostics, workload] = [
    new Census(options.pool, job, options.paths),
    new Diagnostics(job),
    new Workload(job),
  ];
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
    options.onPhase?.("reading trades", count);
  }
  const found = { ...draft, count, census, diagnostics, workload };
  const { loanPaths } = census;
  if (!loanPaths) return found;
  if (flows) flows.paths = flows.rangePaths(loanPaths);
  const request = job.flows && { ...job.flows, rangePaths: flows!.paths };
  return { ...found, job: { ...job, settings: { ...job.settings, loanPaths }, flows: request } };
}

async function* inFull(runner: Runner, job: Job, stream: TradeStream): AsyncGenerator<Block> {
  for await (const { trades, valued } of runTasks(runner, job, stream())) {
    yield { trades, valuedAt: (i) => valued[i], isSummed: () => false };
  }
}

/** What the second reading adds up. */
interface Summed {
  readonly total: Total;
  readonly groups: ReadonlyMap<string, Total>;
  readonly kept: readonly TradeResult[];
  readonly seen: BookUsage;
  readonly tally?: OverviewTally;
}

async function summed(
  options: Options,
  book: Surveyed,
  blocks: AsyncIterable<Block>,
  tell: PhaseListener,
  signal?: AbortSignal,
): Promise<Summed> {
  const { onTrades, onProgress } = options;
  const { count, layout, flows, diagnostics } = book;
  const [total, groups, seen] = [new Total(), new Map<string, Total>(), new BookUsage()];
  const kept: TradeResult[] = [];
  const tally = options.overview ? new OverviewTally() : undefined;
  const groupOf = (name = ""): Total => groups.get(name) ?? groups.set(name, new Total()).get(name)!;
  tell("valuing trades", 0, count);
  for await (const { trades, valuedAt, isSummed } of blocks) {
    signal?.throwIfAborted();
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
  return { total, groups, kept, seen, tally };
}

async function overviewOf(tally: OverviewTally, job: Job, backend: BackendName, platform: Platform): Promise<Overview> {
  const { exerciseProfiles } = await import("./exercise-profiles.js");
  return tally.overview(
    await exerciseProfiles(tally.exercisable, { ...job, settings: { ...job.settings, backend } }, platform),
  );
}

function valuationOf(
  options: Options,
  book: Surveyed,
  sums: Summed,
  placed: PlacedRunner,
  pool?: Pool,
  overview?: Overview,
): Valuation {
  const { job, layout, flows, diagnostics, count } = book;
  const { market, model, settings } = job;
  const { groups, seen } = sums;
  const { greeks = [] } = options;
  const report = pool?.report();
  const total = pool?.total(sums.total) ?? sums.total;
  const byGroup = new Map([...groups].map(([name, sum]) => [name, pool?.total(sum, name) ?? sum]));
  if (pool && flows) {
    flows.book.add(pool.flows());
    flows.pooledTo(byGroup);
  }
  seen.pooled = report !== undefined;
  const currency = diagnostics.currency ?? options.currency;
  const unconverted = `the book is in ${currency}, and is not converted to ${options.currency}: that needs markets in a config, with its fx`;
  const { unused, warnings: inVain } = unusedAmong(usesOf(options.given, seen));
  const result: RevalueResult = {
    model: model.name,
    backend: placed.backend,
    ...(market.date && { date: market.date }),
    ...(currency && { currency }),
    ...(greeks.some(isSlope) && { greeksBy: settings.greeksBy && seen.adjoints ? "adjoint" : "bump" }),
    paths: settings.loanPaths ?? settings.paths,
    seed: settings.seed,
    count,
    total: figuresOf(layout, total, 1),
    ...([...groups.keys()].some(Boolean) && {
      groups: [...groups].map(([name, sum]) => ({
        name,
        count: sum.count,
        balance: sum.balance,
        ...figuresOf(layout, byGroup.get(name)!, 1),
      })),
    }),
    ...book.scenariosOf(total),
    ...(report && { pool: report }),
    ...(overview && { overview }),
    ...(unused && { unused }),
    warnings: [
      ...book.warnings,
      ...(options.currency && currency !== options.currency ? [unconverted] : []),
      ...poolWarnings(report, options.toleranceBp),
      ...(flows?.warnings() ?? []),
      ...(greeks.includes("gamma") && seen.otherOptions ? kinkWarnings(job) : []),
      ...(placed.warnings ?? []),
      ...inVain,
      ...diagnostics.warnings(seen.pooled),
    ],
    trades: sums.kept,
  };
  return { result, layout, total, groups: byGroup, flows };
}

async function valueStream(
  options: Options,
  stream: TradeStream,
  platform: Platform,
  wanted: Wanted,
  cluster?: Cluster,
): Promise<Valuation> {
  const { onPhase = ignore, onNotice = ignore } = options;
  const draft = await bookJob(options, stream, platform, wanted);
  const checkpoint =
    options.checkpoint === undefined ? undefined : await platform.checkpoint?.(options.checkpoint, draft.job, onNotice);
  const book = await surveyed(options, draft, stream, checkpoint);
  const { job, census, workload } = book;
  const tell = watchingPace(onPhase, onNotice, shortcutsFor(options, job, census));
  return withTasks(options, { workload, checkpoint, cluster }, platform, async (runner, placed) => {
    options.onProgress?.(0, book.count);
    const pool =
      census.takesCertain || census.families.length > 0
        ? await (await import("../pool/pool.js")).Pool.open(runner, job, census, options.poolToleranceBp, tell)
        : undefined;
    const sums = await summed(
      options,
      book,
      pool?.value(stream()) ?? inFull(runner, job, stream),
      tell,
      platform.signal,
    );
    // This machine may lack the workers' back end, and its first card may not be ours to use.
    const here = cluster || options.gpus !== undefined ? "wasm" : placed.backend;
    return valuationOf(
      options,
      book,
      sums,
      placed,
      pool,
      sums.tally && (await overviewOf(sums.tally, job, here, platform)),
    );
  });
}

export const valueInOneMarket = async (
  given: RevalueOptions,
  platform: Platform,
  wanted: Wanted = {},
): Promise<Valuation> =>
  withCluster(checked(VALUATION_OPTIONS, given), platform, async (options, cluster) => {
    const book = new BookStream(options, platform);
    try {
      return await valueStream(options, book.trades, platform, wanted, cluster);
    } finally {
      book.close();
    }
  });
