/**
 * Kuijpers's chapter 6: exercise as a linear program on the tree of all paths through a lattice. The balance is
 * eliminated by prepaying shares δ of the scheduled loan, which leaves, with state prices λ, payoffs E, scheduled
 * balances B and allowance X,
 *
 *     primal:  max Σ λᵢ Eᵢ δᵢ         Σ δᵢ ≤ 1 along each path,  Σ Bᵢ δᵢ ≤ X along each path through a year,  δ ≥ 0
 *     dual:    min Σ v + X Σ z        Σ v + Bᵢ Σ z ≥ λᵢ Eᵢ over the paths through node i,                  v, z ≥ 0
 */
import type { Highs, ModelData } from "highs";
import type { Policy } from "../../contracts/contract.js";
import { InputError } from "../../errors.js";
import { loadHighs } from "../../math/highs.js";
import { sumOf } from "../../math/sums.js";
import type { Exercise } from "./exercise.js";
import { successors, type Lattice } from "./lattice.js";

/** 14 binomial steps. */
const MAX_PATHS = 2 ** 14;

/** max gains · δ, with row r of a sparse matrix times δ at most limits[r]. */
interface Packing {
  readonly gains: number[];
  readonly limits: number[];
  readonly starts: number[];
  readonly columns: number[];
  readonly weights: number[];
}

/** A variable, and those before it on its path. */
interface Link {
  readonly column: number;
  readonly right: number;
  readonly previous?: Link;
}

/** Refuses a tree that is too large to solve. */
function checkTreeSize(lattice: Lattice, lastDate: number): void {
  if (lattice.continuous) {
    throw new InputError("--method lp needs the tree of --model bdt or ho-lee; under hull-white, use --method lattice");
  }
  const paths = lattice.steps.slice(0, lastDate).reduce((count, step) => count * step.branches, 1);
  if (paths <= MAX_PATHS) return;
  const { branches } = lattice.steps[0];
  const most = Math.floor(Math.log2(MAX_PATHS) / Math.log2(branches));
  throw new InputError(
    `--method lp: the tree has ${branches}^${lastDate} paths up to the last exercise date, and the limit is ` +
      `${MAX_PATHS} (${most} steps). Use --method lattice, which solves the same problem at any size`,
  );
}

function formulate(lattice: Lattice, rights: readonly Exercise[], policy: Policy): Packing {
  const program: Packing = { gains: [], limits: [], starts: [0], columns: [], weights: [] };
  const limit = (amount: number, last: Link | undefined, firstRight: number, weight: (k: number) => number): void => {
    for (let link = last; link && link.right >= firstRight; link = link.previous) {
      program.columns.push(link.column);
      program.weights.push(weight(link.right));
    }
    if (program.columns.length === program.starts[program.limits.length]) return;
    program.starts.push(program.columns.length);
    program.limits.push(amount);
  };
  const visit = (date: number, node: number, price: number, k: number, last?: Link): void => {
    if (date === rights[k].date) {
      const payoff = rights[k].payoffs[node];
      if (payoff > 0) {
        last = { column: program.gains.length, right: k, previous: last };
        program.gains.push(price * payoff);
      }
      if (policy.kind === "partial" && policy.years[k] !== policy.years[k + 1]) {
        limit(policy.allowance, last, policy.years.indexOf(policy.years[k]), (right) => rights[right].balance);
      }
      if (policy.kind === "strip") limit(1, last, k, () => 1);
      else if (k === rights.length - 1) limit(1, last, 0, () => 1);
      if (++k === rights.length) return;
    }
    for (const next of successors(lattice.steps[date], node)) visit(date + 1, next.node, price * next.price, k, last);
  };
  visit(0, 0, 1, 0);
  return program;
}

export const loadSolver = (): Promise<Highs> => loadHighs("--method lp needs Node: use --method lattice");

function optimum(highs: Highs, data: ModelData): number {
  return highs.withModel(data, (model) => {
    model.options.set({ output_flag: false });
    model.run();
    const status = model.getModelStatus();
    if (status !== highs.constants.modelStatus.optimal) throw new Error(`HiGHS stopped with status ${status}`);
    return model.getObjectiveValue();
  });
}

/** The value of the rights, from either program. The primal's is a lower bound and the dual's an upper one. */
export function solveProgram(
  highs: Highs,
  lattice: Lattice,
  rights: readonly Exercise[],
  policy: Policy,
  form: "primal" | "dual",
): number {
  checkTreeSize(lattice, rights[rights.length - 1].date);
  const { gains, limits, starts, columns, weights } = formulate(lattice, rights, policy);
  if (gains.length === 0) return 0;
  // The solver's tolerances are absolute, and a path's gain is tiny.
  const scale = gains.length / sumOf(gains);
  const scaled = gains.map((gain) => gain * scale);
  const primal = form === "primal";
  const [costs, bounds] = primal ? [scaled, limits] : [limits, scaled];
  const size = { numCols: costs.length, numRows: bounds.length };
  const { maximize, minimize } = highs.constants.objectiveSense;
  const value = optimum(highs, {
    ...size,
    sense: primal ? maximize : minimize,
    colCost: costs,
    colLower: costs.map(() => 0),
    colUpper: costs.map(() => highs.infinity),
    rowLower: primal ? bounds.map(() => -highs.infinity) : bounds,
    rowUpper: primal ? bounds : bounds.map(() => highs.infinity),
    // The primal's rows are the dual's columns.
    matrix: { ...size, format: primal ? "csr" : "csc", starts, indices: columns, values: weights },
  });
  return value / scale;
}
