/** From loan records: the paper's rules, the full rule for all the loans and for each group, and their back-test. */
import { yieldToEventLoop } from "../../../kernels/event-loop.js";
import { MAX_GROUPS } from "../../contracts/loan-records.js";
import { FEWEST_POINTS } from "../../prepayment/fit-rules.js";
import { BackTest, byName, type BackTests } from "../../prepayment/full-fit/back-test.js";
import { CellQueue, type CellTable } from "../../prepayment/full-fit/cell-table.js";
import type { Obstacles } from "../../prepayment/full-fit/choose-terms.js";
import {
  FEWEST_PREPAYMENTS,
  fitFullModel,
  goesBeyondCurve,
  ratesByIncentive,
  type FullModel,
} from "../../prepayment/full-fit/full-model.js";
import { MONTHS } from "../../prepayment/full-fit/likelihood.js";
import { monthOfYear, type RecordWalk } from "../../prepayment/full-fit/record-walk.js";
import { borrowersOf } from "../../prepayment/monthly-share.js";
import { binnedRules, distinct, pointsOf } from "./binned-rules.js";
import type { CheckedFitOptions } from "./options.js";
import { readRecords, type RecordsRead } from "./read-records.js";
import type { FitPrepaymentResult, GroupModel } from "./result.js";

const obstaclesOf = ({ counts, burnoutProblem }: RecordWalk): Obstacles => ({
  ...(counts.withoutMonth > 0 && { season: "the periods are not calendar months" }),
  ...(burnoutProblem && { burnout: burnoutProblem }),
});

async function fitGroups(
  cells: CellTable,
  { groupNames, walk }: RecordsRead,
  signal?: AbortSignal,
): Promise<GroupModel[]> {
  const parts = cells.split(MONTHS);
  const groups: GroupModel[] = [];
  for (const [group, name] of groupNames.entries()) {
    await yieldToEventLoop(signal);
    const part = parts[group];
    groups.push({ name, records: part?.total("records") ?? 0, ...(part && fitFullModel(part, obstaclesOf(walk))) });
  }
  return groups.sort(byName);
}

/** A book far from the market's rate may have no record in the bins. Its own incentives then stand in for them. */
function papersRules({ measured, tally }: RecordsRead, cells: CellTable | undefined): ReturnType<typeof binnedRules> {
  const points = pointsOf(measured.bins);
  const own = cells && distinct(points) < FEWEST_POINTS ? ratesByIncentive(cells) : [];
  if (own.length < FEWEST_POINTS)
    return binnedRules(points, [[pointsOf(tally.bins("kept")), pointsOf(tally.bins("held out"))]], measured.warnings);
  const warning = `only ${distinct(points)} bins have records, so the constant, step and logistic rules are fitted over all the records' incentives`;
  return binnedRules(own, [], [...measured.warnings, warning]);
}

function fullFitWarnings(full: FullModel | undefined, groups: readonly GroupModel[], walk: RecordWalk): string[] {
  const unfitted = groups.filter(({ rule }) => !rule).map(({ name }) => name);
  const doubted = groups.filter(({ doubts = [] }) => doubts.length > 0).map(({ name }) => name);
  const some = (names: readonly string[]): string =>
    `${names.length} of ${groups.length} groups (${names.slice(0, 5).join(", ")}${names.length > 5 ? ", …" : ""})`;
  return [
    ...(full && walk.burnoutProblem ? [`burnout is not fitted, since ${walk.burnoutProblem}`] : []),
    ...(full && goesBeyondCurve(full) ? full.doubts.map((doubt) => `in the full rule, ${doubt}`) : []),
    ...(unfitted.length > 0
      ? [`with fewer than about ${FEWEST_PREPAYMENTS} prepayments, no rule is fitted for ${some(unfitted)}`]
      : []),
    ...(doubted.length > 0
      ? [`the records leave part of the rule open in ${some(doubted)}: see their doubts in --json`]
      : []),
  ];
}

function backTestOf(
  later: CellTable,
  rule: string,
  groups: readonly GroupModel[],
  names: readonly string[],
): BackTests {
  const ofGroups = new Map(
    groups.flatMap(({ name, rule: own }) => (own ? [[name, borrowersOf(own, name)] as const] : [])),
  );
  const backTest = new BackTest(borrowersOf(rule, "the fitted rule"), ofGroups);
  for (const { segment, records, weight, prepaid, incentive, ageMonths, burnt } of later.cells()) {
    const [period, group] = [Math.floor(segment / MAX_GROUPS), segment % MAX_GROUPS];
    const cell = { incentive, ageMonths, burnt, month: monthOfYear(period), period, group, balance: weight, prepaid };
    backTest.add(cell, records, names[group]);
  }
  return backTest.result(names);
}

export async function fitRecords(options: CheckedFitOptions): Promise<FitPrepaymentResult> {
  const [fitted, grouped, tested] = [new CellQueue(), new CellQueue(), new CellQueue()];
  const byBalance = options.weighting === "balance";
  const read = await readRecords(options, (record, isEarlier, names) => {
    const { period, month, group } = record;
    if (!isEarlier) return tested.add(MAX_GROUPS * period + group, record, true);
    fitted.add(month, record, byBalance);
    if (names.length > 0) grouped.add(MONTHS * group + month, record, byBalance);
  });
  const { measured, walk, groupNames } = read;
  const [earlier, later] = [fitted.table(), tested.table()];
  const full = fitFullModel(earlier, obstaclesOf(walk));
  const { models, warnings } = papersRules(read, full && earlier);
  const groups = await fitGroups(grouped.table(), read, options.signal);
  const isTested = later.size > 0;
  const lack = `with fewer than about ${FEWEST_PREPAYMENTS} prepayments there is no full rule, so the logistic rule is tested`;
  return {
    ...(full && goesBeyondCurve(full) && { rule: full.rule }),
    ...measured,
    models,
    ...(full && { full }),
    ...(groups.length > 0 && { groups }),
    ...(isTested && backTestOf(later, (full ?? models.logistic).rule, groups, groupNames)),
    warnings: [...warnings, ...fullFitWarnings(full, groups, walk), ...(isTested && !full ? [lack] : [])],
  };
}
