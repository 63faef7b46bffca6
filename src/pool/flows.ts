/**
 * A tape's cash flows. Each loan's sketch gives its own. What sketches miss is linear in the representatives, so a group
 * needs only its summed kernels, and the representatives' flows are taken once the tape has gone by.
 */
import { contractsOf, type Trade } from "../contracts/trade.js";
import { fixedFlows, writeDebt, writeSpeeds } from "../engine/flows/debt.js";
import {
  addFlows,
  addTable,
  FlowBook,
  FlowWriter,
  noFlows,
  sideOf,
  type FlowRequest,
  type FlowSum,
  type GroupFlows,
  type Side,
} from "../engine/flows/table.js";
import type { Job, Runner } from "../engine/job.js";
import { runTasks } from "../engine/run-tasks.js";
import { solveFactored } from "../math/cholesky.js";
import { addScaled } from "../methods/montecarlo/estimate.js";
import { GROUPS } from "../methods/montecarlo/path-source.js";
import type { FlowWeights, PoolFlows } from "./protocol.js";
import { covarianceFactor } from "./regression.js";
import { Sketch } from "./sketch.js";
import type { PhaseListener, Trained } from "./train.js";

/** A total needs far fewer representatives than one loan does, and fewer paths. */
const FLOWS = { representatives: 120, pathShare: 1 / 4, fewestPaths: 1024 };

/** Adds the loan that was last read, times `scale`, under each of the request's moves. */
function writeSketch(sketch: Sketch, request: FlowRequest, sums: readonly FlowSum[], scale: number): void {
  const { loan, flows } = sketch;
  const [contract] = contractsOf(loan.trade, loan.timeline);
  const { periods, rows, spreadFactors, amounts, periodOf, prices } = loan;
  request.moves.forEach((move, m) => {
    const { market, discounts } = sketch.expectUnder(move);
    const table = new FlowWriter(request, sums[m].exact, scale);
    const discountAt = (j: number): number => discounts[rows[j]] * spreadFactors[j];
    const own = fixedFlows(contract, (k) => flows.surviving[periodOf[k]]);
    for (let j = 0; j < periods; j++) own.values[j] = flows.surviving[j] * amounts[j] * discountAt(j);
    own.prepaid.forEach(
      (amount, k) => (own.prepaidValues[k] = amount * prices[k] * discountAt(Math.max(0, periodOf[k] - 1))),
    );
    writeDebt(table, contract, own, { moved: market.curve, today: sketch.today.curve });
    if (request.ranges) writeSpeeds(table, contract, own);
    sums[m].exact = table.table;
  });
}

/** Sums of the sketches' flows and kernels: those of one task, or of a whole run. */
export class FlowTally {
  private readonly book: FlowBook;
  private readonly weights = new Map<string, FlowWeights>();

  constructor(private readonly request: FlowRequest) {
    this.book = new FlowBook(request.moves.length);
  }

  get flows(): PoolFlows {
    return { sketched: this.book.entries, weights: [...this.weights.values()] };
  }

  /** The loan that a sketch has read, with its `kernels` unless the sketch is exact. */
  addLoan(sketch: Sketch, family: number, kernels?: Float64Array): void {
    const { trade } = sketch.loan;
    const [group, side] = [trade.group ?? "", sideOf(true, trade.notional)];
    if (kernels)
      this.addWeights(
        { group, side, family, weights: kernels.subarray(0, FLOWS.representatives) },
        trade.notional * sketch.scale,
      );
    writeSketch(sketch, this.request, this.book.of(group, side).sums, trade.notional);
  }

  add(flows: PoolFlows | undefined): void {
    this.book.add(flows?.sketched);
    for (const weights of flows?.weights ?? []) this.addWeights(weights, 1);
  }

  /** The sketches' flows, with what the representatives show them to miss. */
  async corrected(runner: Runner, job: Job, families: readonly Trained[], tell: PhaseListener): Promise<GroupFlows[]> {
    const own = flowJobOf(job);
    const sketch = new Sketch(own);
    const count = families.reduce((sum, { trades }) => sum + Math.min(FLOWS.representatives, trades.length), 0);
    let done = 0;
    for (const [family, { fit, trades }] of families.entries()) {
      const chosen = trades
        .slice(0, FLOWS.representatives)
        .map((trade, i): Trade => ({ ...trade, notional: Math.abs(trade.notional) || 1, group: String(i) }));
      const size = fit.features.length;
      const factor = covarianceFactor(
        { size, values: Float64Array.from(fit.points.slice(0, size * chosen.length)) },
        fit.nugget,
      );
      const shares = [...this.weights.values()].flatMap(({ weights, ...key }) => {
        const solved = weights.slice();
        if (key.family === family) solveFactored(factor, chosen.length, solved);
        return key.family === family ? { ...key, solved } : [];
      });
      for await (const { valued } of runTasks(runner, own, [chosen])) {
        for (const { group, sums } of valued.flatMap(({ flows = [] }) => flows)) {
          const i = Number(group);
          const missed = sums.map((sum) => addFlows(noFlows(), sum, 1 / chosen[i].notional));
          sketch.read(chosen[i]);
          const { scale } = sketch;
          writeSketch(sketch, own.flows!, missed, -1);
          for (const share of shares) this.addMissed(share.group, share.side, missed, share.solved[i] / scale, i);
        }
        done += valued.length;
        tell("taking representatives' flows", done, count);
      }
    }
    return this.book.entries;
  }

  /**
   * A correction counts as uncertain by its whole size, independently for each representative: the groups of paths take
   * it with signs that cancel, and so carry the pool's error as well as their own.
   */
  private addMissed(
    group: string,
    side: Side,
    missed: readonly FlowSum[],
    weight: number,
    representative: number,
  ): void {
    const pattern = 1 + (representative % (GROUPS - 1));
    this.book.of(group, side).sums.forEach((sum, m) => {
      const mean = missed[m].byGroup.reduce(
        (total, table) => addTable(total, table, 1 / GROUPS),
        missed[m].exact.slice(),
      );
      addFlows(sum, missed[m], weight);
      for (let lane = 0; lane < GROUPS; lane++)
        sum.byGroup[lane] = addTable(
          sum.byGroup[lane],
          mean,
          walshSign(pattern, lane) * Math.sqrt(GROUPS - 1) * weight,
        );
    });
  }

  private addWeights({ weights, ...key }: FlowWeights, scale: number): void {
    const name = `${key.family} ${key.side} ${key.group}`;
    if (!this.weights.has(name)) this.weights.set(name, { ...key, weights: new Float64Array(weights.length) });
    addScaled(this.weights.get(name)!.weights, weights, scale);
  }
}

/** ±1. Different patterns are uncorrelated over the lanes, and each sums to 0. */
const walshSign = (pattern: number, lane: number): number =>
  (-1) ** (pattern & lane).toString(2).replaceAll("0", "").length;

/** With only the moves that flows are wanted under. */
function flowJobOf({ market, model, settings, moves, flows }: Job): Job {
  const paths = Math.min(settings.paths, Math.max(FLOWS.fewestPaths, Math.ceil(FLOWS.pathShare * settings.paths)));
  const wanted = flows!.moves;
  return {
    market,
    model,
    settings: { ...settings, paths, greeksBy: undefined },
    moves: wanted.map((move) => moves[move]),
    measures: [],
    flows: { ...flows!, moves: [...wanted.keys()] },
  };
}
