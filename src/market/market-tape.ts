/**
 * An adjoint tape whose first nodes are the directions in which a market may move. It knows how each direction moves
 * the discount factors and the volatilities. The curves' Jacobian is taken once, from bumped curves, and serves a whole
 * book.
 */
import { interpolate, knotBelow, segmentAt, shareAlong } from "../math/interpolation.js";
import { Tape, type Change } from "../math/tape.js";
import type { Curve, Curves, Market } from "./types.js";
import { pointWeights } from "./vols/cube.js";

/** One unit of a market move: half the difference between the market bumped up and the market bumped down. */
export interface Direction {
  /** The two bumped markets. Left out where only one point of the cube moves. */
  readonly between?: { readonly up: Market; readonly down: Market };
  /** The move in volatility: of the whole smile at `point`, or without a point, of every volatility. */
  readonly vol: number;
  readonly point?: { readonly expiry: number; readonly tenor: number };
}

export type CurveName = keyof Curves;

/**
 * In ln P per basis point: slopes below `ROUNDING` are the bootstrap's noise, and interpolation may err by `TOLERANCE`.
 */
const [ROUNDING, TOLERANCE] = [1e-12, 5e-8];
const SHORTEST_SPAN = 1 / 730;
/** The first knots to try on a curve that has none of its own, and the last knot of any curve, in years. */
const PLAIN_KNOTS = [0.02, 0.1, 0.25, 0.5, 1, 2, 3, 5, 7, 10, 15, 20, 30, 50];
const FURTHEST = 150;

/** The times between which every direction moves ln P linearly, and the change at each. */
interface Knots {
  readonly times: readonly number[];
  readonly changes: readonly Change[];
  /** By knot, then direction. */
  readonly slopes: readonly (readonly number[])[];
}

export class MarketTape extends Tape {
  private readonly knots: Record<CurveName, Knots>;
  private readonly points: (expiry: number, tenor: number) => [{ direction: Change }, number][];
  /** The directions that move every volatility. */
  private readonly parallel: readonly Change[];

  constructor(
    readonly market: Market,
    readonly directions: readonly Direction[],
  ) {
    super();
    const all = directions.map(() => this.node());
    const curve = this.knotsOf("curve");
    this.knots = {
      curve,
      discountCurve: market.curve === market.discountCurve ? curve : this.knotsOf("discountCurve"),
    };
    const points = directions.flatMap(({ point }, direction) => (point ? [{ ...point, direction }] : []));
    this.points = points.length > 0 ? pointWeights(points) : () => [];
    this.parallel = all.filter((i) => directions[i].vol !== 0 && !directions[i].point);
    this.keep();
  }

  /** Adds `partial` times the change in ln P(0, years). */
  addLogDiscount(target: Change, years: number, partial: number, name: CurveName = "discountCurve"): Change {
    const { times, changes } = this.knots[name];
    const i = segmentAt(times, years);
    const above = shareAlong(times, i, years);
    this.add(target, changes[i], partial * (1 - above));
    return this.add(target, changes[i + 1], partial * above);
  }

  logDiscount(years: number, name?: CurveName): Change {
    return this.addLogDiscount(this.node(), years, 1, name);
  }

  /** The change in a volatility that no quote gives, such as a model's constant one. */
  plainVol(): Change {
    return this.parallel.reduce((vol, i) => this.add(vol, i, this.directions[i].vol), this.node());
  }

  /** The change in a swaption's volatility, at a fixed offset from the forward. */
  cubeVol(expiry: number, tenor: number): Change {
    const vol = this.plainVol();
    for (const [{ direction }, weight] of this.points(expiry, tenor))
      this.add(vol, direction, weight * this.directions[direction].vol);
    return vol;
  }

  /**
   * The change in a caplet's volatility, at a fixed strike. Caplets are stripped on the curve, so its quotes move them
   * too.
   */
  capletVol(expiry: number, strike: number): Change {
    const vol = this.node();
    this.directions.forEach(({ between }, i) => {
      if (between)
        this.add(vol, i, (between.up.capletVol!(expiry, strike) - between.down.capletVol!(expiry, strike)) / 2);
    });
    return vol;
  }

  /** The market with its curves one step along a direction, to first order. */
  curvesAlong(direction: Change): Market {
    const { market } = this;
    const moved = (name: CurveName): Curve => {
      const { times, slopes } = this.knots[name];
      const steps = slopes.map((row) => row[direction]);
      return { discount: (years) => market[name].discount(years) * Math.exp(interpolate(times, steps, years)) };
    };
    const curve = moved("curve");
    return { ...market, curve, discountCurve: market.discountCurve === market.curve ? curve : moved("discountCurve") };
  }

  /** The directions that move either curve somewhere between two times. */
  reaching(from: number, to: number): Change[] {
    const moves = (direction: number, { times, slopes }: Knots): boolean =>
      slopes.slice(knotBelow(times, from), knotBelow(times, to) + 2).some((row) => row[direction] !== 0);
    const curves = [...new Set(Object.values(this.knots))];
    return [...this.directions.keys()].filter(
      (i) => this.directions[i].between && curves.some((knots) => moves(i, knots)),
    );
  }

  private knotsOf(name: CurveName): Knots {
    const slopeOf = (up: Curve, down: Curve, years: number): number => {
      const slope = Math.log(up.discount(years) / down.discount(years)) / 2;
      return Math.abs(slope) > ROUNDING ? slope : 0;
    };
    const slopesAt = (years: number): number[] =>
      this.directions.map(({ between }) => (between ? slopeOf(between.up[name], between.down[name], years) : 0));
    const [times, slopes] = [[0], [slopesAt(0)]];
    const reach = (years: number, there = slopesAt(years)): void => {
      const [from, here] = [times[times.length - 1], slopes[slopes.length - 1]];
      const middle = slopesAt((from + years) / 2);
      const bends = middle.some((slope, i) => Math.abs(slope - (here[i] + there[i]) / 2) > TOLERANCE);
      if (bends && years - from > SHORTEST_SPAN) {
        reach((from + years) / 2, middle);
        return reach(years, there);
      }
      times.push(years);
      slopes.push(there);
    };
    for (const years of [...(this.market[name].knots ?? PLAIN_KNOTS), FURTHEST])
      if (years > times[times.length - 1]) reach(years);
    const changes = slopes.map((row) => row.reduce((change, slope, i) => this.add(change, i, slope), this.node()));
    return { times, changes, slopes };
  }
}
