import { currencyOf, reportingCurrency, runsOf } from "../../book/currencies.js";
import { groupsOf } from "../../math/groups.js";
import { Misses, missOn } from "../../book/diagnostics.js";
import { withCluster, withTasks } from "../../book/places.js";
import { valueBook } from "../../book/value-book.js";
import { expectTrades } from "../../contracts/checks/trades.js";
import type { Trade } from "../../contracts/trade.js";
import type { BackendName } from "../../engine/job.js";
import { modelSpecOf } from "../../engine/model-spec.js";
import type { ModelName } from "../../engine/models.js";
import { expectPaths, settingsOf } from "../../engine/options.js";
import type { Cluster, Platform } from "../../engine/platform.js";
import { Workload } from "../../engine/tasks.js";
import type { Timed } from "../../engine/timing.js";
import { InputError } from "../../errors.js";
import { blocksFor } from "../../exposure/netting.js";
import type { ExposureJob } from "../../exposure/protocol.js";
import { timeWeights, weightedEstimates } from "../../exposure/sums.js";
import { isSecured, lossWeights } from "../../exposure/terms.js";
import { buildMarket } from "../../market/market.js";
import type { Curve } from "../../market/types.js";
import { firstAndMore, fixed } from "../../math/figure-text.js";
import { sumOf } from "../../math/sums.js";
import { exactly, withErrors, type Estimate } from "../../methods/montecarlo/estimate.js";
import { GROUPS } from "../../methods/montecarlo/path-source.js";
import { checked, type Checked } from "../../options/declare.js";
import { counterpartiesOf, tradeDates, WHOLE_BOOK, type Counterparty } from "./counterparties.js";
import { CvaRisk } from "./cva-risk.js";
import { EXPOSURE_OPTIONS, type ExposureOptions } from "./options.js";
import { effectiveEpe, type NettingSetExposure } from "./results.js";
import { gatherSets, type SetResults } from "./run-sets.js";

export interface ExposureResult extends Timed {
  readonly model: ModelName;
  readonly backend: BackendName;
  readonly currency?: string;
  /** Under `markets`: the sets' figures, converted and added. */
  readonly total?: Pick<NettingSetExposure, "value" | "cva" | "dva">;
  /** Rounded up to whole blocks. */
  readonly paths: number;
  readonly seed: number;
  readonly quantile: number;
  readonly nettingSets: readonly NettingSetExposure[];
  readonly warnings: readonly string[];
}

type Options = Checked<typeof EXPOSURE_OPTIONS>;

/**
 * For the estimate of a run's size: about this many moves cost as much as one profile, since most touch no set or take
 * fewer paths.
 */
const MOVES_PER_PROFILE = 4;

/** A trade whose two values lie further apart than this share of its notional is warned of. */
const NOTABLE_GAP = 10e-4;

function figuresOf(
  set: Counterparty,
  { profile: netted, cvas }: SetResults,
  risk: CvaRisk,
  revalued: ReadonlyMap<string, number>,
  options: Options,
  curve: Curve,
): NettingSetExposure {
  const { times, life, terms } = set;
  const named = ([cva, meanEpe]: readonly Estimate[]): Record<"cva" | "meanEpe", Estimate> => ({ cva, meanEpe });
  const totals = [lossWeights(terms, times), timeWeights(times, life)].map((weights) =>
    weightedEstimates(netted.epe, weights),
  );
  const rest = totals.map((total, i) =>
    weightedEstimates([total, ...netted.trades.map(({ parts }) => parts[i])], [1, ...netted.trades.map(() => -1)]),
  );
  const dva = weightedEstimates(
    netted.ene,
    lossWeights({ hazard: options.ownHazard, recovery: options.ownRecovery }, times),
  );
  return {
    name: set.terms.name,
    value: sumOf(netted.trades.map(({ value }) => value)),
    ...withErrors({
      ...named(totals),
      dva,
      effectiveEpe: times.length > 1 ? effectiveEpe(netted.epe, times, life, curve) : exactly(0),
    }),
    ...risk.figuresOf(terms, times, netted.epe, new Map(cvas).set(0, totals[0])),
    profile: times.map((time, k) => ({
      time,
      ...withErrors({ epe: netted.epe[k], ene: netted.ene[k], pfe: netted.pfe[k] }),
    })),
    trades: set.trades.map(({ id }, i) => {
      const { value, parts, drift } = netted.trades[i];
      const regressionError = Math.abs(set.trades[i].notional) * drift;
      return {
        id,
        value,
        revalued: revalued.get(id)!,
        difference: value - revalued.get(id)!,
        ...withErrors(named(parts)),
        ...(regressionError > 0 && { regressionError }),
      };
    }),
    ...(isSecured(terms) && { collateral: withErrors(named(rest)) }),
  };
}

