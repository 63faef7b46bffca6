/** Fits every term that the records could show, and then drops in turn each one that they do not. */
import { fixed } from "../../math/figure-text.js";
import type { CellTable } from "./cell-table.js";
import { AT, MONTHS, TERMS, UNKNOWNS, UNKNOWNS_OF, type Term } from "./likelihood.js";
import { Likelihood, payoffsResolved, type Maximum, type TrialRule } from "./maximum.js";
import { cprOf } from "../tally.js";

export interface Verdict {
  readonly kept: boolean;
  readonly reason: string;
}

export interface ChosenTerms {
  readonly likelihood: Likelihood;
  readonly maximum: Maximum;
  readonly verdicts: Readonly<Record<Term, Verdict>>;
  /**
   * For each dropped term that was significant at 5%, how far dropping it moved the unknowns. The standard errors are
   * widened by these shifts.
   */
  readonly shifts: readonly (readonly number[])[];
}

/** Why a term cannot be fitted at all. */
export type Obstacles = Partial<Record<Term, string>>;

/**
 * The likelihood-ratio χ² that chance exceeds one time in a thousand, for one unknown that cannot be negative, and for
 * the season's eleven. Where a term is absent, the end of seasoning and the curve's slope and shift are free to chase
 * noise, so those two have higher figures.
 */
const NEEDED: Readonly<Record<Term, number>> = {
  incentive: 20.52,
  seasoning: 10.83,
  burnout: 9.55,
  turnover: 9.55,
  lockin: 9.55,
  season: 31.26,
};
/**
 * The season and lock-in act only on turnover, and their own tests pass by chance too often. So turnover's test drops
 * them with it, against these thresholds, which chance exceeds one time in ten thousand.
 */
const NEED_TURNOVER = ["season", "lockin"] as const;
const NEEDED_WITH_TURNOVER = { season: 39.13, lockin: 18.42 };
/** What chance exceeds one time in twenty, for one unknown. */
const HINTED = 2.71;
/** Turnover comes last, since lock-in and the season need it. */
const ORDER_OF_TESTS: readonly Term[] = ["incentive", "season", "lockin", "burnout", "seasoning", "turnover"];
/** The level of the coarse cells on which starting points are tried. */
const ROUGH_LEVEL = 2;
/**
 * A typical slope, per percent of incentive. The error from grouping records in cells grows with the slope's square.
 */
const USUAL_SLOPE = -2.5;

export const unit = (k: number): number[] => new Array<number>(UNKNOWNS).fill(0).with(k, 1);

/** The mean turnover of the months, as weights on the unknowns. */
export const turnoverWeights = ({ terms }: TrialRule): number[] =>
  terms.has("season") ? unit(0).map((_, k) => (k < AT.turnover ? 0 : 1 / MONTHS)) : unit(AT.turnover);

export const turnoverOf = (model: TrialRule): number =>
  turnoverWeights(model).reduce((sum, weight, k) => sum + weight * model.x[k], 0);

/** The best of a few starts, which differ in where the curve rises and in how long seasoning takes. */
function roughMaximum(rough: Likelihood, terms: ReadonlySet<Term>): Maximum {
  const { table, ages, prepaid } = rough;
  const cpr = Math.min(0.4, cprOf(prepaid / table.total("weight")));
  const middle = (100 * table.total("incentive")) / table.total("weight");
  const starts = [
    { midpoint: 1, seasoned: 24 },
    { midpoint: middle, seasoned: 6 },
    { midpoint: middle + 1.5, seasoned: 48 },
  ];
  const maxima = starts.map(({ midpoint, seasoned }) => {
    const seasoning = terms.has("seasoning") ? ages.from + Math.min(seasoned, 0.7 * (ages.to - ages.from)) : 1;
    const curve = [cpr / 4, 2 * cpr, USUAL_SLOPE, -USUAL_SLOPE * midpoint];
    return rough.maximise({ terms, x: [...curve, seasoning, 0.05, 0.1, ...new Array<number>(MONTHS).fill(cpr / 4)] });
  });
  return maxima.reduce((best, other) => (other.logLikelihood > best.logLikelihood ? other : best));
}

/** The coarsest level of cells whose grouping error is far below the records' noise. */
function levelNeeded(rough: Likelihood, { dispersion, x }: Maximum): number {
  const payoffs = (rough.prepaid / dispersion) * Math.max(1, x[AT.slope] / USUAL_SLOPE) ** 4;
  return [ROUGH_LEVEL, 1].find((level) => 4 * payoffs < payoffsResolved(level)) ?? 0;
}

