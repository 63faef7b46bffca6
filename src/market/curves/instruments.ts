/** The instruments that curves and volatilities are quoted on. */
import { InputError } from "../../errors.js";
import type { Leg, Schedule, Timeline } from "../dates/schedule.js";
import type { Curve, CurveQuote } from "../types.js";

export const INSTRUMENTS = ["zero", "deposit", "swap", "discount", "fra", "future"] as const;

/** A curve quote, resolved into times. */
export interface Instrument {
  readonly quote: CurveQuote;
  /** The time of its last payment. */
  readonly years: number;
  /** The rate that it would be quoted at on a projection curve. */
  parRate(curve: Curve): number;
  /**
   * The instrument as a bond at its quoted rate: Σ amounts[i] P(times[i]) = 0 at par, and the first amount is the −1
   * paid at its start. Exact for one curve without payment lags, and otherwise a first guess for a fit to `parRate`.
   */
  readonly flows: { readonly times: readonly number[]; readonly amounts: readonly number[] };
}

/** What one unit grows to at the floating rate over a period. */
export const growth = (curve: Curve, start: number, end: number): number => curve.discount(start) / curve.discount(end);

/** The floating leg that goes with a fixed one. */
export function floatingLeg(fixed: Leg, timeline: Timeline): Leg {
  const perYear = Math.max(fixed.perYear, timeline.termRatePerYear ?? 0);
  return { ...fixed, kind: "floating", dayCount: undefined, perYear };
}

/**
 * A quoted swap's par rate, as a function of the curves. It pays once if it lasts up to a year, and otherwise yearly,
 * counted back from its maturity.
 */
export function quotedSwap(
  timeline: Timeline,
  start: string | undefined,
  maturity: string,
  terms?: Partial<Pick<Leg, "dayCount" | "perYear">>,
): (curve: Curve, discountCurve: Curve) => number {
  const leg: Leg = { kind: "swap", start, maturity, perYear: 1, ...terms };
  const fixed = timeline.schedule(leg);
  const { bounds, payTimes } = timeline.schedule(floatingLeg(leg, timeline));
  return (curve, discountCurve) => {
    let floating = 0;
    for (let i = 0; i < payTimes.length; i++) {
      floating += (growth(curve, bounds[i], bounds[i + 1]) - 1) * discountCurve.discount(payTimes[i]);
    }
    return floating / annuity(fixed, discountCurve);
  };
}

function annuity({ accruals, payTimes }: Schedule, curve: Curve): number {
  let sum = 0;
  for (let i = 0; i < payTimes.length; i++) sum += accruals[i] * curve.discount(payTimes[i]);
  return sum;
}

export function refuseQuote({ source }: CurveQuote, message: string, column = "tenor"): never {
  throw new InputError({ ...source, column, message });
}

/** The distinct times at which instruments end, ascending. */
export const maturitiesOf = (instruments: readonly Instrument[]): number[] =>
  [...new Set(instruments.map(({ years }) => years))].sort((a, b) => a - b);
