import { Misses, missOn } from "../../book/diagnostics.js";
import { valueBook } from "../../book/value-book.js";
import { expectTrades } from "../../contracts/checks/trades.js";
import type { Trade } from "../../contracts/trade.js";
import type { BackendName } from "../../engine/job.js";
import { modelOf, type ModelName } from "../../engine/models.js";
import { onDevice } from "../../engine/on-device.js";
import { expectPaths, modelSpecOf, settingsOf } from "../../engine/options.js";
import type { Platform } from "../../engine/platform.js";
import { pricingOf } from "../../engine/simulator.js";
import { InputError } from "../../errors.js";
import { Grid } from "../../exposure/grid.js";
import { blocksFor, netSets, type Netted, type NettingSet } from "../../exposure/netting.js";
import { allowanceTables, eventTimes, lastPayment, positionOf, type Position } from "../../exposure/position.js";
import { lossWeights, SET_OPTIONS, spreadsProblem, type NettingSetTerms } from "../../exposure/terms.js";
import { LIMITS } from "../../limits.js";
import { SAME_TIME, type Timeline } from "../../market/dates/schedule.js";
import { formatTenor, parseTenor } from "../../market/dates/tenor.js";
import { timelineOf } from "../../market/dates/timeline.js";
import { buildMarket } from "../../market/market.js";
import type { Curve } from "../../market/types.js";
import { fixed } from "../../math/figure-text.js";
import { groupsOf } from "../../math/groups.js";
import { sumOf } from "../../math/sums.js";
import { exactly, withErrors, type Estimate } from "../../methods/montecarlo/estimate.js";
import { GROUPS } from "../../methods/montecarlo/path-source.js";
import { coterminals } from "../../models/swaptions.js";
import { checked, type Checked } from "../../options/declare.js";
import { EXPOSURE_OPTIONS, type ExposureOptions } from "./options.js";
import { effectiveEpe, timeWeights, weighted, type NettingSetExposure } from "./results.js";

export interface ExposureResult {
  readonly model: ModelName;
  readonly backend: BackendName;
  /** Rounded up to whole blocks. */
  readonly paths: number;
  readonly seed: number;
  readonly quantile: number;
  readonly nettingSets: readonly NettingSetExposure[];
  readonly warnings: readonly string[];
}

type Options = Checked<typeof EXPOSURE_OPTIONS>;

interface Counterparty extends NettingSet {
  readonly terms: NettingSetTerms;
  readonly trades: readonly Trade[];
  /** The time of its last payment. */
  readonly life: number;
}

/** The name of a book that has no netting sets. */
const WHOLE_BOOK = "book";
/** A trade whose two values lie further apart than this share of its notional is warned of. */
const NOTABLE_GAP = 10e-4;

/** From today to the first date that nothing outlives. They roll as a swap's dates do. */
function profileTimes(step: string, last: number, timeline: Timeline): number[] {
  const { months, days } = parseTenor(step)!;
  const times = [0];
  for (let k = 1; times.at(-1)! < last - SAME_TIME; k++) {
    if (k > LIMITS.exposureDates)
      throw new InputError(
        `--step ${step} makes over ${fixed(LIMITS.exposureDates, 0)} dates up to the book's last: take a longer one`,
      );
    const time = timeline.time(`${k * months}M${k * days}D`, { kind: "swap" });
    if (time > times.at(-1)! + SAME_TIME) times.push(time);
  }
  return times;
}

function termsByName({ nettingSets = [] }: Options): Map<string, NettingSetTerms> {
  const byName = new Map<string, NettingSetTerms>();
  for (const terms of nettingSets) {
    const own = Object.entries(SET_OPTIONS).map(([key, { problem }]) => {
      const value = terms[key as keyof typeof SET_OPTIONS];
      const found = value === undefined ? undefined : problem(value, {});
      return found && `${key}: ${found}`;
    });
    const problem = byName.has(terms.name) ? "it is given twice" : (own.find(Boolean) ?? spreadsProblem(terms));
    if (problem) throw new InputError(`--netting-sets: ${JSON.stringify(terms.name)}: ${problem}`);
    byName.set(terms.name, terms);
  }
  return byName;
}

/** A trade with no netting set, in a book that has some, nets with nothing. */
function counterpartiesOf(
  options: Options,
  positions: ReadonlyMap<Trade, Position>,
  timeline: Timeline,
): Counterparty[] {
  const { portfolio, step, hazard, recovery, threshold, minimumTransfer, marginPeriod } = options;
  const byName = termsByName(options);
  const named = portfolio.some(({ nettingSet }) => nettingSet !== undefined);
  const nameOf = ({ id, nettingSet }: Trade): string => nettingSet ?? (named ? `${id} alone` : WHOLE_BOOK);
  return [...groupsOf(portfolio, nameOf)].map(([name, trades]) => {
    const given = Object.entries(byName.get(name) ?? {}).filter(([, value]) => value !== undefined);
    const terms: NettingSetTerms = {
      name,
      hazard,
      recovery,
      threshold,
      minimumTransfer,
      marginPeriod,
      ...Object.fromEntries(given),
    };
    const own = trades.map((trade) => positions.get(trade)!);
    const life = own.reduce((last, position) => Math.max(last, lastPayment(position)), 0);
    const times = profileTimes(step, life, timeline);
    const secured = (terms.threshold ?? terms.minimumTransfer ?? terms.marginPeriod) !== undefined;
    return {
      terms,
      trades,
      life,
      positions: own,
      times,
      calls: times.map((time) =>
        terms.marginPeriod ? Math.max(0, timeline.before(time, terms.marginPeriod, {})) : time,
      ),
      threshold: secured ? (terms.threshold ?? 0) : Infinity,
      minimumTransfer: terms.minimumTransfer ?? 0,
      shared: [lossWeights(terms, times), timeWeights(times, life)],
    };
  });
}

