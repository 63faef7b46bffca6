/** The fitted rule with every term that the records support, in the form that a result gives it. */
import type { RuleCurve } from "../../contracts/contract.js";
import { toDecimals } from "../../math/rounding.js";
import { dot } from "../../math/sums.js";
import { FEWEST_POINTS, ruleText, textScale } from "../fit-rules.js";
import { cprOf, type RatePoint } from "../tally.js";
import { hasAge, INCENTIVE_CELLS_PER_UNIT, type CellTable } from "./cell-table.js";
import { chooseTerms, turnoverOf, turnoverWeights, unit, type ChosenTerms, type Obstacles } from "./choose-terms.js";
import { AT, MONTHS } from "./likelihood.js";
import type { Maximum } from "./maximum.js";

export interface FullModel {
  /** The rule as the `prepayment` column takes it. */
  readonly rule: string;
  /**
   * The curve's parameters, as in the other models, and those of the terms that were kept: `seasoning` in months,
   * `burnout`, `turnover` as a decimal, `lockin`, and `season1` to `season12`.
   */
  readonly parameters: Readonly<Record<string, number>>;
  /** By parameter. A parameter that the records do not determine has none. */
  readonly standardErrors: Readonly<Record<string, number>>;
  /** Whether each term was kept, and why. */
  readonly terms: ChosenTerms["verdicts"];
  /** How many records it was fitted to. */
  readonly records: number;
  /** What the records leave open. */
  readonly doubts: readonly string[];
}

export const FEWEST_PREPAYMENTS = 20;

interface Parameter {
  readonly name: string;
  readonly value: number;
  /** Its derivative by each of the likelihood's unknowns. */
  readonly gradient: readonly number[];
}

/** The yearly rate in each of the finest cells of incentive, in ascending order. */
export function ratesByIncentive(table: CellTable): RatePoint[] {
  const sums = new Map<number, { weight: number; incentives: number; prepaid: number }>();
  for (const { incentive, weight, prepaid } of table.cells()) {
    const place = Math.round(INCENTIVE_CELLS_PER_UNIT * incentive - 0.499);
    const sum = sums.get(place) ?? sums.set(place, { weight: 0, incentives: 0, prepaid: 0 }).get(place)!;
    sum.weight += weight;
    sum.incentives += weight * incentive;
    sum.prepaid += prepaid;
  }
  return [...sums.values()]
    .map(({ weight, incentives, prepaid }) => ({
      incentive: incentives / weight,
      cpr: cprOf(prepaid / weight),
      weight,
    }))
    .sort((a, b) => a.incentive - b.incentive);
}

function obstaclesIn(table: CellTable): Obstacles {
  const [months, ages] = [new Set<number>(), new Set<number>()];
  let [hasGained, hasLost] = [false, false];
  for (const { segment, incentive, ageMonths, burnt } of table.cells()) {
    months.add(segment);
    if (hasAge(ageMonths)) ages.add(Math.round(ageMonths));
    hasGained ||= burnt > 0;
    hasLost ||= incentive < 0;
  }
  const isVaried = ratesByIncentive(table).length >= FEWEST_POINTS;
  return {
    ...(!isVaried && { incentive: `the records have fewer than ${FEWEST_POINTS} different incentives` }),
    ...(ages.size < 2 && {
      seasoning: ages.size ? "the records are all of one age" : "the records have no age_months",
    }),
    ...(!hasGained && { burnout: "no record follows one of its loan with an incentive above 0" }),
    ...(!(hasLost && isVaried) && { lockin: "the records have too few incentives below 0" }),
    ...(months.size < MONTHS && { season: "the records do not cover all twelve months" }),
  };
}

