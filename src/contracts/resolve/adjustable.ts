/** Loans whose floating rate must be followed path by path: an adjustable mortgage, or a floater that can end early. */
import { SAME_TIME } from "../../market/dates/schedule.js";
import { sumOf } from "../../math/sums.js";
import type { Contract, Periods, Reset } from "../contract.js";
import { PAYMENTS_PER_YEAR } from "../trade-terms.js";
import { withBorrowers } from "./borrowers.js";
import { ageOf, type DatedTerms } from "./dated-terms.js";
import { firstInstalment, periodFrom, periodsAfterMaturity, periodsOf, quotedRates } from "./periods.js";
import { renewalFor, repaymentRights } from "./repayment.js";
import { plainContract, resetsPerYear } from "./terms.js";

/** A reset falls on the period that starts nearest to it: no more than this share of a period before it. */
const SLACK = 0.4;

/** The periods that open with a reset, each with the most by which the rate may move. */
function resetPeriods(terms: DatedTerms, periods: Periods): { period: number; limit: number }[] {
  const { trade, timeline, leg } = terms;
  const { fixedPeriod, firstCap = Infinity, periodicCap = Infinity } = trade;
  const { bounds, start } = periods;
  const { year, overnight } = timeline.quoted;
  const perYear = resetsPerYear(trade, leg);
  const everyPeriod = perYear === leg.perYear;

  let first = everyPeriod ? periods.firstPayment : start + year / perYear;
  if (fixedPeriod !== undefined) {
    const period = periodFrom(terms, periods, fixedPeriod);
    first = period > 0 ? bounds[period] : timeline.time(fixedPeriod, leg);
  }
  /** How many resets have come by the start of a period, less one. */
  const countAt = (period: number): number =>
    bounds[period + 1] < first + SAME_TIME
      ? -1
      : Math.floor(((bounds[period] - first) / year + SLACK / leg.perYear) * perYear);

  const resets: { period: number; limit: number }[] = [];
  for (let period = 0; period < periods.accruals.length; period++) {
    const isRunning = bounds[period] < 0;
    // A floater has no fixed period, and an overnight rate goes on moving while it runs.
    const opens =
      leg.kind === "floating" && (isRunning ? overnight && everyPeriod && bounds[period + 1] > 0 : period === 0);
    const isDue =
      !isRunning && period > 0 && countAt(period) >= 0 && (everyPeriod || countAt(period) > countAt(period - 1));
    if (opens) resets.push({ period, limit: Infinity });
    else if (isDue) resets.push({ period, limit: countAt(period - 1) < 0 ? firstCap : periodicCap });
  }
  return resets;
}

function resetsOf(terms: DatedTerms, periods: Periods, fixing: number): Reset[] {
  const { bounds, accruals, accruedTo } = periods;
  return resetPeriods(terms, periods).map(({ period, limit }, i, all) => {
    const end = all[i + 1]?.period ?? accruals.length;
    const accrual =
      terms.leg.kind === "floating"
        ? sumOf(accruals.slice(period, end))
        : (bounds[end] - bounds[period]) * terms.timeline.quoted.floatingAccrual;
    return { period, limit, until: bounds[end], accrual, grown: 1 + fixing * accruedTo(period, 0) };
  });
}

/** A mortgage's annuity is recast at each reset. A floater's keeps to the balances of its `rate`. */
function instalmentsLeft(terms: DatedTerms, periods: Periods): number[] | undefined {
  if (terms.trade.amortisation !== "annuity" || terms.leg.kind === "floating") return undefined;
  const count = periods.accruals.length;
  const from = firstInstalment(terms, periods);
  const end = count + periodsAfterMaturity(terms);
  return periods.accruals.map((_, period) => (period < from || period >= Math.min(count, end) - 1 ? 0 : end - period));
}

const compoundingOf = ({ trade }: DatedTerms): number | undefined =>
  trade.rateCompounding && PAYMENTS_PER_YEAR[trade.rateCompounding];

export function adjustableLoan(terms: DatedTerms): Contract {
  const { trade, leg } = terms;
  const { rate, floatSpread: margin = 0, currentFixing, couponCap = Infinity, couponFloor = -Infinity } = trade;
  const periods = periodsOf(terms, Infinity);
  const isFloater = leg.kind === "floating";
  const fixing = currentFixing ?? rate - margin;
  const resets = resetsOf(terms, periods, isFloater ? fixing : 0);
  const running = Math.min(couponCap, Math.max(couponFloor, fixing + margin));
  const fixedYears = (periods.bounds[resets[0]?.period] ?? periods.bounds.at(-1)!) + ageOf(trade, periods.start);
  const isFixed = trade.fixedPeriod !== undefined && terms.timeline.time(trade.fixedPeriod, leg) > 0;
  const resetting = resetsPerYear(trade, leg);
  return withBorrowers(terms, {
    ...plainContract(terms, "adjustable", periods),
    rates: isFloater ? periods.accruals.map(() => running) : quotedRates(terms, periods),
    rights: repaymentRights(terms, periods),
    renewal: renewalFor(terms, isFixed ? fixedYears : 1 / resetting),
    adjustment: {
      resets,
      margin,
      lowest: couponFloor,
      highest: couponCap,
      perYear: leg.perYear,
      compounding: isFloater ? undefined : compoundingOf(terms),
      instalments: instalmentsLeft(terms, periods),
      overnight: isFloater && terms.timeline.quoted.overnight && resetting === leg.perYear,
    },
  });
}

/** A fixed-rate loan as an adjustable one that never resets, so that the loan's rule can value it. */
export function neverResetting(terms: DatedTerms, debt: Contract): Contract {
  const { perYear } = terms.leg;
  const bounds = { lowest: -Infinity, highest: Infinity };
  return {
    ...debt,
    kind: "adjustable",
    rates: quotedRates(terms, debt.periods),
    adjustment: { resets: [], margin: 0, ...bounds, perYear, compounding: compoundingOf(terms), overnight: false },
  };
}
