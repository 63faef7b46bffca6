import type { Option } from "../contracts/contract.js";
import type { Curve } from "../market/types.js";
import type { HullWhite } from "../models/hull-white/model.js";
import { hullWhiteLattice } from "./hull-white-lattice.js";
import type { Lattice } from "./lattice.js";
import { walkLattice, type WalkModel } from "./walk-lattice.js";

export type LatticeModel = WalkModel | HullWhite;

/** A lattice with a date at each of `decisions`, which values flows up to `horizon`. */
export function buildLattice(
  model: LatticeModel,
  curve: Curve,
  decisions: readonly number[],
  horizon: number,
  density = 1,
): Lattice {
  return model.name === "hull-white"
    ? hullWhiteLattice(model, curve, decisions, horizon, density)
    : walkLattice(model, curve, decisions, horizon);
}

/** One lattice that values all of `options`. */
export function latticeFor(model: LatticeModel, curve: Curve, options: readonly Option[]): Lattice {
  const rights = options.flatMap((option) => option.rights);
  const ends = [...options.flatMap(({ flows }) => flows.times.slice(-1)), ...rights.map((right) => right.strikeTime)];
  const decisions = rights.map((right) => right.time);
  const horizon = ends.reduce((a, b) => Math.max(a, b));
  // Partial prepayment carries many values at each node. Other rights can afford twice the nodes.
  const density = options.some(({ policy }) => policy.kind === "partial") ? 1 : 2;
  return buildLattice(model, curve, decisions, horizon, density);
}
