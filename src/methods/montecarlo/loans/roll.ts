/**
 * Rolls a row's balance along a path, by the contract's own rule. All that is known today comes from the loan's own
 * dates, and the path only says how far rates have strayed from their forwards.
 */
import { recordOf, type Fields } from "../../../../kernels/record.js";
import type { Reader, Tracer } from "../../../../kernels/trace.js";
import type { Float, Int } from "../../../../kernels/values.js";
import { isDelayed, type Contract } from "../../../contracts/contract.js";
import type { Ledger } from "../../../contracts/rule.js";
import { loanRule, type LoanRule } from "../../../prepayment/loan-rule.js";
import { DAY } from "./calendar.js";
import { termsAt, type Terms } from "./terms.js";

/** All that decides a kernel's structure, beside its rates. */
export interface LoanShape {
  readonly key: string;
  readonly rule: LoanRule;
  /** Whether its rate resets, and whether its borrowers watch a swap of one tenor. */
  readonly adjustable: boolean;
  readonly watchesTenor: boolean;
  /** Whether payments reach the holder late. */
  readonly delayed: boolean;
}

export function loanShapeOf(contract: Contract): LoanShape {
  const rule = loanRule(contract);
  const delayed = isDelayed(contract.periods);
  const [adjustable, watchesTenor] = [!!contract.adjustment?.resets.length, !!contract.watched?.periods];
  const key = rule.key + (delayed ? ", delayed" : "") + (watchesTenor ? ", one tenor" : "");
  return { key, rule, adjustable, delayed, watchesTenor };
}

/**
 * The derivatives that an adjoint tallies in each period. `end`, `paid`, `repaid`, `recovered` and `index` are by the
 * logarithms of bonds, and `own` is by a number that the `PathRates` chooses to watch.
 */
export const WATCHED = recordOf("end", "swapRate", "own", "paid", "repaid", "index", "recovered");
export type WatchedName = (typeof WATCHED.names)[number];

/** A period's times, in years from today. */
export type PeriodTimes = Record<"start" | "end" | "paid" | "repaid" | "recovered" | "indexEnd" | "maturity", Float>;

/** What a path does to one period's forward bonds, as factors, and what it adds to its forward rates. */
export interface Strayed extends Record<"end" | "paid" | "repaid" | "recovered" | "swapRate" | "indexRate", Float> {
  readonly state: readonly Float[];
}

/** The part of a source of rates that runs in a kernel. `own` reads the loan's `numbersOf`, from an index on. */
export interface PathRates {
  readonly key: string;
  trace(
    g: Tracer,
    own: (index: Int) => Reader,
    watch: (value: Float, period: Int) => Float,
  ): {
    /** The factor on the forward bond to the first period's start, and the state there. */
    start(time: Float): { factor: Float; state: readonly Float[] };
    /** The swap rate is that of one that pays monthly, and the index is a simple rate. */
    during(period: Int, times: PeriodTimes, state: readonly Float[]): Strayed;
  };
}

/**
 * A loan's record in the table `places`: where its terms and its rates' numbers start in the table `terms`, its first
 * day in the table `days`, and how many periods it has.
 */
export const PLACES = recordOf("termsAt", "firstDay", "ratesAt", "count");

/** One path at the start of one period. */
export interface PeriodStart extends Pick<Terms<Float>, "premium" | "ofRate" | "ofPrincipal"> {
  readonly period: Int;
  /** Its place in the table `days`. */
  readonly day: Int;
  readonly ledger: Ledger;
  readonly cash: Float;
  readonly keep: Float;
  /** Today's value of one unit now, on what has not been prepaid before. */
  readonly weight: Float;
}

/** How many of the `WATCHED` derivatives a loan of this shape has in each period. */
export const watchedWidth = ({ rule, adjustable, delayed }: LoanShape): number =>
  rule.observes.includes("recovered") ? WATCHED.width : WATCHED.offsets.paid + (adjustable ? 3 : delayed ? 2 : 0);

