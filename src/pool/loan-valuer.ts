/** The work that a pooled run does for every loan. It runs as tasks, wherever the others do. */
import { accruedToday } from "../contracts/linear/debt.js";
import { resolveTrade, type Trade } from "../contracts/trade.js";
import { wantsLife } from "../engine/average-life.js";
import { buildMarket } from "../market/market.js";
import type { Market } from "../market/types.js";
import { addScaled } from "../methods/montecarlo/estimate.js";
import { yieldsOf } from "../prepayment/yields.js";
import { FlowTally } from "./flows.js";
import { Predictor } from "./predictor.js";
import {
  EXACT,
  IN_FULL,
  RISK_OUTPUTS,
  ROW,
  VALUE_OUTPUTS,
  type PoolJob,
  type PoolOutcome,
  type WeightSum,
} from "./protocol.js";
import { Sketch } from "./sketch.js";
import { moveToPrice } from "./spread-search.js";
import { familyOf } from "./survey.js";

type OpenSum = { -readonly [Key in keyof WeightSum]: WeightSum[Key] };

export class LoanValuer {
  private readonly sketch: Sketch;
  private readonly predictors: Predictor[];
  private readonly row: Float64Array;
  private readonly corrections: Float64Array;
  /** Of a priced loan at its own spread, while its sketch stands at its price. */
  private readonly ownKernels: Float64Array;
  private market: Market | undefined;

  constructor(readonly job: PoolJob) {
    this.sketch = new Sketch(job);
    this.predictors = job.pool.map((fit) => new Predictor(fit, this.sketch));
    this.row = new Float64Array(ROW.measures + job.measures.length);
    this.corrections = new Float64Array(RISK_OUTPUTS.measures + job.measures.length);
    this.ownKernels = new Float64Array(Math.max(0, ...job.pool.map(({ value }) => value.count)));
  }

  run(trades: readonly Trade[]): PoolOutcome {
    const { row } = this;
    const rows = new Float64Array(trades.length * row.length);
    const sums = new Map<string, OpenSum[]>();
    const tally = this.job.flows && new FlowTally(this.job.flows);
    trades.forEach((trade, i) => {
      const family = this.value(trade);
      row[ROW.family] = family;
      rows.set(row, i * row.length);
      if (family === IN_FULL) return;
      const group = trade.group ?? "";
      if (!sums.has(group)) sums.set(group, []);
      this.addTo((sums.get(group)![family - EXACT] ??= this.emptySum(group, family)), trade);
      tally?.addLoan(this.sketch, family, family === EXACT ? undefined : this.predictors[family].kernels);
    });
    return { valued: [], problems: [], rows, sums: [...sums.values()].flat(), flows: tally?.flows };
  }

  /** Fills the row, and returns its family. */
  private value(trade: Trade): number {
    const { job, sketch, row } = this;
    row.fill(NaN);
    if (!sketch.read(trade) || (sketch.exact && job.settings.method === "mc")) return IN_FULL;
    const name = familyOf(trade, job.settings.method);
    const family = sketch.exact ? EXACT : job.pool.findIndex((fit) => fit.name === name);
    const predictor = family < 0 ? undefined : this.predictors[family];
    if (!predictor && !sketch.exact) return IN_FULL;

    const { loan } = sketch;
    row[ROW.value] = this.located(predictor);
    if (predictor && !predictor.isAlike()) return IN_FULL;
    row[ROW.nearest] = predictor?.nearest ?? 0;
    row[ROW.scale] = predictor ? sketch.scale : 0;
    row[ROW.scheduled] = sketch.scheduled;
    row[ROW.position] = loan.rights > 0 ? sketch.position : 0;
    row[ROW.accrued] = accruedToday(loan.debt, () => loan.coupon) ?? NaN;
    if (predictor && job.upperBound) {
      predictor.correctRisks(this.corrections);
      row[ROW.gap] = Math.max(0, this.corrections[RISK_OUTPUTS.gap]);
      row[ROW.owned] = sketch.position * (row[ROW.value] - sketch.scheduled) + this.corrections[RISK_OUTPUTS.owned];
    }
    if (trade.price !== undefined && !this.price(trade, predictor)) return IN_FULL;

    const lives = wantsLife(trade, job);
    if (lives || job.measures.length > 0) sketch.expect();
    if (lives) row[ROW.life] = sketch.flows.life() + (predictor?.correction(VALUE_OUTPUTS.life) ?? 0);
    if (job.measures.length > 0) this.measure(predictor);
    return family;
  }

