const PEAK = 1 / Math.sqrt(2 * Math.PI);
const NODES_PER_UNIT = 8;
const TABLE_END = 8;
const TERMS = 12;

export function normalPdf(x: number): number {
  return PEAK * Math.exp(-0.5 * x * x);
}

/** Mills's ratio M(x) = (1 − Φ(x))/φ(x) by Laplace's continued fraction, which converges quickly beyond the table. */
function farMillsRatio(x: number): number {
  let tail = 0;
  for (let k = 18; k > 0; k--) tail = k / (x + tail);
  return 1 / (x + tail);
}

/** Taylor coefficients of M at each node, from M′ = xM − 1, stepped towards 0: the direction in which errors shrink. */
const TAYLOR = new Float64Array((TABLE_END * NODES_PER_UNIT + 1) * TERMS);
for (let node = TABLE_END * NODES_PER_UNIT; node >= 0; node--) {
  const x = node / NODES_PER_UNIT;
  const at = node * TERMS;
  TAYLOR[at] = x === TABLE_END ? farMillsRatio(x) : taylorSum(node + 1, -1 / NODES_PER_UNIT);
  TAYLOR[at + 1] = x * TAYLOR[at] - 1;
  for (let n = 2; n < TERMS; n++) TAYLOR[at + n] = (x * TAYLOR[at + n - 1] + TAYLOR[at + n - 2]) / n;
}

function taylorSum(node: number, step: number): number {
  let sum = 0;
  for (let i = (node + 1) * TERMS - 1; i >= node * TERMS; i--) sum = sum * step + TAYLOR[i];
  return sum;
}

/** Φ(x), with a small relative error in the lower tail too. */
export function normalCdf(x: number): number {
  const size = Math.abs(x);
  const node = Math.round(size * NODES_PER_UNIT);
  const tail = normalPdf(x) * (size < TABLE_END ? taylorSum(node, size - node / NODES_PER_UNIT) : farMillsRatio(size));
  return x > 0 ? 1 - tail : tail;
}
