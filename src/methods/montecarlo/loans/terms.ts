/** A loan as a row of terms. A term that changes from period to period is a column, which follows the row. */
import { recordOf, type Fields } from "../../../../kernels/record.js";
import type { Tracer } from "../../../../kernels/trace.js";
import type { Float, Int } from "../../../../kernels/values.js";
import { periodColumns, type ByPeriod } from "../../../contracts/adjustment.js";
import { reactsToRates, type Contract, type ExerciseDate } from "../../../contracts/contract.js";
import { heldOf, sharesOver } from "../../../contracts/decrements.js";
import { seasoningAt } from "../../../contracts/linear/certain.js";
import { NEVER } from "../../../contracts/resolve/policy.js";
import { SAME_TIME } from "../../../market/dates/schedule.js";
import { sumOf } from "../../../math/sums.js";
import { Workspace } from "../../../math/workspace.js";
import { curveOf, yearlyBurnout } from "../../../prepayment/rules.js";

/**
 * The terms that stay the same for a loan's life. `length` is a period's mean length in years, and `basis` that length
 * over its accrual. `burnout` is a yearly rate. A recovery's `lag` spans `lagPeriods` periods.
 */
const FIXED = recordOf(
  ...(["spread", "fee", "opening", "length", "basis", "burnout"] as const),
  ...(["margin", "lowest", "highest", "perYear", "compounding"] as const),
  ...(["lockin", "recovery", "lag", "lagPeriods", "ofRate", "ofPrincipal", "watchedPeriods"] as const),
);

/**
 * The terms that may change by period. A reset's index runs for `indexPeriods` periods. `wholeAnnuity` is roughly the
 * make-whole penalty for each unit of rate that the lender loses.
 */
const VARYING = recordOf(
  ...(["fixedRate", "left", "premium", "open", "price", "breakEven", "base", "range", "slope", "shift"] as const),
  ...(["known", "resets", "limit", "grown", "indexAccrual", "indexPeriods", "instalments"] as const),
  ...(["turnover", "defaulting", "wholeAnnuity"] as const),
);

/** Where a varying term starts, from the row's own start, and 1 if it is a column or else 0. */
const PLACE = recordOf("at", "stride");
const HEAD = FIXED.width + PLACE.width * VARYING.width;

export type Terms<T> = Fields<typeof FIXED, T> & Fields<typeof VARYING, T>;

/** Whether a row can state a loan: it follows a rule or has no right, and nothing happens inside a period. */
export function fitsRow({ periods: { bounds }, rights, exDividend }: Contract): boolean {
  const opensPeriod = ({ time, period }: ExerciseDate): boolean =>
    period > 0 && Math.abs(time - bounds[period]) < SAME_TIME;
  return !exDividend && (!rights || (rights.policy.kind === "behavioural" && rights.dates.every(opensPeriod)));
}

/** The periods that a recovery's lag spans. */
export const lagPeriodsOf = ({ periods: { bounds }, rates, defaults }: Contract): number =>
  defaults?.lag ? Math.max(1, Math.round((rates.length * defaults.lag) / (bounds[rates.length] - bounds[0]))) : 0;

/** What a unit of rate on the rest of the fixed period is worth at each period's start, at the loan's own rate. */
function annuitiesOf({ periods: { accruals, balances }, rates, adjustment }: Contract): number[] {
  const annuities = accruals.slice().fill(0);
  for (let j = (adjustment?.resets[0]?.period ?? accruals.length) - 1, sum = 0; j >= 0; j--) {
    sum = (sum + balances[j] * accruals[j]) / (1 + rates[j] * accruals[j]);
    annuities[j] = sum / balances[j] || 0;
  }
  return annuities;
}

/** The width of incentive over which a step rule rises, at a time. */
export type StepWidth = (time: number) => number;

function isLevel(column: readonly number[]): boolean {
  for (let j = 1; j < column.length; j++) if (column[j] !== column[0]) return false;
  return true;
}

