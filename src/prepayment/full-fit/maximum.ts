/** The likelihood's maximum under a set of terms, by damped Fisher scoring within bounds, and the errors there. */
import { factorise, solveFactored } from "../../math/cholesky.js";
import { dot } from "../../math/sums.js";
import { hasAge, OLDEST_MONTHS, type CellTable } from "./cell-table.js";
import { AT, evaluate, MONTHS, UNKNOWNS, UNKNOWNS_OF, type Evaluation, type Guess } from "./likelihood.js";
import { LOGISTIC_BOUNDS } from "../fit-rules.js";
import { MOST_LOCKIN } from "../../contracts/prepayment-text.js";

export interface TrialRule extends Guess {
  /** Whether the curve's base is held at 0. */
  readonly baseless?: boolean;
}

export interface Maximum extends TrialRule, Evaluation {}

/** `size` is a change that would matter: steps are damped in proportion to it. */
interface Range {
  readonly low: number;
  readonly high: number;
  readonly size: number;
}

const LOGISTIC_SIZES = [0.1, 0.3, 3, 3];
const MOST_STEPS = 100;
/** Two steps that each gain less than this, in units of log likelihood, end the search. */
const SETTLED = 1e-3;
/** Added to the information's diagonal, in proportion, so that unknowns which cannot be told apart get huge errors. */
const RIDGE = 1e-10;

/**
 * The number of full repayments at which sampling noise is still several times the error from grouping records in cells
 * of this level. Each level doubles the widths, and so quadruples that error.
 */
export const payoffsResolved = (level: number): number => 4e6 / 16 ** level;

const unknownsOf = ({ terms, baseless }: TrialRule): number[] => [
  ...(baseless ? [] : [AT.base]),
  ...[...terms].flatMap((term) => UNKNOWNS_OF[term]),
];

/**
 * Factorises the matrix over the `free` unknowns, with `added` on its diagonal, and returns a solver for that system.
 */
function solver(
  matrix: Float64Array,
  free: readonly number[],
  added: (k: number) => number,
): (b: number[]) => number[] {
  const factor = new Float64Array(free.length ** 2);
  free.forEach((j, row) =>
    free.forEach(
      (k, column) => (factor[free.length * row + column] = matrix[UNKNOWNS * j + k] + (j === k ? added(k) : 0)),
    ),
  );
  factorise(factor, free.length);
  return (b) => {
    const solution = Float64Array.from(b);
    solveFactored(factor, free.length, solution);
    return [...solution];
  };
}

export class Likelihood {
  /** The youngest and the oldest cell, in months. */
  readonly ages = { from: Infinity, to: 0 };
  /** Σ w·s */
  readonly prepaid: number;
  private readonly ranges: readonly Range[];

  constructor(readonly table: CellTable) {
    for (const { ageMonths } of table.cells()) {
      if (!hasAge(ageMonths)) continue;
      this.ages.from = Math.min(this.ages.from, ageMonths);
      this.ages.to = Math.max(this.ages.to, Math.min(ageMonths, OLDEST_MONTHS));
    }
    this.prepaid = table.total("share");
    this.ranges = [
      ...LOGISTIC_BOUNDS.map(([low, high], k) => ({ low, high, size: LOGISTIC_SIZES[k] })),
      { low: 1, high: Math.max(1, this.ages.to), size: 30 },
      { low: 0, high: 20, size: 0.3 },
      { low: 0, high: MOST_LOCKIN, size: 0.5 },
      ...new Array<Range>(MONTHS).fill({ low: 0, high: 0.99, size: 0.2 }),
    ];
  }

  /** The dispersion that scales the log likelihood. It is never less than the error from grouping records in cells. */
  dispersionAt({ dispersion }: Evaluation): number {
    return Math.max(dispersion, this.prepaid / payoffsResolved(this.table.level));
  }

  /** The maximum, from a start. The search stops early once its gains are too small to bring it near the `rival`. */
  maximise({ terms, baseless, x: start }: TrialRule, rival?: Maximum): Maximum {
    const at = (x: readonly number[]): Maximum => ({
      ...evaluate(this.table, { terms, x }, "information"),
      terms,
      baseless,
      x,
    });
    let best = at(start.map((value, k) => this.bounded(value, k)));
    for (let step = 0, damping = 1e-4, stalls = 0; step < MOST_STEPS && stalls < 2 && damping < 1e4; step++) {
      const trial = at(this.stepFrom(best, damping));
      const gain = trial.logLikelihood - best.logLikelihood;
      const behind = rival ? rival.logLikelihood - best.logLikelihood : 0;
      const isSmall = Math.abs(gain) < SETTLED * Math.max(this.dispersionAt(best), 3 * behind);
      stalls = isSmall ? stalls + 1 : 0;
      if (gain > 0) best = trial;
      damping = gain > 0 ? Math.max(1e-10, damping / 8) : Math.max(1e-6, 8 * damping);
    }
    return best;
  }

  /**
   * Huber's sandwich. For a function of the unknowns, given by its gradient, it gives the `variance`, and the `naive`
   * one from Fisher's information alone. It gives neither where the records do not settle the function.
   */
  variancesAt(maximum: Maximum): (gradient: readonly number[]) => { variance: number; naive: number } | undefined {
    const free = unknownsOf(maximum);
    const diagonal = (k: number): number => maximum.matrix[(UNKNOWNS + 1) * k];
    const solve = solver(maximum.matrix, free, (k) => RIDGE * diagonal(k));
    const scatter = evaluate(this.table, maximum, "scatter").matrix;
    const unresolved = this.dispersionAt(maximum) - maximum.dispersion;
    return (gradient) => {
      const own = free.map((k) => gradient[k]);
      const solved = solve(own);
      const naive = dot(own, solved);
      const ofRidge = free.reduce((sum, k, i) => sum + RIDGE * diagonal(k) * solved[i] ** 2, 0);
      const isBlind = free.some((k) => gradient[k] !== 0 && !(diagonal(k) > 0));
      const scattered = free.map((j) => free.reduce((sum, k, i) => sum + scatter[UNKNOWNS * j + k] * solved[i], 0));
      const variance = dot(solved, scattered) + unresolved * naive;
      return !isBlind && ofRidge < naive / 10 && variance > 0 && variance < Infinity ? { variance, naive } : undefined;
    };
  }

  private bounded(value: number, k: number): number {
    return Math.min(this.ranges[k].high, Math.max(this.ranges[k].low, value));
  }

  /** One damped scoring step. The first unknown to reach its bound stays there, and the others are solved for again. */
  private stepFrom(from: Maximum, damping: number): number[] {
    const { x, score, matrix } = from;
    const next = [...x];
    for (let free = unknownsOf(from); ;) {
      const left = free.map((j) =>
        next.reduce((rest, to, k) => rest - matrix[UNKNOWNS * j + k] * (to - x[k]), score[j]),
      );
      const step = solver(matrix, free, (k) => (damping * this.prepaid) / this.ranges[k].size ** 2)(left);
      const ends = free.map((k, i) => this.bounded(x[k] + step[i], k));
      const reach = free.map((k, i) => (ends[i] === x[k] + step[i] ? Infinity : (ends[i] - x[k]) / step[i]));
      const first = reach.indexOf(Math.min(...reach));
      if (!(reach[first] < Infinity)) return next.map((value, k) => ends[free.indexOf(k)] ?? value);
      next[free[first]] = ends[first];
      free = free.toSpliced(first, 1);
    }
  }
}
