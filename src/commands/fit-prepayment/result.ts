import type { RuleCurve } from "../../contracts/contract.js";
import type { BackTests } from "../../prepayment/full-fit/back-test.js";
import type { FullModel } from "../../prepayment/full-fit/full-model.js";
import type { MarketRateTerms } from "../../prepayment/saved-rule.js";
import type { Bin, PeriodRate, RecordCounts } from "../../prepayment/tally.js";

/** How closely yearly rates are met, by weight. */
export interface Goodness {
  readonly rootMeanSquare: number;
  /** The share of the rates' variance that is explained. */
  readonly rSquared: number;
}

export interface FittedRule {
  /** For the `prepayment` column. */
  readonly rule: string;
  /** As decimals; a logistic rule's slope is per unit of incentive. */
  readonly parameters: Readonly<Record<string, number>>;
  readonly standardErrors: Readonly<Record<string, number>>;
  readonly inSample: Goodness;
  /** Of the same kind of rule, fitted without the loans or bins that it is tested on. */
  readonly outOfSample?: Goodness;
}

/** A group in which too little was prepaid has no model. */
export interface GroupModel extends Partial<FullModel> {
  readonly name: string;
  readonly records: number;
}

export interface Measured extends MarketRateTerms {
  /** `tested` of those used were kept out of the bins and the fit, for the back-test. */
  readonly records?: RecordCounts & { readonly tested?: number };
  readonly periods?: readonly PeriodRate[];
  readonly bins: readonly Bin[];
  /** Where the records say why loans ended. `cdr` is the yearly share of the balance that defaulted. */
  readonly defaults?: { readonly count: number; readonly cdr: number };
  readonly warnings: readonly string[];
}

export interface FitPrepaymentResult extends Measured, Partial<BackTests> {
  /** The full model's, where it kept a term beyond the curve. The name of the model file alone then means this. */
  readonly rule?: string;
  /** The paper's three, fitted to the bins. */
  readonly models: Readonly<Record<RuleCurve["kind"], FittedRule>>;
  /** It needs loan records, with enough prepayments among them. */
  readonly full?: FullModel;
  readonly groups?: readonly GroupModel[];
}

/** With `rule`, nothing is fitted. */
export interface RuleTestResult extends Measured, BackTests {
  /** The one that was tested. */
  readonly rule: string;
}
