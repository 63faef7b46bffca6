/** Values a batch of loans by one method: their prices' spreads, their measures, their lives and their flows. */
import { debtForm } from "../../contracts/linear/debt.js";
import { accruedOf } from "../../contracts/linear/linearise.js";
import { spreadCurve } from "../../contracts/strips.js";
import { contractsOf, type Trade } from "../../contracts/trade.js";
import { SAME_TIME, type Timeline } from "../../market/dates/schedule.js";
import { sharingSchedules } from "../../market/dates/shared-schedules.js";
import type { MarketData } from "../../market/types.js";
import { exactly } from "../../methods/montecarlo/estimate.js";
import { SharedDays } from "../../methods/montecarlo/loans/calendar.js";
import { yieldsOf } from "../../prepayment/yields.js";
import { wantsLife } from "../average-life.js";
import { lifeIn, writeDebt, writeRanges, writeSpeeds, type DebtFlows } from "../flows/debt.js";
import { FlowBook, FlowWriter, sideOf, type FlowSum } from "../flows/table.js";
import type { Job } from "../job.js";
import { spreadEquation } from "../oas.js";
import { atSpread } from "../rows.js";
import { solveAll } from "../solve-all.js";
import { LoanMarkets } from "./markets.js";
import type { Expected, Loan, LoanMethod, Slopes } from "./method.js";
import { RESULT } from "./row.js";

/** How a pool corrects its sketches, which are rough valuations. `value` is called first for each loan. */
export interface Correction {
  /** A sketch's value, corrected. NaN where the pool cannot correct this loan. */
  value(loan: Loan, value: number): number;
  slopes(loan: Loan, slopes: Slopes): void;
  /**
   * Corrects the rest of a loan's results. `atPrice` is the loan at the spread that its price implies, if it has one.
   */
  row(loan: Loan, atPrice: Loan, row: Float64Array): void;
  /**
   * Corrects a loan's flows in place, under the `place`-th move of the flows' request. `stressed` is the loan under
   * that move's assumptions. It returns how far the balance's percentiles lie from its mean.
   */
  flows(
    loan: Loan,
    place: number,
    sketched: { value: number; flows: DebtFlows },
    stressed: Loan,
  ): Parameters<typeof writeRanges>[2] | undefined;
}

export interface Valuing {
  readonly method: LoanMethod;
  readonly correction?: Correction;
  /** Measures that cannot reach these loans. */
  readonly idle?: ReadonlySet<number>;
  /** Takes the flows, where the job wants them. */
  readonly book?: FlowBook;
}

export const sumsOf = (book: FlowBook, { group = "", notional }: Trade): readonly FlowSum[] =>
  book.of(group, sideOf(true, notional)).sums;

/** Turns trades into loans. */
export class LoanReader {
  private readonly timeline: Timeline;
  private readonly days = new SharedDays();

  constructor(market: MarketData) {
    this.timeline = sharingSchedules(market);
  }

  /** Undefined for a loan that has matured. */
  read(trade: Trade): Loan | undefined {
    const [contract] = contractsOf(trade, this.timeline);
    return contract.rates.length > 0 ? { trade, contract, days: this.days.of(contract.periods) } : undefined;
  }
}

export class LoanValuer {
  private readonly job: Job;

  constructor(private readonly markets: LoanMarkets) {
    this.job = markets.job;
  }

