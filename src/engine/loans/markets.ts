/** A job's markets, as a tape's loans read them: on a few thousand payment days. */
import { tenorYears } from "../../market/dates/tenor.js";
import { pointWeights } from "../../market/vols/cube.js";
import { sumOf } from "../../math/sums.js";
import type { DatedLoan, PaymentDays } from "../../methods/montecarlo/loans/calendar.js";
import { BOOTSTRAP_NOISE } from "../fingerprint.js";
import type { Job, Measure, Move } from "../job.js";
import { MovedMarkets } from "../moved-markets.js";
import type { Slopes } from "./method.js";
import { View } from "./view.js";

/** The most markets whose tables are cached. */
const KEPT_VIEWS = 32;

/** A measure that adds `size` to the smile at one point of the cube. */
interface Vega {
  readonly measure: number;
  readonly size: number;
  readonly expiry: number;
  readonly tenor: number;
}

export const movesCurve = ({ quotes, shift }: Move): boolean => !!quotes || !!shift?.rates.some((size) => size !== 0);

export class LoanMarkets {
  readonly today: View;
  /** The measures that a loan's slopes give: those that move a curve, and those that move one point of the cube. */
  readonly linear: number[] = [];
  readonly vegas: Vega[] = [];
  /** The remaining measures, for which a loan is valued again under each move. */
  readonly revalued: number[] = [];

  private readonly markets: MovedMarkets;
  private readonly views = new Map<number, View>();
  private readonly vegasAround: (expiry: number, tenor: number) => [Vega, number][];
  /** By curve and time: the relative change in that time's discount factor, under each `linear` measure. */
  private readonly changes = { discountCurve: new Map<number, number[]>(), curve: new Map<number, number[]>() };
  private readonly changesOn = new WeakMap<PaymentDays, Record<"paid" | "bounds" | "projected", number[][]>>();

  /** `bySlopes` says which measures a loan's slopes may give. */
  constructor(
    readonly job: Job,
    bySlopes: (terms: Measure) => boolean,
  ) {
    const { moves, measures } = job;
    this.markets = new MovedMarkets(job);
    this.today = this.viewOf(0);
    measures.forEach((terms, m) => {
      const { vol } = moves[terms[0][0]];
      if (!bySlopes(terms)) this.revalued.push(m);
      else if (vol) {
        const size = sumOf(terms.map(([move, weight]) => weight * (moves[move].vol?.size ?? 0)));
        this.vegas.push({ measure: m, size, expiry: tenorYears(vol.expiry), tenor: tenorYears(vol.tenor) });
      } else if (terms.some(([move]) => movesCurve(moves[move]))) this.linear.push(m);
    });
    this.vegasAround = pointWeights(this.vegas);
  }

  at(move: number): View {
    if (move === 0) return this.today;
    if (this.views.size >= KEPT_VIEWS && !this.views.has(move)) this.views.clear();
    if (!this.views.has(move)) this.views.set(move, this.viewOf(move));
    return this.views.get(move)!;
  }

  /** Turns a loan's slopes into its deltas and vegas. The entry of a bucket beyond the loan's end is left untouched. */
  measure({ contract, days }: DatedLoan, slopes: Slopes, measures: Float64Array): void {
    const { linear, vegas, job } = this;
    const count = contract.rates.length;
    const changes = this.changesFor(days);
    const sums = new Float64Array(linear.length);
    const weights = merged(slopes, changes, count);
    for (const name of ["paid", "bounds", "projected"] as const) {
      weights[name]?.forEach((weight, j) => {
        const change = changes[name][j];
        if (weight !== 0) for (let m = 0; m < change.length; m++) sums[m] += weight * change[m];
      });
    }
    if (slopes.refit) shareOut(sums, slopes.refit);
    // A bucket within the loan's life is written even where its sum is 0, and a pool may then correct it: an option
    // depends on the curve that its swaptions are quoted on, even where its flows do not.
    const [paid, projected] = [changes.paid[count - 1], changes.projected[count]];
    linear.forEach((m, i) => {
      if (sums[i] !== 0 || paid[i] || projected[i]) measures[m] = sums[i];
    });

    if (vegas.length === 0) return;
    const { calibrationTenor } = job.model;
    for (const { measure } of vegas) measures[measure] = 0;
    for (const { expiry, tenor, slope } of slopes.vols ?? []) {
      for (const [{ measure, size }, weight] of this.vegasAround(
        expiry,
        calibrationTenor ? tenorYears(calibrationTenor) : tenor,
      ))
        measures[measure] += slope * size * weight;
    }
  }

  private viewOf(move: number): View {
    const { market, spec } = this.markets.at(move);
    return new View(this.job.moves[move], market, spec);
  }

  private changesFor(days: PaymentDays): Record<"paid" | "bounds" | "projected", number[][]> {
    if (!this.changesOn.has(days)) {
      const on = (curve: "curve" | "discountCurve", times: readonly number[]): number[][] =>
        times.map((time) => this.changeAt(curve, Math.max(0, time)));
      const bounds = on("discountCurve", days.bounds);
      const projected = this.job.market.discountCurve ? on("curve", days.bounds) : bounds;
      this.changesOn.set(days, { paid: on("discountCurve", days.payTimes), bounds, projected });
    }
    return this.changesOn.get(days)!;
  }

  /** One time's entry in `changes`, without its trailing zeros. */
  private changeAt(curve: "curve" | "discountCurve", time: number): number[] {
    const known = this.changes[curve];
    if (!known.has(time)) {
      const discountUnder = (move: number): number => this.markets.at(move).market[curve].discount(time);
      const changes = this.linear.map((m) => {
        const change = sumOf(this.job.measures[m].map(([move, weight]) => weight * discountUnder(move)));
        return Math.abs(change) < BOOTSTRAP_NOISE ? 0 : change / discountUnder(0);
      });
      known.set(time, changes.slice(0, changes.findLastIndex((change) => change !== 0) + 1));
    }
    return known.get(time)!;
  }
}

/**
 * Saves work by adding slopes that fall on one day of one curve. Most loans are paid as their periods end, and are
 * projected and discounted on the same curve.
 */
function merged(slopes: Slopes, changes: Record<"paid" | "bounds" | "projected", number[][]>, count: number): Slopes {
  if (!slopes.bounds) return slopes;
  const [paid, bounds] = [slopes.paid.slice(), slopes.bounds.slice()];
  const isOneCurve = changes.projected === changes.bounds;
  if (isOneCurve) slopes.projected?.forEach((slope, j) => (bounds[j] += slope));
  for (let j = 0; j < count; j++) {
    if (changes.paid[j] !== changes.bounds[j + 1]) continue;
    bounds[j + 1] += paid[j];
    paid[j] = 0;
  }
  return { paid, bounds, projected: isOneCurve ? undefined : slopes.projected };
}

/**
 * Adds the effect of recalibrating the model to the parallel delta, which comes first, and spreads the same amount over
 * the buckets in proportion to their sizes.
 */
function shareOut(sums: Float64Array, added: number): void {
  const gross = sums.reduce((sum, size, m) => sum + (m > 0 ? Math.abs(size) : 0), 0);
  sums.forEach((size, m) => (sums[m] += m === 0 ? added : (added * Math.abs(size)) / gross || 0));
}
