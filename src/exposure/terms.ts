/** What is agreed with a counterparty, and how likely it is to default. */
import { businessDaysIn, type Timeline } from "../market/dates/schedule.js";
import { tenorYears } from "../market/dates/tenor.js";
import { tenorProblem } from "../market/options.js";
import { interpolate } from "../math/interpolation.js";
import { expected, number, text, type Given } from "../options/declare.js";

export const hazardOption = (help: string): ReturnType<typeof number<{ help: string; from: 0; to: 0 }>> =>
  number({ help, unit: "pct", from: 0, to: 1000, note: " percent a year" });
export const recoveryOption = (help: string): ReturnType<typeof hazardOption> =>
  number({ help: `${help}; 40 by default`, unit: "pct", from: 0, to: 99 });
export const USUAL_RECOVERY = 0.4;

const money = (help: string): ReturnType<typeof hazardOption> => number({ help, from: 0, to: 1e18 });

export const CREDIT_OPTIONS = {
  hazard: hazardOption("The counterparty's rate of default, a year"),
  recovery: recoveryOption("What is recovered from it"),
};

export const COLLATERAL_OPTIONS = {
  threshold: money("Either side posts collateral for the value beyond this; 0 if only the next two are given"),
  minimumTransfer: money("A smaller call for collateral is not made"),
  marginPeriod: text({
    help: "The margin period of risk: collateral is that which was due so long before, such as 2W or 10BD",
    problem(value) {
      const valid =
        businessDaysIn(String(value)) !== undefined ||
        (!tenorProblem(value) && tenorYears(String(value)) <= 1) ||
        value === "0D";
      return valid ? undefined : expected("a tenor of up to a year, such as 2W, or business days, such as 10BD", value);
    },
  }),
};

export const SET_OPTIONS = { ...CREDIT_OPTIONS, ...COLLATERAL_OPTIONS };

/** One netting set's own terms. What it leaves out comes from the run's. */
export interface NettingSetTerms extends Given<typeof SET_OPTIONS> {
  readonly name: string;
  /** Credit spreads, as decimals, in place of a hazard rate. */
  readonly spreads?: readonly { readonly tenor: string; readonly spread: number }[];
}

type Credit = Pick<NettingSetTerms, "hazard" | "recovery" | "spreads">;

/**
 * The chance of no default by a time. A spread s to T gives the hazard rate s/(1 − recovery) on average up to T. The
 * rate is constant between tenors, and the last one's average holds beyond it.
 */
function survivalOf({ hazard = 0, recovery = USUAL_RECOVERY, spreads }: Credit): (years: number) => number {
  if (!spreads) return (years) => Math.exp(-hazard * years);
  const points = spreads
    .map(({ tenor, spread }) => [tenorYears(tenor), spread / (1 - recovery)])
    .sort(([a], [b]) => a - b);
  const knots = [0, ...points.map(([years]) => years)];
  const totals = [0, ...points.map(([years, rate]) => years * rate)];
  const [last, rate] = points.at(-1)!;
  return (years) => Math.exp(-(years > last ? rate * years : interpolate(knots, totals, years)));
}

/**
 * What the exposure at each of `times` counts for: (1 − recovery) · the chance of default in the step that ends there.
 */
export function lossWeights(credit: Credit, times: readonly number[]): number[] {
  const survival = survivalOf(credit);
  const loss = 1 - (credit.recovery ?? USUAL_RECOVERY);
  return times.map((time, k) => loss * (survival(times[k - 1] ?? 0) - survival(time)));
}

/** The highest yearly rate of default, on average up to any tenor. */
export const highestHazard = ({ hazard = 0, recovery = USUAL_RECOVERY, spreads }: Credit): number =>
  spreads ? Math.max(...spreads.map(({ spread }) => spread / (1 - recovery))) : hazard;

export const isSecured = ({ threshold, minimumTransfer, marginPeriod }: NettingSetTerms): boolean =>
  (threshold ?? minimumTransfer ?? marginPeriod) !== undefined;

/** The last margin call before each of a profile's times. */
export const marginCalls = (
  { marginPeriod }: NettingSetTerms,
  times: readonly number[],
  timeline: Timeline,
): number[] => times.map((time) => (marginPeriod ? Math.max(0, timeline.before(time, marginPeriod, {})) : time));

/** What is wrong with a set's terms, if anything. */
export function termsProblem(terms: NettingSetTerms): string | undefined {
  const own = Object.entries(SET_OPTIONS).map(([key, { problem }]) => {
    const value = terms[key as keyof typeof SET_OPTIONS];
    const found = value === undefined ? undefined : problem(value, {});
    return found && `${key}: ${found}`;
  });
  return own.find(Boolean) ?? spreadsProblem(terms);
}

/** What is wrong with a set's spreads, if anything. */
export function spreadsProblem({ spreads, hazard }: NettingSetTerms): string | undefined {
  if (spreads === undefined) return undefined;
  if (hazard !== undefined) return "expected spreads or a hazard rate, found both";
  if (!Array.isArray(spreads) || spreads.length === 0) return "expected a list of spreads, each with a tenor";
  for (const { tenor, spread } of spreads) {
    const problem =
      tenorProblem(tenor) ??
      (Number.isFinite(spread) ? undefined : expected(`a spread at ${tenor}`, spread)) ??
      (spread >= 0 && spread <= 1 ? undefined : expected("a spread of 0 to 10,000 bp", 1e4 * spread));
    if (problem) return problem;
  }
  const sorted = spreads
    .map(({ tenor, spread }) => ({ tenor, spread, years: tenorYears(tenor) }))
    .sort((a, b) => a.years - b.years);
  for (const [k, { tenor, spread, years }] of sorted.slice(1).entries()) {
    if (years === sorted[k].years) return `it has two spreads at ${tenor}: keep one`;
    if (spread * years < sorted[k].spread * sorted[k].years)
      return `its spread falls so fast to ${tenor} that default would have a chance below 0`;
  }
  return undefined;
}