  /** Fills each loan's row. One whose value is left NaN must be valued another way, and its flows are left out. */
  async fill(loans: readonly Loan[], rows: readonly Float64Array[], valuing: Valuing): Promise<void> {
    const { job, markets } = this;
    const { method, correction } = valuing;
    if (loans.length === 0) return;
    const wanted = {
      flows: !!job.flows || loans.some(({ trade }) => wantsLife(trade, job)),
      slopes: markets.linear.length + markets.vegas.length > 0,
    };
    const corrected = (loan: Loan, { value }: Expected): number => correction?.value(loan, value) ?? value;
    const isPriced = loans.some(({ trade }) => trade.price !== undefined);
    let expected = await method(loans, markets.today, isPriced ? {} : wanted);
    loans.forEach((loan, i) => {
      const value = corrected(loan, expected[i]);
      rows[i][RESULT.value] = Number.isFinite(value) ? value : NaN;
      rows[i][RESULT.position] = loan.contract.rights?.position ?? 0;
      rows[i][RESULT.accrued] = accruedOf(loan.contract, markets.today.market) ?? NaN;
    });

    const atPrice = isPriced ? await this.atPrices(loans, rows, valuing) : loans;
    if (isPriced) expected = await method(atPrice, markets.today, wanted);
    atPrice.forEach((loan, i) => {
      const [row, { flows, slopes }] = [rows[i], expected[i]];
      if (loan !== loans[i]) row[RESULT.atMarket] = corrected(loan, expected[i]);
      if (loan !== loans[i] && Number.isNaN(row[RESULT.atMarket])) row[RESULT.value] = NaN;
      if (Number.isNaN(row[RESULT.value])) return;
      if (wantsLife(loan.trade, job)) row[RESULT.life] = lifeIn(loan.contract, flows!);
      if (!slopes) return;
      correction?.slopes(loan, slopes);
      markets.measure(loan, slopes, row.subarray(RESULT.measures));
    });

    const valued = [...loans.keys()].filter((i) => !Number.isNaN(rows[i][RESULT.value]));
    const valuesOf = (all: readonly Expected[]): number[] => all.map(({ value }) => value);
    const values = new Map([[0, valuesOf(expected)]]);
    for (const [place, move] of (valuing.book ? job.flows!.moves : []).entries()) {
      const stressed = markets.at(move).loans(atPrice);
      const moved = move === 0 ? expected : await method(stressed, markets.at(move), { flows: true });
      values.set(move, valuesOf(moved));
      for (const i of valued) this.write(atPrice[i], stressed[i], moved[i], place, valuing);
    }
    for (const m of markets.revalued) {
      if (valuing.idle?.has(m)) continue;
      for (const [move] of job.measures[m]) {
        if (values.has(move)) continue;
        const view = markets.at(move);
        values.set(move, valuesOf(await method(view.loans(atPrice), view, {})));
      }
      const terms = job.measures[m].map(([move, weight]) => ({ under: values.get(move)!, weight }));
      rows.forEach((row, i) => {
        if (terms.every(({ under }) => under[i] === terms[0].under[i]) && !correction) return;
        row[RESULT.measures + m] = terms.reduce((sum, { under, weight }) => sum + weight * under[i], 0);
      });
    }
    for (const i of valued) correction?.row(loans[i], atPrice[i], rows[i]);
  }

  /** Each loan at the spread that makes it worth its price. Where none is found, its value becomes NaN. */
  private async atPrices(
    loans: readonly Loan[],
    rows: readonly Float64Array[],
    { method, correction }: Valuing,
  ): Promise<Loan[]> {
    const { job, markets } = this;
    const { market } = markets.today;
    const priced = loans.flatMap((loan, place) => {
      if (loan.trade.price === undefined || Number.isNaN(rows[place][RESULT.value])) return [];
      const { start, payTimes } = loan.contract.periods;
      const settlement = start > SAME_TIME ? start : 0;
      const dirty = loan.trade.price + (rows[place][RESULT.accrued] || 0);
      return { loan, place, settlement, dirty, ...spreadEquation(payTimes.at(-1)! - settlement) };
    });
    const roots = await solveAll(priced, async (trials) => {
      const moved = trials.map(({ index, x }) => atSpread(priced[index].loan, x));
      return (await method(moved, markets.today, {})).map(({ value }, i) => {
        const { settlement, dirty } = priced[trials[i].index];
        const atSettlement = spreadCurve(market.discountCurve, moved[i].contract.spread).discount(settlement);
        // A trial spread may take a loan outside the pool's fit, which gives NaN. The uncorrected value then serves.
        return exactly((correction?.value(moved[i], value) || value) / atSettlement - dirty);
      });
    });

    const atPrice = [...loans];
    priced.forEach(({ loan, place }, i) => {
      const [row, root] = [rows[place], roots[i]];
      if (!root) {
        row[RESULT.value] = NaN;
        return;
      }
      const yields = loan.contract.adjustment
        ? undefined
        : yieldsOf(loan.trade, debtForm(loan.contract), job.market, market);
      atPrice[place] = atSpread(loan, root.value);
      row[RESULT.oas] = root.value;
      row[RESULT.slope] = root.slope;
      for (const name of ["yield", "modifiedDuration", "zSpread"] as const) row[RESULT[name]] = yields?.[name] ?? NaN;
    });
    return atPrice;
  }

  private write(loan: Loan, stressed: Loan, expected: Expected, place: number, { book, correction }: Valuing): void {
    const { markets } = this;
    const { trade, contract } = stressed;
    const request = this.job.flows!;
    const flows = expected.flows!;
    const gaps = correction?.flows(loan, place, { value: expected.value, flows }, stressed);
    const sum = sumsOf(book!, trade)[place];
    const writer = new FlowWriter(request, sum.exact, trade.notional);
    writeDebt(writer, contract, flows, {
      moved: markets.at(request.moves[place]).market,
      today: markets.today.market.curve,
    });
    if (request.ranges) writeSpeeds(writer, contract, flows);
    if (request.ranges && gaps) writeRanges(writer, contract, gaps);
    sum.exact = writer.table;
  }
}
