/** Sketches loans whose borrowers choose: lays their stages out for the tree's kernel, and reads what it finds. */
import { PATH_QUANTUM, withBuffers, type Device } from "../../kernels/device.js";
import type { Fields } from "../../kernels/record.js";
import { dirtyPrice } from "../contracts/linear/debt.js";
import { fixedFlows, type DebtFlows } from "../engine/flows/debt.js";
import { gaussianReversion } from "../engine/job.js";
import type { Expected, Loan, LoanRequest } from "../engine/loans/method.js";
import { View } from "../engine/loans/view.js";
import { decayIntegral } from "../math/decay.js";
import { Stencil } from "../math/gaussian-stencil.js";
import { slices } from "../methods/montecarlo/batches.js";
import { pack } from "../methods/montecarlo/plan.js";
import { eachRight, throughStages, type Stage, type Staged } from "./stages.js";
import { LEVELS, MIDDLE, NODES, SPACING, tapeLength, treeKernel, TREES, TURN, USED } from "./tree-kernel.js";

/** A step's noise is rounded to one of this many sizes, each with its own matrix. */
const NOISES = 1024;
/** A balance this small is none. */
const SLIVER = 1e-9;

const matrices: Float64Array[] = [];

/** The odds of z′ = ρ z + √(1 − ρ²) Z, from each node to each. */
function oddsFor(correlation: number): Float64Array {
  const size = Math.round(NOISES * Math.sqrt(1 - correlation * correlation));
  if (matrices[size]) return matrices[size];
  const [noise, stencil, odds] = [size / NOISES, new Stencil(), new Float64Array(NODES * NODES)];
  for (let i = 0; i < NODES; i++) {
    stencil.place(MIDDLE + Math.sqrt(1 - noise * noise) * (i - MIDDLE), noise / SPACING);
    for (let j = 0; j < stencil.count; j++)
      odds[i * NODES + Math.min(NODES - 1, Math.max(0, stencil.first + j))] += stencil.weights[j];
  }
  matrices[size] = odds;
  return odds;
}

/**
 * The balances that the tree follows: those of a borrower who prepays all that is allowed, which makes it exact deep in
 * the money.
 */
function levelsOf(stages: readonly Stage[]): number[] {
  const all = [1];
  for (const { placed } of stages)
    if (placed.opens && all.at(-1)! - placed.limit > SLIVER) all.push(all.at(-1)! - placed.limit);
  const stride = Math.ceil(all.length / LEVELS);
  return all.filter((_, year) => year % stride === 0);
}

/** For each loan, a reader of its results. */
async function solveTrees(
  device: Device,
  trees: readonly { stages: readonly Stage[]; side: number }[],
  reversion: number,
  following: boolean,
): Promise<((slot: number) => number)[]> {
  const levels = trees.map(({ stages }) => levelsOf(stages));
  let [length, slots] = [0, 0];
  const rows = [...slices([...trees.keys()], PATH_QUANTUM)].map((own) => {
    const turns = Math.max(...own.map((i) => trees[i].stages.length));
    const row = {
      turnsAt: length,
      turns,
      levels: Math.max(...own.map((i) => levels[i].length)),
      resultsAt: slots,
    };
    length += (LEVELS + 1 + TURN.width * turns) * PATH_QUANTUM;
    slots += 1 + (following ? USED.width * turns : 0);
    return row;
  });

  const table = new Float64Array(length);
  const odds = new Map([[oddsFor(1), 0]]);
  trees.forEach(({ stages, side }, i) => {
    const at = rows[Math.floor(i / PATH_QUANTUM)].turnsAt + (i % PATH_QUANTUM);
    const loadingOf = ({ time, lag }: Stage): number => decayIntegral(reversion, time + lag);
    levels[i].forEach((level, k) => (table[at + k * PATH_QUANTUM] = level));
    // The state's variance never falls.
    let state = 0;
    stages.forEach((stage, k) => {
      const before = state;
      state = Math.max(state, stage.state);
      const matrix = oddsFor(state > 0 ? before / state : 0);
      if (!odds.has(matrix)) odds.set(matrix, odds.size * matrix.length);
      const turn = {
        matrix: odds.get(matrix)!,
        tilt: Math.min(2, (loadingOf(stage) - loadingOf(stages[0])) * state),
        exercise: side * stage.exercise,
        rise: side * stage.annuity * stage.deviation,
        limit: stage.placed.limit,
        opens: Number(stage.placed.opens),
      };
      TURN.write(table, at + (LEVELS + 1 + k * TURN.width) * PATH_QUANTUM, turn, PATH_QUANTUM);
    });
  });

  const found = await withBuffers(async (keep) => {
    const results = keep(device.field(slots, PATH_QUANTUM));
    await device.run(treeKernel(following), {
      rows: rows.length,
      paths: PATH_QUANTUM,
      tapeLength: Math.max(...rows.map(({ turns, levels }) => tapeLength(turns, levels))),
      params: TREES.params(rows),
      buffers: { turns: keep(device.table(table)), odds: keep(device.table(pack([...odds.keys()]).data)), results },
    });
    return device.read(results);
  });
  return trees.map(
    (_, i) => (slot) =>
      found[(rows[Math.floor(i / PATH_QUANTUM)].resultsAt + slot) * PATH_QUANTUM + (i % PATH_QUANTUM)],
  );
}

