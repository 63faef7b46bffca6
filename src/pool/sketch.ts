/**
 * All that is known of a loan before any model values it: its scheduled flows exactly, its option roughly, and the
 * numbers by which it is like or unlike other loans. The pool learns only what the sketch misses.
 */
import { hasExplicitOption, type Trade } from "../contracts/trade.js";
import type { Job } from "../engine/job.js";
import type { Market } from "../market/types.js";
import { CoarseTree } from "./coarse-tree.js";
import { DatedCurves, type CurveView } from "./dated-curves.js";
import { ExpectedFlows } from "./expected-flows.js";
import { describe, scaleOf } from "./features.js";
import { isCertain, Loan } from "./loan.js";
import { FEATURES } from "./protocol.js";
import { SketchRisk } from "./sketch-risk.js";
import { Stages } from "./stages.js";

/** Sketches one loan at a time. Each figure is of the loan that was last read, per unit of its notional. */
export class Sketch {
  readonly loan: Loan;
  /** Whether its prepayments are known today, so that the sketch is exact. */
  exact = false;
  /** The sign with which the option adds to the scheduled flows. */
  position = -1;
  scheduled = 0;
  value = 0;
  scale = 0;
  readonly features = new Float64Array(FEATURES);
  /** Once `expect` has run. */
  readonly flows: ExpectedFlows;
  /** By the job's measures, once `measure` has run: the sketch's own, and whether the loan can feel it at all. */
  readonly measures: Float64Array;
  readonly touched: Uint8Array;

  /** What an exact sketch's flows have their speed multiplied by. */
  private speed = 1;
  private readonly curves: DatedCurves;
  private readonly stages: Stages;
  private readonly tree: CoarseTree;
  private readonly risk: SketchRisk;

  constructor(private readonly job: Job) {
    this.curves = new DatedCurves(job);
    this.loan = new Loan(job.market, this.curves);
    this.stages = new Stages(this.loan, job.model.lattice ? 0 : job.model.meanReversion);
    this.tree = new CoarseTree(this.loan, this.stages);
    this.flows = new ExpectedFlows(this.loan);
    this.risk = new SketchRisk(this.loan, this.curves);
    this.measures = new Float64Array(job.measures.length);
    this.touched = new Uint8Array(job.measures.length).fill(1);
  }

  /** False for a loan that cannot be sketched, such as one that has matured. */
  read(trade: Trade): boolean {
    const { loan } = this;
    if (!loan.read(trade)) return false;
    this.position = trade.type === "puttable-bond" ? 1 : -1;
    this.exact = loan.rights === 0 || isCertain(loan.prepayment);
    // A prepayment before the first payment has no payment to travel with.
    if (this.exact && loan.rights > 0 && loan.periodOf[0] === 0) return false;
    this.speed = 1;
    if (this.exact) this.flows.fromSchedule();
    else this.stages.place();
    return this.draw();
  }

  /** Sketches the same loan at another spread. */
  atSpread(spread: number): boolean {
    this.loan.setSpread(spread);
    return this.draw();
  }

  /** What a unit that is paid when the loan settles is worth today, at its present spread. */
  settlementDiscount(): number {
    const time = Math.max(0, this.loan.debt.start);
    return this.curves.today.market.discountCurve.discount(time) * Math.exp(-this.loan.spread * time);
  }

  /** Finds the flows that the sketch expects. An exact sketch has them already. */
  expect(): void {
    if (this.exact) return;
    this.tree.trace();
    this.flows.fromTree(this.stages, this.tree, -this.position);
  }

  get today(): Market {
    return this.curves.today.market;
  }

  /** Expects the loan's flows under one of the moves that the job wants flows for. It leaves the stages in that market. */
  expectUnder(move: number): CurveView {
    const view = this.curves.views.get(move)!;
    this.valueIn(view);
    this.expect();
    return view;
  }

  /** The sizes of the shapes that would best turn its deltas into these `full` ones. Call `expect` first. */
  shapesFor(full: readonly number[]): Float64Array {
    this.differentiate();
    return this.risk.sizesFor(full.map((size, m) => size - this.measures[m]));
  }

  /**
   * Fills `measures` and `touched`, with the shapes whose sizes start at `from`. Call `expect` first, and this last: it
   * leaves the stages in a moved market.
   */
  measure(shapes?: ArrayLike<number>, from = 0): void {
    const { curves, stages, tree, risk, measures, position } = this;
    this.differentiate(shapes, from);
    if (this.exact) for (const { measure } of curves.vegas) measures[measure] = 0;
    else risk.writeVegas(stages, tree, position, measures);
    for (const m of curves.redrawn) {
      measures[m] = 0;
      for (const [move, weight] of this.job.measures[m]) {
        measures[m] += weight * (move === 0 ? this.value : this.valueIn(curves.views.get(move)!));
      }
    }
  }

  private differentiate(shapes?: ArrayLike<number>, from = 0): void {
    const { risk } = this;
    if (this.curves.linear.length === 0) return;
    risk.start(this.flows);
    if (!this.exact) risk.addTree(this.stages, this.tree, this.position);
    if (shapes) risk.correct(shapes, from);
    risk.write(this.measures, this.touched);
  }

  private draw(): boolean {
    const { loan, stages, features } = this;
    const { today } = this.curves;
    this.value = this.valueIn(today);
    this.scheduled = this.exact ? this.presentValue(loan.amounts, today) : stages.scheduled;
    if (this.exact) return Number.isFinite(this.value);
    this.scale = scaleOf(loan, stages);
    describe(features, loan, stages, (this.value - this.scheduled) / this.scale);
    let sum = this.value;
    for (let d = 0; d < FEATURES; d++) sum += features[d];
    return Number.isFinite(sum) && this.scale > 0;
  }

  private valueIn(view: CurveView): number {
    if (this.exact && this.loan.rule && view.speed !== this.speed) {
      this.speed = view.speed;
      this.flows.fromSchedule(view.speed);
    }
    if (this.exact) return this.presentValue(this.flows.amounts, view);
    this.stages.measure((hasExplicitOption(this.loan.trade.type) && view.explicit) || view);
    return this.stages.scheduled + this.position * this.tree.value(-this.position);
  }

  private presentValue(amounts: readonly number[], { discounts }: CurveView): number {
    const { periods, rows, spreadFactors } = this.loan;
    let sum = 0;
    for (let j = 0; j < periods; j++) sum += amounts[j] * (discounts[rows[j]] * spreadFactors[j]);
    return sum;
  }
}
