/**
 * The rule of a loan, whose rate may float. A period's payment is known when the period starts, so it counts then, at
 * the bond price of its date. What counts is its excess over the balance that it takes to fund:
 *
 *     cash = payment · P(t, paid) + the balance that is left · P(t, end) − the balance
 *
 * The first period is not funded, so these add up to the loan. They are small, and so is their noise. The value of
 * going on is then the loan's value over par, which is what a borrower weighs against a penalty.
 *
 * Movers and defaults reduce the balance in the rule's memory. Only prepayment reduces `keep`.
 */
import { recordOf } from "../../kernels/record.js";
import type { Float } from "../../kernels/values.js";
import { interestRate, PERIOD, rateAfterReset, shareLeft, structureOf, when } from "../contracts/adjustment.js";
import { isDelayed, watchesRates, type Contract, type ExerciseDate } from "../contracts/contract.js";
import { leftOver, movingRate } from "../contracts/decrements.js";
import { RATE_UNIT, type DateRule, type DateView, type Settlement } from "../contracts/rule.js";
import { RULE, survival } from "./rules.js";

/**
 * Whether the date `starts` a period, whether that is `funded` (all but the first are), and the loan's `opening`
 * balance. `fee` is the servicing fee that the cash is net of, and the ledger is net of `uncountedFee` too. `premium`
 * comes with the period's principal.
 *
 * A date has a right, at `price`, if it is `open`. The right takes effect at once, or at the period's end, or `within`
 * the period after `accruedTo` years of interest. `lingers` says that its price is still to be paid after this date,
 * and `carries` that an earlier right's is.
 */
const OWN = [
  ...(["starts", "funded", "opening", "fee", "uncountedFee", "premium"] as const),
  ...(["open", "price", "within", "accruedTo", "lingers", "carries"] as const),
];

/**
 * A record has these only where the loan has the term. `turnover` is the yearly share that moves as the period starts.
 * `defaulting` is the share that defaults at its end, and `performed` the share that did not default in the period
 * before. `wholeScale` turns the observed `whole` into a make-whole price. For an interest, principal or servicing
 * strip, the cash counts the shares `ofRate` and `ofPrincipal`, and the ledger the share `heldRate`.
 */
const BY_TERM = {
  movers: ["turnover", "lockin"],
  defaults: ["defaulting", "performed", "recovery"],
  makeWhole: ["wholeScale"],
  strip: ["ofRate", "ofPrincipal", "heldRate"],
} as const;
type Term = keyof typeof BY_TERM;

export type LoanField = (typeof PERIOD.names | typeof RULE.names | typeof OWN | (typeof BY_TERM)[Term])[number];

/**
 * What the rule can observe. `end`, `paid`, `repaid` and `recovered` are zero-coupon bonds to the period's end, its
 * payment, a prepayment and a recovery, and `index` is one to the next reset. `floating` and `annuity` are the legs of
 * the swap rate. `whole` is the rest of the fixed period, for a make-whole penalty.
 */
const STRIPS = ["regressor", "end", "paid", "repaid", "index", "floating", "annuity", "recovered", "whole"] as const;
export type LoanStrip = (typeof STRIPS)[number];

export interface LoanRule extends DateRule<LoanField> {
  /** The strips that it asks for, in order. */
  readonly observes: readonly LoanStrip[];
  /** How many regressors a settlement gives after the rate. */
  readonly remembers: number;
}

/** Whether a loan's ledger has movers, defaults, or a price that is not known today. */
export const hasDecrements = ({ record: { names } }: DateRule): boolean =>
  (["movers", "defaults", "makeWhole"] as const).some((term) => names.includes(BY_TERM[term][0]));

type Structure = Pick<Contract, "periods" | "adjustment" | "rights" | "watched" | Term>;

/** Whether payments and prepayments have no delay or notice, so that the rule needs no `paid` or `repaid` bond. */
function isPrompt({ periods, adjustment, rights }: Structure): boolean {
  const isAtOnce = ({ time, effective }: ExerciseDate): boolean => time === effective;
  return !!adjustment && !isDelayed(periods) && (rights?.dates.every(isAtOnce) ?? true);
}