/**
 * A loan's flows from what its tree repays. A turn's repaid share is under the measure of that turn's annuity. To first
 * order, the share under the T-forward measure is share − (T − the annuity's mean time) · deviation · rise.
 * Undiscounted amounts approximate the measure of a rolling bond: T is the turn's own time at the first turn, and tends
 * to half of it at later ones.
 */
function treeFlows({ contract }: Loan, own: Staged, used: readonly Fields<typeof USED>[]): DebtFlows {
  const { stages, dates, discounts, payments } = own;
  const { payTimes, balances } = contract.periods;
  const [plain, strikes] = [0, 0].map(() => dates.map(() => 0));
  const [gone, slopes] = [0, 0].map(() => payments.slice().fill(0));
  eachRight(stages, (right, k, part) => {
    const { time, lag, deviation } = stages[k];
    const seenAt = (years: number): number => part * (used[k].share - (years - time - lag) * deviation * used[k].rise);
    plain[right] += Math.max(0, seenAt((time + (stages[0].time ** 2 / time || 0)) / 2));
    strikes[right] += seenAt(time);
    gone[dates[right].period] += seenAt(0);
    slopes[dates[right].period] += seenAt(1) - seenAt(0);
  });
  let left = 1;
  const alive = plain.map((share) => (left = Math.max(0, left - share)));
  const flows = fixedFlows(contract, (k) => alive[k]);
  for (let j = 0, share = 0, slope = 0; j < payments.length; j++) {
    share += gone[j];
    slope += slopes[j];
    flows.values[j] = payments[j] * Math.max(0, 1 - share - slope * payTimes[j]);
  }
  dates.forEach((date, k) => {
    const price = balances[date.period] * dirtyPrice(contract, date, contract.fee);
    flows.prepaidValues[k] = Math.max(0, strikes[k]) * price * discounts[Math.max(0, date.period - 1)];
  });
  return flows;
}

export async function sketchOnTrees(
  device: Device,
  loans: readonly Loan[],
  all: readonly Staged[],
  view: View,
  wanted: LoanRequest,
): Promise<Expected[]> {
  const following = !!(wanted.flows || wanted.slopes);
  const trees = loans.map(({ contract }, i) => ({ stages: all[i].stages, side: contract.rights!.side }));
  const results = await solveTrees(device, trees, gaussianReversion(view.spec), following);
  return loans.map((loan, i) => {
    const { position, side } = loan.contract.rights!;
    const { stages, scheduled, payments } = all[i];
    const value = scheduled + position * results[i](0);
    if (!following) return { value };
    const used = stages.map((_, k) => USED.read((offset) => results[i](1 + k * USED.width + offset)));
    const sign = position * side;
    const by = stages.map(({ annuity, deviation }, k) => ({
      exercise: sign * used[k].share,
      annuity: -sign * used[k].rise * deviation,
      deviation: -sign * used[k].rise * annuity,
    }));
    return {
      value,
      flows: wanted.flows ? treeFlows(loan, all[i], used) : undefined,
      slopes: wanted.slopes ? throughStages(loan, view, all[i], by, { paid: payments.slice() }) : undefined,
    };
  });
}
