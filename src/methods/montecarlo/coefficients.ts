/** A strategy's fits on the host: where each is centred, and how one passes its coefficients to another. */
import type { Plan, Scales } from "./plan.js";
import { continuationSize, FIT, fitWidth, type Basis } from "./strategy.js";

/** A fit for each of a plan's dates. */
export type Strategy = Float64Array;

/** Over how many standard deviations of rates exercise goes from none to all: for a value, and for differences. */
export const BAND = { sharp: 0.02, smooth: 0.5 };

/** A standard deviation below this is rounding, per unit of notional. */
export const NEGLIGIBLE = 1e-7;

/**
 * Where a regression is centred: so many standard deviations from the date's `focus`, or from its mean. An optimal
 * right's boundary lies about 1.25 in the money. The centre is kept within 2 of the mean, so that paths lie on both
 * sides of it.
 */
export function centreOf(
  { mean, deviation, focus }: Scales,
  optimal: boolean,
): { from: "focus" | "mean"; deviations: number } {
  const deviations = optimal ? 1.25 : 0;
  const beyond = focus + deviations * deviation - mean;
  return Math.abs(beyond) > 2 * deviation
    ? { from: "mean", deviations: 2 * Math.sign(beyond) }
    : { from: "focus", deviations };
}

/** Sets where the fit at `at` has its coordinate centred, and how sharp its exercise is. */
function place(strategy: Strategy, at: number, scale: Scales, optimal: boolean, band: number): void {
  const { deviation, focus, carry, wait, closed } = scale;
  // Near the boundary the gain grows with the root of the wait, where the carry grows with the wait itself.
  const widening = band === BAND.smooth && wait > 0 ? 1 / Math.sqrt(Math.min(1, wait)) : 1;
  const { from, deviations } = centreOf(scale, optimal);
  const centre = scale[from] + deviations * deviation;
  FIT.write(strategy, at, {
    centre,
    inverseDeviation: deviation > NEGLIGIBLE ? 1 / deviation : 0,
    level: optimal ? Math.max(centre, 0) : (scale.level ?? focus),
    inverseWidth: closed ? 0 : 1 / Math.max(band * carry * widening, NEGLIGIBLE),
    indifferent: closed ? 0 : 0.5,
  });
}

export const ratio = (unit: number, other: number): number => (other > NEGLIGIBLE ? unit / other : 0);

/** A step is brief if it is shorter than so many `years`, and than a `share` of one of the few `before` it. */
const BRIEF = { years: 6 / 365, share: 1 / 3, before: 3 };

/**
 * Whether this date's hedge, the control variate, serves as the first guess for earlier dates. Over a brief step, such
 * as the eve of a payment, a hedge is mostly noise. Scaled up to a longer step it would add noise to the values, and so
 * more to each earlier hedge, without bound.
 */
export function passesHedgeOn({ times, scales }: Plan, date: number): boolean {
  if (!(scales[date].stepUnit > NEGLIGIBLE)) return false;
  const years = times[date + 1] - times[date];
  if (years >= BRIEF.years) return true;
  for (let k = Math.max(0, date - BRIEF.before); k < date; k++)
    if (years < BRIEF.share * (times[k + 1] - times[k])) return false;
  return true;
}

/** Sets the numbers from `from` to `to` to those that lie `ahead` of them, scaled. */
function rescale(strategy: Strategy, from: number, to: number, ahead: number, scale: number): void {
  for (let j = from; j < to; j++) strategy[j] = strategy[j + ahead] * scale;
}

const layoutOf = ({ shape }: Plan, basis: Basis): [width: number, hedgesAt: number] => [
  fitWidth(shape, basis),
  FIT.width + continuationSize(shape, basis),
];

/** A strategy that is being fitted, from its last date back. */
export class BackwardPass {
  readonly strategy: Strategy;
  /** The date in hand. */
  date: number;
  /** The nearest later date that passes its hedge on. */
  private hedged: number;
  private readonly width: number;
  private readonly hedgesAt: number;

  constructor(
    readonly plan: Plan,
    basis: Basis,
    band: number,
  ) {
    [this.width, this.hedgesAt] = layoutOf(plan, basis);
    this.strategy = new Float64Array(plan.times.length * this.width);
    this.date = plan.times.length - 1;
    this.hedged = this.date;
    plan.scales.forEach((scale, date) =>
      place(this.strategy, date * this.width, scale, plan.shape.payoff.optimal, band),
    );
    this.strategy[this.date * this.width + FIT.offsets.level] = 0;
  }

  /** Whether the state moves on the way to the next date, so that there is something to hedge. */
  get hedging(): boolean {
    return this.plan.scales[this.date].stepUnit > NEGLIGIBLE;
  }

  /**
   * Moves to the date before, and starts its fit from the later dates' coefficients, rescaled. False if already at
   * today.
   */
  stepBack(): boolean {
    if (this.date === 0) return false;
    if (passesHedgeOn(this.plan, this.date)) this.hedged = this.date;
    const { strategy, width, hedgesAt, hedged } = this;
    const { scales } = this.plan;
    this.date--;
    const { date } = this;
    const at = date * width;
    const { unit, stepUnit } = scales[date];
    rescale(strategy, at + FIT.width, at + hedgesAt, width, ratio(unit, scales[date + 1].unit));
    rescale(strategy, at + hedgesAt, at + width, (hedged - date) * width, ratio(stepUnit, scales[hedged].stepUnit));
    return true;
  }

  /** Where the fit in hand lies in the strategy. */
  get fitAt(): number {
    return this.date * this.width;
  }
}

/**
 * A strategy for the same claim in a slightly moved market, with no new regression: its coefficients are held fixed in
 * standardised terms. The boundary and the hedge then follow the move roughly, which keeps differences quiet.
 */
export function heldFixed(strategy: Strategy, fitted: Plan, moved: Plan, basis: Basis): Strategy {
  const [width, hedgesAt] = layoutOf(fitted, basis);
  const held = strategy.slice();
  moved.scales.forEach((scale, date) => {
    const at = date * width;
    const { unit, stepUnit, level } = fitted.scales[date];
    if (date < moved.scales.length - 1) place(held, at, { ...scale, level }, moved.shape.payoff.optimal, BAND.smooth);
    rescale(held, at + FIT.width, at + hedgesAt, 0, ratio(scale.unit, unit) || 1);
    rescale(held, at + hedgesAt, at + width, 0, ratio(scale.stepUnit, stepUnit));
  });
  return held;
}
