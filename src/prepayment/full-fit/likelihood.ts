/**
 * The likelihood of `monthlyShare`, with its derivatives. A record whose share prepaid is s, where μ is expected, adds
 * s·ln μ + (1 − s)·ln(1 − μ). That is exact where each loan is repaid in full or not at all. For partial prepayments it
 * is a quasi-likelihood: its maximum is still right if μ is, and the scatter of the records about μ gives its errors.
 */
import { CELL, type CellTable } from "./cell-table.js";
import { lockInFactor, seasoningFactor } from "../../contracts/decrements.js";

export const TERMS = ["incentive", "seasoning", "burnout", "turnover", "lockin", "season"] as const;
export type Term = (typeof TERMS)[number];

/**
 * Where each unknown lies. `base` and `top` are the curve's plateaus, and `slope` is per percent. Each of the twelve
 * months has its own turnover, and without a season January's serves for all.
 */
export const AT = { base: 0, top: 1, slope: 2, shift: 3, seasoning: 4, burnout: 5, lockin: 6, turnover: 7 } as const;
export const MONTHS = 12;
export const UNKNOWNS = AT.turnover + MONTHS;

export interface Guess {
  readonly terms: ReadonlySet<Term>;
  readonly x: readonly number[];
}

export interface Evaluation {
  readonly logLikelihood: number;
  readonly score: Float64Array;
  /** Square, by rows: Fisher's information, or the sum of the records' squared scores. */
  readonly matrix: Float64Array;
  /** The records' variance, as a multiple of that of all-or-nothing prepayments with a weight of 1. */
  readonly dispersion: number;
}

/** How many unknowns one cell depends on: the shared ones, and its own month's turnover. */
const OWN = AT.turnover + 1;
/** Keeps a prepayment possible where a rule gives none. */
const LEAST_HAZARD = 1e-10;

/** The likelihood and its derivatives at a guess. Each cell's segment must be its calendar month, from 0. */
export function evaluate(table: CellTable, { terms, x }: Guess, wanted: "information" | "scatter"): Evaluation {
  const { sums, size } = table;
  // A local is much quicker in the loop than an import.
  const cell = CELL;
  const [base, top, slope, shift, seasoning, burnout, lockin] = x;
  const [hasCurve, hasSeasoning, hasBurnout, hasTurnover, hasLockin, hasSeason] = TERMS.map((term) => terms.has(term));
  const turnovers = Float64Array.from(x.slice(AT.turnover));
  const slopes = new Float64Array(OWN);
  const scores = new Float64Array(MONTHS * OWN);
  const blocks = new Float64Array(MONTHS * OWN * OWN);
  let logLikelihood = 0;
  let squares = 0;
  let variances = 0;
  for (let at = 0; at < cell.length * size; at += cell.length) {
    const weight = sums[at + cell.weight];
    const prepaid = sums[at + cell.share];
    const incentive = (100 * sums[at + cell.incentive]) / weight;
    const age = sums[at + cell.age] / weight;
    const burnt = sums[at + cell.burnt] / weight;
    const month = hasSeason ? sums[at + cell.segment] | 0 : 0;

    const height = hasCurve ? 1 / (1 + Math.exp(slope * incentive + shift)) : 0;
    const seasoned = hasSeasoning ? seasoningFactor(age, seasoning) : 1;
    const damping = seasoned * (hasBurnout ? Math.exp(-burnout * burnt) : 1);
    const refinancing = (base + (top - base) * height) * damping;
    const free = !hasTurnover ? 0 : hasLockin ? lockInFactor(lockin, incentive) : 1;
    const moving = turnovers[month] * free;
    const hazard = LEAST_HAZARD - Math.log((1 - refinancing) * (1 - moving)) / 12;
    const share = 1 - Math.exp(-hazard);

    const byRefinancing = 1 / (12 * (1 - refinancing));
    const byMoving = 1 / (12 * (1 - moving));
    slopes[AT.base] = byRefinancing * damping * (1 - height);
    slopes[AT.top] = byRefinancing * damping * height;
    slopes[AT.shift] = -byRefinancing * damping * (top - base) * height * (1 - height);
    slopes[AT.slope] = slopes[AT.shift] * incentive;
    slopes[AT.seasoning] = seasoned < 1 ? (-byRefinancing * refinancing) / seasoning : 0;
    slopes[AT.burnout] = -byRefinancing * refinancing * burnt;
    slopes[AT.lockin] = byMoving * moving * Math.min(incentive, 0);
    slopes[AT.turnover] = byMoving * free;

    const missed = Math.max(0, sums[at + cell.w2s2] - share * (2 * sums[at + cell.w2s] - share * sums[at + cell.w2]));
    logLikelihood += (prepaid > 0 ? prepaid * Math.log(share) : 0) - (weight - prepaid) * hazard;
    squares += missed;
    variances += weight * share * (1 - share);
    const excess = prepaid / share - weight;
    const curvature = wanted === "scatter" ? missed / (share * share) : (weight * (1 - share)) / share;
    for (let j = 0; j < OWN; j++) {
      scores[OWN * month + j] += excess * slopes[j];
      const scaled = curvature * slopes[j];
      const row = OWN * (OWN * month + j);
      for (let k = 0; k <= j; k++) blocks[row + k] += scaled * slopes[k];
    }
  }
  return { logLikelihood, dispersion: squares / variances, ...assembled(scores, blocks) };
}

/** Adds each month's score and matrix, which are over its `OWN` unknowns, into those over all the unknowns. */
function assembled(scores: Float64Array, blocks: Float64Array): Pick<Evaluation, "score" | "matrix"> {
  const score = new Float64Array(UNKNOWNS);
  const matrix = new Float64Array(UNKNOWNS * UNKNOWNS);
  for (let month = 0; month < MONTHS; month++) {
    const placed = (k: number): number => (k === AT.turnover ? k + month : k);
    for (let j = 0; j < OWN; j++) {
      score[placed(j)] += scores[OWN * month + j];
      for (let k = 0; k <= j; k++) {
        const entry = blocks[OWN * (OWN * month + j) + k];
        matrix[UNKNOWNS * placed(j) + placed(k)] += entry;
        if (k < j) matrix[UNKNOWNS * placed(k) + placed(j)] += entry;
      }
    }
  }
  return { score, matrix };
}

/** The unknowns that a term brings. */
export const UNKNOWNS_OF: Readonly<Record<Term, readonly number[]>> = {
  incentive: [AT.top, AT.slope, AT.shift],
  seasoning: [AT.seasoning],
  burnout: [AT.burnout],
  turnover: [AT.turnover],
  lockin: [AT.lockin],
  season: Array.from({ length: MONTHS - 1 }, (_, k) => AT.turnover + 1 + k),
};