function figuresOf(
  set: Counterparty,
  netted: Netted,
  revalued: ReadonlyMap<string, number>,
  options: Options,
  curve: Curve,
): NettingSetExposure {
  const { times, life, shared } = set;
  const named = ([cva, meanEpe]: readonly Estimate[]): Record<"cva" | "meanEpe", Estimate> => ({ cva, meanEpe });
  const totals = shared.map((weights) => weighted(netted.epe, weights));
  const rest = totals.map((total, i) =>
    weighted([total, ...netted.trades.map(({ parts }) => parts[i])], [1, ...netted.trades.map(() => -1)]),
  );
  const dva = weighted(netted.ene, lossWeights({ hazard: options.ownHazard, recovery: options.ownRecovery }, times));
  return {
    name: set.terms.name,
    value: sumOf(netted.trades.map(({ value }) => value)),
    ...withErrors({
      ...named(totals),
      dva,
      effectiveEpe: times.length > 1 ? effectiveEpe(netted, times, life, curve) : exactly(0),
    }),
    profile: times.map((time, k) => ({
      time,
      ...withErrors({ epe: netted.epe[k], ene: netted.ene[k], pfe: netted.pfe[k] }),
    })),
    trades: set.trades.map(({ id }, i) => {
      const { value, parts } = netted.trades[i];
      return {
        id,
        value,
        revalued: revalued.get(id)!,
        difference: value - revalued.get(id)!,
        ...withErrors(named(parts)),
      };
    }),
    ...(set.threshold < Infinity && { collateral: withErrors(named(rest)) }),
  };
}

const firstOf = (names: readonly string[]): string =>
  `${names[0]}${names.length > 1 ? ` and ${names.length - 1} more` : ""}`;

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
      idsOf(({ prepayment }) => /burnout/i.test(prepayment ?? "")),
      (first) => `the later values of ${first} take each path's burnout as the mean at its rates`,
    ],
    [
      gaps.map(({ id }) => id),
      (first) =>
        `under the book's one model, today's value of ${first} is over ${1e4 * NOTABLE_GAP} bp of notional from revalue's, by up to ${fixed(gaps[0].difference)}: see each trade's difference`,
    ],
  ];
  return cases.flatMap(([found, message]) => (found.length > 0 ? message(firstOf(found)) : []));
}

function allowanceTablesIn({ positions, times, calls }: Counterparty): number[] {
  const valued = [...new Set([...times, ...calls])];
  return positions.map((position) => allowanceTables(position, valued));
}

function expectAtMost(limit: number, count: number, what: string): void {
  if (count <= limit) return;
  throw new InputError(
    `the book has ${fixed(count, 0)} ${what}, and exposure takes ${fixed(limit, 0)}: take a longer --step, or fewer netting sets at a time`,
  );
}

/** Simulates one model for a whole book, and gives each netting set's exposure through time. */
export async function exposure(given: ExposureOptions, platform: Platform): Promise<ExposureResult> {
  const options = checked(EXPOSURE_OPTIONS, given);
  const { portfolio, market: data, quantile } = options;
  expectPaths(options.model, "exposure");
  expectTrades(portfolio, data);
  if (portfolio.length === 0) throw new InputError("the portfolio has no trades");
  const market = buildMarket(data);
  const curve = market.discountCurve;
  const spec = await modelSpecOf(options, 0);
  const settings = settingsOf(options);
  const positions = new Map(portfolio.map((trade) => [trade, positionOf(trade, data, market, spec)]));
  const sets = counterpartiesOf(options, positions, timelineOf(data));
  const values = sumOf(sets.map(({ times, trades }) => times.length * trades.length));
  expectAtMost(LIMITS.exposureValues, values, "trade dates");
  expectAtMost(LIMITS.allowanceDates, sumOf(sets.flatMap(allowanceTablesIn)), "dates of loans with partial prepayment");

  const horizon = sets.reduce((last, { life }) => Math.max(last, life), 1 / 12);
  const fitted = modelOf(spec).fit({ option: coterminals(horizon, curve), market, curve, spec });
  const times = sets.flatMap((set) => [...set.times, ...set.calls, ...set.positions.flatMap(eventTimes)]);
  const grid = new Grid(fitted.paths!, market, horizon, times);
  const run = await onDevice(options.backend, 2 * settings.paths * (values + grid.times.length), platform, (source) =>
    netSets(source, grid, sets, pricingOf(settings), quantile),
  );
  const backend = run.warnings.length > 0 ? run.backend : options.backend;
  const alone = await valueBook({ ...given, backend, method: undefined, pool: "off" }, platform);
  const revalued = new Map(alone.trades.map(({ id, value }) => [id, value]));
  const nettingSets = sets.map((set, i) => figuresOf(set, run.result[i], revalued, options, curve));

  const misses = new Misses();
  misses.note({ id: `the book's model, to ${formatTenor(horizon)}`, notional: 1, ...missOn(1, fitted.miss) });
  const { points, blocks } = blocksFor(settings.paths);
  return {
    model: spec.name,
    backend: run.backend,
    paths: GROUPS * blocks * points,
    seed: settings.seed,
    quantile,
    nettingSets,
    warnings: [
      ...run.warnings,
      ...alone.warnings,
      ...misses.warnings("ratepath calibrate --maturity shows the fit"),
      ...warningsOn(options, sets, nettingSets),
    ],
  };
}
