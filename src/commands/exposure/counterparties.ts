/** From a book and its terms to netting sets, each with its dates. */
import { contractsOf, type Trade } from "../../contracts/trade.js";
import type { ModelSpec } from "../../engine/job.js";
import { blamed } from "../../engine/faults.js";
import { InputError } from "../../errors.js";
import { allowanceTables, lastPayment, positionOf, type Position } from "../../exposure/position.js";
import { defaultDates, evenDates, USUAL_STEP } from "../../exposure/profile-dates.js";
import { highestHazard, marginCalls, termsProblem, type NettingSetTerms } from "../../exposure/terms.js";
import { LIMITS } from "../../limits.js";
import type { Timeline } from "../../market/dates/schedule.js";
import { timelineOf } from "../../market/dates/timeline.js";
import type { Market } from "../../market/types.js";
import { fixed } from "../../math/figure-text.js";
import { groupsOf } from "../../math/groups.js";
import { sumOf } from "../../math/sums.js";
import type { Checked } from "../../options/declare.js";
import { EXPOSURE_OPTIONS } from "./options.js";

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

export interface Counterparty extends Members {
  /** Its profile's times from 0, and the last margin call before each. */
  readonly times: readonly number[];
  readonly calls: readonly number[];
}

function termsByName({ nettingSets = [] }: Options): Map<string, NettingSetTerms> {
  const byName = new Map<string, NettingSetTerms>();
  for (const terms of nettingSets) {
    const problem = byName.has(terms.name) ? "it is given twice" : termsProblem(terms);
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

/** A netting set with its profile's dates: `step` apart, or without a step as close as its CVA needs. */
function dated(set: Members, step: string | undefined, { ownHazard = 0 }: Options, timeline: Timeline): Counterparty {
  const { positions, life, terms } = set;
  const { marginPeriod } = terms;
  const hazard = Math.max(highestHazard(terms), ownHazard);
  const times = step
    ? evenDates(step, life, timeline, marginPeriod)
    : defaultDates(positions, life, { hazard, marginPeriod }, timeline);
  return { ...set, times, calls: marginCalls(terms, times, timeline) };
}

export const tradeDates = (sets: readonly Counterparty[]): number =>
  sumOf(sets.map(({ times, trades }) => times.length * trades.length));

/** Which limit the sets' dates go beyond, if any. */
function excessOf(sets: readonly Counterparty[]): string | undefined {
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

/** A book that is too large for its default dates takes the usual step alone, and says so in `warnings`. */
export function counterpartiesOf(
  options: Options,
  market: Market,
  spec: ModelSpec,
  warnings: string[],
): Counterparty[] {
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
  return sets;
}
