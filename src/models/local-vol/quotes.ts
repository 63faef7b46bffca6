/** The smiles that a local volatility is fitted to, and what is made of their flaws. */
import type { Option, Period } from "../../contracts/contract.js";
import { bachelierPrice } from "../../market/option-formulas.js";
import type { Curve, Market } from "../../market/types.js";
import { leastSquares } from "../../math/least-squares.js";
import { matchingSwaptions, type Smile } from "../swaptions.js";

interface SmilePoint {
  readonly offset: number;
  readonly vol: number;
  /** False for a point that only holds a smile to the shape that the market implies between or beyond its quotes. */
  readonly quoted: boolean;
}

/** A swaption on a bullet swap, at several strikes. */
export interface SmileQuote {
  readonly expiry: number;
  readonly tenor: number;
  readonly periods: readonly Period[];
  /** At the money. */
  readonly vol: number;
  readonly points: readonly SmilePoint[];
}

/** The first right at or after each of these is fitted, then one a year, and the last. */
const EARLY_MARKS = [0, 0.25, 0.5, 1];
const SLACK = 0.04;
/** Quotes further out than this many standard deviations are worth too little to fit. */
const FARTHEST = 3.2;
const LEAST_VOL = 1e-6;

/** The smiles of an option's rights. An amortising right has that of the bullet swap with the nearest mean life. */
export function smileQuotes(option: Option, curve: Curve, { cube }: Market, smile: Smile): SmileQuote[] {
  let mark = 0;
  return matchingSwaptions(option, curve).flatMap((swaption, k, all) => {
    const { expiry } = swaption;
    if (!(expiry > 0 && swaption.annuity > 0) || (expiry < mark - SLACK && k < all.length - 1)) return [];
    mark = EARLY_MARKS.find((early) => early > expiry + SLACK) ?? Math.floor(expiry + SLACK) + 1;
    const entered = option.periods.slice(option.rights[k].firstPeriod, option.rights[k].endPeriod);
    const periods = entered.filter(
      ({ start, end }, i) => i === 0 || (start + end) / 2 < entered[0].start + swaption.tenor,
    );
    const tenor = periods[periods.length - 1].end - periods[0].start;
    const volAt = (offset: number): number => Math.max(LEAST_VOL, smile({ ...swaption, tenor }, offset));
    const vol = volAt(0);
    const deviation = vol * Math.sqrt(expiry);
    const quoted = [...new Set([0, ...(cube?.offsets(expiry, tenor) ?? [])])];
    const implied = quoted.length > 1 ? [] : [-2.5, -1.5, -0.7, 0.7, 1.5, 2.5].map((d) => d * deviation);
    const points = [...quoted, ...implied]
      .sort((a, b) => a - b)
      .map((offset) => ({ offset, vol: volAt(offset), quoted: quoted.includes(offset) }))
      .filter((point) => Math.abs(point.offset) < FARTHEST * Math.min(point.vol, 1.5 * vol) * Math.sqrt(expiry));
    return [{ expiry, tenor, periods, vol, points }];
  });
}

/** A smile's total variance w(k), smoothed to a parabola, and the denominator of Dupire's formula for σ² = w_t / g. */
export function smoothSmile({ expiry, vol, points }: SmileQuote): {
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
      const [k, w] = [held(strike), variance(strike)];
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
