/**
 * A sketch is a quick, rough valuation, which the pool then corrects. This one runs a loan's own rule on a few paths of
 * Hull-White, with about the loan's own volatility. All loans take the same paths, so the sketch's noise is smooth in
 * their terms, and is learnt with the rest of what it misses.
 */
import { withBuffers, type Device } from "../../kernels/device.js";
import { recordOf } from "../../kernels/record.js";
import type { Kernel } from "../../kernels/trace.js";
import type { Float } from "../../kernels/values.js";
import { isAdjustable } from "../contracts/trade.js";
import { gaussianReversion } from "../engine/job.js";
import type { Expected, Loan, LoanRequest } from "../engine/loans/method.js";
import { flowsIn, meansWanted, slopesIn, stepWidthIn } from "../engine/loans/on-paths.js";
import { View } from "../engine/loans/view.js";
import { loanMeans, type LoanMeans, type LoanPaths } from "../methods/montecarlo/loans/dispatch.js";
import { WATCHED, type PathRates } from "../methods/montecarlo/loans/roll.js";
import { betweenMonths } from "../methods/montecarlo/loans/shared-rates.js";
import { SKETCH_MONTHS, sketchPaths } from "./sketch-paths.js";
import { throughStages, type ByStage, type Stage, type Staged } from "./stages.js";

/** An adjustable loan's caps depend on each year's move in rates, and it takes more paths to sample those evenly. */
const PATHS = { fixed: 64, adjustable: 128 };

const WIDTH = recordOf("paths");

/** Lays the paths' table out as the field `walks`. */
const LAYING: Kernel = {
  key: "sketch paths",
  trace(g) {
    g.scan(g.int(SKETCH_MONTHS + 1), [], (month) => {
      g.field("walks").store(month, g.array("table")(month.mul(g.params(WIDTH).paths).add(g.path)));
      return [];
    });
    return [];
  },
};

/** About eᵘ, for the small exponents of a sketch. */
const nearExp = (u: Float): Float => u.mul(0.5).add(1).mul(u).add(1);

/** A loan's numbers are κ, and then the variance of x at the start of each period. */
const OWN_VOLATILITY: PathRates = {
  key: "own volatility",
  trace(g, own, watch) {
    const reversion = own(g.int(0))(0);
    const square = (value: Float): Float => value.mul(value);
    const decayOver = (years: Float): Float => square(square(nearExp(years.mul(reversion.mul(-0.25)))));
    /** Approximates Hull-White's B = (1 − e^{−κt})/κ, closely over a few years. */
    const loading = (years: Float): Float => decayOver(years.mul(0.5)).mul(years);
    return {
      start: () => ({ factor: g.float(1), state: [g.float(0)] }),
      during(period, { start, end, paid, repaid, recovered, indexEnd, maturity }, [mean]) {
        const y = watch(own(period)(1), period);
        const x = betweenMonths(start.min((SKETCH_MONTHS - 0.5) / 12), g.field("walks").load)
          .mul(y.sqrt())
          .add(mean);
        const bond = (time: Float): Float => {
          const B = loading(time.sub(start));
          return nearExp(y.mul(B.mul(0.5)).add(x).mul(B.neg()));
        };
        /** A swap's rate moves about as the forward rate does at its annuity's mean time. */
        const forward = (lag: Float, state = x): Float => y.mul(loading(lag)).add(state).mul(decayOver(lag));
        const term = maturity.sub(start);
        return {
          end: bond(end),
          paid: bond(paid),
          repaid: bond(repaid),
          recovered: bond(recovered),
          swapRate: forward(term.div(term.mul(0.017).add(2))),
          indexRate: forward(indexEnd.sub(start).mul(0.5)),
          state: [forward(end.sub(start), mean)],
        };
      },
    };
  },
};

/**
 * The variance is linear in time between stages. `visit` gets a stage's weight in some periods, as level + slope ·
 * start.
 */
function eachWeight(
  { contract }: Loan,
  stages: readonly Stage[],
  visit: (stage: number, from: number, to: number, level: number, slope: number) => void,
): void {
  const { bounds } = contract.periods;
  let to = bounds.findIndex((start) => start > 0);
  for (let k = 0; k < stages.length; k++) {
    const from = to;
    const earlier = k > 0 ? stages[k - 1].time : 0;
    const slope = 1 / (stages[k].time - earlier);
    while (to < bounds.length - 1 && bounds[to] <= stages[k].time) to++;
    visit(k, from, to, -earlier * slope, slope);
    if (k > 0) visit(k - 1, from, to, 1 + earlier * slope, -slope);
  }
  visit(stages.length - 1, to, bounds.length - 1, 0, 1 / stages.at(-1)!.time);
}

/** The variance of Hull-White's state x at a stage. */
const varianceAt = ({ state, time }: Stage, reversion: number): number => (state * Math.exp(-reversion * time)) ** 2;

function numbersOf(loan: Loan, stages: readonly Stage[], reversion: number): number[] {
  const numbers = loan.contract.periods.bounds.slice().fill(1e-20);
  const { bounds } = loan.contract.periods;
  numbers[0] = reversion;
  eachWeight(loan, stages, (k, from, to, level, slope) => {
    const variance = varianceAt(stages[k], reversion);
    for (let j = from; j < to; j++) numbers[1 + j] += variance * (level + slope * bounds[j]);
  });
  return numbers;
}

function byStage(loan: Loan, stages: readonly Stage[], reversion: number, { tallies, width }: LoanMeans): ByStage[] {
  const { bounds } = loan.contract.periods;
  const byVariance = stages.map(() => 0);
  eachWeight(loan, stages, (k, from, to, level, slope) => {
    for (let j = from; j < to; j++)
      byVariance[k] += (level + slope * bounds[j]) * tallies[j * width + WATCHED.offsets.own];
  });
  return stages.map((stage, k) => ({
    deviation: (2 * varianceAt(stage, reversion) * byVariance[k]) / stage.deviation || 0,
  }));
}

export async function sketchOnPaths(
  device: Device,
  loans: readonly Loan[],
  all: readonly Staged[],
  [view, today]: readonly View[],
  wanted: LoanRequest,
): Promise<Expected[]> {
  const reversion = gaussianReversion(view.spec);
  const numbers = new Map(loans.map((loan, i) => [loan, numbersOf(loan, all[i].stages, reversion)]));
  const paths = PATHS[isAdjustable(loans[0].trade) ? "adjustable" : "fixed"];
  const on: LoanPaths<Loan> = {
    device,
    rates: OWN_VOLATILITY,
    paths,
    stepWidth: stepWidthIn(today, true),
    tableOf: view.tableOf,
    numbersOf: (loan) => numbers.get(loan)!,
    eachBlock: (work) =>
      withBuffers(async (keep) => {
        const [table, walks] = [keep(device.table(sketchPaths(paths))), keep(device.field(SKETCH_MONTHS + 1, paths))];
        await device.run(LAYING, {
          rows: 1,
          paths,
          params: WIDTH.params([{ paths }]),
          buffers: { table, walks },
        });
        await work({ walks }, 0, paths);
      }),
  };
  const { means, slopes } = await meansWanted(wanted, (figure) => loanMeans(on, loans, figure));
  return loans.map((loan, i) => ({
    value: means[i].value,
    flows: wanted.flows ? flowsIn(loan, means[i]) : undefined,
    slopes:
      slopes &&
      throughStages(
        loan,
        view,
        all[i],
        byStage(loan, all[i].stages, reversion, slopes[i]),
        slopesIn(loan, slopes[i], view),
      ),
  }));
}
