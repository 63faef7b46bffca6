/** What the representatives' flows teach: how to correct a sketch's run-off, and how large a group's errors are. */
import { repaidAt } from "../contracts/linear/debt.js";
import { tailSums } from "../contracts/strips.js";
import { addTable, BUCKET, FlowWriter, RUN_OFF, type FlowRequest, type FlowSum } from "../engine/flows/table.js";
import type { Job, Runner } from "../engine/job.js";
import type { Loan } from "../engine/loans/method.js";
import { runTasks } from "../engine/run-tasks.js";
import { LIMITS } from "../limits.js";
import { SAME_TIME } from "../market/dates/schedule.js";
import { solveFactored } from "../math/cholesky.js";
import { sumOf } from "../math/sums.js";
import { exactly, SWING } from "../methods/montecarlo/estimate.js";
import { fewerPaths, GROUPS } from "../methods/montecarlo/path-source.js";
import type { Family } from "./family.js";
import { coefficientsOf, neighboursAmong } from "./learn.js";
import { MARKS, type FamilyFit } from "./protocol.js";
import { sketchRaw } from "./raw.js";
import { covarianceFactor } from "./regression.js";
import { PooledSum } from "./results.js";
import { markedRights } from "./run-off.js";
import { netFor } from "./survey.js";

/**
 * Flows are summed over many loans, so they take fewer paths. The added `nugget` keeps the fit from learning the noise.
 */
const FLOWS = { paths: { share: 1 / 4, fewest: 1024 }, nugget: 1e-3 };

export interface FlowLesson extends Pick<FamilyFit, "flows" | "ranges"> {
  /** By representative and move, in the request's buckets and per unit of notional: its flows less its sketch's. */
  readonly misses: readonly (readonly Float64Array[])[];
  /** Of loans that take one net each. By representative, move and net: its flows on that net, less their mean. */
  readonly deviations?: readonly (readonly (readonly Float64Array[])[])[];
  /** By column: the sum of those misses' sizes, over that of the flows'. */
  readonly missedShares: readonly number[];
  readonly nets: readonly number[];
  readonly neighbours: readonly (readonly number[])[];
}

/**
 * The job for the representatives' flows: with only the moves that flows are wanted under, and with monthly buckets.
 */
function flowJobOf({ market, model, settings, moves, flows }: Job): Job {
  const paths = fewerPaths(settings.paths, FLOWS.paths);
  const { moves: wanted, ends } = flows!;
  const months = Array.from({ length: 12 * LIMITS.termYears }, (_, month) => (month + 1) / 12);
  const isMonthly = ends.length > months.length / 2;
  return {
    market,
    model,
    settings: { ...settings, paths, greeksBy: undefined },
    moves: wanted.map((move) => moves[move]),
    measures: [],
    flows: {
      ...flows!,
      ends: isMonthly ? ends : [...new Set([...ends, ...months])].sort((a, b) => a - b),
      moves: [...wanted.keys()],
      rangePaths: undefined,
    },
  };
}

const meanTable = ({ exact, byGroup }: FlowSum): Float64Array =>
  byGroup.reduce((total, table) => addTable(total, table, 1 / GROUPS), exact.slice());

function deviationsOf(sum: FlowSum, notional: number): Float64Array[] {
  const mean = meanTable(sum);
  return sum.byGroup.map((table) =>
    addTable(addTable(sum.exact.slice(), table, 1), mean, -1).map((amount) => amount / notional),
  );
}

const { offsets, width } = BUCKET;

/** The balance at the start of each bucket. */
const balancesIn = (table: Float64Array): Float64Array =>
  tailSums(
    Array.from({ length: table.length / width }, (_, b) =>
      sumOf(RUN_OFF.map((column) => table[b * width + offsets[column]])),
    ),
  );

/**
 * Three figures at each of a loan's `markedRights`: the surviving share that the sketch misses, how far the low
 * percentile lies from the mean balance towards 0, and how far the high one lies towards the scheduled balance.
 */
function atMarks({ contract }: Loan, request: FlowRequest, full: Float64Array, missed: Float64Array): number[][] {
  const { periods, rights } = contract;
  const writer = new FlowWriter(request);
  const [balances, added] = [full, missed].map(balancesIn);
  const share = (part: number, whole: number): number => (whole > 1e-6 ? Math.min(1, Math.max(0, part / whole)) : 0);
  const marks = (rights ? markedRights(rights.dates.length) : []).map((k) => {
    const bucket = writer.bucketOf(repaidAt(periods, rights!.dates[k]));
    const scheduled =
      periods.balances[periods.payTimes.findIndex((time) => time > request.ends[bucket] + SAME_TIME)] ?? 0;
    const gaps = [offsets.lowRates, offsets.highRates].map((column) => full[bucket * width + column] ?? 0);
    const [low, high] = rights!.side === 1 ? gaps : gaps.reverse();
    const mean = balances[bucket + 1] ?? 0;
    return [
      scheduled > 0 ? (added[bucket + 1] ?? 0) / scheduled : NaN,
      share(-low, mean),
      share(high, scheduled - mean),
    ];
  });
  // The last mark may share its bucket with the loan's end.
  for (const [i, [missed]] of marks.entries()) if (Number.isNaN(missed)) marks[i] = marks[i - 1] ?? [0, 0, 0];
  return [0, 1, 2].map((column) => Array.from({ length: MARKS }, (_, i) => marks[i]?.[column] ?? 0));
}

