/** Corrects sketches by their families' fits. */
import { openingBalances } from "../engine/flows/debt.js";
import { paidDiscounts } from "../engine/loans/certain.js";
import { followsPaths } from "../engine/loans/eligible.js";
import { LoanMarkets } from "../engine/loans/markets.js";
import type { Expected, Loan, Slopes } from "../engine/loans/method.js";
import { RESULT } from "../engine/loans/row.js";
import type { Correction } from "../engine/loans/valuer.js";
import { addShapes, deltasIn } from "./delta-shapes.js";
import { isWithin } from "./family.js";
import { describeLoan, FEATURE, errorScaleOf } from "./features.js";
import { matern, squaredDistance } from "./matern.js";
import { MARKS, RISK_OUTPUTS, VALUE_OUTPUTS, type Coefficients, type PoolJob } from "./protocol.js";
import { covarianceFactor, varianceLeft } from "./regression.js";
import { atEachRight, correctRunOff, makeWorth } from "./run-off.js";
import { staged, type Staged } from "./stages.js";
import { familyOf } from "./survey.js";

/** A loan among its family's representatives. */
interface Located {
  readonly family: number;
  readonly scale: number;
  /** Its kernel with each representative, the nearest of them, and the nearest of those whose flows were taken. */
  readonly kernels: number[];
  readonly nearest: number;
  readonly nearestFlows: number;
  /** The predicted error of its sketch's value, and in `risks`, once needed, those of its `RISK_OUTPUTS`. */
  readonly missed: number;
  risks?: Float64Array;
}

/** Each output's Σ coefficient · kernel, times `scale`. */
function predicted({ count, width, values }: Coefficients, kernels: readonly number[], scale: number): Float64Array {
  const sums = new Float64Array(width);
  for (let i = 0; i < count; i++) {
    const weight = scale * kernels[i];
    for (let output = 0; output < width; output++) sums[output] += weight * values[i * width + output];
  }
  return sums;
}

function predictedOne({ count, width, values }: Coefficients, kernels: readonly number[], output: number): number {
  let sum = 0;
  for (let i = 0; i < count; i++) sum += kernels[i] * values[i * width + output];
  return sum;
}

export class Predictor implements Correction {
  private stagings = new Map<Loan, Staged>();
  private located = new Map<Loan, Located>();
  private readonly points: Float64Array[];
  private readonly factors: Float64Array[] = [];
  private readonly features = new Float64Array(FEATURE.width);
  private readonly point = new Float64Array(FEATURE.width);
  private readonly hasShapes: boolean;

  constructor(
    private readonly job: PoolJob,
    private readonly markets: LoanMarkets,
  ) {
    this.points = job.pool.map(({ points }) => Float64Array.from(points));
    this.hasShapes = deltasIn(markets).length > 0;
  }

  /**
   * Drops the last batch's loans. The maps are made anew, since cleared ones would keep the loans alive through a minor
   * garbage collection.
   */
  forget(): void {
    this.stagings = new Map();
    this.located = new Map();
  }

  stagedToday(loan: Loan): Staged {
    if (!this.stagings.has(loan)) this.stagings.set(loan, staged(loan, this.markets.today));
    return this.stagings.get(loan)!;
  }

  value(loan: Loan, sketched: number): number {
    const name = familyOf(loan.trade, this.job);
    const family = this.job.pool.findIndex((fit) => fit.name === name);
    const [fit, points] = [this.job.pool[family], this.points[family]];
    if (!fit) return NaN;
    const { features, point } = this;
    const own = fit.value.count > 0 ? this.stagedToday(loan) : undefined;
    const scale = errorScaleOf(loan);
    describeLoan(features, loan, own, sketched);
    const size = fit.features.length;
    for (let k = 0; k < size; k++) point[k] = features[fit.features[k]] * fit.weights[k];

    const kernels = fit.value.values.slice(0, fit.value.count);
    let [least, nearest, nearestFlows] = [Infinity, 0, 0];
    for (let i = 0; i < points.length / size; i++) {
      const distance = squaredDistance(point, 0, points, i * size, size);
      if (i < fit.value.count) kernels[i] = matern(distance);
      if (!(distance < least)) continue;
      least = distance;
      nearest = i;
      if (i < fit.flows.count) nearestFlows = i;
    }
    const missed = scale * predictedOne(fit.value, kernels, VALUE_OUTPUTS.value);
    this.located.set(loan, { family, scale, kernels, nearest, nearestFlows, missed });
    if (!own) return sketched;

    if (!isWithin(features, fit)) return NaN;
    if (least > fit.near) {
      this.factors[family] ??= covarianceFactor({ size, values: points }, fit.nugget);
      if (scale * scale * varianceLeft(this.factors[family], Float64Array.from(kernels)) > fit.mostVariance) return NaN;
    }
    // No right is worth less than nothing to an owner who chooses, and a correction may not make it so.
    const { rights, fee } = loan.contract;
    const chooses = !followsPaths(loan.trade) && fee === 0;
    return chooses && rights!.position * (sketched + missed - own.scheduled) < 0 ? own.scheduled : sketched + missed;
  }

