/**
 * A normal state on an even grid. Branches sample the density of a step, which integrates smooth values to many digits.
 */
import type { Branching } from "./lattice.js";

/** Half the width of the grid and of one node's branches, in standard deviations. A sparse grid reaches less far. */
const REACH = { usual: { grid: 5.5, branches: 5 }, sparse: { grid: 4.3, branches: 4.5 } };
/** The grid's spacing is at most this share of the state's standard deviation, and of the step's. */
const STATE_SPACING = 1 / 10;
const STEP_SPACING = 0.8;
/** A step that moves less than this share of the state's standard deviation does not refine the grid. */
const SMALL_STEP = 1 / 40;

/** The nodes z = (lowest + i) · spacing, for 0 ≤ i < nodes. */
export interface GaussianGrid {
  readonly spacing: number;
  readonly lowest: number;
  readonly nodes: number;
}

export const ONE_NODE: GaussianGrid = { spacing: 0, lowest: 0, nodes: 1 };

/** z′ = decay · z + move · Z, after which z has the standard deviation `deviation`. */
interface GaussianMove {
  readonly decay: number;
  readonly move: number;
  readonly deviation: number;
  /** How much further down the grid reaches, since long bonds draw their value from low rates. */
  readonly tilt: number;
}

/** Writes the odds of `count` branches from `at` on. The first lies `distance` nodes from the mean. */
type Weigh = (odds: Float64Array, at: number, count: number, distance: number) => void;

/** A normal density, of this standard deviation in nodes. The ratio of neighbouring odds is itself geometric. */
function sampled(spread: number): Weigh {
  const curvature = 1 / (spread * spread);
  const shrink = Math.exp(-curvature);
  return (odds, at, count, distance) => {
    let ratio = Math.exp(-curvature * (distance + 0.5));
    odds[at] = 1;
    for (let b = 1; b < count; b++, ratio *= shrink) odds[at + b] = odds[at + b - 1] * ratio;
  };
}

/** Three branches, for a step that moves less than a node. */
const trinomial =
  (spread: number): Weigh =>
  (odds, at) =>
    odds.set([spread ** 2 / 2, 1 - spread ** 2, spread ** 2 / 2], at);

/** Branches from each node to those around its mean. */
function branch(from: GaussianGrid, to: GaussianGrid, decay: number, reach: number, weigh: Weigh): Branching {
  const branches = 2 * reach + 1;
  const targets = new Int32Array(from.nodes * branches);
  const probabilities = new Float64Array(targets.length);
  for (let i = 0; i < from.nodes; i++) {
    const centre = to.spacing > 0 ? (decay * (from.lowest + i) * from.spacing) / to.spacing - to.lowest : 0;
    const first = Math.round(centre) - reach;
    let total = 0;
    for (let b = 0; b < branches; b++) {
      targets[i * branches + b] = Math.min(to.nodes - 1, Math.max(0, first + b));
    }
    weigh(probabilities, i * branches, branches, first - centre);
    for (let b = 0; b < branches; b++) total += probabilities[i * branches + b];
    for (let b = 0; b < branches; b++) probabilities[i * branches + b] /= total;
  }
  return { branches, targets, probabilities, nextNodes: to.nodes };
}

/** The grid after a step, and the branches that lead to it. `density` refines it, and below 1 makes it sparse. */
export function nextGrid(
  from: GaussianGrid,
  { decay, move, deviation, tilt }: GaussianMove,
  density: number,
): { grid: GaussianGrid; branching: Branching } {
  const reach = REACH[density < 1 ? "sparse" : "usual"];
  const small = move <= SMALL_STEP * deviation && move <= 0.8 * decay * from.spacing;
  const spacing = small ? decay * from.spacing : Math.min(STEP_SPACING * move, STATE_SPACING * deviation) / density;
  const count = (distance: number): number => (spacing > 0 ? Math.ceil(distance / spacing) : 0);
  const lowest = -count(reach.grid * deviation + tilt);
  const grid = { spacing, lowest, nodes: count(reach.grid * deviation) - lowest + 1 };
  const spread = spacing > 0 ? move / spacing : 0;
  const branching = small
    ? branch(from, grid, decay, 1, trinomial(spread))
    : branch(from, grid, decay, Math.ceil(reach.branches * spread - 0.501), sampled(spread));
  return { grid, branching };
}