/**
 * `job` is the one that its representatives are valued in full by, and `sketching` the one that they are sketched by.
 */
export async function learnFlows(
  runner: Runner,
  [job, sketching]: readonly Job[],
  family: Family,
  chosen: readonly Loan[],
  onDone: (count: number) => void,
): Promise<FlowLesson> {
  const [own, wanted] = [flowJobOf(job), job.flows!];

  const trades = chosen.map(({ trade }, i) => ({
    ...trade,
    notional: Math.abs(trade.notional) || 1,
    group: String(i),
  }));
  const { flows: sketched = [] } = await sketchRaw(runner, flowJobOf(sketching), trades);
  const sketches = new Map(sketched.map(({ group, sums }) => [group, sums]));
  const bucketOf = own.flows!.ends.map((end) => new FlowWriter(wanted).bucketOf(end));
  function coarse(table: Float64Array): Float64Array {
    const sums = new Float64Array(width * (bucketOf[table.length / width - 1] + 1));
    table.forEach((amount, at) => (sums[width * bucketOf[Math.floor(at / width)] + (at % width)] += amount));
    return sums;
  }

  const [marks, misses]: [number[][][][], Float64Array[][]] = [[], []];
  const deviations: Float64Array[][][] = [];
  const [missedSizes, sizes] = [0, 0].map(() => new Array<number>(width).fill(0));
  for await (const { valued } of runTasks(runner, own, [trades])) {
    for (const { group, sums } of valued.flatMap(({ flows = [] }) => flows)) {
      const i = Number(group);
      const full = sums.map((sum) => meanTable(sum).map((amount) => amount / trades[i].notional));
      const missed = full.map((table, m) =>
        addTable(table.slice(), sketches.get(group)![m].exact, -1 / trades[i].notional),
      );
      marks[i] = full.map((table, m) => atMarks(chosen[i], own.flows!, table, missed[m]));
      misses[i] = missed.map(coarse);
      if (!family.factor) deviations[i] = sums.map((sum) => deviationsOf(sum, trades[i].notional).map(coarse));
      misses[i][0].forEach((amount, at) => (missedSizes[at % width] += Math.abs(amount)));
      coarse(full[0]).forEach((amount, at) => (sizes[at % width] += Math.abs(amount)));
    }
    onDone(valued.length);
  }

  const { points, features, nugget } = family.geometry;
  const count = family.factor ? chosen.length : 0;
  const factor = covarianceFactor(
    { size: features.length, values: Float64Array.from(points.slice(0, features.length * count)) },
    nugget + FLOWS.nugget,
  );
  const outputs = Array.from({ length: MARKS * wanted.moves.length }, (_, output) => {
    const coefficients = Float64Array.from(
      marks.slice(0, count),
      (byMove) => byMove[Math.floor(output / MARKS)][0][output % MARKS],
    );
    solveFactored(factor, count, coefficients);
    return { coefficients };
  });
  return {
    flows: coefficientsOf(outputs),
    ranges: marks
      .slice(0, count)
      .flatMap((byMove) => [1, 2].flatMap((tail) => byMove.flatMap((columns) => columns[tail]))),
    misses,
    deviations: family.factor ? undefined : deviations,
    missedShares: missedSizes.map((size, column) => size / sizes[column] || 0),
    nets: trades.map(({ id }) => netFor(id)),
    neighbours: neighboursAmong(family, chosen.length),
  };
}

/** ±1. Different patterns are uncorrelated over the groups of paths, and each sums to 0. */
const walshSign = (pattern: number, group: number): number =>
  (-1) ** (pattern & group).toString(2).replaceAll("0", "").length;
const SIGNS = Array.from({ length: GROUPS - 1 }, (_, pattern) =>
  exactly(0).map((__, group) => walshSign(pattern + 1, group)),
);

/**
 * These columns are corrected only through the run-off. So half of the representatives' misses in them counts as an
 * error that all the loans share.
 */
