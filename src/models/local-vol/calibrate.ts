/**
 * Fits a local volatility to swaption smiles, one expiry at a time.
 *
 * Dupire's formula gives the first guess. The forward equation then gives the model's own smile, and Gauss–Newton steps
 * close the gap, with a small penalty on a jagged volatility. Since the result is a model, its smiles are free of
 * butterfly and calendar arbitrage whatever the quotes; since the fit uses the paths' own steps, no discretisation error
 * is left; and since nothing is simulated, it is the same on every back end and smooth under bumps.
 */
import { bachelierVol } from "../../market/option-formulas.js";
import { formatTenor } from "../../market/tenor.js";
import { leastSquares } from "../../math/least-squares.js";
import { addPositivePart } from "../../math/positive-part.js";
import { dot } from "../../math/sums.js";
import type { QuoteFit, Repair } from "../model.js";
import { AT_THE_START, stepForward, type Density } from "./density.js";
import { hasButterfly, smoothSmile, type SmileQuote } from "./quotes.js";
import { KNOT_PLACES, knotPosition, KNOTS, localVariance, meanVariance, stepEnds } from "./surface.js";
import type { Motion, Process, Slice } from "./surface.js";

/** A quote's swap at its expiry, as a function of the state. */
export interface StateSwap {
  /** The rough derivative of the swap rate by x. */
  readonly slope: number;
  /** The annuity over its forward value, and that times the swap rate less its forward. */
  at(x: number, y: number): readonly [annuity: number, excess: number];
}

export interface LocalVolFit {
  readonly slices: readonly Slice[];
  readonly fit: readonly QuoteFit[];
  readonly repairs: readonly Repair[];
  /** The furthest from a quote within two standard deviations, if that is more than the fit aims at. */
  readonly miss: number;
}

/** The local variance stays within these multiples of the expiry's mean variance. */
const [FLOOR, CAP] = [0.01, 16];
/** What a bend, and a slope, of one mean variance from knot to knot cost, as a miss of volatility. */
const [BEND_COST, SLOPE_COST] = [0.25e-4, 0.05e-4];
/** A quote that is moved by more than this is reported. */
const [REPAIR, NOTABLE] = [0.5e-4, 2e-4];
const GRID_REACH = 7.5;
/** Gauss–Hermite's five nodes and weights. */
const QUADRATURE = [
  [-2.857, 0.0113],
  [-1.3556, 0.2221],
  [0, 0.5333],
  [1.3556, 0.2221],
  [2.857, 0.0113],
];

interface Step extends Motion {
  /** What is left at the expiry of a unit of x after this step. */
  readonly carried: number;
}

/** The model's volatility at each point, and the x at which its swap is at the money. */
function smileOf(
  { spacing, centre, masses, meanY, deviationY }: Density,
  swap: StateSwap,
  quote: SmileQuote,
): { vols: number[]; states: number[] } {
  const count = masses.length;
  const sides = [-1, 1].map((side) =>
    Array.from(masses, (_, i) => swap.at((i - centre) * spacing, meanY[i] + side * deviationY[i])),
  );
  const [payoffs, gains] = [new Float64Array(count), new Float64Array(count)];
  const states: number[] = [];
  const vols = quote.points.map(({ offset }) => {
    const sign = offset > 0 ? 1 : -1;
    payoffs.fill(0);
    for (const side of sides) {
      for (let i = 0; i < count; i++) gains[i] = sign * (side[i][1] - offset * side[i][0]);
      addPositivePart(payoffs, gains);
    }
    // Outwards from the middle, since a far node's few paths say little about y.
    let node = centre;
    const direction = sign * gains[node] > 0 ? -1 : 1;
    while (node > 1 && node < count - 2 && direction * sign * gains[node + direction] < 0) node += direction;
    states.push((node - centre + (direction * gains[node]) / (gains[node] - gains[node + direction])) * spacing || 0);
    const price = dot(payoffs, masses) / 2;
    return bachelierVol(price, 0, offset, quote.expiry, offset > 0);
  });
  return { vols, states };
}

/**
 * How the variance of x at the expiry, on paths that end at `state`, moves with each knot. Such paths are nearly a
 * Brownian bridge, so it is the time that the bridge spends near the knot.
 */
function sensitivities(steps: readonly Step[], slice: Slice, earlier: number, state: number): number[] {
  const row = new Array<number>(KNOTS).fill(0);
  const typical = meanVariance(slice);
  const total = steps.reduce((sum, { unit, carried }) => sum + unit * carried ** 2 * typical, earlier);
  let sofar = earlier;
  for (const { unit, decay, carried } of steps) {
    const [share, weight] = [sofar / total, unit * carried ** 2];
    for (const [z, probability] of QUADRATURE) {
      const position = knotPosition(
        (state * share + z * Math.sqrt(sofar * (1 - share))) / (carried * decay),
        slice.deviation,
      );
      const j = Math.min(KNOTS - 2, Math.floor(position));
      row[j] += weight * probability * (j + 1 - position);
      row[j + 1] += weight * probability * (position - j);
    }
    sofar += weight * typical;
  }
  return row;
}

