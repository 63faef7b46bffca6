/** A loan's hundreds of rights, gathered into a few stages for a coarse tree. */
import { originalShare } from "../contracts/resolve/periods.js";
import { allowanceYear } from "../contracts/resolve/policy.js";
import { LIMITS } from "../limits.js";
import { decayIntegral } from "../models/gaussian-bonds.js";
import type { CurveView } from "./dated-curves.js";
import type { Loan } from "./loan.js";

/**
 * The most stages in a loan's tree. A rule's stage averages all of its rights, so few will do. An optimal borrower may
 * choose only once in each, which takes more. Listed rights differ so much that nearly each needs its own.
 */
const STAGES = { rule: 12, choice: 20, listed: 48 };
/** An allowance has a stage for each year. The first year has this many, and each later one has one fewer. */
const EARLY_TURNS = 3;
/** The first so many rights say where evenly spaced ones would lie. */
const EVEN_RIGHTS = 24;
export const MOST_STAGES = Math.max(STAGES.listed, LIMITS.termYears + 8);

const byStage = (): Float64Array => new Float64Array(MOST_STAGES + 1);

/** The stages of one loan at a time, in one market. Values are today's, per unit of notional. */
export class Stages {
  /** The value of the scheduled flows. */
  scheduled = 0;
  count = 0;
  /** A stage stands for the rights from its edge up to the next one's. Edges may fall between rights. */
  readonly edges = byStage();
  readonly times = byStage();
  /** What using the right in full is worth, and what a unit of rate on the later balances is. */
  readonly exercises = byStage();
  readonly annuities = byStage();
  /** How long after the stage that annuity is paid, on average. */
  readonly lags = byStage();
  /** The standard deviation of the swap rate, and of the driftless state that moves it. */
  readonly deviations = byStage();
  readonly stateDeviations = byStage();
  /** The standard deviation of the logarithm of the annuity, as deflated. */
  readonly tilts = byStage();
  /** Under a rule: the forward swap rate over the remaining term, that swap's annuity, and the years that it acts. */
  readonly swapRates = byStage();
  readonly swapAnnuities = byStage();
  readonly years = byStage();
  /** The years over which it burns out. A right prepays for the period that has ended, and burns for the next. */
  readonly burnYears = byStage();
  /** How far it has risen towards its full rate. */
  readonly seasonings = byStage();
  /** The most that can be repaid, as a share of the scheduled balance. */
  readonly limits = byStage();
  /** The most that can be repaid under an allowance that is still open from the stage before. */
  readonly lateLimits = byStage();

  /** Where each stage stands among the rights. */
  private readonly places = byStage();
  /** By period: its discount factor, and sums from it to the end. */
  private readonly discounts: number[] = [];
  private valueTails = new Float64Array(0);
  private annuityTails = new Float64Array(0);
  private momentTails = new Float64Array(0);
  private swapTails = new Float64Array(0);

  constructor(
    private readonly loan: Loan,
    private readonly meanReversion: number,
  ) {}

  /** Chooses the stages, which depend on no market. They lie closer together at first, when rates spread fastest. */
  place(): void {
    const { loan, places, edges } = this;
    const { rights, prepayment } = loan;
    if (prepayment.kind === "partial") return this.placeYears(prepayment.share);
    const count = Math.min(STAGES[loan.rule ? "rule" : loan.listed ? "listed" : "choice"], rights);
    const marks = loan.rule ? edges : places;
    const intervals = loan.rule ? count : count - 1;
    const spare = rights - count;
    for (let k = 0; k <= intervals; k++) marks[k] = k && k + (spare * k * k) / (intervals * intervals);
    for (let k = 0; k < count; k++) {
      if (loan.rule) places[k] = (edges[k] + edges[k + 1] - 1) / 2;
      else edges[k] = k && (places[k - 1] + places[k] + 1) / 2;
    }
    edges[count] = rights;
    this.limits.fill(1, 0, count);
    this.lateLimits.fill(0, 0, count);
    this.count = count;
    if (loan.rule) this.timeRule();
  }

