import type { Option } from "../../contracts/linear/form.js";
import { InputError } from "../../errors.js";
import type { OptionInMarket } from "../../models/swaptions.js";
import { exercises } from "./exercise.js";
import { everyRightValues, optimalValues } from "./full-exercise.js";
import type { Lattice } from "./lattice.js";
import { loadSolver, solveProgram } from "./linear-program.js";
import { latticeFor, type LatticeModel } from "./model.js";
import { amortisingValues, type PartialGrid } from "./partial-amortising.js";
import { interestOnlyValues } from "./partial-interest-only.js";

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

/** What an option's rights are worth today, by backward induction or by the linear program. */
export async function rightsOnLattice(
  { option, market, spread = 0 }: OptionInMarket,
  model: LatticeModel,
  method: "lattice" | "lp" = "lattice",
  smooth = false,
): Promise<number> {
  refuseBehavioural(option);
  // A tree's value is piecewise linear in a bump, and has no gamma.
  const lattice = latticeFor(
    model,
    market.discountCurve,
    [option],
    method === "lp" ? "tree" : smooth ? "grid" : undefined,
  );
  return method === "lp"
    ? solveProgram(await loadSolver(), lattice, exercises(lattice, option, spread), option.policy, "primal")
    : rightsValues(lattice, option, spread)[0];
}
