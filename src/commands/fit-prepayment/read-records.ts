/** The one pass over the records, which a fit and a test of a rule share. */
import { yieldToEventLoop } from "../../../kernels/event-loop.js";
import { MAX_GROUPS } from "../../contracts/loan-records.js";
import { InputError } from "../../errors.js";
import { tenorYears } from "../../market/dates/tenor.js";
import { RecordWalk, type WalkedRecord } from "../../prepayment/full-fit/record-walk.js";
import { incentivesFrom } from "../../prepayment/incentives.js";
import {
  cprOf,
  isMonth,
  monthCount,
  periodOfText,
  Tally,
  type PeriodRate,
  type RecordCounts,
} from "../../prepayment/tally.js";
import type { CheckedFitOptions } from "./options.js";
import type { Measured } from "./result.js";

export interface RecordsRead {
  readonly measured: Measured;
  readonly tally: Tally;
  readonly walk: RecordWalk;
  readonly groupNames: readonly string[];
}

function recordWarnings(counts: RecordCounts, periods: readonly PeriodRate[]): string[] {
  const reasons = {
    noBalance: "left out for having no balance",
    prepaidAboveBalance: "left out for having more prepaid than owed",
    negativePrepaid: "left out for having a negative amount prepaid",
    outsideRange: "in no bin, for having an incentive outside --range-pct",
  };
  const warnings = Object.entries(reasons).flatMap(([kind, reason]) => {
    const count = counts[kind as keyof RecordCounts];
    return count > 0 ? [`${count} of ${counts.read} records ${count === 1 ? "is" : "are"} ${reason}`] : [];
  });
  const months = periods
    .map(({ period }) => periodOfText(period)!)
    .filter(isMonth)
    .map(monthCount);
  if (months.length > 2 && months.slice(1).every((month, i) => month - months[i] > 1))
    warnings.push("no two periods are a month apart, yet each record is taken to cover one month");
  return warnings;
}

function ageWarnings({ counts: { records, withoutAge } }: RecordWalk): string[] {
  const isPartial = withoutAge > 0 && withoutAge < records;
  return isPartial ? [`${withoutAge} of ${records} records have no age_months, and count as fully seasoned`] : [];
}

/** The records from `--test-from` on. A fit needs some before it too. */
function testedRecords(periods: readonly PeriodRate[], testFrom: string | number, isFit: boolean): number {
  const first = periodOfText(testFrom)!;
  const later = periods.filter(({ period }) => periodOfText(period)! >= first);
  const isAlike = periods.every(({ period }) => isMonth(periodOfText(period)!) === isMonth(first));
  if (!isAlike || later.length === 0 || (isFit && later.length === periods.length)) {
    const span = periods.length > 0 ? `run from ${periods[0].period} to ${periods.at(-1)!.period}` : "are all left out";
    const wanted = isFit ? "one of the records' periods after the first" : "one of the records' periods";
    throw new InputError(`--test-from: expected ${wanted}, found ${testFrom}: they ${span}`);
  }
  return later.reduce((sum, { records }) => sum + records, 0);
}

/** `visit` is told whether each record comes before `--test-from`. */
export async function readRecords(
  options: CheckedFitOptions,
  visit: (record: WalkedRecord, isEarlier: boolean, groupNames: readonly string[]) => void,
): Promise<RecordsRead> {
  const { loans = [], history, tenor, mortgageSpread, lagMonths, binCount, range, weighting, holdOut } = options;
  const isFit = options.rule === undefined;
  const testFrom = options.testFrom === undefined ? undefined : periodOfText(options.testFrom);
  const firstTested = testFrom ?? (isFit ? Infinity : 0);
  const binning = { from: range[0], to: range[1], count: binCount, weighting, holdOut };
  const tally = new Tally({ ...binning, testFrom: isFit ? testFrom : undefined });
  const walk = new RecordWalk();
  const incentivesOf = history && incentivesFrom({ history, years: tenorYears(tenor), mortgageSpread, lagMonths });
  let groupNames: readonly string[] = [];
  let defaults: { count: number; balance: number } | undefined;
  for await (const records of loans) {
    await yieldToEventLoop(options.signal);
    if (records.rateKind === "contract" && !incentivesOf)
      throw new InputError("the records hold contract rates: give --history FILE of market rates, or incentive_pct");
    if (records.rateKind === "incentive" && incentivesOf)
      throw new InputError("the records hold their incentives already: leave --history out, or give only rate_pct");
    if (options.groupBy !== undefined && !records.group)
      throw new InputError("--group-by needs a file of records. In the library, give streamLoans the same groupBy");
    groupNames = records.group?.names ?? groupNames;
    if (groupNames.length > MAX_GROUPS)
      throw new InputError(`loans: expected at most ${MAX_GROUPS} groups, found ${groupNames.length}`);
    const incentives = incentivesOf?.(records) ?? records.rate;
    tally.add(records, incentives);
    walk.walk(records, incentives, (record) => visit(record, record.period < firstTested, groupNames));
    if (records.defaults) {
      defaults ??= { count: 0, balance: 0 };
      defaults.count += records.defaults.count;
      defaults.balance += records.defaults.balance;
    }
  }
  const periods = tally.periods();
  const tested = options.testFrom === undefined ? undefined : testedRecords(periods, options.testFrom, isFit);
  const owed = periods.reduce((sum, { balance }) => sum + balance, 0);
  const measured = {
    records: { ...tally.counts, ...(isFit && tested !== undefined && { tested }) },
    periods,
    bins: tally.bins("all"),
    ...(defaults && owed > 0 && { defaults: { count: defaults.count, cdr: cprOf(defaults.balance / owed) } }),
    ...(history && { mortgageSpread, mortgageRateTenor: tenor, lagMonths }),
    warnings: [...recordWarnings(tally.counts, periods), ...ageWarnings(walk)],
  };
  return { measured, tally, walk, groupNames };
}