/** The knots, in mean variances, that best meet rows · knots = targets within their bounds. */
function boundedFit(rows: readonly number[][], targets: readonly number[]): number[] {
  const penalties = [
    [-SLOPE_COST, SLOPE_COST],
    [BEND_COST, -2 * BEND_COST, BEND_COST],
  ].flatMap((pattern) =>
    Array.from({ length: KNOTS + 1 - pattern.length }, (_, first) =>
      KNOT_PLACES.map((_, j) => pattern[j - first] ?? 0),
    ),
  );
  const [all, wanted] = [
    [...rows, ...penalties],
    [...targets, ...penalties.map(() => 0)],
  ];
  for (let round = 0; ; round++) {
    const knots = leastSquares(all, wanted);
    const held = knots.map((value) => Math.min(CAP, Math.max(FLOOR, value)));
    const worst = knots.reduce(
      (best, value, j) => (Math.abs(value - held[j]) > Math.abs(knots[best] - held[best]) ? j : best),
      0,
    );
    if (Math.abs(knots[worst] - held[worst]) < 1e-4 || round === KNOTS) return held;
    all.push(KNOT_PLACES.map((_, j) => Number(j === worst)));
    wanted.push(held[worst]);
  }
}

/** `dates` are those that the paths will stop at, and hold every expiry. */
export function calibrateLocalVol(
  process: Process,
  quotes: readonly SmileQuote[],
  swaps: readonly StateSwap[],
  dates: readonly number[],
  refinement = 1,
): LocalVolFit {
  const expiries = quotes.map(({ expiry }) => expiry);
  const stops = [0, ...dates.filter((date) => date > 0)];
  const ends = stops.slice(1).flatMap((date, k) => stepEnds(expiries, stops[k], date, refinement));
  const [slices, fit, repairs] = [[] as Slice[], [] as QuoteFit[], [] as Repair[]];
  let [density, miss] = [AT_THE_START, 0];
  /** The variance of x so far, on paths that end a given number of standard deviations out. */
  let reached: (d: number) => number = () => 0;

  quotes.forEach((quote, q) => {
    const { expiry, points } = quote;
    const { slope } = swaps[q];
    const times = [expiries[q - 1] ?? 0, ...ends.filter((end) => end > (expiries[q - 1] ?? 0) && end <= expiry)];
    let carried = 1;
    const steps = times
      .slice(1)
      .map((to, i) => process(times[i], to))
      .reverse()
      .map((motion): Step => ({ ...motion, carried: (carried *= motion.decay) / motion.decay }))
      .reverse();
    const unit = steps.reduce((sum, step) => sum + step.unit * step.carried ** 2, 0);
    const earlier = reached(0) * carried ** 2;

    const smile = smoothSmile(quote);
    const wanted = (d: number): number => smile.variance(d * quote.vol * Math.sqrt(expiry)) / slope ** 2;
    const deviation = Math.sqrt(Math.max(wanted(0), earlier));
    const scale = deviation ** 2 / process(0, expiry).unit;
    let knots = KNOT_PLACES.map((d) => {
      const dupire = (wanted(d) - reached(d) * carried ** 2) / unit / smile.dupire(d * quote.vol * Math.sqrt(expiry));
      return Math.min(CAP, Math.max(0.1, dupire / scale));
    });

    // The grids are fixed before the search, so that its result is a smooth function of the quotes.
    let variance = reached(0);
    const gridVariance = Math.max(scale / 10, (wanted(0) - earlier) / unit);
    const grids = steps.map((step) => {
      const spread = Math.sqrt((variance = step.decay ** 2 * variance + step.unit * gridVariance));
      const spacing = Math.max(spread / 16, Math.min(spread / 7, 0.9 * Math.sqrt(step.unit * gridVariance)));
      return { spacing, half: Math.ceil((GRID_REACH * spread) / spacing) };
    });

    const fresh = 1 - earlier / deviation ** 2;
    for (let corrections = fresh > 0.6 ? 5 : 2; ; corrections--) {
      const slice = { expiry, deviation, variances: knots.map((knot) => knot * scale) };
      const arrived = steps.reduce(
        (from, step, i) => stepForward(from, step, slice, grids[i].spacing, grids[i].half),
        density,
      );
      const { vols, states } = smileOf(arrived, swaps[q], quote);
      if (corrections > 0) {
        const weights = points.map(
          ({ offset, quoted }) => (offset === 0 ? 3 : quoted ? 1 : 0.3) / (1 + (offset / 0.03) ** 4),
        );
        const rows = points.map(({ offset, vol }, p) => {
          const perVariance = (slope ** 2 * scale) / (2 * vol * expiry * smile.dupire(offset) ** (fresh / 2 - 1));
          return sensitivities(steps, slice, earlier, states[p]).map((size) => weights[p] * size * perVariance);
        });
        const now = rows.map((row) => dot(row, knots));
        knots = boundedFit(
          rows,
          points.map(({ vol }, p) => now[p] + weights[p] * (vol - vols[p])),
        );
        continue;
      }

      points.forEach(({ offset, vol, quoted }, p) => {
        if (!quoted) return;
        const change = vols[p] - vol;
        fit.push({ expiry, tenor: quote.tenor, offset, marketVol: vol, modelVol: vols[p] });
        if (Math.abs(offset) < 2 * quote.vol * Math.sqrt(expiry)) miss = Math.max(miss, Math.abs(change));
        if (Math.abs(change) <= REPAIR) return;
        const floored = change > 0 && localVariance(slice, states[p]) < 0.1 * scale;
        const reason = hasButterfly(quote, p) ? "butterfly" : floored ? "calendar" : "smoothing";
        const offsetBp = Number((1e4 * offset).toFixed(6));
        repairs.push({
          expiry: formatTenor(expiry),
          tenor: formatTenor(quote.tenor),
          offsetBp,
          changeBp: 1e4 * change,
          reason,
        });
      });
      slices.push(slice);
      density = arrived;
      const modelVol = vols[points.findIndex(({ offset }) => offset === 0)];
      reached = (d): number => wanted(d) * (modelVol / quote.vol) ** 2;
      break;
    }
  });
  return { slices, fit, repairs, miss: miss > NOTABLE ? miss : 0 };
}
