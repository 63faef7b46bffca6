import { InputError } from "../../errors.js";
import { checked, givenFlags } from "../../options/declare.js";
import { smmOf } from "../../prepayment/tally.js";
import { binnedRules, foldsOf, pointsOf } from "./binned-rules.js";
import { fitRecords } from "./fit-records.js";
import type { CheckedFitOptions, FitPrepaymentOptions } from "./options.js";
import { FIT_PREPAYMENT_OPTIONS, MAX_BINS } from "./options.js";
import type { FitPrepaymentResult, RuleTestResult } from "./result.js";
import { testRule } from "./test-rule.js";

/** What it gives depends on whether it is given a `rule`. */
export interface FitPrepayment {
  (options: FitPrepaymentOptions & Required<Pick<FitPrepaymentOptions, "rule">>): Promise<RuleTestResult>;
  (options: FitPrepaymentOptions): Promise<FitPrepaymentResult>;
}

function refuseUnused(
  { given }: CheckedFitOptions,
  keys: readonly (keyof FitPrepaymentOptions)[],
  reason: string,
): void {
  const [flag] = givenFlags(FIT_PREPAYMENT_OPTIONS, given, keys);
  if (flag) throw new InputError(`${flag} ${reason}`);
}

function fitBins(options: CheckedFitOptions): FitPrepaymentResult {
  const { bins: given = [] } = options;
  refuseUnused(
    options,
    ["binCount", "range", "weighting", "holdOut", "history", "groupBy", "testFrom", "rule"],
    "is for --loans: the rates in --bins are binned already",
  );
  if (given.length > MAX_BINS)
    throw new InputError(`--bins: expected at most ${MAX_BINS} rates, found ${given.length}`);
  const bins = given.map(({ incentive, cpr, weight = 1 }, i) => {
    if (Math.abs(incentive) <= 1 && cpr >= 0 && cpr <= 1 && weight >= 0 && weight < Infinity)
      return { incentive, cpr, smm: smmOf(cpr), weight };
    const message = "expected an incentive and a cpr as decimals, the cpr from 0 to 1, and a weight of 0 or more";
    throw new InputError({ file: "bins", row: i + 1, message });
  });
  const points = pointsOf(bins);
  return { bins, ...binnedRules(points, foldsOf(points), []) };
}

/** Measures prepayment rates over time and by incentive, and fits rules to them or tests one on them. */
export async function fitPrepayment(given: FitPrepaymentOptions): Promise<FitPrepaymentResult | RuleTestResult> {
  const options = checked(FIT_PREPAYMENT_OPTIONS, given);
  const { loans, bins, history } = options;
  if (!loans === !bins) throw new InputError("give either --loans FILE or --bins FILE. To try it, give --example");
  if (!history) refuseUnused(options, ["tenor", "mortgageSpread", "lagMonths"], "needs --history");
  if (!loans) return fitBins(options);
  if (options.rule === undefined) return fitRecords(options);
  refuseUnused(options, ["holdOut"], "is for a fit, and with --rule nothing is fitted");
  return testRule(options, options.rule);
}
