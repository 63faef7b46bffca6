/**
 * The principal components of a random walk whose later steps matter less, as an orthogonal map from normals to its
 * increments. With V their directions, ξ their own normals and r any others, the increments are r + V (ξ − Vᵀ r). So
 * the best-distributed Sobol dimensions go where most of the variance is.
 */
import { recordOf } from "../record.js";
import { firstOf, type Kernel } from "../trace.js";
import { sumOfProducts } from "../values.js";

export const COMPONENTS = 24;
const ROUNDS = 40;

/**
 * The components are those of the first `steps` steps. The walk's weight falls by a factor of e every `decay` steps.
 */
export interface Ordering {
  readonly steps: number;
  readonly decay: number;
}

/** Gram–Schmidt, in place: takes the earlier directions out of each, and gives it a length of 1. */
export function orthonormalise(directions: readonly Float64Array[]): void {
  const inner = (a: Float64Array, b: Float64Array): number => a.reduce((sum, value, k) => sum + value * b[k], 0);
  directions.forEach((own, j) => {
    for (const earlier of directions.slice(0, j)) {
      const overlap = inner(own, earlier);
      for (let k = 0; k < own.length; k++) own[k] -= overlap * earlier[k];
    }
    const length = Math.sqrt(inner(own, own));
    for (let k = 0; k < own.length; k++) own[k] /= length;
  });
}

const known = new Map<string, Float64Array>();

/** The components' directions, by step and then component. Subspace iteration finds them, from an unweighted walk's. */
export function directionsOf({ steps, decay }: Ordering): Float64Array {
  const key = `${steps} ${decay}`;
  if (known.has(key)) return known.get(key)!;
  const weights = Float64Array.from({ length: steps }, (_, k) => Math.exp((-2 * k) / decay));
  const directions = Array.from({ length: COMPONENTS }, (_, j) =>
    weights.map((_, k) => Math.cos((Math.PI * (j + 0.5) * (k + 0.5)) / (steps + 0.5))),
  );
  for (let round = 0; round < ROUNDS; round++) {
    for (const own of directions) {
      for (let k = 1; k < steps; k++) own[k] += own[k - 1];
      for (let k = steps - 1; k >= 0; k--) own[k] = weights[k] * own[k] + (k + 1 < steps ? own[k + 1] : 0);
    }
    orthonormalise(directions);
  }
  const table = new Float64Array(steps * COMPONENTS).map(
    (_, i) => directions[i % COMPONENTS][Math.floor(i / COMPONENTS)],
  );
  return known.set(key, table).get(key)!;
}

/** The steps that are `ordered`, and the `later` ones, which keep their own normals. */
export const ORDERING = recordOf("ordered", "later");

/** The field `normals` holds ξ and then r. */
export const ORDERING_KERNEL: Kernel = {
  key: "principal components",
  trace(g) {
    const [normals, increments] = [g.field("normals"), g.field("increments")];
    const { ordered, later } = g.params(ORDERING);
    const directions = g.floats("components");
    const own = firstOf((j) => normals.load(g.int(j)), COMPONENTS);
    const missing = g.scan(ordered, own, (step, sums) => {
      const [direction, normal] = [directions(step.mul(COMPONENTS)), normals.load(step.add(COMPONENTS))];
      return sums.map((sum, j) => sum.sub(normal.mul(direction(j))));
    });
    g.scan(ordered, [], (step) => {
      increments.store(
        step,
        sumOfProducts(missing, directions(step.mul(COMPONENTS))).add(normals.load(step.add(COMPONENTS))),
      );
      return [];
    });
    g.scan(later, [], (i) => {
      increments.store(i.add(ordered), normals.load(i.add(ordered).add(COMPONENTS)));
      return [];
    });
    return [];
  },
};