function termsOf(contract: Contract, stepWidth: StepWidth): Fields<typeof FIXED> & Fields<typeof VARYING, ByPeriod> {
  const { periods, rates, rights, adjustment, spread, fee, movers, defaults, makeWhole, redemption = 1 } = contract;
  const { ofRate, ofFee, ofPrincipal } = heldOf(contract);
  const { bounds, accruals, balances } = periods;
  const count = accruals.length;
  const dates = rights?.dates ?? [];
  const behaviour = rights?.policy.kind === "behavioural" ? rights.policy : NEVER;
  const { rule } = behaviour;
  const mortgageSpread = movers?.lockin
    ? movers.mortgageSpread
    : reactsToRates(behaviour)
      ? behaviour.mortgageSpread
      : (makeWhole?.spread ?? 0);
  const zeros = (): number[] => accruals.slice().fill(0);
  function byRight(valueOf: (date: ExerciseDate) => number): number[] {
    const column = zeros();
    for (const date of dates) column[date.period] = valueOf(date);
    return column;
  }

  const curve = curveOf(rule, 1);
  const isStep = rule.kind === "step";
  const isYoung = seasoningAt(behaviour, 0) < 1;
  const seasoned = (rate: number): ByPeriod =>
    isYoung ? byRight(({ time }) => rate * seasoningAt(behaviour, time)) : rate;
  // The rule adds the last period's simple rate to `breakEven`, and a fixed-rate borrower goes by the quoted one.
  const quotedGap = ({ period, rate = rights!.rate }: ExerciseDate): number => rate - rates[period - 1];
  const gap = adjustment || dates.length === 0 ? 0 : quotedGap(dates[0]);
  const hasSteps = !adjustment && dates[0]?.rate !== undefined;
  const price = dates[0]?.price ?? 1;
  const indexPeriods = adjustment ? zeros() : 0;
  adjustment?.resets.forEach(
    ({ period }, i, all) => ((indexPeriods as number[])[period] = (all[i + 1]?.period ?? count) - period),
  );
  let accrued = 0;
  for (let j = 0; j < count; j++) accrued += accruals[j];

  const own = periodColumns(contract);
  return {
    spread,
    fee: -ofFee * fee,
    opening: balances[0],
    length: (bounds[count] - bounds[0]) / count,
    basis: (bounds[count] - bounds[0]) / accrued || 1,
    burnout: yearlyBurnout(rule),
    margin: own.margin as number,
    lowest: own.lowest as number,
    highest: own.highest as number,
    perYear: own.perYear as number,
    compounding: own.compounding as number,
    lockin: movers?.lockin ?? 0,
    recovery: defaults?.recovery ?? 0,
    lag: defaults?.lag ?? 0,
    lagPeriods: lagPeriodsOf(contract),
    ofRate,
    ofPrincipal,
    watchedPeriods: contract.watched?.periods ?? count,
    fixedRate: isLevel(rates) ? rates[0] : rates,
    left: own.left,
    premium: redemption === 1 ? 0 : zeros().fill(redemption - 1, -1),
    // The first period has no right, whatever this says.
    open: dates.length === count - 1 ? 1 : byRight(() => 1),
    price: dates.every((date) => date.price === price) ? price : byRight((date) => date.price),
    breakEven: hasSteps ? byRight((date) => quotedGap(date) - mortgageSpread) : gap - mortgageSpread,
    base: seasoned(curve.base),
    range: seasoned(curve.range),
    slope: isStep ? byRight(({ time }) => curveOf(rule, stepWidth(time)).slope) : curve.slope,
    shift: isStep ? byRight(({ time }) => curveOf(rule, stepWidth(time)).shift) : curve.shift,
    known: own.known,
    resets: own.resets,
    limit: own.limit,
    grown: own.grown,
    indexAccrual: own.indexAccrual,
    indexPeriods,
    instalments: own.instalments,
    turnover: !movers || movers.scheduled ? 0 : isLevel(movers.turnover) ? movers.turnover[0] : movers.turnover,
    defaulting: defaults ? sharesOver(periods, defaults.rates) : 0,
    wholeAnnuity: makeWhole ? annuitiesOf(contract) : 0,
  };
}

const TABLE = new Workspace();

/** Packs the loans' rows into one table, after `reserved` places for the caller. The next call overwrites the table. */
export function packTerms(
  contracts: readonly Contract[],
  stepWidth: StepWidth,
  reserved: number,
): { data: Float64Array; starts: number[] } {
  const table = TABLE.take(reserved + sumOf(contracts.map(({ rates }) => HEAD + VARYING.width * rates.length)));
  const starts: number[] = [];
  let end = reserved;
  for (const contract of contracts) {
    const start = end;
    const terms = termsOf(contract, stepWidth);
    FIXED.write(table, start, terms);
    end += HEAD;
    for (let i = 0, place = start + FIXED.width; i < VARYING.width; i++, place += PLACE.width) {
      const column = terms[VARYING.names[i]];
      table[place + PLACE.offsets.at] = end - start;
      table[place + PLACE.offsets.stride] = typeof column === "number" ? 0 : 1;
      if (typeof column === "number") table[end] = column;
      else table.set(column, end);
      end += typeof column === "number" ? 1 : column.length;
    }
    starts.push(start);
  }
  return { data: table.subarray(0, end), starts };
}

/** In a kernel: the terms in any period of the row that starts at `start` in the table `terms`. */
export function termsAt(g: Tracer, start: Int): (period: Int) => Terms<Float> {
  const terms = g.floats("terms");
  const head = terms(start);
  return (period) => ({
    ...FIXED.read(head),
    ...VARYING.read((i) => {
      const { at, stride } = PLACE.read((offset) => head(FIXED.width + PLACE.width * i + offset).toInt());
      return terms(at.add(start).add(period.mul(stride)))(0);
    }),
  });
}
