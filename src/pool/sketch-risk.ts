/**
 * A sketch's derivatives by the market, by adjoint. A curve reaches a loan through its expected flows, and through each
 * stage's annuity, its place on the smile and the swap rate that a rule follows.
 */
import { sumOf } from "../math/sums.js";
import type { CoarseTree } from "./coarse-tree.js";
import type { DatedCurves } from "./dated-curves.js";
import { addShapes, closestSizes } from "./delta-shapes.js";
import type { ExpectedFlows } from "./expected-flows.js";
import type { Loan } from "./loan.js";
import { SHAPES } from "./protocol.js";
import { MOST_STAGES, type Stages } from "./stages.js";

/** A smile's slope is taken over this much to either side, since a stage stands for rights at many offsets. */
const SMILE_STEP = 10e-4;

export class SketchRisk {
  /** By period: the value's derivatives by the discount factor at its end, and by the projection curve's. */
  private readonly byDiscount: number[] = [];
  private readonly byProjection: number[] = [];
  /** By period: the weights of the exercise values, the annuities and the swaps' fixed legs that start with it. */
  private readonly exercises: number[] = [];
  private readonly annuities: number[] = [];
  private readonly fixedLegs: number[] = [];
  /** By stage: the value's derivative by the exercise value, through the smile alone. */
  private readonly bySmile = new Float64Array(MOST_STAGES);
  private readonly sums: Float64Array;

  constructor(
    private readonly loan: Loan,
    private readonly curves: DatedCurves,
  ) {
    this.sums = new Float64Array(curves.linear.length);
  }

  /** Starts with the flows, held fixed. That is all of a loan whose prepayments are known. */
  start({ amounts }: ExpectedFlows): void {
    for (let j = 0; j < this.loan.periods; j++) {
      this.byDiscount[j] = amounts[j];
      this.byProjection[j] = 0;
    }
  }

  /** Adds what a traced tree feels beyond its flows. `position` is the sign with which it adds to the loan's value. */
  addTree(stages: Stages, tree: CoarseTree, position: number): void {
    const { loan, byDiscount, byProjection, exercises, annuities, fixedLegs, bySmile } = this;
    const { balances, accruals, bounds } = loan.debt;
    const { today } = this.curves;
    for (let k = 0; k < stages.count; k++) {
      const rise = stages.deviationAt(k, today, SMILE_STEP) - stages.deviationAt(k, today, -SMILE_STEP);
      bySmile[k] = (tree.byDeviation[k] * rise) / (2 * SMILE_STEP * stages.annuities[k]);
    }
    for (let j = 0; j < loan.periods; j++) {
      exercises[j] = 0;
      annuities[j] = 0;
      fixedLegs[j] = 0;
    }
    stages.eachRight((right, k, part) => {
      const j = loan.periodOf[right];
      const before = Math.max(0, j - 1);
      const weight = position * part;
      // The offset is exercise / annuity, and a swap rate is (P(start) − P(end)) / its annuity.
      exercises[j] += weight * bySmile[k];
      byDiscount[before] -= weight * bySmile[k] * balances[j] * loan.prices[right];
      annuities[j] += weight * (tree.byAnnuity[k] - (bySmile[k] * stages.exercises[k]) / stages.annuities[k]);
      const floating = (weight * tree.bySwapRate[k]) / stages.swapAnnuities[k];
      byProjection[before] += floating;
      byProjection[loan.periods - 1] -= floating;
      fixedLegs[j] += floating * stages.swapRates[k];
    });
    for (let j = 0, exercise = 0, annuity = 0, fixedLeg = 0; j < loan.periods; j++) {
      exercise += exercises[j];
      annuity += annuities[j];
      fixedLeg += fixedLegs[j];
      byDiscount[j] += exercise * loan.amounts[j] + annuity * balances[j] * (bounds[j + 1] - bounds[j]);
      byProjection[j] -= fixedLeg * accruals[j];
    }
  }

  /** Adds the shapes of `delta-shapes.ts`, whose sizes start at `from`. */
  correct(sizes: ArrayLike<number>, from = 0): void {
    if (this.curves.deltas.length > 0) addShapes(this.byDiscount, this.loan, sizes, from);
  }

  /** The sizes of the shapes that best make up what is `missed` of the job's measures. */
  sizesFor(missed: readonly number[]): Float64Array {
    const { loan } = this;
    const { linear, deltas, discountChanges } = this.curves;
    const shapes = Array.from({ length: SHAPES }, (_, shape) => {
      const amounts = new Array<number>(loan.periods).fill(0);
      addShapes(
        amounts,
        loan,
        Array.from({ length: SHAPES }, (__, other) => Number(other === shape)),
      );
      return deltas.map((m) =>
        sumOf(
          amounts.map(
            (amount, j) => amount * loan.spreadFactors[j] * discountChanges[loan.rows[j] * linear.length + m],
          ),
        ),
      );
    });
    return closestSizes(
      shapes,
      deltas.map((m) => missed[linear[m]]),
    );
  }

  /** Writes the measures that are linear in a curve, and whether the loan can feel each at all. */
  write(measures: Float64Array, touched: Uint8Array): void {
    const { loan, sums, byDiscount, byProjection } = this;
    const { linear, discountChanges, projectionChanges } = this.curves;
    const width = linear.length;
    const apart = loan.rule && projectionChanges !== discountChanges;
    sums.fill(0);
    for (let j = 0; j < loan.periods && width > 0; j++) {
      const at = loan.rows[j] * width;
      const amount = byDiscount[j] * loan.spreadFactors[j] + (apart ? 0 : byProjection[j]);
      for (let m = 0; m < width; m++) sums[m] += amount * discountChanges[at + m];
      if (apart) for (let m = 0; m < width; m++) sums[m] += byProjection[j] * projectionChanges[at + m];
    }
    // The option of a loan feels the curve that its swaptions are quoted on, even where its flows do not.
    const last = loan.rows[loan.periods - 1] * width;
    for (let m = 0; m < width; m++) {
      const felt = sums[m] !== 0 || discountChanges[last + m] !== 0 || projectionChanges[last + m] !== 0;
      measures[linear[m]] = sums[m];
      touched[linear[m]] = Number(felt);
    }
  }

  /** Writes the measures that move one point of the cube. */
  writeVegas(stages: Stages, { byDeviation }: CoarseTree, position: number, measures: Float64Array): void {
    const { vegas, vegasAround } = this.curves;
    if (vegas.length === 0) return;
    for (const { measure } of vegas) measures[measure] = 0;
    for (let k = 0; k < stages.count; k++) {
      const byVol = position * byDeviation[k] * Math.sqrt(stages.times[k]);
      for (const [{ measure, size }, weight] of vegasAround(stages.times[k], stages.tenorAt(k))) {
        measures[measure] += byVol * size * weight;
      }
    }
  }
}
