/**
 * Fits a local volatility to swaption smiles, one expiry at a time.
 *
 * Dupire's formula gives the first guess. The forward equation then gives the model's own smile, and Gauss–Newton steps
 * close the gap, with a small penalty on a jagged volatility. Since the result is a model, its smiles are free of
 * butterfly and calendar arbitrage whatever the quotes; since the fit uses the paths' own steps, no discretisation
 * error is left; and since nothing is simulated, it is the same on every back end and smooth under bumps.
 */
import { formatTenor } from "../../market/dates/tenor.js";
import { toDecimals } from "../../math/rounding.js";
import type { QuoteFit, Repair } from "../model.js";
import { CAP, corrected, searched, sensitivities, type SliceStep } from "./correction.js";
import { AT_THE_START, stepDensity, type Density } from "./density.js";
import { modelSmile, type StateSwap } from "./model-smile.js";
import { hasButterfly, parabolicSmile, type SmileQuote } from "./quotes.js";
import { atTime, rollOver, type Roll, type AnnuityRunOff } from "./roll.js";
import { KNOT_PLACES, localVariance, stepEnds, type Process, type Slice } from "./surface.js";

export interface LocalVolFit {
  readonly slices: readonly Slice[];
  /** At the end of each slice. */
  readonly densities: readonly Density[];
  /** One change of numeraire for each `AnnuityRunOff`. */
  readonly rolls: readonly Roll[];
  /** The fit at each quoted strike, with the index of the smile that it belongs to. */
  readonly fit: readonly (Omit<QuoteFit, "annuity"> & { readonly quote: number })[];
  readonly repairs: readonly Repair[];
}

/** A quote that is moved by more than this is reported. */
const REPAIR = 0.5e-4;
const GRID_REACH = 7.5;
/**
 * In years. Over a longer slice of a steep smile, the approximate Jacobian does not converge, so `searched` is used.
 */
const LONG_SLICE = 8.5;

/** The model at one expiry. */
interface StateAtExpiry {
  readonly density: Density;
  /** The variance of x so far, on paths that end `d` standard deviations out. */
  variance(d: number): number;
}

interface SliceFit extends StateAtExpiry {
  readonly slice: Slice;
  readonly rolls: readonly Roll[];
  /** At each of the quote's points: the model's volatility, and whether its local variance is near the floor there. */
  readonly vols: readonly number[];
  readonly floored: readonly boolean[];
}

/** `times` run from the last expiry to this one, a step apart. */
function fitSlice(
  process: Process,
  times: readonly number[],
  before: StateAtExpiry,
  quote: SmileQuote,
  swap: StateSwap,
  runOffs: readonly AnnuityRunOff[],
): SliceFit {
  const { expiry, points } = quote;
  const steps: SliceStep[] = [];
  let carried = 1;
  for (let i = times.length - 1; i > 0; i--) {
    steps.unshift({ ...process(times[i - 1], times[i]), carried });
    carried *= steps[0].decay;
  }
  const unit = steps.reduce((sum, step) => sum + step.unit * step.carried ** 2, 0);
  const earlier = before.variance(0) * carried ** 2;

  const smile = parabolicSmile(quote);
  const strikeAt = (d: number): number => d * quote.vol * Math.sqrt(expiry);
  const wanted = (d: number): number => smile.variance(strikeAt(d)) / swap.slope ** 2;
  const deviation = Math.sqrt(Math.max(wanted(0), earlier));
  const scale = deviation ** 2 / process(0, expiry).unit;
  let knots = KNOT_PLACES.map((d) => {
    const dupire = (wanted(d) - before.variance(d) * carried ** 2) / unit / smile.dupire(strikeAt(d));
    return Math.min(CAP, Math.max(0.1, dupire / scale));
  });

  // The grids are fixed before the search, so that its result is a smooth function of the quotes.
  let variance = before.variance(0);
  const gridVariance = Math.max(scale / 10, (wanted(0) - earlier) / unit);
  const grids = steps.map((step) => {
    variance = step.decay ** 2 * variance + step.unit * gridVariance;
    const spread = Math.sqrt(variance);
    const spacing = Math.max(spread / 16, Math.min(spread / 7, 0.9 * Math.sqrt(step.unit * gridVariance)));
    return { spacing, half: Math.ceil((GRID_REACH * spread) / spacing) };
  });

  const weights = points.map(
    ({ offset, quoted, weight }) => weight ?? (offset === 0 ? 3 : quoted ? 1 : 0.3) / (1 + (offset / 0.03) ** 4),
  );
  // Where this slice adds only a little to the variance, Dupire's formula is nearly exact, and few steps are needed.
  const fresh = 1 - earlier / deviation ** 2;
  function modelOf(knots: readonly number[]): Omit<SliceFit, "floored" | "variance"> & { states: number[] } {
    const slice = { expiry, deviation, variances: knots.map((knot) => knot * scale) };
    const rolls: Roll[] = [];
    let { density } = before;
    steps.forEach((step, i) => {
      const runOff = atTime(runOffs, times[i]);
      if (runOff) {
        const rolled = rollOver(runOff, density);
        rolls.push(rolled.roll);
        density = rolled.density;
      }
      density = stepDensity(density, step, slice, grids[i].spacing, grids[i].half);
    });
    return { slice, rolls, density, ...modelSmile(density, swap, quote) };
  }
  const missesOf = (vols: readonly number[]): number[] => points.map(({ vol }, p) => weights[p] * (vols[p] - vol));

  // The variance also moves the drift, which the rough Jacobian leaves out. So a longer slice takes more steps.
  const years = expiry - times[0];
  const isLong = steps[0].B > 0 && years > LONG_SLICE;
  const corrections = isLong ? 0 : (fresh > 0.6 ? 5 : 2) + Math.min(3, Math.floor(years / 2.2));
  for (let round = 0; round < corrections; round++) {
    const { slice, vols, states } = modelOf(knots);
    const rows = points.map(({ offset, vol }, p) => {
      const perVariance = (swap.slope ** 2 * scale * smile.dupire(offset) ** (1 - fresh / 2)) / (2 * vol * expiry);
      return sensitivities(steps, slice, earlier, states[p]).map((size) => weights[p] * size * perVariance);
    });
    knots = corrected(knots, rows, missesOf(vols));
  }
  if (isLong) knots = searched(knots, (tried) => missesOf(modelOf(tried).vols));

  const { slice, rolls, density, vols, states } = modelOf(knots);
  const met = (vols[points.findIndex(({ offset }) => offset === 0)] / quote.vol) ** 2;
  const floored = states.map((state) => localVariance(slice, state) < 0.1 * scale);
  return { slice, rolls, density, vols, floored, variance: (d) => wanted(d) * met };
}