function parametersAt(maximum: Maximum): Parameter[] {
  const { x, terms } = maximum;
  const plain = (name: string, k: number, scale = 1): Parameter => ({
    name,
    value: scale * x[k],
    gradient: unit(k).map((slope) => scale * slope),
  });
  const range = { name: "range", value: x[AT.top] - x[AT.base], gradient: unit(AT.top).with(AT.base, -1) };
  const turnover = { name: "turnover", value: turnoverOf(maximum), gradient: turnoverWeights(maximum) };
  function factorOf(month: number): Parameter {
    const value = x[AT.turnover + month] / turnover.value;
    const gradient = unit(AT.turnover + month).map((own, k) => (own - value * turnover.gradient[k]) / turnover.value);
    return { name: `season${month + 1}`, value, gradient };
  }
  return [
    ...(terms.has("incentive")
      ? [plain("base", AT.base), range, plain("slope", AT.slope, 100), plain("shift", AT.shift)]
      : [plain("cpr", AT.base)]),
    ...(["seasoning", "burnout"] as const).filter((term) => terms.has(term)).map((term) => plain(term, AT[term])),
    ...(terms.has("turnover") ? [turnover] : []),
    ...(terms.has("lockin") ? [plain("lockin", AT.lockin)] : []),
    ...(terms.has("season") ? Array.from({ length: MONTHS }, (_, month) => factorOf(month)) : []),
  ];
}

function textOf(parameters: FullModel["parameters"]): string {
  const { cpr, base, range, slope, shift } = parameters;
  const curve: RuleCurve =
    "cpr" in parameters ? { kind: "constant", cpr } : { kind: "logistic", base, range, slope, shift };
  const shown = (name: string): number => toDecimals(parameters[name] * textScale(name), 4);
  const terms = ["seasoning", "burnout", "turnover", "lockin"].filter((name) => name in parameters);
  const factors = Object.keys(parameters).filter((name) => /^season\d/.test(name));
  return [
    ruleText(curve),
    ...terms.map((name) => `${name}:${shown(name)}`),
    ...(factors.length > 0 ? [["season", ...factors.map(shown)].join(":")] : []),
  ].join("+");
}

function doubtsOf(
  { likelihood, maximum }: ChosenTerms,
  model: Pick<FullModel, "parameters" | "standardErrors">,
): string[] {
  const { parameters, standardErrors } = model;
  const isOpen = (name: string): boolean => name in parameters && !(standardErrors[name] < Math.abs(parameters[name]));
  const doubts = [
    maximum.baseless &&
      "the records do not tell the curve's base from turnover, so the base is held at 0 and turnover stands for both",
    ["range", "slope"].some(isOpen) &&
      "the records do not settle the curve's range or slope: do not rely on it beyond their incentives",
    parameters.seasoning >= likelihood.ages.to &&
      `refinancing still rises at ${Math.round(parameters.seasoning)} months, the oldest age that is fitted, so seasoning may take longer`,
  ];
  return doubts.filter((doubt) => typeof doubt === "string");
}

/**
 * Fits the rule, or gives undefined where too little was prepaid. Each cell's segment must be its calendar month.
 * `obstacles` names the terms that the caller knows cannot be fitted.
 */
export function fitFullModel(table: CellTable, obstacles: Obstacles): FullModel | undefined {
  const prepayments = table.total("share") ** 2 / table.total("w2s2");
  if (!(prepayments >= FEWEST_PREPAYMENTS)) return undefined;
  const choice = chooseTerms(table, { ...obstaclesIn(table), ...obstacles });
  const varianceOf = choice.likelihood.variancesAt(choice.maximum);
  const fitted = parametersAt(choice.maximum);
  const parameters = Object.fromEntries(fitted.map(({ name, value }) => [name, value]));
  const standardErrors = Object.fromEntries(
    fitted.flatMap(({ name, gradient }) => {
      const found = varianceOf(gradient);
      const moves = choice.shifts.map((shift) => dot(gradient, shift));
      return found ? [[name, Math.hypot(Math.sqrt(found.variance), ...moves)] as const] : [];
    }),
  );
  return {
    rule: textOf(parameters),
    parameters,
    standardErrors,
    terms: choice.verdicts,
    records: table.total("records"),
    doubts: doubtsOf(choice, { parameters, standardErrors }),
  };
}

/** Whether the fitted rule has any term beyond its curve of the incentive. */
export const goesBeyondCurve = ({ terms }: FullModel): boolean =>
  Object.entries(terms).some(([term, { kept }]) => kept && term !== "incentive");
