import type { Option } from "../../contracts/linear/form.js";
import type { Curve } from "../../market/types.js";
import type { HullWhite } from "../../models/hull-white/model.js";
import type { WalkModel } from "../../models/walk/model.js";
import { hullWhiteLattice } from "./hull-white-lattice.js";
import type { Lattice } from "./lattice.js";
import { distanceFromSteps, walkLattice } from "./walk-lattice.js";

export type LatticeModel = WalkModel | HullWhite;

/**
 * Where a walk's states lie. `tree` is the thesis's, which a linear program needs, and `grid` is fine and steady under
 * bumps. Left out, it is the tree if there are several decisions and all fall on its steps.
 */
export type Nodes = "tree" | "grid";

/** A lattice with a date at each of `decisions`, which values flows up to `horizon`. */
export function buildLattice(
  model: LatticeModel,
  curve: Curve,
  decisions: readonly number[],
  horizon: number,
  { density = 1, nodes }: { density?: number; nodes?: Nodes } = {},
): Lattice {
  if (model.name === "hull-white") return hullWhiteLattice(model, curve, decisions, horizon, density);
  const onSteps = decisions.length > 1 && distanceFromSteps(model, decisions) < 1e-6;
  return walkLattice(model, curve, decisions, horizon, nodes ? nodes === "grid" : !onSteps);
}

/** From this many rights on, a step is so short that the grid is far finer than the value needs. */
const MANY_RIGHTS = 48;

/**
 * How fine a grid is. Partial prepayment keeps many values at each node, above all on an amortising loan, so its grid
 * is coarser.
 */
function densityFor({ policy, periods, rights }: Option): number {
  if (policy.kind !== "partial") return 2;
  return rights.length >= MANY_RIGHTS && periods[0].balance !== periods[periods.length - 1].balance ? 0.8 : 1;
}

/** One lattice that values all of `options`. */
export function latticeFor(model: LatticeModel, curve: Curve, options: readonly Option[], nodes?: Nodes): Lattice {
  const rights = options.flatMap((option) => option.rights);
  const ends = [...options.flatMap(({ flows }) => flows.times.slice(-1)), ...rights.map((right) => right.strikeTime)];
  const decisions = rights.map((right) => right.time);
  const horizon = ends.reduce((a, b) => Math.max(a, b));
  const density = Math.min(...options.map(densityFor));
  return buildLattice(model, curve, decisions, horizon, { density, nodes });
}