function warningsOn(options: Options, sets: readonly Counterparty[], results: readonly NettingSetExposure[]): string[] {
  const { portfolio, nettingSets = [] } = options;
  const idsOf = (chosen: (trade: Trade) => unknown): string[] => portfolio.filter(chosen).map(({ id }) => id);
  const names = new Set(sets.map(({ terms }) => terms.name));
  const gaps = results
    .flatMap(({ trades }, s) =>
      trades.map(({ id, difference }, i) => ({
        id,
        difference,
        share: Math.abs(difference / sets[s].trades[i].notional),
      })),
    )
    .filter(({ share }) => share > NOTABLE_GAP)
    .sort((a, b) => Math.abs(b.difference) - Math.abs(a.difference));
  const drifting = results
    .flatMap(({ trades }) => trades.filter(({ regressionError }) => regressionError))
    .sort((a, b) => b.regressionError! - a.regressionError!);
  const cases: [readonly string[], (first: string) => string][] = [
    [
      sets.filter(({ terms }) => (terms.hazard ?? terms.spreads) === undefined).map(({ terms }) => terms.name),
      (first) => `no credit is given for ${first}, so the CVA is 0: give --hazard-pct or --netting-sets`,
    ],
    [
      nettingSets.map(({ name }) => name).filter((name) => !names.has(name)),
      (first) => `--netting-sets has ${first}, which no trade's netting_set names`,
    ],
    [
      names.has(WHOLE_BOOK) && sets.length === 1 ? [] : idsOf(({ nettingSet }) => nettingSet === undefined),
      (first) => `with no netting_set, nothing is netted with ${first}`,
    ],
    [
      idsOf(({ price }) => price),
      (first) => `exposure is taken at a trade's spread_bp, so the price of ${first} is not used`,
    ],
    [
      idsOf(({ meanReversion }) => meanReversion !== undefined),
      (first) => `a netting set has one model, so the mean_reversion of ${first} is not used`,
    ],
    [
      drifting.map(({ id }) => id),
      (first) =>
        `the later values of ${first} are out by more than their noise, by up to ${fixed(drifting[0].regressionError)} in the mean: see each trade's regressionError, which the standard errors leave out`,
    ],
    [
      gaps.map(({ id }) => id),
      (first) =>
        `under its netting set's one model, today's value of ${first} is over ${1e4 * NOTABLE_GAP} bp of notional from revalue's, by up to ${fixed(Math.abs(gaps[0].difference))}: see each trade's difference`,
    ],
  ];
  return cases.flatMap(([found, message]) => (found.length > 0 ? message(firstAndMore(found)) : []));
}