function keyOf(contract: Structure): string {
  const { adjustment, rights, watched, movers, defaults, makeWhole, strip } = contract;
  const policy = rights?.policy;
  const refinancing = policy?.kind === "behavioural" ? `${policy.rule.kind} ${!!policy.rule.burnout}` : policy?.kind;
  let key = `${adjustment?.resets.length ? "adjustable" : "fixed"}: ${structureOf(adjustment ?? {})}, ${refinancing}`;
  if (movers && !movers.scheduled) key += movers.lockin ? ", locked-in movers" : ", movers";
  if (defaults) key += defaults.guaranteed ? ", guaranteed" : ", defaults";
  if (isPrompt(contract)) key += ", prompt";
  if (watched?.lag) key += `, lag ${watched.lag}`;
  return key + (makeWhole ? ", make-whole" : "") + (strip ? ", strip" : "");
}

const RULES = new Map<string, LoanRule>();

/** A loan's rule. Under optimal prepayment its cash is the borrower's, who chooses. Otherwise it is the lender's. */
export function loanRule(contract: Structure): LoanRule {
  const key = keyOf(contract);
  if (!RULES.has(key)) RULES.set(key, ruleFor(key, contract));
  return RULES.get(key)!;
}

function ruleFor(key: string, contract: Structure): LoanRule {
  const { compounding, instalments } = contract.adjustment ?? {};
  const structure = { compounding, instalments };
  const policy = contract.rights?.policy;
  const rule = policy?.kind === "behavioural" ? policy.rule : undefined;
  const chooses = policy?.kind === "optimal";
  const sign = chooses ? -1 : 1;
  const moves = !!contract.movers && !contract.movers.scheduled;
  const has = {
    movers: moves,
    defaults: !!contract.defaults,
    makeWhole: !!contract.makeWhole,
    strip: !!contract.strip,
  };
  const [locksIn, guaranteed] = [moves && !!contract.movers!.lockin, !!contract.defaults?.guaranteed];
  const watches = watchesRates({ rights: contract.rights, movers: moves ? contract.movers : undefined });
  const lag = watches ? (contract.watched?.lag ?? 0) : 0;
  const [resets, isLate] = [!!contract.adjustment?.resets.length, !isPrompt(contract)];
  const wanted: Partial<Record<LoanStrip, boolean>> = {
    paid: isLate,
    repaid: isLate,
    index: resets,
    floating: watches,
    annuity: watches,
    recovered: has.defaults && !guaranteed,
    whole: has.makeWhole,
  };
  const observes = STRIPS.filter((name) => wanted[name] ?? true);

  function settle({ record, strips, memory }: DateView<LoanField>): Settlement {
    const seen = {} as Record<LoanStrip, Float>;
    observes.forEach((name, i) => (seen[name] = strips[i]));
    const { end, paid = end, repaid = end.constant(1) } = seen;
    const [lastRate, lastBalance, lastLeft, ...others] = memory;
    const lastBurnt = rule?.burnout ? others.shift() : undefined;
    const lastStaying = locksIn ? others.shift() : undefined;
    const { starts, funded, open, within } = record;
    const ofPrincipal = (amount: Float): Float => (has.strip ? amount.mul(record.ofPrincipal) : amount);

    // Before today, the market's rate is taken to have been today's.
    const now = watches ? seen.floating.div(seen.annuity.max(1e-6)) : lastRate;
    const queue = [now, ...others.map((earlier) => when(funded, earlier, now))];
    const swapRate = queue[lag];
    const breakEven = record.breakEven.add(lastRate);
    /** A speed is a share of the balance before the last period's defaults, so it takes more of what they left. */
    const afterDefaults = (stays: Float): Float =>
      has.defaults ? stays.sub(1).div(record.performed.max(1e-6)).add(1).max(0) : stays;

    const turnover = locksIn ? movingRate(record.turnover, record.lockin, breakEven.sub(swapRate)) : record.turnover;
    const stays = moves ? afterDefaults(leftOver(record.period, turnover)) : undefined;
    const stayed = stays ? lastLeft.mul(stays) : lastLeft;
    const moved = stays && lastLeft.sub(stayed);

    const rate = when(starts, resets ? rateAfterReset(record, lastRate, seen.index) : record.fixedRate, lastRate);
    const simple = interestRate(structure, record, rate);
    const balance = when(starts, when(funded, stayed, record.opening), lastBalance);
    const defaulted = has.defaults ? balance.mul(record.defaulting) : undefined;
    const performing = defaulted ? balance.sub(defaulted) : balance;
    const left = when(starts, performing.mul(shareLeft(structure, record, simple)), lastLeft);
    const earningAt = (share: Float, fee: Float): Float => (has.strip ? simple.mul(share) : simple).sub(fee);
    const paying = guaranteed ? balance : performing;
    const earning = earningAt(record.ofRate, record.fee);
    const principal = performing.sub(left);
    const recoveredValue = defaulted && defaulted.mul(guaranteed ? paid : seen.recovered.mul(record.recovery));
    const payment = paying
      .mul(earning)
      .mul(record.accrual)
      .add(ofPrincipal(principal.mul(record.premium.add(1))))
      .mul(paid);
    const onward = ofPrincipal(left.mul(end));
    const held = (recoveredValue ? payment.add(ofPrincipal(recoveredValue)) : payment).add(onward);
    const counted = when(starts, ofPrincipal(balance.mul(funded)), held);
    // Movers repay at par, so all that they change is the delay.
    const cash = moved && isLate ? held.sub(counted).add(ofPrincipal(moved.mul(repaid.sub(1)))) : held.sub(counted);

    const keepsPeriod = starts.add(within).neg().add(1);
    const repayable = when(keepsPeriod, left, balance);
    const whole = has.makeWhole && seen.whole.mul(record.wholeScale).sub(simple.mul(record.accruedTo));
    const price = whole ? record.price.max(whole) : record.price;
    const proceeds = repayable
      .mul(has.strip ? price.sub(1).mul(record.ofRate).add(record.ofPrincipal) : price)
      .add(balance.mul(earning).mul(record.accruedTo))
      .mul(repaid)
      .add(keepsPeriod.mul(held.sub(onward)));
    const gain = proceeds.sub(held);

    const { base, range, slope, shift, period, burnout } = record;
    const curve = { breakEven, base, range, slope, shift, period, burnout };
    const prepaid = rule && survival(rule.kind, curve, swapRate, lastBurnt);
    const keep = prepaid ? when(open, afterDefaults(prepaid.keep), 1) : open.constant(1);
    const burnt = prepaid?.burnt ? [when(open, prepaid.burnt, lastBurnt!)] : [];
    // How many more have stayed than would have without lock-in, as a logarithm.
    const staying = lastStaying ? [lastStaying.add(record.turnover.sub(turnover).mul(record.period))] : [];
    const holders = earningAt(record.heldRate, record.fee.add(record.uncountedFee));
    return {
      ...(chooses
        ? { choice: { cash: cash.neg(), gain: gain.neg() } }
        : { given: { cash: cash.add(gain.sub(gain.mul(keep))), keep } }),
      memory: [rate, balance, left, ...burnt, ...staying, ...others.map((last, i) => when(starts, queue[i], last))],
      regressors: [
        rate.sub(record.fixedRate).div(RATE_UNIT).clamp(-3, 3),
        ...[...burnt, ...staying].map((sum) => sum.div(sum.add(1))),
      ],
      ledger: {
        principal,
        paid,
        balance: repayable,
        repaid,
        moved,
        defaulted,
        recoveredValue,
        earning: paying,
        interest: paying.mul(holders).mul(record.accrual),
        accrued: balance.mul(holders).mul(record.accruedTo),
        price,
      },
      toCome: { staying: held.mul(sign), leaving: proceeds.mul(record.lingers).mul(sign) },
    };
  }

  const terms = (Object.keys(BY_TERM) as Term[]).flatMap((term) => (has[term] ? BY_TERM[term] : []));
  const remembers = Number(!!rule?.burnout) + Number(locksIn);
  return {
    key,
    observes,
    strips: observes.length,
    record: recordOf<LoanField>(...PERIOD.names, ...RULE.names, ...OWN, ...terms),
    memory: 3 + remembers + lag,
    remembers,
    chooses,
    settle,
  };
}
