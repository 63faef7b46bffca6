/** The flags that only lattices take, and the library options that they stand for. */
import type { InferredOptionTypes, Options } from "yargs";
import type { LatticeModelOptions } from "../commands/lattice-calibrate.js";
import type { LatticeLoanOptions } from "../commands/lattice-loan-options.js";

type Flag<Type> = Options & { readonly type: Type };

const text = (group: string, describe: string): Flag<"string"> => ({
  group,
  describe,
  type: "string",
  requiresArg: true,
});
const number = (group: string, describe: string): Flag<"number"> => ({
  group,
  describe,
  type: "number",
  requiresArg: true,
});
const toggle = (group: string, describe: string): Flag<"boolean"> => ({ group, describe, type: "boolean" });

const MODEL = "Lattices (--model bdt or ho-lee):";

export const LATTICE_MODEL_FLAGS = {
  "lattice-vol": text(
    MODEL,
    "constant:S, exp:θ0:θ1:κ or sqrt:β0:β1:β2:θ:α, once per factor; a name alone is calibrated",
  ),
  factors: number(MODEL, "1 or 2"),
  "steps-per-year": number(MODEL, "12 by default"),
} satisfies Record<string, Options>;

const LOAN = "Loans on a lattice:";

export const LATTICE_LOAN_FLAGS = {
  reconsideration: text(LOAN, "prepayable in full for this long before the fixed period ends, such as 2Y"),
  "last-call": text(LOAN, "the last time at which the loan can be prepaid"),
  "fixed-penalty-pct": number(LOAN, "an absolute penalty, in percent of the first principal"),
  "tax-pct": number(LOAN, "the rate at which the borrower deducts interest and penalties"),
  "reset-cap-pct": number(LOAN, "the most that the rate rises at each reset"),
  "reset-floor-pct": number(LOAN, "the most that the rate falls at each reset"),
  "bandwidth-pct": number(LOAN, "the rate follows the market once the two are this far apart"),
  "bandwidth-sides": number(LOAN, "2, or 1 to pass on every fall"),
  "observed-rate-pct": number(LOAN, "a lender's rate, to find its margin"),
  bounds: toggle(LOAN, "bound the fair rate of a partial:N loan"),
  boundary: toggle(LOAN, "list the short rates below which the loan is prepaid"),
  "rate-volatility": toggle(LOAN, "the standard deviation of the fair rate after one payment"),
  "allowance-parts": number(LOAN, "the parts that a yearly allowance is spent in"),
  "balance-intervals": number(LOAN, "the intervals that the balance is followed on"),
} satisfies Record<string, Options>;

type Given<Flags extends Record<string, Options>> = Partial<InferredOptionTypes<Flags>>;

export function latticeModelOptions(flags: Given<typeof LATTICE_MODEL_FLAGS>): Omit<LatticeModelOptions, "model"> {
  return { latticeVol: flags["lattice-vol"], factors: flags.factors, stepsPerYear: flags["steps-per-year"] };
}

export function latticeLoanOptions(flags: Given<typeof LATTICE_LOAN_FLAGS>): LatticeLoanOptions {
  const share = (percent?: number): number | undefined => (percent === undefined ? undefined : percent / 100);
  return {
    reconsideration: flags.reconsideration,
    lastCall: flags["last-call"],
    fixedPenalty: share(flags["fixed-penalty-pct"]),
    tax: share(flags["tax-pct"]),
    resetCap: share(flags["reset-cap-pct"]),
    resetFloor: share(flags["reset-floor-pct"]),
    bandwidth: share(flags["bandwidth-pct"]),
    bandwidthSides: flags["bandwidth-sides"],
    observedRate: share(flags["observed-rate-pct"]),
    bounds: flags.bounds,
    boundary: flags.boundary,
    rateVolatility: flags["rate-volatility"],
    allowanceParts: flags["allowance-parts"],
    balanceIntervals: flags["balance-intervals"],
  };
}
