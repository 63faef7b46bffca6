import { lastTime, type Contract, type Option } from "../contracts/contract.js";
import { presentValue, spreadCurve } from "../contracts/discounting.js";
import { InputError } from "../errors.js";
import type { Market } from "../market/types.js";
import { exercises } from "./exercise.js";
import { optimalValues, everyRightValues } from "./full-exercise.js";
import type { Lattice } from "./lattice.js";
import { loadSolver, solveProgram } from "./linear-program.js";
import { latticeFor, type LatticeModel } from "./model.js";
import { amortisingValues, type PartialGrid } from "./partial-amortising.js";
import { interestOnlyValues } from "./partial-interest-only.js";
import { DEFAULT_STEPS_PER_YEAR, type WalkModel } from "./walk-lattice.js";

/** Finer where a lattice has few branches, and so costs less. */
export function defaultGrid({ steps }: Lattice): PartialGrid {
  return steps[0]?.branches === 2 ? { parts: 4, intervals: 120 } : { parts: 2, intervals: 60 };
}

export function refuseBehavioural({ policy }: Option): void {
  if (policy.kind !== "behavioural") return;
  throw new InputError(
    "A lattice values optimal and partial prepayment, not a behavioural rule: use --model hull-white with --method mc or pde",
  );
}

/** What the rights are worth at each node of `date`, which is not after the first of them. */
export function rightsValues(
  lattice: Lattice,
  option: Option,
  spread: number,
  grid = defaultGrid(lattice),
  date = 0,
): Float64Array {
  refuseBehavioural(option);
  const { policy } = option;
  const rights = exercises(lattice, option, spread);
  if (policy.kind === "strip") return everyRightValues(lattice, rights, date);
  if (policy.kind !== "partial" || rights.every((right) => right.balance <= policy.allowance)) {
    return optimalValues(lattice, rights, date);
  }
  return rights.every((right) => right.balance === rights[0].balance)
    ? interestOnlyValues(lattice, rights, policy, date)
    : amortisingValues(lattice, rights, policy, grid, date);
}

/** The most steps that a lattice is refined to, and by how much at most. */
const [REFINED_STEPS, REFINEMENT] = [1500, 8];

/** The same model on shorter steps, and so a closer grid. Partial prepayment costs too much for that. */
function refined(model: WalkModel, { policy, flows }: Option): WalkModel {
  const { stepsPerYear = DEFAULT_STEPS_PER_YEAR } = model;
  const factor = Math.floor(REFINED_STEPS / (stepsPerYear * lastTime(flows)));
  return policy.kind === "partial" || factor < 2
    ? model
    : { ...model, stepsPerYear: stepsPerYear * Math.min(REFINEMENT, factor) };
}

/** A contract's value per unit of notional, by backward induction or by the linear program. */
export async function valueOnLattice(
  contract: Contract,
  market: Market,
  model: LatticeModel,
  method: "lattice" | "lp" = "lattice",
  grid?: PartialGrid,
  smooth = false,
): Promise<number> {
  const { flows, spread, option } = contract;
  const scheduled = presentValue(flows, spreadCurve(market.discountCurve, spread));
  if (!option) return scheduled;
  refuseBehavioural(option);
  // A binomial lattice's value is piecewise linear in a bump. Read as a sample of a continuous state, it has a gamma.
  const sampled = smooth && method === "lattice" && model.name !== "hull-white" && model.volatility.length === 1;
  const built = latticeFor(sampled ? refined(model, option) : model, market.discountCurve, [option]);
  const lattice = sampled ? { ...built, continuous: true } : built;
  const rights =
    method === "lp"
      ? solveProgram(await loadSolver(), lattice, exercises(lattice, option, spread), option.policy, "primal")
      : rightsValues(lattice, option, spread, grid)[0];
  return scheduled + option.position * rights;
}
