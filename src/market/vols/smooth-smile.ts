/**
 * A smile with no kink and no butterfly arbitrage (Buchen and Kelly, "The maximum entropy distribution of an asset
 * inferred from option prices", 1996). The rate's density is the nearest to a normal one that gives the quotes their
 * prices:
 *
 *     density(x) ∝ normal(x) · exp(Σ λᵢ payoffᵢ(x))
 *
 * It is positive, so prices are convex in the strike, and it is continuous, as is therefore an option's gamma. λ
 * minimises a convex function. Quotes that no density can meet are missed as little as may be.
 */
import { factorise, solveFactored } from "../../math/cholesky.js";
import { normalPdf } from "../../math/normal.js";
import { dot, sumOf } from "../../math/sums.js";
import { bachelierPrice, bachelierVol } from "./option-formulas.js";

/**
 * In standard deviations: how far out a quote still counts, and how far past the last one the smile and density run.
 */
const REACH = { quotes: 5, smile: 5, density: 8 };
const NODES = { perDeviation: 12, most: 1200 };
/** The miss of volatility that a quote is allowed, for each unit of λ that it saves. */
const LOOSENESS = 0.1e-4;
/** The multiples of `LOOSENESS` that the fit goes through, each starting from the last one's λ. */
const LOOSER = [300, 30, 5, 1];

/** A call struck at 0 on a triangular density around `x`, which reaches `spacing` to each side. */
const roundedCall = (x: number, spacing: number): number =>
  Math.max(x, 0) + Math.max(0, spacing - Math.abs(x)) ** 3 / (6 * spacing ** 2);

/** The payoff of the option that is out of the money: a call above the forward, and otherwise a put. */
const payoffAt = (x: number, strike: number, spacing: number): number =>
  roundedCall(strike > 0 ? x - strike : strike - x, spacing);

/** The masses under λ, and the function that λ minimises. */
interface Tilted {
  readonly lambda: Float64Array;
  readonly masses: Float64Array;
  readonly cost: number;
}

/** Each of `excesses` is a payoff less its price, by node. */
function tilted(
  logPrior: Float64Array,
  excesses: readonly Float64Array[],
  slack: readonly number[],
  lambda: Float64Array,
): Tilted {
  const logs = logPrior.slice();
  excesses.forEach((excess, i) => {
    for (let n = 0; n < logs.length; n++) logs[n] += lambda[i] * excess[n];
  });
  const highest = Math.max(...logs);
  const weights = logs.map((log) => Math.exp(log - highest));
  const total = sumOf(weights);
  const penalty = sumOf(slack.map((size, i) => (size * lambda[i]) ** 2 / 2));
  return { lambda, masses: weights.map((weight) => weight / total), cost: highest + Math.log(total) + penalty };
}

/**
 * Finds λ by Newton's method from `start`, with each step halved until the cost falls. Undefined if it does not settle.
 */
function settled(
  logPrior: Float64Array,
  excesses: readonly Float64Array[],
  slack: readonly number[],
  start: Float64Array,
): Tilted | undefined {
  const size = excesses.length;
  let now = tilted(logPrior, excesses, slack, start);
  for (let iteration = 0; iteration < 40; iteration++) {
    const { masses, lambda, cost } = now;
    const means = excesses.map((excess) => dot(masses, excess));
    const hessian = new Float64Array(size * size);
    for (let i = 0; i < size; i++) {
      const weighted = excesses[i].map((excess, n) => (excess - means[i]) * masses[n]);
      for (let j = 0; j <= i; j++) hessian[i * size + j] = dot(weighted, excesses[j]) + (i === j ? slack[i] ** 2 : 0);
    }
    const gradient = lambda.map((own, i) => means[i] + slack[i] ** 2 * own);
    if (gradient.every((own) => Math.abs(own) < 1e-11)) return now;
    const step = gradient.slice();
    factorise(hessian, size);
    solveFactored(hessian, size, step);
    // Near the minimum, rounding in the cost hides its fall, so the full step is taken.
    const isNear = dot(gradient, step) < 1e-8;
    for (let share = 1; share > 1e-6; share /= 2) {
      now = tilted(
        logPrior,
        excesses,
        slack,
        lambda.map((own, i) => own - share * step[i]),
      );
      if (isNear || now.cost < cost) break;
    }
  }
  return undefined;
}

/**
 * The fitted density's masses. The quotes' slack is tightened in stages, and the last stage that converges is kept, so
 * quotes with an arbitrage are met as nearly as they can be.
 */
function nearestMasses(
  logPrior: Float64Array,
  excesses: readonly Float64Array[],
  slack: readonly number[],
): Float64Array {
  let best = tilted(logPrior, excesses, slack, new Float64Array(excesses.length));
  for (const looser of LOOSER) {
    const found = settled(
      logPrior,
      excesses,
      slack.map((size) => looser * size),
      best.lambda,
    );
    if (!found) break;
    best = found;
  }
  return best.masses;
}

/** The normal volatility at any offset, from those at some ascending ones that include 0. */
export function smoothSmile(
  expiry: number,
  offsets: readonly number[],
  vols: readonly number[],
): (offset: number) => number {
  const level = vols[offsets.indexOf(0)];
  const unit = level * Math.sqrt(expiry);
  // From here on, strikes and volatilities are in units of those at the money, and the expiry is 1.
  const quotes = offsets
    .map((offset, i) => ({ strike: offset / unit, vol: vols[i] / level }))
    .filter(({ strike, vol }) => Math.abs(strike) < REACH.quotes * vol);
  if (quotes.length < 2) return () => level;
  const widest = Math.max(...quotes.map(({ vol }) => vol));
  const furthest = Math.max(...quotes.map(({ strike }) => Math.abs(strike)));
  const end = furthest + REACH.density * widest;
  const spacing = Math.max(1 / NODES.perDeviation, (2 * end) / NODES.most);
  const half = Math.ceil(end / spacing);
  const nodes = Float64Array.from({ length: 2 * half + 1 }, (_, n) => (n - half) * spacing);

  const excesses = quotes.map(({ strike, vol }) => {
    const price = bachelierPrice(0, strike, vol, 1, strike > 0);
    return nodes.map((x) => payoffAt(x, strike, spacing) - price);
  });
  const slack = quotes.map(({ strike, vol }) => (LOOSENESS / level) * normalPdf(strike / vol));
  const masses = nearestMasses(
    nodes.map((x) => -((x / widest) ** 2) / 2),
    [nodes, ...excesses],
    [0, ...slack],
  );
  const reach = furthest + REACH.smile * widest;
  return (offset) => {
    const strike = Math.min(reach, Math.max(-reach, offset / unit));
    let price = 0;
    for (let n = 0; n < nodes.length; n++) price += masses[n] * payoffAt(nodes[n], strike, spacing);
    return level * bachelierVol(price, 0, strike, 1, strike > 0);
  };
}