const UNLEARNT = [
  offsets.presentValue,
  offsets.principal,
  offsets.penalty,
  offsets.defaulted,
  offsets.recovered,
  offsets.lost,
];

/**
 * Adds each loan's own error in timing, which no representative shows: from the first prepayment on, a share of each
 * flow is uncertain. `variances` are the squares of those shares, by column. `loans` is the group's effective number of
 * loans.
 */
function addOwnErrors(byPattern: Float64Array[], exact: Float64Array, variances: Float64Array, loans: number): void {
  const balances = balancesIn(exact);
  const prepaid = exact.filter((_, at) => at % width === offsets.prepaid);
  const speed = sumOf(prepaid) / sumOf(balances);
  for (let bucket = Math.max(0, prepaid.findIndex(Boolean)); bucket < prepaid.length; bucket++) {
    // Few loans reach a late bucket, so their errors cancel less. A bucket with little prepayment still has the error
    // that goes with the group's usual speed.
    const thinning = Math.min(loans, Math.abs(balances[0] / balances[bucket])) || 1;
    const usual = prepaid[bucket] && Math.sqrt(variances[offsets.prepaid]) * speed * balances[bucket];
    const table = byPattern[bucket % byPattern.length];
    variances.forEach((variance, column) => {
      const at = bucket * width + column;
      const least = column === offsets.prepaid || column === offsets.presentValue ? Math.abs(usual) || 0 : 0;
      const error = Math.sqrt(thinning) * Math.max(least, Math.sqrt(variance) * Math.abs(exact[at]));
      table[at] = (Math.sign(table[at]) || 1) * Math.hypot(table[at], error);
    });
  }
}

/** Loans on one net share its error, as the representatives near them show it. `weights` are those loans' notionals. */
function addSharedErrors(sum: FlowSum, deviations: readonly (readonly Float64Array[])[], weights: Float64Array): void {
  for (let net = 0; net < GROUPS; net++) {
    const error = deviations.reduce<Float64Array>(
      (total, byNet, j) => addTable(total, byNet[net], weights[j]),
      new Float64Array(0),
    );
    sum.byGroup[net] = addTable(
      sum.byGroup[net],
      sum.exact.map((amount, at) => amount && (error[at] ?? 0)),
      1,
    );
  }
}

/**
 * Adds the pool's errors to a group's flows. Each representative's miss counts in full as an error on the loans near
 * it. Errors are added to the groups of paths with signs that sum to 0, so they change no mean. A bucket with no flow
 * gets no error.
 */
export function addFlowErrors(
  sums: readonly FlowSum[],
  pooled: PooledSum,
  lessons: readonly (FlowLesson | undefined)[],
): void {
  const weights = new Map<FlowLesson, { sums: Float64Array; squares: Float64Array }>();
  const variances = new Float64Array(width);
  const loans = pooled.grossNotional ** 2 / sumOf([...pooled.clusters.values()].map(({ squares }) => squares));
  for (const { family, nearest, notional, squares } of pooled.clusters.values()) {
    const lesson = lessons[family]!;
    if (!weights.has(lesson))
      weights.set(lesson, {
        sums: new Float64Array(lesson.nets.length),
        squares: new Float64Array(lesson.nets.length),
      });
    for (const j of lesson.neighbours[nearest]) {
      weights.get(lesson)!.sums[j] += notional / lesson.neighbours[nearest].length;
      weights.get(lesson)!.squares[j] += squares / lesson.neighbours[nearest].length;
    }
    lesson.missedShares.forEach(
      (share, column) => (variances[column] += (squares * share * share) / pooled.grossNotional ** 2),
    );
  }

  sums.forEach((sum, m) => {
    const { exact } = sum;
    const byPattern = SIGNS.map(() => new Float64Array(exact.length));
    for (const [{ misses, deviations, nets }, own] of weights) {
      if (deviations) {
        addSharedErrors(
          sum,
          deviations.map((byMove) => byMove[m]),
          own.sums,
        );
        continue;
      }
      misses.forEach((missed, j) => {
        const [table, weight] = [byPattern[nets[j] % SIGNS.length], Math.sqrt(own.sums[j] ** 2 + own.squares[j])];
        for (let at = 0; weight > 0 && at < missed[m].length; at++) {
          if (!exact[at]) continue;
          table[at] += weight * missed[m][at];
          if (UNLEARNT.includes(at % width)) byPattern[0][at] += (own.sums[j] * missed[m][at]) / 2;
        }
      });
    }
    addOwnErrors(byPattern, exact, variances, loans);
    byPattern.forEach((table, pattern) => {
      for (let group = 0; group < GROUPS; group++)
        sum.byGroup[group] = addTable(sum.byGroup[group], table, SIGNS[pattern][group] * SWING);
    });
  });
}
