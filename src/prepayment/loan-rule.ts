/**
 * The rule of a loan, whose rate may float. A period's payment is known when the period starts, so it counts then, at the
 * bond price of its date. What counts is its excess over the balance that it takes to fund:
 *
 *     cash = payment · P(t, paid) + the balance that is left · P(t, end) − the balance
 *
 * The first period is not funded, so these add up to the loan. They are small, and so is their noise. The value of going
 * on is then the loan's value over par, which is what a borrower weighs against a penalty.
 */
import { recordOf } from "../../kernels/record.js";
import { interestRate, PERIOD, rateAfterReset, shareLeft, structureOf, when } from "../contracts/adjustment.js";
import { reactsToRates, type Contract } from "../contracts/contract.js";
import type { DateRule, DateView, Settlement } from "../contracts/rule.js";
import { RULE, survival } from "./rules.js";

/**
 * A date `starts` a period, and has a right if it is `open`. That right takes effect at once, or `later`: at the period's
 * end, or `within` it, after `accruedTo` years of interest. `lingers` says that its price is still to be paid after this
 * date, and `carries` that an earlier right's is. `premium` comes with the period's principal. The ledger is the holder's, so it is net of any `uncountedFee` too.
 */
const LOAN_DATE = recordOf(
  ...PERIOD.names,
  ...RULE.names,
  ...(["starts", "funded", "opening", "fee", "uncountedFee", "premium"] as const),
  ...(["open", "price", "within", "accruedTo", "lingers", "carries"] as const),
);
export type LoanField = (typeof LOAN_DATE.names)[number];

/** The first is the regressor. The last two are the legs of the swap rate, which only a rule that reacts observes. */
export const LOAN_STRIPS = ["regressor", "end", "paid", "repaid", "index", "floating", "annuity"] as const;

/** The regression sees a rate in units of this, from the fixed one. */
const RATE_UNIT = 0.03;

/** Under optimal prepayment its cash is the borrower's, who chooses. Otherwise it is the lender's. */
export function loanRule({ adjustment, rights }: Pick<Contract, "adjustment" | "rights">): DateRule<LoanField> {
  const structure = adjustment ?? {};
  const policy = rights?.policy;
  const rule = policy?.kind === "behavioural" ? policy.rule : undefined;
  const chooses = policy?.kind === "optimal";
  const reacts = reactsToRates(policy);
  const sign = chooses ? -1 : 1;

  function settle({ record, strips, memory }: DateView<LoanField>): Settlement {
    const [, end, paid, repaid, index, floating, annuity] = strips;
    const [lastRate, lastBalance, lastLeft, lastBurnt] = memory;
    const { starts, funded, open, within } = record;

    const rate = when(starts, rateAfterReset(record, lastRate, index), lastRate);
    const simple = interestRate(structure, record, rate);
    const balance = when(starts, when(funded, lastLeft, record.opening), lastBalance);
    const left = when(starts, balance.mul(shareLeft(structure, record, simple)), lastLeft);
    const earning = balance.mul(simple.sub(record.fee));
    const [interest, principal] = [earning.mul(record.accrual), balance.sub(left)];
    const held = interest
      .add(principal.mul(record.premium.add(1)))
      .mul(paid)
      .add(left.mul(end));
    const counted = when(starts, balance.mul(funded), held);
    const cash = held.sub(counted);

    const keepsPeriod = starts.add(within).neg().add(1);
    const repayable = when(keepsPeriod, left, balance);
    const accrued = earning.mul(record.accruedTo);
    const proceeds = repayable
      .mul(record.price)
      .add(accrued)
      .mul(repaid)
      .add(keepsPeriod.mul(held.sub(left.mul(end))));
    const gain = proceeds.sub(held);

    const swapRate = reacts ? floating.div(annuity.max(1e-6)) : lastRate;
    const prepaid =
      rule && survival(rule.kind, { ...record, breakEven: record.breakEven.add(lastRate) }, swapRate, lastBurnt);
    const keep = prepaid ? when(open, prepaid.keep, 1) : open.constant(1);
    const burnt = prepaid?.burnt ? [when(open, prepaid.burnt, lastBurnt)] : [];
    const seen = [rate.sub(record.fixedRate).div(RATE_UNIT).clamp(-3, 3), ...burnt.map((sum) => sum.div(sum.add(1)))];
    const holders = earning.sub(balance.mul(record.uncountedFee));
    const [staying, leaving] = [held.mul(sign), proceeds.mul(record.lingers).mul(sign)];
    return {
      ...(chooses
        ? { choice: { cash: cash.neg(), gain: gain.neg() } }
        : { given: { cash: cash.add(gain.sub(gain.mul(keep))), keep } }),
      memory: [rate, balance, left, ...burnt],
      regressors: seen,
      ledger: {
        ...{ principal, paid, balance: repayable, repaid, staying, leaving },
        interest: holders.mul(record.accrual),
        accrued: holders.mul(record.accruedTo),
      },
    };
  }

  return {
    key: `${adjustment ? "adjustable" : "fixed"}: ${structureOf(structure)}, ${rule ? `${rule.kind} ${!!rule.burnout}` : policy?.kind}`,
    strips: LOAN_STRIPS.length - (reacts ? 0 : 2),
    record: LOAN_DATE,
    memory: rule?.burnout ? 4 : 3,
    chooses,
    settle,
  };
}
