/**
 * What to add to max(g, 0) on an even grid, so that sums against smooth weights give the integral to fourth order,
 * wherever the kink falls between nodes. A value then does not ripple as a bump moves the kink, and has a gamma.
 *
 * If the first positive node lies θ past a root, the Euler–Maclaurin formula says that the sum of g·f falls short by
 * B₂(θ)/2 · g′f + B₃(θ)/6 · (g″f + 2g′f′), at the root. That much is spread over the two nodes around it.
 */
export function correctKinks(values: Float64Array, g: Float64Array, offset = 0): void {
  for (let i = 2; i + 1 < g.length; i++) {
    if (g[i] > 0 === g[i - 1] > 0) continue;
    const [inside, outside] = g[i] > 0 ? [i, i - 1] : [i - 1, i];
    const rise = g[inside] - g[outside];
    const bend = Math.max(-rise, Math.min(rise, (g[i + 1] - g[i] - g[i - 1] + g[i - 2]) / 2));
    const linear = g[inside] / rise;
    const theta = linear - (bend * linear * (1 - linear)) / (2 * rise);
    const slope = rise + bend * (0.5 - theta);
    const b2 = theta * (theta - 1) + 1 / 6;
    const b3 = theta * (theta - 0.5) * (theta - 1);
    const mass = (b2 * slope) / 2 + (b3 * bend) / 6;
    const moment = (b3 * slope) / 3;
    values[offset + inside] += mass * (1 - theta) + moment;
    values[offset + outside] += mass * theta - moment;
  }
}

/** Adds max(g, 0) to `values` from `offset` on, and unless the nodes are `discrete`, corrects its kinks. */
export function addPositivePart(values: Float64Array, g: Float64Array, offset = 0, discrete = false): void {
  for (let i = 0; i < g.length; i++) if (g[i] > 0) values[offset + i] += g[i];
  if (!discrete) correctKinks(values, g, offset);
}

/** The derivative by each gᵢ of Σ weightsᵢ · (what `addPositivePart` adds). */
export function positivePartSlopes(weights: Float64Array, g: Float64Array): Float64Array {
  const slopes = weights.map((weight, i) => (g[i] > 0 ? weight : 0));
  for (let i = 2; i + 1 < g.length; i++) {
    if (g[i] > 0 === g[i - 1] > 0) continue;
    // A correction reads the four nodes around its kink. Each is moved a hair away from 0, so the kink stays there.
    const near = g.slice(i - 2, i + 2);
    const correction = (): number => {
      const added = new Float64Array(near.length);
      correctKinks(added, near);
      return added[1] * weights[i - 1] + added[2] * weights[i];
    };
    const unmoved = correction();
    near.forEach((value, j) => {
      const hair = 1e-7 * Math.abs(g[i] - g[i - 1]) * (value > 0 ? 1 : -1);
      near[j] += hair;
      slopes[i - 2 + j] += (correction() - unmoved) / hair || 0;
      near[j] = value;
    });
  }
  return slopes;
}
