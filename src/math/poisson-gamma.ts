/** The non-central chi-square distribution, as a gamma variable whose shape is raised by a Poisson count. */
import { normalCdf, normalPdf } from "./normal.js";

/** Beyond this mean the series is long, and Edgeworth's expansion is good to about 1e-7. */
const NEARLY_NORMAL = 4000;

/** ln Γ(x), by Stirling's series from 15 on. */
function logGamma(x: number): number {
  let product = 1;
  for (; x < 15; x++) product *= x;
  const r = 1 / (x * x);
  const series = (1 / 12 - r * (1 / 360 - r * (1 / 1260 - r / 1680))) / x;
  return (x - 0.5) * Math.log(x) - x + 0.5 * Math.log(2 * Math.PI) + series - Math.log(product);
}

/** m^k e^{−m} / Γ(k + 1) */
const poissonTerm = (k: number, m: number): number => Math.exp((k === 0 ? 0 : k * Math.log(m)) - m - logGamma(k + 1));

/**
 * P(Y ≤ y), where Y is gamma with unit scale and shape `shape` + N, and N is Poisson with mean `count`. 2Y is
 * chi-square with 2·shape degrees of freedom and non-centrality 2·count. With p(k, m) the term above, it is Σⱼ p(shape
 * + j, y) P(N ≤ j).
 */
export function poissonGammaCdf(y: number, shape: number, count: number): number {
  const mean = shape + count;
  const deviation = Math.sqrt(shape + 2 * count);
  if (!(y > 0)) return 0;
  if (y > mean + 12 * deviation + 40) return 1;
  if (mean > NEARLY_NORMAL) {
    const z = (y - mean) / deviation;
    const skew = (2 * (shape + 3 * count)) / deviation ** 3;
    const kurtosis = (6 * (shape + 4 * count)) / deviation ** 4;
    const he2 = z * z - 1;
    const he3 = z * (z * z - 3);
    const he5 = z * (z ** 4 - 10 * z * z + 15);
    const correction = (skew / 6) * he2 + (kurtosis / 24) * he3 + ((skew * skew) / 72) * he5;
    return Math.min(1, Math.max(0, normalCdf(z) - normalPdf(z) * correction));
  }
  let j = Math.max(0, Math.floor(count - 8 * Math.sqrt(count)));
  let gammaTerm = poissonTerm(shape + j, y);
  let countTerm = poissonTerm(j, count);
  let sum = 0;
  for (let below = 0; shape + j < y || gammaTerm > 1e-17;) {
    below += countTerm;
    sum += gammaTerm * below;
    countTerm *= count / ++j;
    gammaTerm *= y / (shape + j);
  }
  return Math.min(1, sum);
}