  /** Reads the market at each stage. */
  measure(view: CurveView): void {
    const { meanReversion } = this;
    this.discount(view);
    let [numeraire, stateDeviation] = [0, 0];
    for (let k = 0; k < this.count; k++) {
      this.interpolate(k, view);
      const [time, lag] = [this.times[k], this.lags[k]];
      const deviation = this.deviationAt(k, view, 0);
      // Under Hull-White a forward rate moves by e^{−κT} times a state whose variance never falls.
      const decay = Math.exp(-meanReversion * (time + lag));
      const loading = decayIntegral(meanReversion, time + lag);
      if (k === 0) numeraire = loading;
      stateDeviation = Math.max(stateDeviation, deviation / decay);
      this.deviations[k] = deviation;
      this.stateDeviations[k] = stateDeviation;
      this.tilts[k] = Math.min(2, (loading - numeraire) * stateDeviation);
    }
  }

  /** The years of the bullet swap that is about like a stage's own. */
  tenorAt(stage: number): number {
    return 2 * this.lags[stage];
  }

  /** The standard deviation of that swap's rate, by the smile at the stage's offset plus `shift`. */
  deviationAt(stage: number, view: CurveView, shift: number): number {
    const time = this.times[stage];
    const offset = this.exercises[stage] / this.annuities[stage];
    return view.normalVol(time, this.tenorAt(stage), offset + shift) * Math.sqrt(time);
  }

  /** Spreads each stage evenly over the rights that it stands for. An allowance's stands for its own alone. */
  eachRight(visit: (right: number, stage: number, part: number) => void): void {
    const { edges } = this;
    for (let k = 0; k < this.count; k++) {
      const from = edges[k];
      const to = this.loan.prepayment.kind === "partial" ? from + 1 : edges[k + 1];
      for (let right = Math.floor(from); right < to; right++) {
        visit(right, k, (Math.min(to, right + 1) - Math.max(from, right)) / (to - from));
      }
    }
  }

  private placeYears(share: number): void {
    const { timeline, debt, rights, periodOf, age } = this.loan;
    const allowance = share * originalShare(this.loan.terms);
    const yearOf = (right: number): number => allowanceYear(timeline, age, debt.bounds[periodOf[right]]);
    let count = 0;
    const add = (right: number, own: boolean): void => {
      const limit = Math.min(1, allowance / debt.balances[periodOf[right]]);
      this.edges[count] = right;
      this.places[count] = right;
      this.limits[count] = own ? limit : 0;
      this.lateLimits[count] =
        count > 0 && (!own || this.limits[count - 1] === 0 || right - this.places[count - 1] > 1) ? limit : 0;
      count++;
    };
    for (let right = 0, turns = EARLY_TURNS; right < rights; turns--) {
      const first = right;
      const year = yearOf(first);
      right = Math.min(rights, first + 13);
      while (yearOf(right - 1) !== year) right--;
      add(first, true);
      for (let turn = 1; turn < turns; turn++) {
        const inside = first + Math.floor((turn * (right - first)) / turns);
        if (inside > this.places[count - 1]) add(inside, false);
      }
    }
    if (this.places[count - 1] < rights - 1) add(rights - 1, false);
    this.edges[count] = rights;
    this.count = count;
  }

  private discount({ discounts: factors, projections }: CurveView): void {
    const { periods, amounts, rows, spreadFactors, debt } = this.loan;
    const { balances, accruals, bounds } = debt;
    if (this.valueTails.length <= periods) {
      [this.valueTails, this.annuityTails, this.momentTails, this.swapTails] = [0, 1, 2, 3].map(
        () => new Float64Array(2 * periods + 1),
      );
    }
    const { discounts, valueTails, annuityTails, momentTails, swapTails } = this;
    for (let j = 0; j < periods; j++) discounts[j] = factors[rows[j]] * spreadFactors[j];
    for (const tails of [valueTails, annuityTails, momentTails, swapTails]) tails[periods] = 0;
    for (let j = periods - 1; j >= 0; j--) {
      // A quoted rate moves the loan by the same, whatever day count the loan has.
      const annuity = balances[j] * (bounds[j + 1] - bounds[j]) * discounts[j];
      valueTails[j] = valueTails[j + 1] + amounts[j] * discounts[j];
      annuityTails[j] = annuityTails[j + 1] + annuity;
      momentTails[j] = momentTails[j + 1] + (annuity * (bounds[j] + bounds[j + 1])) / 2;
      swapTails[j] = swapTails[j + 1] + accruals[j] * projections[rows[j]];
    }
    this.scheduled = valueTails[0];
  }

