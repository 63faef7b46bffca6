/** Lagrange interpolation's weights on the `order` nodes nearest to `x`; one weight if `x` is a node. Nodes ascend. */
export function lagrangeWeights(
  nodes: readonly number[],
  x: number,
  order: number,
): { first: number; weights: number[] } {
  let [low, high] = [0, nodes.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (nodes[middle] < x - 1e-10) low = middle + 1;
    else high = middle;
  }
  if (nodes[low] < x + 1e-10) return { first: low, weights: [1] };
  const count = Math.min(order, nodes.length);
  const first = Math.max(0, Math.min(nodes.length - count, low - (count >> 1)));
  const weights: number[] = [];
  for (let i = first; i < first + count; i++) {
    let weight = 1;
    for (let j = first; j < first + count; j++) if (j !== i) weight *= (x - nodes[j]) / (nodes[i] - nodes[j]);
    weights.push(weight);
  }
  return { first, weights };
}
