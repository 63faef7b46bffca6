/** From a book and its terms to netting sets, each with its dates and its own model. */
import { yieldToEventLoop } from "../../../kernels/event-loop.js";
import { contractsOf, type Trade } from "../../contracts/trade.js";
import type { ModelSpec } from "../../engine/job.js";
import { modelOf } from "../../engine/models.js";
import { blamed } from "../../engine/valuer.js";
import { InputError } from "../../errors.js";
import { PathGrid, gridTimes } from "../../exposure/grid.js";
import type { NettingSet } from "../../exposure/loaded-sets.js";
import { allowanceTables, eventTimes, lastPayment, positionOf, type Position } from "../../exposure/position.js";
import { defaultDates, evenDates, USUAL_STEP } from "../../exposure/profile-dates.js";
import { setSwaptions } from "../../exposure/set-swaptions.js";
import { highestHazard, lossWeights, SET_OPTIONS, spreadsProblem, type NettingSetTerms } from "../../exposure/terms.js";
import { LIMITS } from "../../limits.js";
import type { Timeline } from "../../market/dates/schedule.js";
import { timelineOf } from "../../market/dates/timeline.js";
import type { Market } from "../../market/types.js";
import { fixed } from "../../math/figure-text.js";
import { groupsOf } from "../../math/groups.js";
import { sumOf } from "../../math/sums.js";
import type { Miss } from "../../models/misses.js";
import { coterminals, matchingSwaptions } from "../../models/swaptions.js";
import type { Checked } from "../../options/declare.js";
import { EXPOSURE_OPTIONS } from "./options.js";
import { timeWeights } from "./results.js";

type Options = Checked<typeof EXPOSURE_OPTIONS>;

/** The name of a book that has no netting sets. */
export const WHOLE_BOOK = "book";

interface Members {
  readonly terms: NettingSetTerms;
  readonly trades: readonly Trade[];
  readonly positions: readonly Position[];
  /** The time of its last payment. */
  readonly life: number;
}

type Dated = Members & Pick<NettingSet, "times" | "calls">;

export interface Counterparty extends Members, NettingSet {
  /** How far its model lies from its quotes, in money. */
  readonly miss?: Miss;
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
function membersOf(options: Options, market: Market, spec: ModelSpec): Members[] {
  const { portfolio, hazard, recovery, threshold, minimumTransfer, marginPeriod } = options;
  const byName = termsByName(options);
  const named = portfolio.some(({ nettingSet }) => nettingSet !== undefined);
  const nameOf = ({ id, nettingSet }: Trade): string => nettingSet ?? (named ? `${id} alone` : WHOLE_BOOK);
  return [...groupsOf(portfolio, nameOf)].map(([name, trades]) => {
    const given = Object.entries(byName.get(name) ?? {}).filter(([, value]) => value !== undefined);
    const terms = { name, hazard, recovery, threshold, minimumTransfer, marginPeriod, ...Object.fromEntries(given) };
    const positions = trades.map((trade) => {
      try {
        return positionOf(contractsOf(trade, timelineOf(options.market)), trade.notional, market, spec);
      } catch (error) {
        throw new InputError(blamed(trade, error));
      }
    });
    return { terms, trades, positions, life: positions.reduce((last, one) => Math.max(last, lastPayment(one)), 0) };
  });
}

/** Without a `step`, on its default dates. */
function dated(set: Members, step: string | undefined, { ownHazard = 0 }: Options, timeline: Timeline): Dated {
  const { positions, life, terms } = set;
  const { marginPeriod } = terms;
  const hazard = Math.max(highestHazard(terms), ownHazard);
  const times = step
    ? evenDates(step, life, timeline, marginPeriod)
    : defaultDates(positions, life, { hazard, marginPeriod }, timeline);
  const calls = times.map((time) => (marginPeriod ? Math.max(0, timeline.before(time, marginPeriod, {})) : time));
  return { ...set, times, calls };
}

export const tradeDates = (sets: readonly Dated[]): number =>
  sumOf(sets.map(({ times, trades }) => times.length * trades.length));

/** Which limit the sets' dates go beyond, if any. */
function excessOf(sets: readonly Dated[]): string | undefined {
  const tables = sets.flatMap(({ positions, times, calls }) => {
    const valued = [...new Set([...times, ...calls])];
    return positions.map((position) => allowanceTables(position, valued));
  });
  const counts = [
    [tradeDates(sets), LIMITS.exposureValues, "trade dates"],
    [sumOf(tables), LIMITS.allowanceDates, "dates of loans with partial prepayment"],
  ] as const;
  const [count, limit, what] = counts.find(([count, limit]) => count > limit) ?? [];
  return what && `the book has ${fixed(count, 0)} ${what}, and exposure takes ${fixed(limit, 0)}`;
}

function modelled(set: Dated, market: Market, spec: ModelSpec): Counterparty {
  const { terms, positions, times, calls, life } = set;
  const curve = market.discountCurve;
  const horizon = Math.max(life, 1 / 12);
  const own = spec.sigma === undefined ? setSwaptions(positions, market) : [];
  const option = coterminals(horizon, curve);
  const swaptions = own.length > 0 ? own : undefined;
  const expiries = (swaptions ?? matchingSwaptions({ option, market })).map(({ swap }) => swap.time);
  const stops = gridTimes([
    ...times,
    ...calls,
    ...positions.flatMap(eventTimes),
    ...(spec.sigma === undefined ? expiries : []),
  ]);
  const { paths, miss } = modelOf(spec).fit({ option, swaptions, stops, market, curve, spec });
  const secured = (terms.threshold ?? terms.minimumTransfer ?? terms.marginPeriod) !== undefined;
  return {
    ...set,
    grid: new PathGrid(paths!, market, horizon, stops),
    miss: swaptions && miss,
    threshold: secured ? (terms.threshold ?? 0) : Infinity,
    minimumTransfer: terms.minimumTransfer ?? 0,
    shared: [lossWeights(terms, times), timeWeights(times, life)],
  };
}

/** A book that is too large for its default dates takes the usual step alone, and says so in `warnings`. */
export async function counterpartiesOf(
  options: Options,
  market: Market,
  spec: ModelSpec,
  warnings: string[],
): Promise<Counterparty[]> {
  const timeline = timelineOf(options.market);
  const members = membersOf(options, market, spec);
  let sets = members.map((set) => dated(set, options.step, options, timeline));
  const byDefault = options.step === undefined && excessOf(sets);
  if (byDefault) {
    sets = members.map((set) => dated(set, USUAL_STEP, options, timeline));
    warnings.push(
      `on its default dates ${byDefault}, so they are ${USUAL_STEP} apart: a short set's CVA may be over 3% out. Run fewer netting sets at a time`,
    );
  }
  const excess = excessOf(sets);
  if (excess) throw new InputError(`${excess}: take a longer --step, or fewer netting sets at a time`);
  const counterparties: Counterparty[] = [];
  for (const set of sets) {
    await yieldToEventLoop(options.signal);
    counterparties.push(modelled(set, market, spec));
  }
  return counterparties;
}
