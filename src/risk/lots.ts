/** How many whole lots of each instrument hedge a book's risks. */
import { ridgeFit } from "../math/cholesky.js";
import { loadHighs } from "../math/highs.js";
import { dot, sumOfSquares } from "../math/sums.js";

export interface LotProblem {
  /** The book's risks, in money. */
  readonly risks: readonly number[];
  /** By instrument: one lot's risks. */
  readonly lots: readonly (readonly number[])[];
  readonly maxTrades: number;
}

export const risksWith = ({ risks, lots }: LotProblem, counts: readonly number[]): number[] =>
  risks.map((risk, i) => counts.reduce((sum, count, j) => sum + count * lots[j][i], risk));

const sizeWith = (problem: LotProblem, counts: readonly number[]): number =>
  Math.sqrt(sumOfSquares(risksWith(problem, counts)));

/** A further trade must take this share of the book's risk off. */
const WORTH_A_TRADE = 0.001;
/** Keeps two instruments that are nearly alike from being set against each other in great size. */
const RIDGE = 1e-8;
const MOST_SWEEPS = 1000;

/** The lots of the `chosen` instruments, fractions allowed, that leave the least sum of squared risks. */
function closest({ risks, lots }: LotProblem, chosen: readonly number[]): number[] {
  const solved = ridgeFit(
    chosen.map((j) => lots[j]),
    risks.map((risk) => -risk),
    RIDGE,
  );
  return lots.map((_, j) => solved[chosen.indexOf(j)] ?? 0);
}

/** Rounds the coarsest lot first and fits the others again, and then moves any count that can still do better. */
function inWholeLots(problem: LotProblem, chosen: readonly number[]): number[] {
  const { lots } = problem;
  const order = chosen.toSorted((a, b) => sumOfSquares(lots[b]) - sumOfSquares(lots[a]));
  const counts = lots.map(() => 0);
  order.forEach((j, k) => {
    const fitted = closest({ ...problem, risks: risksWith(problem, counts) }, order.slice(k));
    counts[j] = Math.round(fitted[j]) + 0;
  });
  for (let sweep = 0, moved = true; moved && sweep < MOST_SWEEPS; sweep++) {
    moved = false;
    for (const j of order) {
      const step = -dot(lots[j], risksWith(problem, counts)) / sumOfSquares(lots[j]);
      if (Math.abs(step) <= 0.5 + 1e-9) continue;
      counts[j] += Math.round(step);
      moved = true;
    }
  }
  return counts;
}

/**
 * The whole lots that leave the least sum of squared risks. It starts from every instrument that helps, and drops those
 * that are not worth a trade.
 */
export function smallestRisk(problem: LotProblem): number[] {
  const { risks, lots, maxTrades } = problem;
  const whole = Math.sqrt(sumOfSquares(risks));
  const sizeOf = (some: readonly number[]): number => sizeWith(problem, closest(problem, some));
  const bestOf = (sets: readonly number[][]): { set: number[]; size: number } =>
    sets.map((set) => ({ set, size: sizeOf(set) })).reduce((best, one) => (one.size < best.size ? one : best));
  const usable = [...lots.keys()].filter((j) => sumOfSquares(lots[j]) > 0);
  let now = { set: [] as number[], size: whole };
  while (now.set.length < usable.length) {
    const { set } = now;
    const next = bestOf(usable.filter((j) => !set.includes(j)).map((j) => [...set, j]));
    if (now.size - next.size <= (WORTH_A_TRADE * whole) / 100) break;
    now = next;
  }
  while (now.set.length > 0) {
    const { set } = now;
    const next = bestOf(set.map((j) => set.filter((other) => other !== j)));
    if (set.length <= maxTrades && next.size - now.size > WORTH_A_TRADE * whole) break;
    now = next;
  }
  const counts = inWholeLots(problem, now.set);
  return sizeWith(problem, counts) < whole ? counts : lots.map(() => 0);
}