  /** A stage between two rights is a mix of them. */
  private interpolate(k: number, view: CurveView): void {
    const { loan, discounts } = this;
    const { rows, periods, debt } = loan;
    const below = Math.floor(this.places[k]);
    let time = 0;
    let exercise = 0;
    let annuity = 0;
    let moment = 0;
    let floating = 0;
    let swapAnnuity = 0;
    for (let right = below; right <= below + 1 && right < loan.rights; right++) {
      const weight = 1 - Math.abs(this.places[k] - right);
      const j = loan.periodOf[right];
      const elapsed = loan.elapsed[right];
      let discount = j > 0 ? discounts[j - 1] : this.openingDiscount(view);
      if (elapsed > 0) discount *= (discounts[j] / discount) ** elapsed;
      const gone = elapsed * (this.annuityTails[j] - this.annuityTails[j + 1]);
      time += weight * loan.times[right];
      exercise += weight * (this.valueTails[j] - debt.balances[j] * loan.prices[right] * discount);
      annuity += weight * (this.annuityTails[j] - gone);
      moment += weight * (this.momentTails[j] - gone * debt.bounds[j]);
      const opening = j > 0 ? view.projections[rows[j - 1]] : view.market.curve.discount(Math.max(0, debt.bounds[0]));
      floating += weight * (opening - view.projections[rows[periods - 1]]);
      swapAnnuity += weight * this.swapTails[j];
    }
    this.times[k] = time;
    this.exercises[k] = loan.rule ? this.meanExercise(k, view) : exercise;
    this.annuities[k] = annuity;
    this.lags[k] = Math.max(0, moment / annuity - time);
    this.swapRates[k] = floating / swapAnnuity;
    this.swapAnnuities[k] = swapAnnuity;
  }

  /** At the start of the running period, which may be past. */
  private openingDiscount({ market }: CurveView): number {
    const [start] = this.loan.debt.bounds;
    return market.discountCurve.discount(start) * Math.exp(-this.loan.spread * start);
  }

  /** Over all the rights of a rule's stage, since a weekend moves each one's by some basis points. */
  private meanExercise(stage: number, view: CurveView): number {
    const { discounts, valueTails } = this;
    const { periodOf, prices, debt } = this.loan;
    const from = this.edges[stage];
    const to = this.edges[stage + 1];
    let sum = 0;
    for (let right = Math.floor(from); right < to; right++) {
      const j = periodOf[right];
      const exercise =
        valueTails[j] - debt.balances[j] * prices[right] * (j > 0 ? discounts[j - 1] : this.openingDiscount(view));
      sum += exercise * (right < from || right + 1 > to ? Math.min(to, right + 1) - Math.max(from, right) : 1);
    }
    return sum / (to - from);
  }

  /**
   * A payment that a weekend delays lengthens one period and shortens the next, which cancels. An edge would keep that
   * noise, so where a stage has several rights, all but the first are taken as evenly spaced.
   */
  private timeRule(): void {
    const { loan, edges, count } = this;
    const { periodOf, rights, debt } = loan;
    const { bounds } = debt;
    const first = periodOf[0];
    const length = rights > count ? (bounds[periodOf[rights - 1]] - bounds[first]) / (rights - 1) : 0;
    const near = Math.min(rights, EVEN_RIGHTS);
    let origin = 0;
    for (let right = 0; right < near; right++) origin += (bounds[periodOf[right]] - right * length) / near;
    const timeOf = (place: number): number =>
      length > 0 ? origin + place * length : bounds[place < rights ? periodOf[place] : periodOf[rights - 1] + 1];
    let paid = first > 0 ? bounds[first - 1] : 2 * bounds[0] - bounds[1];
    let burnt = bounds[first];
    for (let k = 0; k < count; k++) {
      this.years[k] = timeOf(edges[k + 1] - 1) - paid;
      this.burnYears[k] = timeOf(edges[k + 1]) - burnt;
      this.seasonings[k] = loan.meanSeasoning(timeOf(this.places[k]), length * (edges[k + 1] - edges[k]));
      paid += this.years[k];
      burnt += this.burnYears[k];
    }
  }
}