/** Folds `visit` over the periods of the loan at a place. With `watching`, the kernel can have an adjoint. */
export function rollLoan(
  g: Tracer,
  { shape, rates, watching }: { shape: LoanShape; rates: PathRates; watching?: boolean },
  loan: Int,
  initial: readonly Float[],
  visit: (here: PeriodStart, carried: readonly Float[]) => readonly Float[],
): readonly Float[] {
  const { rule, adjustable, delayed, watchesTenor } = shape;
  const {
    termsAt: start,
    firstDay,
    ratesAt,
    count,
  } = PLACES.read((offset) => g.ints("places")(loan.mul(PLACES.width).add(offset)));
  const termsIn = termsAt(g, start);
  const dayOf = (period: Int): Fields<typeof DAY, Float> => g.records("days", DAY)(period.add(firstDay));
  const watch = (name: WatchedName, value: Float, period: Int): Float =>
    watching ? g.watch(value, period.mul(watchedWidth(shape)).add(WATCHED.offsets[name])) : value;
  const path = rates.trace(
    g,
    (index) => g.floats("terms")(index.add(ratesAt)),
    (value, period) => watch("own", value, period),
  );

  const [zero, one] = [g.float(0), g.float(1)];
  const [first, final] = [dayOf(g.int(0)), dayOf(count)];
  const dayAfter = (period: Int, periods: Float): Fields<typeof DAY, Float> =>
    dayOf(period.toFloat().add(periods).min(count.toFloat()).toInt());
  const { spread } = termsIn(g.int(0));
  const atSpread = (years: Float): Float => years.mul(spread.neg()).exp();
  const opening = path.start(first.time);
  const memory = new Array<Float>(rule.memory).fill(zero);
  const ownStart = 1 + memory.length + opening.state.length;
  const starts = [
    opening.factor.mul(first.discount.mul(atSpread(first.time))),
    ...memory,
    ...opening.state,
    ...initial,
  ];

  const ends = g.scan(count, starts, (period, [weight, ...carried]) => {
    const terms = termsIn(period);
    const [day, next] = [dayOf(period), dayOf(period.add(1))];
    const indexEnd = adjustable ? dayOf(period.add(terms.indexPeriods.toInt())) : day;
    const last = watchesTenor ? dayAfter(period, terms.watchedPeriods) : final;
    const lagged = dayAfter(period.add(1), terms.lagPeriods);
    const times = {
      recovered: lagged.time,
      start: day.time,
      end: next.time,
      paid: day.paid,
      repaid: day.repaid,
      indexEnd: indexEnd.time,
      maturity: last.time,
    };
    const strayed = path.during(period, times, carried.slice(memory.length, ownStart - 1));

    const bond = (name: "end" | "paid" | "repaid" | "recovered", discount: Float): Float =>
      strayed[name].mul(
        watch(name, one, period).mul(discount.div(day.discount).mul(atSpread(times[name].sub(day.time)))),
      );
    const end = bond("end", next.discount);
    const [paid, repaid] = delayed ? [bond("paid", day.paidDiscount), bond("repaid", day.repaidDiscount)] : [end, one];
    /** The bond to a default's recovery. The rate over the whole periods that its lag spans is applied to the lag. */
    const recovered = (): Float => {
      const share = terms.lag.div(lagged.time.sub(next.time).max(1e-3));
      // This is (1 + discount)^share to second order, which does since the share is near 1 or the discount is small.
      const discount = bond("recovered", lagged.discount).div(end).sub(1);
      return share.sub(1).mul(0.5).mul(discount).add(1).mul(share).mul(discount).add(1).mul(paid);
    };
    const growth = day.projection.div(indexEnd.projection).div(adjustable ? watch("index", one, period) : 1);
    const index = one.div(strayed.indexRate.mul(indexEnd.time.sub(day.time)).add(growth));

    // A swap that pays less often than monthly moves by more, as its rate compounds less.
    const forward = watch("swapRate", day.projection.sub(last.projection).div(last.annuity.sub(day.annuity)), period);
    const longer = terms.length.sub(1 / 12).mul(terms.basis);
    const stretch = strayed.swapRate.mul(longer.mul(0.5)).add(forward.mul(longer).add(terms.basis));
    const swapRate = strayed.swapRate.mul(stretch).add(forward);

    const funded = period.toFloat().min(1);
    const before = termsIn(period.toFloat().sub(funded).toInt());
    const record = {
      ...terms,
      turnover: before.turnover.mul(funded),
      performed: one.sub(before.defaulting),
      heldRate: terms.ofRate,
      wholeScale: one,
      accrual: day.accrual,
      period: day.ended,
      burnout: terms.burnout.mul(next.ended),
      funded,
      open: terms.open.mul(funded),
      starts: one,
      within: zero,
      accruedTo: zero,
      uncountedFee: zero,
      lingers: zero,
      carries: zero,
    };
    /** A rough price under a make-whole penalty: par, plus about the value of the rate that the lender loses. */
    const whole = (): Float => {
      const excess = terms.fixedRate.add(terms.breakEven).sub(swapRate).mul(terms.wholeAnnuity);
      return excess.mul(0.7).add(1).mul(excess.max(0)).add(1);
    };
    const plain = { regressor: zero, end, paid, repaid, index, floating: swapRate, annuity: one };
    const strips = rule.observes.map((name) =>
      name === "recovered" ? recovered() : name === "whole" ? whole() : plain[name],
    );
    const settled = rule.settle({ record, strips, memory: carried.slice(0, memory.length) });
    const { cash, keep } = settled.given!;
    const { premium, ofRate, ofPrincipal } = terms;
    const here = {
      period,
      day: period.add(firstDay),
      ledger: settled.ledger!,
      cash,
      keep,
      weight,
      premium,
      ofRate,
      ofPrincipal,
    };
    return [
      weight.mul(keep.mul(end)),
      ...settled.memory!,
      ...strayed.state,
      ...visit(here, carried.slice(ownStart - 1)),
    ];
  });
  return ends.slice(ownStart);
}