/** A start for the search without a term. */
function without(term: Term, model: TrialRule): TrialRule {
  const terms = new Set([...model.terms].filter((other) => other !== term));
  const x = [...model.x];
  if (term === "season") x[AT.turnover] = turnoverOf(model);
  if (term === "incentive") x[AT.base] = (x[AT.base] + x[AT.top]) / 2;
  if (term === "turnover") for (const k of [AT.base, AT.top]) x[k] += x[AT.turnover] * (1 - x[k]);
  return { terms, x };
}

/**
 * The likelihood-ratio χ² of two nested fits. It is divided by how much noisier the records are, for these `unknowns`,
 * than if each loan were either repaid in full or not at all.
 */
function chiSquare(likelihood: Likelihood, larger: Maximum, smaller: Maximum, unknowns: readonly number[]): number {
  const varianceOf = likelihood.variancesAt(larger);
  const ratios = unknowns.flatMap((k) => varianceOf(unit(k)) ?? []).map(({ variance, naive }) => variance / naive);
  const mean = ratios.reduce((sum, ratio) => sum + ratio, 0) / ratios.length;
  // An unknown that rests on a few records may show no scatter by chance.
  const scale = Math.max(mean || 0, likelihood.dispersionAt(larger));
  return Math.max(0, (2 * (larger.logLikelihood - smaller.logLikelihood)) / scale);
}

/** The base and turnover both prepay at any incentive. Where only their sum is known, turnover takes it all. */
function withBaseSettled(likelihood: Likelihood, maximum: Maximum): Maximum {
  if (!maximum.terms.has("turnover")) return maximum;
  const { variance = Infinity } = likelihood.variancesAt(maximum)(turnoverWeights(maximum)) ?? {};
  if (3 * Math.sqrt(variance) < turnoverOf(maximum)) return maximum;
  const base = maximum.x[AT.base];
  const x = maximum.x.map((value, k) => (k >= AT.turnover ? value + base : k <= AT.top ? value - base : value));
  const baseless = likelihood.maximise({ terms: maximum.terms, x, baseless: true });
  return chiSquare(likelihood, maximum, baseless, [AT.base]) < NEEDED.turnover ? baseless : maximum;
}

export function chooseTerms(table: CellTable, obstacles: Obstacles): ChosenTerms {
  const rough = new Likelihood(table.widened(ROUGH_LEVEL));
  const start = roughMaximum(rough, new Set(TERMS.filter((term) => !obstacles[term])));
  const likelihood = new Likelihood(table.widened(levelNeeded(rough, start)));
  let maximum = likelihood.maximise(start);
  const shifts: number[][] = [];

  function verdictOn(term: Term): Verdict {
    const { terms } = maximum;
    const obstacle = obstacles[term];
    if (obstacle) return { kept: false, reason: obstacle };
    const dependants = term === "turnover" ? NEED_TURNOVER.filter((other) => terms.has(other)) : [];
    const needed = dependants.length > 0 ? NEEDED_WITH_TURNOVER[dependants[0]] : NEEDED[term];
    const reduced = [...dependants, term].reduce((model: TrialRule, gone) => without(gone, model), maximum);
    const smaller = likelihood.maximise(reduced, maximum);
    const found = chiSquare(likelihood, maximum, smaller, UNKNOWNS_OF[term]);
    const kept = found > needed;
    const isHinted = !kept && found > HINTED && UNKNOWNS_OF[term].length === 1;
    if (isHinted) shifts.push(maximum.x.map((value, k) => value - smaller.x[k]));
    if (!kept) maximum = likelihood.maximise(smaller);
    const test = `χ² is ${fixed(found, found < 100 ? 1 : 0)}, and ${fixed(needed, 1)} is needed${isHinted ? ". The others' errors allow for it" : ""}`;
    if (kept || term !== "turnover")
      return { kept, reason: `the records ${kept ? "show" : "do not show"} it: ${test}` };
    return { kept, reason: `the records do not tell it from the curve's base, which holds both: ${test}` };
  }
  const found = new Map(ORDER_OF_TESTS.map((term) => [term, verdictOn(term)]));
  for (const term of NEED_TURNOVER) {
    if (found.get(term)!.kept && !maximum.terms.has(term))
      found.set(term, { kept: false, reason: "it acts on turnover, which the records do not show" });
  }
  const verdicts = Object.fromEntries(TERMS.map((term) => [term, found.get(term)])) as Record<Term, Verdict>;
  return { likelihood, maximum: withBaseSettled(likelihood, maximum), verdicts, shifts };
}
