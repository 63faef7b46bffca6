/**
 * The few paths that every sketch takes: a random walk over its standard deviation, month by month. They need not be
 * random, only even. So they come in mirrored pairs, their principal components are uncorrelated, and in each month
 * they stand on the normal distribution's quantiles, in the walk's own order.
 */
import { COMPONENTS, directionsOf, orthonormalise } from "../../kernels/random/components.js";
import { SOBOL_BITS, sobolDirections } from "../../kernels/random/sobol.js";
import { normalCdf } from "../math/normal.js";
import { findRoot } from "../math/roots.js";
import { addScaled, sumOfSquares } from "../math/sums.js";

/** After so many months the paths stand still. */
export const SKETCH_MONTHS = 480;

function quantiles(count: number): number[] {
  const places = Array.from({ length: count }, (_, i) => findRoot((z) => normalCdf(z) - (i + 0.5) / count, -6, 6)!);
  return places.map((z) => z * Math.sqrt(count / sumOfSquares(places)));
}

/** In choosing the principal components, a month's weight falls by a factor of e over this many months. */
const DECAY = 80;

/** A component's values on half of the paths: a Sobol dimension under a digital shift. */
function componentOf(dimension: number, normals: readonly number[]): Float64Array {
  const directions = sobolDirections(COMPONENTS).subarray(dimension * SOBOL_BITS);
  const bits = Math.log2(normals.length);
  return new Float64Array(normals.length / 2).map((_, point) => {
    let [reversed, place] = [Math.imul(dimension + 1, 0x9e3779b1) >>> 20, 0];
    for (let bit = 0; bit < bits; bit++) if ((point >> bit) & 1) reversed ^= directions[bit];
    for (let bit = 0; bit < bits; bit++) place = 2 * place + ((reversed >> bit) & 1);
    return normals[place];
  });
}

function makePaths(paths: number): Float64Array {
  const normals = quantiles(paths);
  const components = Array.from({ length: COMPONENTS }, (_, dimension) => componentOf(dimension, normals));
  orthonormalise(components);
  const directions = directionsOf({ steps: SKETCH_MONTHS, decay: DECAY });
  const walks = new Float64Array(paths);
  const table = new Float64Array((SKETCH_MONTHS + 1) * paths);
  for (let month = 1; month <= SKETCH_MONTHS; month++) {
    components.forEach((own, j) =>
      addScaled(walks.subarray(0, paths / 2), own, directions[(month - 1) * COMPONENTS + j]),
    );
    for (let path = 0; path < paths / 2; path++) walks[path + paths / 2] = -walks[path];
    const order = [...walks.keys()].sort((a, b) => walks[a] - walks[b]);
    order.forEach((path, rank) => (table[month * paths + path] = normals[rank]));
  }
  // Today the walk has no deviation, and takes the first month's order.
  return table.copyWithin(0, paths, 2 * paths);
}

const made: Float64Array[] = [];

/** By month, then path. */
export const sketchPaths = (paths: number): Float64Array => (made[paths] ??= makePaths(paths));