async function exposureOn(options: Options, platform: Platform, cluster?: Cluster): Promise<ExposureResult> {
  const { portfolio, market: data, quantile } = options;
  expectPaths(options.model, "exposure");
  expectTrades(portfolio, data);
  if (portfolio.length === 0) throw new InputError("the portfolio has no trades");
  const market = buildMarket(data);
  const curve = market.discountCurve;
  const spec = await modelSpecOf(options, 0);
  const settings = settingsOf(options);
  const warnings: string[] = [];
  const sets = counterpartiesOf(options, market, spec, warnings);
  const risk = await CvaRisk.of(options, spec, warnings);
  const job: ExposureJob = {
    market: data,
    model: spec,
    settings,
    moves: risk.moves,
    measures: risk.measures,
    exposure: { quantile },
  };
  const workload = new Workload(job);
  workload.addSteps(4 * settings.paths * tradeDates(sets) * (1 + risk.wanted.length / MOVES_PER_PROFILE));
  const { checkpoint: folder, onNotice = () => {} } = options;
  const checkpoint = folder === undefined ? undefined : await platform.checkpoint!(folder, job, onNotice);
  checkpoint?.note(portfolio);
  const run = await withTasks(options, { workload, checkpoint, cluster }, platform, async (runner, placed) => ({
    results: await gatherSets(runner, job, sets, risk.wanted),
    backend: placed.backend,
    warnings: placed.warnings ?? [],
  }));
  const alone = await valueBook(
    {
      ...options.given,
      method: undefined,
      pool: "off",
      greeks: undefined,
      buckets: undefined,
      scenarios: undefined,
      shockSizes: undefined,
      backend: run.warnings.length > 0 ? run.backend : options.backend,
      checkpoint: folder && `${folder}/values`,
    },
    platform,
  );
  const revalued = new Map(alone.trades.map(({ id, value }) => [id, value]));
  const nettingSets = sets.map((set, i) => figuresOf(set, run.results[i], risk, revalued, options, curve));

  const misses = new Misses("netting set");
  sets.forEach(({ terms, trades }, i) => {
    const notional = sumOf(trades.map((trade) => Math.abs(trade.notional)));
    misses.note({ id: terms.name, notional, ...missOn(1, run.results[i].profile.miss) });
  });
  const { points, blocks } = blocksFor(settings.paths);
  return {
    model: spec.name,
    backend: run.backend,
    ...(alone.currency && { currency: alone.currency }),
    paths: GROUPS * blocks * points,
    seed: settings.seed,
    quantile,
    nettingSets,
    warnings: [
      ...warnings,
      ...run.warnings,
      ...alone.warnings,
      ...misses.warnings("Each set's model is fitted to the mean of its trades' swaptions"),
      ...warningsOn(options, sets, nettingSets),
    ],
  };
}

const exposureInOneMarket = async (given: ExposureOptions, platform: Platform): Promise<ExposureResult> =>
  withCluster(checked(EXPOSURE_OPTIONS, given), platform, (options, cluster) => exposureOn(options, platform, cluster));

/** Simulates a model for each netting set, and gives its exposure through time. A set stays in one currency. */
export async function exposure(given: ExposureOptions, platform: Platform): Promise<ExposureResult> {
  if (given.markets === undefined || !given.portfolio?.length) return exposureInOneMarket(given, platform);
  const runs = runsOf(given);
  const warnings = new Set<string>();
  const homes = new Map<string | undefined, string>();
  const books = groupsOf(given.portfolio, (trade) => {
    const { nettingSet, source } = trade ?? {};
    const currency = currencyOf(trade, given, (text) => warnings.add(text));
    const home = homes.get(nettingSet) ?? currency;
    homes.set(nettingSet, home);
    if (nettingSet === undefined || home === currency) return currency;
    throw new InputError({
      ...source,
      column: "netting_set",
      message: `${nettingSet} has trades in ${home} and in ${currency}, and a netting set stays in one currency: split it`,
    });
  });
  const results: (ExposureResult & { fx: number })[] = [];
  for (const { currency, fx, options } of runs.filter(({ currency }) => books.has(currency!))) {
    const nettingSets = given.nettingSets?.filter(({ name }) => (homes.get(name) ?? currency) === currency);
    const own = await exposureInOneMarket(
      {
        ...options,
        nettingSets,
        portfolio: books.get(currency!)!,
        checkpoint: given.checkpoint && `${given.checkpoint}/${currency}`,
      },
      platform,
    );
    own.warnings.forEach((text) => warnings.add(`${currency}: ${text}`));
    results.push({ ...own, fx, nettingSets: own.nettingSets.map((set) => ({ ...set, currency })) });
  }
  const added = (figure: "value" | "cva" | "dva"): number =>
    sumOf(results.flatMap(({ fx, nettingSets }) => nettingSets.map((set) => fx * set[figure])));
  const { model, backend, paths, seed, quantile } = results[0];
  return {
    model,
    backend,
    currency: reportingCurrency(given),
    paths,
    seed,
    quantile,
    total: { value: added("value"), cva: added("cva"), dva: added("dva") },
    nettingSets: results.flatMap(({ nettingSets }) => nettingSets),
    warnings: [...warnings],
  };
}
