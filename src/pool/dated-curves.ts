/** What the loans of a tape have in common: a few thousand payment dates, and each market's discount factors there. */
import type { Job, Move } from "../engine/job.js";
import { MovedMarkets } from "../engine/moved-markets.js";
import { tenorYears } from "../market/dates/tenor.js";
import type { Market } from "../market/types.js";
import { pointWeights } from "../market/vols/cube.js";
import { sumOf } from "../math/sums.js";
import { SHAPES } from "./protocol.js";

/** A market as a loan's sketch reads it. Its factors are by the dates' rows. */
export interface CurveView {
  readonly market: Market;
  readonly discounts: number[];
  /** Of the curve that gives a rule its swap rates. */
  readonly projections: number[];
  readonly normalVol: (expiry: number, tenor: number, offset: number) => number;
  /** A stress's multiplier of fixed speeds, and the view of explicit options where it raises their volatility. */
  readonly speed: number;
  readonly explicit?: CurveView;
}

/** A measure that adds `size` to the smile at one point of the cube. */
interface Vega {
  readonly measure: number;
  readonly size: number;
  readonly expiry: number;
  readonly tenor: number;
}

/** Under a shift of rates beyond this, or of volatilities, a sketch is drawn again. Otherwise its derivatives serve. */
const SMALL_SHIFT = 25e-4;
/** Stands in for a model that states no normal volatility. */
const USUAL_VOL = 0.01;
/** A bootstrap's root finder leaves changes of this size where a quote cannot reach. */
const NO_CHANGE = 1e-12;
const DAYS = 365 * 128;

const isLarge = ({ shift, stress }: Move): boolean =>
  shift !== undefined &&
  (!!stress || shift.rates.some((size) => Math.abs(size) > SMALL_SHIFT) || !!shift.vols?.some((size) => size !== 0));

export class DatedCurves {
  /** By move, for the unmoved market and each move of a `redrawn` measure. */
  readonly views = new Map<number, CurveView>();
  /** The job's measures that take a large move, and the others that move a curve. */
  readonly redrawn: number[] = [];
  readonly linear: number[] = [];
  /** The places among those of the deltas, if there are enough of them to show a shape. */
  readonly deltas: number[];
  readonly today: CurveView;
  readonly vegas: Vega[] = [];
  /** Those that move the volatility at an expiry and a tenor, each with its weight there. */
  readonly vegasAround: (expiry: number, tenor: number) => [Vega, number][];
  /** By row, then by `linear` measure: that measure of a unit that is paid on the date. */
  readonly discountChanges: number[] = [];
  readonly projectionChanges: number[];
  private readonly markets: MovedMarkets;
  private readonly times: number[] = [];
  private readonly rows = new Map<number, number>();
  /** The row that each day was last asked for. */
  private readonly byDay = new Int32Array(DAYS);

  constructor(private readonly job: Job) {
    const { moves, measures, market } = job;
    this.markets = new MovedMarkets(job);
    this.projectionChanges = market.discountCurve ? [] : this.discountChanges;
    const movesCurve = ({ quotes, shift }: Move): unknown => quotes ?? shift?.rates.some((size) => size !== 0);
    measures.forEach((terms, m) => {
      const { vol } = moves[terms[0][0]];
      if (vol) {
        const size = sumOf(terms.map(([move, weight]) => weight * (moves[move].vol?.size ?? 0)));
        this.vegas.push({ measure: m, size, expiry: tenorYears(vol.expiry), tenor: tenorYears(vol.tenor) });
      } else if (terms.some(([move]) => isLarge(moves[move]))) this.redrawn.push(m);
      else if (terms.some(([move]) => movesCurve(moves[move]))) this.linear.push(m);
    });
    for (const move of [
      0,
      ...(job.flows?.moves ?? []),
      ...this.redrawn.flatMap((m) => measures[m].map(([index]) => index)),
    ]) {
      if (!this.views.has(move)) this.views.set(move, this.viewOf(move));
    }
    const deltas = this.linear.flatMap((m, place) => (moves[measures[m][0][0]].ruleOf === undefined ? [] : place));
    this.deltas = deltas.length > 2 * SHAPES ? deltas : [];
    this.today = this.views.get(0)!;
    this.vegasAround = pointWeights(this.vegas);
  }

  rowOf(time: number): number {
    const day = Math.min(DAYS - 1, Math.max(0, (365 * time + 0.5) | 0));
    if (this.times[this.byDay[day]] !== time) this.byDay[day] = this.rows.get(time) ?? this.add(time);
    return this.byDay[day];
  }

  private viewOf(move: number): CurveView {
    const { market, spec } = this.markets.at(move);
    const { sigma, name } = spec;
    // CIR++'s σ multiplies the root of a rate of about 4%.
    const flat = sigma === undefined ? USUAL_VOL : name === "cir++" ? sigma / 5 : sigma;
    const normalVol = sigma === undefined && market.cube ? market.cube.normalVol : () => flat;
    const { speed = 1, volatility } = this.job.moves[move].stress ?? {};
    const view = { market, discounts: [], projections: [], normalVol, speed };
    if (volatility === undefined) return view;
    return {
      ...view,
      explicit: { ...view, normalVol: (expiry, tenor, offset) => volatility * normalVol(expiry, tenor, offset) },
    };
  }

  private add(time: number): number {
    for (const { market, discounts, projections } of this.views.values()) {
      discounts.push(market.discountCurve.discount(time));
      projections.push(market.curve.discount(time));
    }
    for (const m of this.linear) {
      this.discountChanges.push(this.change(m, "discountCurve", time));
      if (this.projectionChanges !== this.discountChanges) this.projectionChanges.push(this.change(m, "curve", time));
    }
    this.rows.set(time, this.times.length);
    return this.times.push(time) - 1;
  }

  private change(measure: number, curve: "curve" | "discountCurve", time: number): number {
    let sum = 0;
    for (const [move, weight] of this.job.measures[measure]) {
      sum += weight * this.markets.at(move).market[curve].discount(time);
    }
    return Math.abs(sum) < NO_CHANGE ? 0 : sum;
  }
}