/** Each risk must lie from its `lowest` to its `highest`. `costs` are those of a lot, bought or sold. */
export type Limits = Record<"lowest" | "highest" | "costs", readonly number[]>;

/** No instrument is taken in more than so many times the size that offsets the book's largest risk. */
const MOST_SIZE = 20;
/** The search ends by a count and not by a clock, so that its answer is the same on any machine. */
const SEARCH = { output_flag: false, mip_rel_gap: 0.005, mip_max_nodes: 20_000 };

/**
 * The cheapest whole lots that meet the limits, or undefined if none is found. It is an integer program in the lots
 * bought, the lots sold, and whether each instrument is traded.
 */
export async function leastCost(
  problem: LotProblem,
  { lowest, highest, costs }: Limits,
): Promise<number[] | undefined> {
  const { risks, lots, maxTrades } = problem;
  const sizeOf = (some: readonly number[]): number => Math.max(...some.map(Math.abs));
  const [count, scale] = [lots.length, sizeOf(risks)];
  const slack = 1e-7 * scale;
  const holds = (counts: readonly number[]): boolean =>
    risksWith(problem, counts).every((risk, i) => risk >= lowest[i] - slack && risk <= highest[i] + slack);
  if (holds(lots.map(() => 0))) return lots.map(() => 0);

  const highs = await loadHighs("a hedge within limits needs Node");
  const most = lots.map((lot) => (sizeOf(lot) > 0 ? Math.ceil((MOST_SIZE * scale) / sizeOf(lot)) : 0));
  const row = (bought: (j: number) => number, sold: typeof bought, traded: typeof bought): number[] =>
    [bought, sold, traded].flatMap((entry) => lots.map((_, j) => entry(j)));
  const none = (): number => 0;
  const rows = [
    ...risks.map((_, i) =>
      row(
        (j) => lots[j][i] / scale,
        (j) => -lots[j][i] / scale,
        none,
      ),
    ),
    ...lots.map((_, k) =>
      row(
        (j) => Number(j === k),
        (j) => Number(j === k),
        (j) => (j === k ? -most[k] : 0),
      ),
    ),
    row(none, none, () => 1),
  ];
  const entries = rows.map((own) => [...own.entries()].filter(([, value]) => Math.abs(value) > 1e-9));
  const starts = entries.reduce((sums, own) => [...sums, sums.at(-1)! + own.length], [0]);
  const size = { numCols: 3 * count, numRows: rows.length };
  const bounded = (bound: number): number => Math.max(-highs.infinity, Math.min(highs.infinity, bound));
  // Among hedges that cost about the same, the one with fewer trades wins.
  const ticket = WORTH_A_TRADE * Math.max(...costs.map((cost, j) => (cost * most[j]) / MOST_SIZE));
  const data = {
    ...size,
    colCost: row(
      (j) => costs[j],
      (j) => costs[j],
      () => ticket,
    ),
    colLower: row(none, none, none),
    colUpper: row(
      (j) => most[j],
      (j) => most[j],
      () => 1,
    ),
    rowLower: [...risks.map((risk, i) => bounded((lowest[i] - risk) / scale)), ...lots.map(() => -highs.infinity), 0],
    rowUpper: [
      ...risks.map((risk, i) => bounded((highest[i] - risk) / scale)),
      ...lots.map(none),
      Math.min(maxTrades, count),
    ],
    integrality: Array.from({ length: size.numCols }, () => highs.constants.variableType.integer),
    matrix: {
      ...size,
      format: "csr",
      starts,
      indices: entries.flat().map(([j]) => j),
      values: entries.flat().map(([, value]) => value),
    },
  } as const;
  const counts = highs.withModel(data, (model) => {
    model.options.set(SEARCH);
    model.run();
    const { colValue } = model.getSolution();
    return lots.map((_, j) => Math.round(colValue[j] - colValue[count + j]) || 0);
  });
  return holds(counts) && counts.filter(Boolean).length <= maxTrades ? counts : undefined;
}
