/** A frozen rule, tested on each record as it passes. */
import { InputError } from "../../errors.js";
import { BackTest } from "../../prepayment/full-fit/back-test.js";
import type { RecordWalk } from "../../prepayment/full-fit/record-walk.js";
import { borrowersOf, type Borrowers } from "../../prepayment/monthly-share.js";
import { savedRuleIn, type SavedFit } from "../../prepayment/saved-rule.js";
import type { CheckedFitOptions } from "./options.js";
import { readRecords } from "./read-records.js";
import type { RuleTestResult } from "./result.js";

/** Refuses records that lack a column that the rule needs, so that no term of it is dropped silently. */
function expectTermsMet({ rule, moving }: Borrowers, { counts, burnoutProblem }: RecordWalk): void {
  if (rule.seasoningYears && counts.withoutAge === counts.records)
    throw new InputError("--rule: its seasoning needs records with age_months");
  if (moving?.season && counts.withoutMonth > 0)
    throw new InputError("--rule: its season needs records whose period is a month such as 2024-03");
  if (rule.burnout && burnoutProblem)
    throw new InputError(`--rule: its burnout cannot be followed, since ${burnoutProblem}`);
}

export async function testRule(options: CheckedFitOptions, frozen: string | SavedFit): Promise<RuleTestResult> {
  const saved = savedRuleIn(typeof frozen === "string" ? { rule: frozen } : frozen);
  if ("problem" in saved) throw new InputError(`--rule: the fit ${saved.problem}`);
  const borrowers = borrowersOf(saved.rule, "--rule");
  const ofGroups = new Map(saved.groups?.map(({ name, rule }) => [name, borrowersOf(rule, "--rule")]));
  const { given } = options;
  const market = {
    tenor: given.tenor ?? saved.mortgageRateTenor ?? options.tenor,
    mortgageSpread: given.mortgageSpread ?? saved.mortgageSpread ?? options.mortgageSpread,
    lagMonths: given.lagMonths ?? saved.lagMonths ?? options.lagMonths,
  };
  const backTest = new BackTest(borrowers, ofGroups);
  const { measured, walk, groupNames } = await readRecords({ ...options, ...market }, (record, isEarlier, names) => {
    if (!isEarlier) backTest.add(record, 1, names[record.group]);
  });
  if (walk.counts.records === 0) throw new InputError(["no record can be tested", ...measured.warnings].join("; "));
  for (const one of [borrowers, ...groupNames.flatMap((name) => ofGroups.get(name) ?? [])]) expectTermsMet(one, walk);
  const { warnings, ...rates } = measured;
  return { rule: saved.rule, ...rates, ...backTest.result(groupNames), warnings };
}
