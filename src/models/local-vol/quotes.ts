/** The smiles that a local volatility is fitted to, and what is made of their flaws. */
import type { Cube } from "../../market/types.js";
import { bachelierPrice } from "../../market/vols/option-formulas.js";
import { leastSquares } from "../../math/least-squares.js";
import type { MatchingSwaption, Smile } from "../swaptions.js";

interface SmilePoint {
  readonly offset: number;
  readonly vol: number;
  /** False for a point that only holds a smile to the shape that the market implies between or beyond its quotes. */
  readonly quoted: boolean;
  /** Its weight in the fit, where that is not the usual one for its distance from the money. */
  readonly weight?: number;
  /** The market's own point, where this one is its translation to another rate. */
  readonly source?: { readonly offset: number; readonly vol: number };
}

/** A quoted swaption, at several strikes. */
export interface SmileQuote extends Omit<MatchingSwaption, "offset"> {
  /** At the money. */
  readonly vol: number;
  readonly points: readonly SmilePoint[];
  /**
   * Where other swaps have the same expiry: their smiles, and the factor by which this one was scaled as a compromise.
   */
  readonly beside?: { readonly quotes: readonly SmileQuote[]; readonly scale: number };
}

/** Smiles are fitted at the first right on or after each of these years, then at one right a year, and at the last. */
const EARLY_MARKS = [0, 0.25, 0.5, 1];
const SLACK = 0.04;
/** Quotes further out than this many standard deviations are worth too little to fit. */
const FARTHEST = 3.2;
const SMALL_MOVE = 0.1;
const LEAST_VOL = 1e-6;
/**
 * The extra points that hold a smile's wings: where they lie, and how far beyond the last quote they must be, in
 * standard deviations.
 */
const WINGS = { at: [-3, -2.4, -1.8, 1.8, 2.4, 3], gap: 0.3, weight: 0.25 };

interface Extent {
  /** Whether to fit every swaption, and not about one a year. */
  readonly every?: boolean;
  /** Whether to fit the cube's extrapolation beyond its quotes too, since a CMS coupon depends on every strike. */
  readonly wings?: boolean;
}

/** The smiles of an option's swaptions. `cube` says at which strikes they are quoted. */
export function smileQuotes(
  swaptions: readonly MatchingSwaption[],
  smile: Smile,
  cube?: Cube,
  { every = false, wings = false }: Extent = {},
): SmileQuote[] {
  let mark = 0;
  return swaptions.flatMap((swaption, k) => {
    const { expiry, tenor } = swaption;
    if (!every && expiry < mark - SLACK && k < swaptions.length - 1) return [];
    mark = EARLY_MARKS.find((early) => early > expiry + SLACK) ?? Math.floor(expiry + SLACK) + 1;
    const volAt = (offset: number): number => Math.max(LEAST_VOL, smile(swaption, offset));
    const vol = volAt(0);
    const deviation = vol * Math.sqrt(expiry);
    const quoted = [...new Set([0, ...(cube?.offsets(expiry, tenor) ?? [])])];
    const implied = quoted.length > 1 ? [] : [-2.5, -1.5, -0.7, 0.7, 1.5, 2.5].map((d) => d * deviation);
    // A small move must keep the same points, or its effect would be that of one more or fewer.
    const steady = (offset: number): number => {
      const unmoved = cube?.unmovedVol(expiry, tenor, offset) ?? 0;
      return Math.abs(unmoved / volAt(offset) - 1) < SMALL_MOVE ? unmoved : volAt(offset);
    };
    const unit = steady(0) * Math.sqrt(expiry);
    const isBeyond = (d: number): boolean => quoted.every((offset) => Math.sign(d) * (d - offset / unit) > WINGS.gap);
    const beyond = wings && quoted.length > 1 ? WINGS.at.filter(isBeyond).map((d) => d * unit) : [];
    const points = [...quoted, ...implied, ...beyond]
      .sort((a, b) => a - b)
      .map((offset) => ({
        offset,
        vol: volAt(offset),
        quoted: quoted.includes(offset),
        ...(beyond.includes(offset) && { weight: WINGS.weight }),
      }))
      .filter(
        ({ offset }) => Math.abs(offset) < FARTHEST * Math.min(steady(offset), 1.5 * steady(0)) * Math.sqrt(expiry),
      );
    // The paths stop when the right is decided, which for a compounded caplet is a day or so from the quote's expiry.
    const { time } = swaption.swap;
    const scale = Math.sqrt(expiry / time);
    const scaled = points.map((point) => ({ ...point, vol: scale * point.vol }));
    return [{ ...swaption, expiry: time, vol: scale * vol, points: scaled }];
  });
}

/** A smile's total variance w(k), smoothed to a parabola, and the denominator of Dupire's formula for σ² = w_t / g. */
export function parabolicSmile({ expiry, vol, points }: SmileQuote): {
  variance(k: number): number;
  dupire(k: number): number;
} {
  const level = vol * vol * expiry;
  const rows = points.map(({ offset }) => [offset, offset * offset]);
  const [tilt, bend] = leastSquares(
    rows,
    points.map((point) => point.vol ** 2 * expiry - level),
  );
  const held = (k: number): number => Math.min(points[points.length - 1].offset, Math.max(points[0].offset, k));
  const variance = (k: number): number => Math.max(level / 4, level + held(k) * (tilt + bend * held(k)));
  return {
    variance,
    dupire(strike) {
      const k = held(strike);
      const w = variance(strike);
      const slope = tilt + 2 * bend * k;
      return Math.min(2, Math.max(0.3, (1 - (k * slope) / (2 * w)) ** 2 - slope ** 2 / (4 * w) + bend));
    },
  };
}

/** Whether the prices around the i-th point fail to fall, or to be convex, in the strike. */
export function hasButterfly({ expiry, points }: SmileQuote, i: number): boolean {
  const calls = points.map(({ offset, vol }) => bachelierPrice(0, offset, vol, expiry, true));
  const slopes = [
    -1,
    ...points.slice(1).map(({ offset }, j) => (calls[j + 1] - calls[j]) / (offset - points[j].offset)),
    0,
  ];
  return [i - 1, i, i + 1].some((j) => slopes[j] > slopes[j + 1] + 1e-9);
}