  /** No right is worth less than nothing to an owner who chooses, and a correction may not make it so. */
  private located(predictor: Predictor | undefined): number {
    const { sketch } = this;
    if (!predictor) return sketch.value;
    const value = predictor.locate();
    const chosen = !sketch.loan.rule && sketch.loan.coupon === sketch.loan.trade.rate;
    return chosen && sketch.position * (value - sketch.scheduled) < 0 ? sketch.scheduled : value;
  }

  /** Moves the sketch to the option-adjusted spread. False if the pool cannot say where that is. */
  private price(trade: Trade, predictor: Predictor | undefined): boolean {
    const { job, sketch, row } = this;
    if (predictor) this.ownKernels.set(predictor.kernels);
    const slope = moveToPrice(sketch, () => {
      row[ROW.atMarket] = this.located(predictor);
      return row[ROW.atMarket];
    });
    if (slope === undefined || (predictor && !predictor.isAlike())) return false;
    row[ROW.oas] = sketch.loan.spread - (trade.spread ?? 0);
    row[ROW.oasPerValue] = -1 / slope;
    this.market ??= buildMarket({ ...job.market, vols: undefined, capVols: undefined });
    const yields = yieldsOf(trade, resolveTrade(trade, job.market, this.market), job.market, this.market);
    row[ROW.yield] = yields?.yield ?? NaN;
    row[ROW.modifiedDuration] = yields?.modifiedDuration ?? NaN;
    row[ROW.zSpread] = yields?.zSpread ?? NaN;
    return true;
  }

  private measure(predictor: Predictor | undefined): void {
    const { sketch, row, corrections } = this;
    predictor?.correctRisks(corrections);
    sketch.measure(predictor && corrections, RISK_OUTPUTS.shapes);
    for (let m = 0; m < sketch.measures.length; m++) {
      const correction = predictor ? corrections[RISK_OUTPUTS.measures + m] : 0;
      if (sketch.touched[m]) row[ROW.measures + m] = sketch.measures[m] + correction;
    }
  }

  private emptySum(group: string, family: number): OpenSum {
    const fit = family === EXACT ? undefined : this.job.pool[family];
    return {
      group,
      family,
      count: 0,
      grossNotional: 0,
      exposure: 0,
      squares: 0,
      means: new Float64Array(1 + this.job.measures.length),
      valueWeights: new Float64Array(fit?.value.count ?? 0),
      riskWeights: new Float64Array(fit?.risk.count ?? 0),
    };
  }

  private addTo(sum: OpenSum, { notional, price }: Trade): void {
    const { row } = this;
    const exposure = notional * row[ROW.scale];
    sum.count++;
    sum.grossNotional += Math.abs(notional);
    sum.exposure += exposure;
    sum.squares += exposure * exposure;
    sum.means[0] += notional * row[ROW.value];
    for (let m = 1; m < sum.means.length; m++) sum.means[m] += notional * (row[ROW.measures + m - 1] || 0);
    if (sum.family === EXACT) return;
    const { kernels } = this.predictors[sum.family];
    addScaled(sum.valueWeights, price === undefined ? kernels : this.ownKernels, exposure);
    addScaled(sum.riskWeights, kernels, notional * this.sketch.scale);
  }
}