function repairsOf(quote: SmileQuote, { vols, floored }: SliceFit): Repair[] {
  return quote.points.flatMap(({ offset, vol, quoted, source }, p) => {
    const change = vols[p] - vol;
    if (!quoted || Math.abs(change) <= REPAIR) return [];
    return {
      expiry: formatTenor(quote.expiry),
      tenor: formatTenor(quote.tenor),
      offsetBp: toDecimals(1e4 * (source?.offset ?? offset), 6),
      changeBp: 1e4 * change,
      reason: hasButterfly(quote, p) ? "butterfly" : change > 0 && floored[p] ? "calendar" : "smoothing",
    };
  });
}

/** `dates` are those that the paths will stop at, and hold every expiry and every run-off. */
export function calibrateLocalVol(
  process: Process,
  quotes: readonly SmileQuote[],
  swaps: readonly StateSwap[],
  dates: readonly number[],
  refinement = 1,
  runOffs: readonly AnnuityRunOff[] = [],
): LocalVolFit {
  const expiries = quotes.map(({ expiry }) => expiry);
  const stops = [0, ...dates.filter((date) => date > 0)];
  const ends = stops.slice(1).flatMap((date, k) => stepEnds(expiries, stops[k], date, refinement));
  const slices: Slice[] = [];
  const densities: Density[] = [];
  const rolls: Roll[] = [];
  const fit: LocalVolFit["fit"][number][] = [];
  const repairs: Repair[] = [];
  let latest: StateAtExpiry = { density: AT_THE_START, variance: () => 0 };
  quotes.forEach((quote, q) => {
    const { expiry, tenor } = quote;
    const start = expiries[q - 1] ?? 0;
    const fitted = fitSlice(
      process,
      [start, ...ends.filter((end) => end > start && end <= expiry)],
      latest,
      quote,
      swaps[q],
      runOffs,
    );
    latest = fitted;
    slices.push(fitted.slice);
    densities.push(fitted.density);
    rolls.push(...fitted.rolls);
    repairs.push(...repairsOf(quote, fitted));
    quote.points.forEach((point, p) => {
      const { offset, vol } = point.source ?? point;
      const modelVol = fitted.vols[p] * (vol / point.vol);
      if (point.quoted) fit.push({ quote: q, expiry, tenor, offset, marketVol: vol, modelVol });
    });
  });
  return { slices, densities, rolls, fit, repairs };
}

/** A model whose one state follows this process, for a PDE. */
export interface LocalVolDiffusion {
  readonly name: "local-vol";
  readonly process: Process;
  readonly slices: readonly Slice[];
  readonly rolls: readonly Roll[];
}
