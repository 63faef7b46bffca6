/** A normal state on an even grid. Branches sample the density of a step, which integrates smooth values to many digits. */
import type { Branching } from "./lattice.js";

/** Half the width of the grid and of one node's branches, in standard deviations. */
const GRID_REACH = 5.5;
const BRANCH_REACH = 5;
/** The grid's spacing is at most this share of the state's standard deviation, and of the step's. */
const STATE_SPACING = 1 / 10;
const STEP_SPACING = 0.8;
/** A step that moves less than this share of the state's standard deviation does not refine the grid. */
const SMALL_STEP = 1 / 40;

/** The nodes z = (lowest + i) · spacing, for 0 ≤ i < nodes. */
export interface Grid {
  readonly spacing: number;
  readonly lowest: number;
  readonly nodes: number;
}

export const ONE_NODE: Grid = { spacing: 0, lowest: 0, nodes: 1 };

/** z′ = decay · z + move · Z, after which z has the standard deviation `deviation`. */
interface GaussianMove {
  readonly decay: number;
  readonly move: number;
  readonly deviation: number;
  /** How much further down the grid reaches, since long bonds draw their value from low rates. */
  readonly tilt: number;
}

/** Branches from each node to those around its mean, `weight` giving their odds by distance from it in nodes. */
function branch(from: Grid, to: Grid, decay: number, reach: number, weight: (distance: number) => number): Branching {
  const branches = 2 * reach + 1;
  const targets = new Int32Array(from.nodes * branches);
  const probabilities = new Float64Array(targets.length);
  for (let i = 0; i < from.nodes; i++) {
    const centre = to.spacing > 0 ? (decay * (from.lowest + i) * from.spacing) / to.spacing - to.lowest : 0;
    const first = Math.round(centre) - reach;
    let total = 0;
    for (let b = 0; b < branches; b++) {
      targets[i * branches + b] = Math.min(to.nodes - 1, Math.max(0, first + b));
      probabilities[i * branches + b] = weight(first + b - centre);
      total += probabilities[i * branches + b];
    }
    for (let b = 0; b < branches; b++) probabilities[i * branches + b] /= total;
  }
  return { branches, targets, probabilities, nextNodes: to.nodes };
}

/** The grid after a step, and the branches that lead to it. `density` refines it. */
export function nextGrid(
  from: Grid,
  { decay, move, deviation, tilt }: GaussianMove,
  density: number,
): { grid: Grid; branching: Branching } {
  const small = move <= SMALL_STEP * deviation && move <= 0.8 * decay * from.spacing;
  const spacing = small ? decay * from.spacing : Math.min(STEP_SPACING * move, STATE_SPACING * deviation) / density;
  const count = (distance: number): number => (spacing > 0 ? Math.ceil(distance / spacing) : 0);
  const lowest = -count(GRID_REACH * deviation + tilt);
  const grid = { spacing, lowest, nodes: count(GRID_REACH * deviation) - lowest + 1 };
  const spread = spacing > 0 ? move / spacing : 0;
  const branching = small
    ? branch(from, grid, decay, 1, (distance) => (Math.abs(distance) < 0.5 ? 1 - spread ** 2 : spread ** 2 / 2))
    : branch(from, grid, decay, Math.ceil(BRANCH_REACH * spread - 0.5), (d) => Math.exp(-0.5 * (d / spread) ** 2));
  return { grid, branching };
}