  slopes(loan: Loan, { paid }: Slopes): void {
    if (this.hasShapes)
      addShapes(paid, loan, this.stagedToday(loan).discounts, this.risksOf(loan).subarray(RISK_OUTPUTS.shapes));
  }

  row(loan: Loan, atPrice: Loan, row: Float64Array): void {
    const { job } = this;
    const { family, nearest, scale } = this.located.get(loan)!;
    const scheduled = this.stagings.get(loan)?.scheduled ?? 0;
    const centre = this.located.get(atPrice)!;
    row[RESULT.family] = family;
    row[RESULT.nearest] = nearest;
    row[RESULT.scale] = scale;
    row[RESULT.scheduled] = scheduled;
    if (!Number.isNaN(row[RESULT.life]))
      row[RESULT.life] += centre.scale * predictedOne(job.pool[family].value, centre.kernels, VALUE_OUTPUTS.life);
    if (job.pool[family].value.count === 0) return;
    if (job.upperBound) {
      row[RESULT.gap] = Math.max(0, this.risksOf(loan)[RISK_OUTPUTS.gap]);
      row[RESULT.owned] =
        row[RESULT.position] * (row[RESULT.value] - scheduled) + this.risksOf(loan)[RISK_OUTPUTS.owned];
    }
    for (let m = 0; m < job.measures.length; m++)
      row[RESULT.measures + m] += this.risksOf(atPrice)[RISK_OUTPUTS.measures + m];
  }

  flows(
    loan: Loan,
    place: number,
    { value, flows }: Required<Pick<Expected, "value" | "flows">>,
    { contract }: Loan,
  ): ReturnType<Correction["flows"]> {
    const { job, markets } = this;
    const { family, kernels, nearestFlows, missed } = this.located.get(loan)!;
    const fit = job.pool[family];
    if (fit.flows.count === 0) return undefined;
    const move = job.flows!.moves[place];
    const rights = contract.rights?.dates.length ?? 0;
    const atMarks = Array.from({ length: MARKS }, (_, i) => predictedOne(fit.flows, kernels, place * MARKS + i));
    const discounts = move === 0 ? this.stagedToday(loan).discounts : paidDiscounts(loan, markets.at(move));
    const alive = rights > 0 ? correctRunOff(contract, flows, atEachRight(rights, atMarks, 0), discounts) : [];
    const measure = job.measures.findIndex(([[own]]) => own === move);
    makeWorth(contract, flows, value + missed + (move === 0 ? 0 : this.risksOf(loan)[RISK_OUTPUTS.measures + measure]));
    if (!job.flows!.ranges || rights === 0) return undefined;

    // The percentiles lie as far towards nothing, and towards the scheduled balance, as the nearest representative's
    // do.
    const [low, high] = [0, 1].map((tail) =>
      atEachRight(rights, fit.ranges, (2 * nearestFlows + tail) * fit.flows.width + place * MARKS),
    );
    const opening = openingBalances(contract, flows);
    return (k, period) => {
      if (k < 0) return [0, 0];
      const mean = contract.adjustment
        ? opening[period + 1] + flows.principal[period]
        : alive[k] * contract.periods.balances[period];
      return [-low[k] * mean, high[k] * (1 - alive[k]) * contract.periods.balances[period]];
    };
  }

  private risksOf(loan: Loan): Float64Array {
    const located = this.located.get(loan)!;
    return (located.risks ??= predicted(this.job.pool[located.family].risk, located.kernels, located.scale));
  }
}
