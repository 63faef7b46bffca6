import type { LoanRecords } from "../../contracts/loan-records.js";
import { parsePrepayment } from "../../contracts/prepayment-text.js";
import { InputError } from "../../errors.js";
import { syntheticRecords } from "../../prepayment/synthetic.js";
import { expectCount } from "../../options/expect.js";
import { DEFAULTS } from "../../engine/options.js";

export interface SyntheticLoansOptions {
  /** The rule that the borrowers follow, as in the `prepayment` column. */
  readonly prepayment?: string;
  /** The loans in each month. */
  readonly count?: number;
  readonly months?: number;
  readonly seed?: number;
}

/** The rule is our own illustration. The months are as many as Casamassima et al. observe. */
export const SYNTHETIC_DEFAULTS = {
  prepayment: "logistic:3:17:-2.5:2",
  count: 10_000,
  months: 74,
  seed: DEFAULTS.seed,
} as const;

/** Made-up loan-by-month records, in chunks, for trying `fitPrepayment` on a known answer. */
export function syntheticLoans({
  prepayment = SYNTHETIC_DEFAULTS.prepayment,
  count = SYNTHETIC_DEFAULTS.count,
  months = SYNTHETIC_DEFAULTS.months,
  seed = SYNTHETIC_DEFAULTS.seed,
}: SyntheticLoansOptions = {}): Iterable<LoanRecords> {
  expectCount("months", months, 1, 400);
  expectCount("count", count, 1, Math.floor(1e9 / months));
  expectCount("seed", seed, 0, Number.MAX_SAFE_INTEGER);
  const parsed = parsePrepayment(String(prepayment));
  const rule = typeof parsed !== "string" && parsed.kind === "behavioural" ? parsed.rule : undefined;
  if (!rule || rule.seasoningYears || rule.burnout) {
    throw new InputError(
      `--prepayment: expected cpr:RATE, step:MAX:THRESHOLD or logistic:A1:A2:A3:A4, with no seasoning or burnout, found "${prepayment}"`,
    );
  }
  return { [Symbol.iterator]: () => syntheticRecords({ rule, loans: count, months, seed }) };
}
